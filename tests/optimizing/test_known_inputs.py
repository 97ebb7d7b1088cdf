"""`inputs="zero"` keeps the state, its phase and the results, by dense simulation of each SDK's own gates."""

import cirq
import networkx as nx
import numpy as np
import pytest
import stim
from instruments import of_cirq, of_qiskit, of_stim
from optimizing_cases import bound, entangling, is_on, mixed_cirq, mixed_qiskit
from oracles import random_qiskit, random_stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc

COUPLING = CouplingMap([(0, 1), (1, 2), (2, 3), (1, 4), (4, 5)])
COSTS = ("count", "error", "depth", "t")


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


def settings(seed, device):
    cost = COSTS[seed % 4]
    return {
        "cost": cost,
        "rotations": cost == "t" or seed % 7 != 1,
        "permute": seed % 5 < 2,
        "effort": int(seed % 9 != 4),
        "device": device if seed % 3 == 0 else None,
        "inputs": "zero",
    }


def unitary_qiskit(seed):
    """Short circuits leave stabilizers to use, and longer ones use them up."""
    n = 2 + seed % 4
    if seed % 6 < 2:
        return random_qiskit(n, 8 * n, seed, rotations=("t", "rzz") * (seed % 6))
    return mixed_qiskit(n, 3 + seed % 11, seed, symbols=seed % 2 * 2, barriers=0.05)


