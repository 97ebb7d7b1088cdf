"""A Qiskit circuit under `Statevector` and Aer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, Barrier, ControlledGate, Delay, Gate, Measure
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Clifford, Operator, Statevector

from mbqc_compile.backend.plan import Plan, plan_circuit
from mbqc_compile.backend.to_qiskit import instructions, raw_from_keys, unused_name
from mbqc_compile.checking.probes import Probe
from mbqc_compile.checking.sdks import source
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.running.simulators import AerRunner
from mbqc_compile.support.arrays import Array

_BASIS = ["u", "rz", "h", "s", "sdg", "sx", "sxdg", "x", "y", "z", "cx", "cz", "swap", "measure", "reset"]
_SURELY_ACTING = frozenset(_BASIS) - {"u", "rz", "measure"}
_CONTROL_FLOW = ["if_else", "for_loop", "switch_case"]
_MOST_DENSE_QUBITS = 24


def _has_own_matrix(operation: Any) -> bool:
    """Otherwise the definition counts: an evolution gate's matrix is not the product that it is compiled to."""
    if isinstance(operation, UnitaryGate | Clifford | AnnotatedOperation):
        return True
    return isinstance(operation, Gate) and operation.definition is None


def _leaves(circuit: QuantumCircuit, wires: list[int]) -> Iterator[tuple[Any, list[int]]]:
    wire = dict(zip(circuit.qubits, wires))
    for item in circuit.data:
        operation, own = item.operation, [wire[qubit] for qubit in item.qubits]
        if isinstance(operation, Barrier | Delay) or not own:
            continue
        if item.is_standard_gate() or _has_own_matrix(operation) or getattr(operation, "definition", None) is None:
            yield operation, own
        else:
            yield from _leaves(operation.definition, own)


def _matrix(operation: Any) -> Operator:
    """With its phase, and with the product formula for each evolution gate inside, as `transpile` has it."""
    if isinstance(operation, AnnotatedOperation):
        base = UnitaryGate(_matrix(operation.base_op), check_input=False)
        return Operator(AnnotatedOperation(base, list(operation.modifiers)))
    is_standard = getattr(operation, "_standard_gate", None) is not None
    if is_standard or _has_own_matrix(operation) or (definition := operation.definition) is None:
        return Operator(operation)
    matrix = Operator(np.exp(1j * float(definition.global_phase)) * np.eye(2**operation.num_qubits))
    for item in definition.data:
        if not isinstance(item.operation, Barrier | Delay):
            matrix = matrix.compose(_matrix(item.operation), [definition.find_bit(q).index for q in item.qubits])
    return matrix


def _is_unitary(operation: Any) -> bool:
    return isinstance(operation, Gate | Clifford | AnnotatedOperation)


class QiskitSource(source.Source):
    sdk = "Qiskit"

    def whole(self) -> QuantumCircuit | None:
        n = self.circuit.num_qubits
        if self.reading.records or 2**n > source.MOST_AMPLITUDES or len(self.reading.gates) > source.MOST_OPERATIONS:
            return None
        unitary = QuantumCircuit(n)
        for operation, wires in _leaves(self.circuit, list(range(n))):
            if _is_unitary(operation):
                unitary.append(operation, wires, copy=False)
            elif not isinstance(operation, Measure):
                return None
        return unitary

    def _gates(self, circuit: QuantumCircuit, seen: dict[int, Any]) -> Iterator[tuple[str, Any, Any]]:
        for item in circuit.data:
            if item.is_standard_gate():
                if item.qubits and not item.is_parameterized():
                    yield item.name, tuple(item.params), item
            elif id(operation := item.operation) not in seen:
                seen[id(operation)] = operation
                is_small = 0 < operation.num_qubits <= source.MOST_PIECE_QUBITS
                if is_small and (isinstance(operation, ControlledGate) or _has_own_matrix(operation)):
                    yield from [(item.name, id(operation), item)] * (not item.is_parameterized())
                elif not _has_own_matrix(operation):
                    for body in getattr(operation, "blocks", None) or [getattr(operation, "definition", None)]:
                        yield from () if body is None else self._gates(body, seen)

    def pieces(self, rng: np.random.Generator) -> Iterator[tuple[str, QuantumCircuit]]:
        for name, items in source.some_of_each(self._gates(self.circuit, {})).items():
            piece = QuantumCircuit(max(source.PIECE_QUBITS, *(len(item.qubits) for item in items)))
            for item in items:
                piece.append(item.operation, rng.permutation(piece.num_qubits)[: len(item.qubits)].tolist())
            yield f"the gate '{name}'", piece

    def differs(self, unitary: QuantumCircuit, reading: Circuit, rng: np.random.Generator) -> bool:
        def simulate(initial: Array) -> Array:
            state = Statevector(initial)
            # Qiskit's last qubit is the most significant.
            for operation, wires in _leaves(unitary, list(range(unitary.num_qubits))[::-1]):
                state = state.evolve(_matrix(operation), wires)
            return state.data

        return source.states_differ(simulate, reading, rng)

    def practical_shots(self, plan: Plan) -> float:
        return AerRunner().practical_shots(plan)

    def sampler(self, read: list[int]) -> tuple[set[int], Callable[[Probe, int, int], Array]]:
        from qiskit_aer import AerSimulator

        options = {"basis_gates": _BASIS + _CONTROL_FLOW, "optimization_level": 0, "qubits_initially_zero": False}
        circuit = transpile(self.circuit, **options)
        registered = [bit for register in circuit.cregs for bit in register]
        bits = registered + [bit for bit in circuit.clbits if bit not in set(registered)]
        acted_on = ([circuit.find_bit(q).index for q in item.qubits if item.name != "barrier"] for item in circuit.data)
        steps = [(item.name == "measure", item.name in _SURELY_ACTING, on) for item, on in zip(circuit.data, acted_on)]
        final = source.final_measurements(steps, read)
        outputs = ClassicalRegister(len(read), unused_name("outputs", {register.name for register in circuit.cregs}))
        circuit.add_register(outputs)
        for q, bit in zip(read, outputs):
            circuit.measure(q, bit)
        columns = [circuit.find_bit(bit).index for bit in [*bits, *outputs]]
        is_dense = circuit.num_qubits <= _MOST_DENSE_QUBITS
        is_clifford = not is_dense and plan_circuit(self.reading).is_clifford
        simulator = AerSimulator(method="automatic" if is_dense or is_clifford else "matrix_product_state")

        def sample(probe: Probe, shots: int, seed: int) -> Array:
            probed, inserted = circuit.copy_empty_like(), {0: list(probe.before)}
            for gate in probe.after:
                inserted.setdefault(final[gate[1]], []).append(gate)
            for place, item in enumerate(circuit.data):
                for instruction in (*instructions(inserted.get(place, ()), circuit.qubits), item):
                    probed._append(instruction)
            memory = simulator.run(probed, shots=shots, seed_simulator=seed, memory=True).result().data(0)["memory"]
            return raw_from_keys(memory, circuit.num_clbits)[:, columns]

        return set(final), sample
