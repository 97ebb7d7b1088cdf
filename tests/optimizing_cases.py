"""Random circuits of every kind of gate, and checks of a result that use the SDKs alone."""

import cirq
import numpy as np
import sympy
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector, library
from qiskit.quantum_info import Operator, SparsePauliOp, random_unitary

GATES = library.get_standard_gate_name_mapping()
NAMES = ["h", "s", "sdg", "sx", "x", "y", "t", "tdg", "cx", "cx", "cx", "cx", "cz", "swap", "rz", "rx", "ry", "p", "u"]
NAMES += ["rzz", "rxx", "cp", "crx", "iswap", "ccx", "ccz", "cswap"]


def mixed_qiskit(n, length, seed, symbols=0, barriers=0.0):
    rng, theta = np.random.default_rng(seed), ParameterVector("θ", symbols)
    circuit = QuantumCircuit(n, global_phase=rng.uniform(0, 6))

    def angle():
        if symbols and rng.random() < 0.5:
            return theta[int(rng.integers(symbols))] * int(rng.choice([1, -1, 2])) + float(rng.choice([0, 0.3]))
        return float(rng.choice([rng.uniform(-7, 7), np.pi / 4 * rng.integers(-8, 9)]))

    for name in rng.choice([*NAMES, "evolution", "unitary"], length):
        if name == "evolution":
            labels = ["".join(rng.choice(list("IXYZ"), n)) for _ in range(3)]
            gate = library.PauliEvolutionGate(SparsePauliOp(labels, rng.uniform(-1, 1, 3)), angle())
        elif name == "unitary":
            gate = library.UnitaryGate(random_unitary(2 ** int(rng.integers(1, 3)), seed=rng))
        else:
            gate = GATES[name].base_class(*(angle() for _ in GATES[name].params))
        if gate.num_qubits <= n:
            circuit.append(gate, rng.permutation(n)[: gate.num_qubits].tolist())
        if rng.random() < barriers:
            circuit.barrier(rng.permutation(n)[: rng.integers(1, n + 1)].tolist())
    return circuit


def bound(circuit):
    """With values given by position, and each evolution as its product formula."""
    values = np.linspace(0.37, 2.9, circuit.num_parameters)
    return circuit.assign_parameters(values).decompose(library.PauliEvolutionGate)


def equals(result, source):
    """Whether the result does the same, phase included, as its layout says. Ancillas must be left alone."""
    wanted = QuantumCircuit(result.num_qubits).compose(bound(source), range(source.num_qubits))
    ready = bound(result)
    ready._layout = result.layout
    found = Operator.from_circuit(ready)
    if result.num_qubits == source.num_qubits:
        return found == Operator(wanted)
    return np.allclose(*(each.data[:, : 2**source.num_qubits] for each in (found, Operator(wanted))))


def entangling(circuit):
    """The wires of each gate on several qubits, inside blocks too."""
    for item in circuit.data:
        wires = [circuit.find_bit(qubit).index for qubit in item.qubits]
        if item.is_control_flow():
            yield from (tuple(wires[q] for q in link) for body in item.operation.blocks for link in entangling(body))
        elif len(wires) > 1 and not item.is_directive() and item.name != "break_loop":
            yield tuple(wires)


def is_on(circuit, coupling):
    return {frozenset(link) for link in entangling(circuit)} <= set(map(frozenset, coupling.get_edges()))


def mixed_cirq(qubits, length, seed, symbols=False, pairs=None):
    """With `pairs`, gates on two qubits lie on those, and none is wider."""
    rng, circuit = np.random.default_rng(seed), cirq.Circuit()

    def turns():
        if symbols and rng.random() < 0.4:
            return sympy.Symbol(str(rng.choice(["a", "b"]))) * int(rng.choice([1, -1]))
        return float(rng.choice([rng.uniform(-2, 2), rng.integers(-4, 5) / 4]))

    for _ in range(length):
        gates = [cirq.H, cirq.S, cirq.T, cirq.X ** turns(), cirq.rz(turns()), cirq.Y ** turns(), cirq.CNOT, cirq.CNOT]
        gates += [cirq.CZ, cirq.CNOT, cirq.ZZ ** turns(), cirq.CZ ** turns(), cirq.SWAP]
        gates += [cirq.PhasedXZGate(x_exponent=rng.random(), z_exponent=rng.random(), axis_phase_exponent=0.1)]
        gate = [*gates, cirq.CCX][rng.integers(len(gates) + (pairs is None and len(qubits) > 2))]
        on = [qubits[q] for q in rng.permutation(len(qubits))[: gate.num_qubits()]]
        circuit.append(gate.on(*(pairs[rng.integers(len(pairs))] if pairs and len(on) == 2 else on)))
    return circuit


def cirq_equals(result, source, start=None, end=None):
    """Whether qubit q of the source goes from the result's sorted qubit start[q] to end[q], phase included."""
    n, size = len(source.all_qubits()), len(result.all_qubits())
    wanted, found = (cirq.resolve_parameters(c, {"a": 0.37, "b": -1.21}).unitary() for c in (source, result))
    start, end = (list(range(n)) if wires is None else wires for wires in (start, end))
    rows, columns = ([*wires, *sorted(set(range(size)) - set(wires))] for wires in (end, start))
    found = found.reshape((2,) * 2 * size).transpose(*rows, *(size + wire for wire in columns))
    return np.allclose(found.reshape(2**n, -1, 2**n, 2 ** (size - n))[:, 0, :, 0], wanted)