def dynamic_qiskit(seed):
    rng, n = np.random.default_rng(seed), 2 + seed % 4
    circuit = QuantumCircuit(n, 3)
    for part in range(1 + seed // 4 % 3):
        block = bound(mixed_qiskit(n, 5, seed + part)) if rng.random() < 0.6 else random_qiskit(n, 20, seed + part)
        with circuit.if_test((0, 1)) if part == 2 else np.errstate():
            circuit.compose(block, inplace=True)
        if rng.random() < 0.3:
            circuit.barrier()
        for q in range(n):
            if rng.random() < 0.65:
                circuit.measure(q, int(rng.integers(3)))
            if rng.random() < 0.3:
                circuit.reset(q)
    return circuit


@pytest.mark.parametrize("seed", seeds(6, 40))
def test_qiskit_states_keep_their_phase(seed):
    source, options = unitary_qiskit(seed), settings(seed, COUPLING)
    result = mbqc.optimize(source, **options)
    wanted = QuantumCircuit(result.num_qubits).compose(bound(source), mbqc.output_permutation(result))
    assert np.allclose(Statevector(bound(result)).data, Statevector(wanted).data)
    assert options["device"] is None or is_on(result, COUPLING)
    assert mbqc.verify(result, None, against=source, inputs="zero").verdict == "proved"


@pytest.mark.parametrize("seed", seeds(6, 40))
def test_qiskit_results_and_what_they_leave(seed):
    source, options = dynamic_qiskit(seed), settings(seed, COUPLING)
    result = mbqc.optimize(source, **options)
    assert of_qiskit(bound(result)).equals(of_qiskit(bound(source)), mbqc.output_permutation(result))
    assert options["device"] is None or is_on(result, COUPLING)
    assert mbqc.verify(result, None, against=source, inputs="zero").verdict == "proved"


@pytest.mark.parametrize("seed", seeds(2, 12))
def test_cirq_results_and_what_they_leave(seed):
    rng, qubits = np.random.default_rng(seed), cirq.LineQubit.range(3 + seed % 2)
    source = cirq.Circuit(cirq.I.on_each(qubits), mixed_cirq(qubits, 4 + seed % 9, seed, symbols=True))
    if seed % 4:
        source += [cirq.measure(qubits[0], key="first"), cirq.reset(qubits[seed % 2])]
        source += [cirq.X(qubits[1]).with_classical_controls("first")] * (seed % 3 == 1)
        source += mixed_cirq(qubits, 6, seed + 1)
        source += [cirq.measure(qubit) for qubit in qubits if rng.random() < 0.7]
    result = mbqc.optimize(source, **settings(seed, nx.path_graph(5)))
    found, wanted = (cirq.resolve_parameters(circuit, {"a": 0.37, "b": -1.21}) for circuit in (result, source))
    assert of_cirq(found).equals(of_cirq(wanted), mbqc.output_permutation(result))
    assert mbqc.verify(result, None, against=source, inputs="zero").verdict == "proved"


@pytest.mark.parametrize("seed", seeds(8, 48))
def test_stim_results_in_every_basis(seed):
    rng, n, source = np.random.default_rng(seed), 3 + seed % 3, stim.Circuit()
    for part in range(1 + seed // 3 % 2):
        for q in range(n):
            source.append(str(rng.choice(["R", "RX", "RY", "I", "I"])), [q])
        source += random_stim(n, 6 * n, seed + part) * (2 if seed % 8 == 7 else 1)
        source += stim.Circuit("TICK" * (seed % 2))
        for q in rng.permutation(n)[: n - part].tolist():
            source.append(str(rng.choice(["M", "M", "MX", "MY", "MR", "MRY", "I"])), [q])
    options = settings(seed, nx.star_graph([1, 0, 2, 3, 4]) if seed % 2 else nx.path_graph([0, 4, 1, 3, 2]))
    result = mbqc.optimize(source, **options)
    assert of_stim(result, 5).equals(of_stim(source, n), mbqc.output_permutation(result)[:n])
    assert mbqc.verify(result, None, against=source, inputs="zero").verdict == "proved"


def pairs_left(circuit, **options):
    return len(list(entangling(mbqc.optimize(circuit, rotations=True, **options))))


def test_nothing_is_assumed_unless_asked():
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    circuit.measure_all()
    assert pairs_left(circuit) > 0 == pairs_left(circuit, inputs="zero")
    assert mbqc.optimize(circuit, inputs="open") == mbqc.optimize(circuit, inputs="any") == mbqc.optimize(circuit)
    with pytest.raises(mbqc.MBQCError, match="'zero'"):
        mbqc.optimize(circuit, inputs="zeros")


def test_arithmetic_on_known_bits_is_done_in_advance():
    circuit = QuantumCircuit(12)
    circuit.x([0, 1])
    for q in range(10):
        circuit.ccx(q, q + 1, q + 2)
    result = mbqc.optimize(circuit, rotations=True, inputs="zero")
    assert dict(result.count_ops()) == {"x": 12} and np.isclose(np.exp(1j * result.global_phase), 1)


def test_axes_that_differ_by_a_stabilizer_merge():
    circuit = QuantumCircuit(4)
    circuit.h(0)
    for q in range(3):
        circuit.cx(q, q + 1)
    for q in range(4):
        circuit.rz(0.1 + q, q)
    result = mbqc.optimize(circuit, rotations=True, inputs="zero")
    assert sum(bool(item.params) for item in result.data) == 1 and Statevector(result) == Statevector(circuit)


def test_phases_before_a_measurement_go_and_others_stay():
    circuit = QuantumCircuit(3, 3)
    circuit.ry(0.4, range(3))
    circuit.rzz(0.3, 0, 1)
    circuit.cp(0.3, 1, 2)
    circuit.measure([0, 1], [0, 1])
    assert pairs_left(circuit, inputs="zero") == 1
    circuit.measure(2, 2)
    assert pairs_left(circuit, inputs="zero") == 0


def test_a_reset_makes_its_qubit_known_again_and_a_body_knows_nothing_else():
    circuit = QuantumCircuit(3, 1)
    circuit.h(range(3))
    circuit.measure(2, 0)
    with circuit.if_test((0, 1)):
        circuit.cx(0, 1)
    circuit.reset(2)
    circuit.cx(2, 1)
    assert list(entangling(mbqc.optimize(circuit, inputs="zero"))) == [(0, 1)]


@pytest.mark.parametrize("seed", seeds(6, 40))
def test_single_qubits_are_followed_through_barriers(seed):
    rng, lines = np.random.default_rng(seed), []
    for layer in range(5):
        names = ["H", "S", "X", "Y", "SQRT_X", "SQRT_Y_DAG", "C_XYZ", "I"]
        lines += [f"{rng.choice(names)} {q}" for q in range(4)]
        lines += [f"{rng.choice(['CX', 'CZ', 'YCX'])} {a} {b}" for a, b in [rng.permutation(4)[:2]] * (layer in (1, 2))]
        lines += ["TICK"] * (layer < 4)
    source = stim.Circuit("\n".join(lines + [f"{rng.choice(['M', 'MX', 'MY', 'I'])} {q}" for q in range(4)]))
    result = mbqc.optimize(source, **settings(seed, nx.path_graph(5)))
    assert of_stim(result, 5).equals(of_stim(source, 4), mbqc.output_permutation(result)[:4])


def test_a_barrier_does_not_hide_a_prepared_bit_or_a_change_of_basis():
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.ry(0.3, [1, 2])
    circuit.barrier()
    circuit.cx(0, 1)
    circuit.rxx(0.4, 1, 2)
    circuit.barrier()
    circuit.h([1, 2])
    circuit.measure_all()
    result = mbqc.optimize(circuit, rotations=True, inputs="zero")
    assert not list(entangling(result)) and of_qiskit(result).equals(of_qiskit(circuit), range(3))


@pytest.mark.parametrize("between", ["X_ERROR(0.1) 0", "REPEAT 2 {\nSQRT_X 0\n}", "MX 0", "MPP X0*X1"])
def test_what_may_change_a_qubit_ends_the_knowledge_of_it(between):
    before, after = f"{between}\nCX 0 2\nM 2", f"H 0 2\nTICK\nCZ 0 2\n{between}\nM 0 2"
    for source in (before, after):
        assert any(item.name in ("CX", "CZ") for item in mbqc.optimize(stim.Circuit(source), inputs="zero"))
