"""The check with no backend: proved, refuted with a witness, or undecided."""

import cirq
import networkx as nx
import numpy as np
import pytest
from oracles import random_qiskit
from public_circuits import CORPUS
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import CircuitInstruction, Parameter
from qiskit.circuit.library import PhaseGate, RXGate
from qiskit.quantum_info import Operator, Pauli, Statevector, random_unitary
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc

BASIS = ["cx", "rz", "sx", "x"]
ARITHMETIC = sorted(CORPUS.glob("feynman/*.qasm"))


def check(subject, source, **options):
    return mbqc.verify(subject, None, against=source, **options)


def with_items(circuit, items):
    result = circuit.copy_empty_like()
    for item in items:
        result.append(item)
    return result


def without(circuit, place):
    return with_items(circuit, (item for k, item in enumerate(circuit.data) if k != place % len(circuit)))


def nudged(circuit, place, gate=PhaseGate):
    """The circuit with a rotation by 0.01 after a gate, which moves the gate's angle if it is a T."""
    items = list(circuit.data)
    items.insert(place + 1, CircuitInstruction(gate(0.01), items[place].qubits[:1]))
    return with_items(circuit, items)


def assert_witnessed(result, one, other):
    """Qiskit confirms that the two circuits differ on the witness, whose first qubit is written first."""
    assert result.verdict == "refuted" and not result.passed
    witness = result.witness
    if witness[0] == "+":
        pauli, (u, v) = Operator(Pauli(witness[:0:-1])), map(Operator, (one, other))
        assert u @ pauli @ u.adjoint() != v @ pauli @ v.adjoint()
        return
    if witness[0] == "|":
        state = Statevector.from_label(witness[-2:0:-1])
    else:
        preparation = QuantumCircuit(one.num_qubits)
        for q, pair in enumerate(witness[1:-1].split(") (")):
            preparation.u(*(np.pi * float(angle) for angle in pair.split(",")), 0, q)
        state = Statevector(preparation)
    assert abs(state.evolve(one).inner(state.evolve(other))) < 1 - 1e-9


@pytest.mark.parametrize(("qubits", "backend"), [(8, "aer"), (8, None), (70, None)])
def test_t_is_not_its_inverse_at_any_size(qubits, backend):
    one, other = QuantumCircuit(qubits), QuantumCircuit(qubits)
    one.t(0)
    other.tdg(0)
    result = mbqc.verify(mbqc.compile(one), backend, 160, other, seed=1)
    assert not result.passed and result.witness == "+X" + "I" * (qubits - 1)


@pytest.mark.parametrize("seed", range(10))
def test_a_dropped_gate_or_a_moved_angle_is_refuted_with_a_true_witness(seed):
    source = random_qiskit(5, 120, seed, ("t", "rx", "rz"))
    assert check(mbqc.compile(source), source).verdict == "proved"
    place = int(np.random.default_rng(seed).integers(len(source)))
    for wrong in (without(source, place), nudged(source, place)):
        if not Operator(wrong).equiv(source):
            assert_witnessed(check(mbqc.compile(wrong), source), wrong, source)


def test_a_wide_circuit_is_proved_without_simulation():
    source = random_qiskit(90, 1500, 1, ("t", "rx"))
    for subject in (mbqc.compile(source), mbqc.compile(source, "width")):
        result = check(subject, source)
        assert (result.verdict, result.method) == ("proved", "exact")


@pytest.mark.slow
def test_undecided_is_not_passed():
    source = random_qiskit(30, 6000, 2, ("rx", "rz"))
    result = check(nudged(source, 3000), source)
    assert result.verdict == "undecided" and not result.passed and not result and "UNDECIDED" in str(result)


def with_dense_blocks(qubits, seed):
    circuit, rng = random_qiskit(qubits, 10 * qubits, seed, ("t", "rz")), np.random.default_rng(seed)
    for _ in range(qubits):
        pair = rng.choice(qubits, 2, replace=False).tolist()
        circuit.compose(random_qiskit(2, 25, int(rng.integers(1000)), ("rx", "rz")), pair, inplace=True)
    circuit.unitary(random_unitary(4, seed), [0, 1])
    return circuit


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_a_layout_with_ancillas_and_resynthesised_blocks_are_undone(seed):
    source, line = with_dense_blocks(26, seed), CouplingMap.from_grid(6, 6)
    result = transpile(source, basis_gates=BASIS, coupling_map=line, optimization_level=3, seed_transpiler=seed)
    assert check(result, source).verdict == "proved"
    turning = [place for place, item in enumerate(result.data) if item.name == "sx"]
    assert not check(nudged(result, turning[len(turning) // 2]), source).passed


@pytest.mark.parametrize("options", [{"permute": True}, {"cost": "t"}, {"device": CouplingMap.from_line(6)}])
def test_results_of_optimize_are_proved(options):
    source = random_qiskit(6, 150, 3, ("t",))
    result = mbqc.optimize(source, rotations=True, **options)
    assert check(result, source).verdict == "proved"
    assert check(without(result, len(result) // 2), source).verdict == "refuted"


def test_a_cirq_circuit_that_was_placed_on_a_device():
    line = cirq.LineQubit.range(4)
    source = cirq.Circuit(cirq.CCX(*line[:3]), cirq.CX(line[0], line[3]) ** 0.3, cirq.CCZ(*line[1:]))
    device = nx.relabel_nodes(nx.grid_2d_graph(3, 3), lambda site: cirq.GridQubit(*site))
    result = mbqc.optimize(source, rotations=True, device=device)
    assert check(result, source).verdict == "proved"
    assert check(result, source + cirq.T(line[2])).verdict == "refuted"


def test_qiskits_rounding_is_allowed_for_only_in_a_transpiled_circuit():
    source = random_qiskit(3, 30, 0, ("t", "rx"))
    source.rx(1e-6, 0)
    rounded = check(transpile(without(source, -1), basis_gates=BASIS, optimization_level=0), source)
    assert rounded.verdict == "proved" and rounded.distance == pytest.approx(5e-7, rel=0.01)
    assert check(without(source, -1), source).verdict == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize("device", [None, CouplingMap.from_grid(5, 6)], ids=["all pairs", "grid"])
def test_the_stage_at_level_3_with_symbols_among_resynthesised_blocks(device):
    source = with_dense_blocks(26, 5)
    for q in range(0, 26, 4):
        source.rzz(Parameter(f"a{q}"), q, 25 - q)
    source.compose(random_qiskit(26, 60, 6, ("t",)), inplace=True)
    options = {"basis_gates": BASIS, "coupling_map": device, "optimization_level": 3, "seed_transpiler": 0}
    assert check(transpile(source, init_method="mbqc", **options), source).verdict == "proved"


def test_a_permutation_that_is_reported_wrongly_is_refuted():
    source = random_qiskit(4, 40, 1, ("t",))
    claimed = source.copy()
    swap = QuantumCircuit(4)
    swap.swap(0, 1)
    claimed.metadata = mbqc.optimize(swap, permute=True).metadata
    assert check(claimed, source).verdict == "refuted"


def test_symbolic_angles_are_proved_for_every_value():
    a, b = Parameter("a"), Parameter("b")
    source, merged, wrong = (QuantumCircuit(40) for _ in range(3))
    for circuit, angles in ((source, [a, 2 * b, 0.3]), (merged, [a + 2 * b + 0.3]), (wrong, [a + b + 0.3])):
        circuit.h(range(40))
        for angle in angles:
            circuit.rzz(angle, 0, 39)
    result = check(merged, source)
    assert (result.verdict, result.method) == ("proved", "exact")
    assert check(wrong, source).verdict == "refuted" and "'b'" in check(wrong, source).witness


def test_a_cirq_circuit_with_a_mid_circuit_measurement():
    a, b = cirq.LineQubit.range(2)

    def circuit(gate):
        return cirq.Circuit(cirq.T(a), cirq.H(a), cirq.measure(a, key="m"), gate(b).with_classical_controls("m"))

    assert check(mbqc.compile(circuit(cirq.T)), circuit(cirq.T)).verdict == "proved"
    assert check(mbqc.compile(circuit(cirq.T**-1)), circuit(cirq.T)).verdict == "refuted"


def test_zero_inputs_compare_one_state_only():
    source, other = QuantumCircuit(2), QuantumCircuit(2)
    source.crz(0.4, 0, 1)
    assert check(other, source, inputs="zero").passed and not check(other, source).passed


@pytest.mark.corpus
@pytest.mark.parametrize("path", ARITHMETIC, ids=lambda path: path.stem)
def test_the_arithmetic_circuits_are_proved_and_their_mutants_are_not(path):
    source = mbqc.load(path)
    assert check(mbqc.compile(source), source).verdict == "proved"
    places = [place for place, item in enumerate(source.data) if item.name not in ("barrier", "measure", "reset")]
    # Where a circuit measures, some gates make no difference. Its first entangling gate does.
    entangling = [place for place in places if len(source.data[place].qubits) > 1]
    chosen = entangling[:1] if source.num_clbits else np.random.default_rng(0).choice(places, 4).tolist()
    for place in chosen:
        # A phase before a measurement is no difference, so there the nudge is about X.
        for wrong in (without(source, place), nudged(source, place, RXGate if source.num_clbits else PhaseGate)):
            result = check(mbqc.compile(wrong), source)
            assert not result.passed
            assert source.num_qubits > 20 or (result.verdict == "refuted" and result.witness)
