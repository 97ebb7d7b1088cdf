from itertools import pairwise

import cirq
import networkx as nx
import numpy as np
import pytest
import stim
import sympy
from optimizing_cases import cirq_equals, entangling, equals, is_on, mixed_cirq, mixed_qiskit
from oracles import aer_counts, random_stim, same_distribution
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Parameter, library
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_unitary
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc

SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40))]
TREE = CouplingMap([(0, 1), (1, 2), (1, 3), (3, 4), (4, 5)])


def options_for(seed):
    return {"permute": bool(seed % 2), "cost": ("count", "count", "depth", "t", "count")[seed % 5], "seed": seed}


def expanded(circuit):
    """CX gates and non-Clifford rotations, once Qiskit has written out every gate."""
    flat = transpile(circuit, basis_gates=["cx", "rz", "h", "sx"], optimization_level=0)
    quarters = np.array([item.params[0] for item in flat.data if item.name == "rz"]) / (np.pi / 2)
    return flat.count_ops().get("cx", 0), np.count_nonzero(np.abs(quarters - np.rint(quarters)) > 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_qiskit_operator_phase_and_parameters(seed):
    source = mixed_qiskit(1 + (seed + 2) % 5, 40, seed, symbols=seed % 3, barriers=0.1 * (seed % 4 == 3))
    before, result = source.copy(), mbqc.optimize(source, (1, 1, 0)[seed % 3], rotations=True, **options_for(seed))
    assert source == before and result.parameters == source.parameters
    result.append(library.PermutationGate(mbqc.output_permutation(result)), result.qubits)
    assert equals(result, source)


@pytest.mark.parametrize("seed", SEEDS)
def test_never_more_gates_or_rotations(seed):
    source = mixed_qiskit(4, 5 + 3 * seed, seed, barriers=0.1 * (seed % 2))
    assert np.all(np.less_equal(expanded(mbqc.optimize(source, rotations=True)), expanded(source)))


@pytest.mark.parametrize("seed", SEEDS)
def test_qiskit_on_a_device(seed):
    source = mixed_qiskit(3 + seed % 4, 25, seed, symbols=seed % 3, barriers=0.15 * (seed % 3 == 1))
    options = options_for(seed)
    result = mbqc.optimize(source, rotations=seed % 5 != 4, device=TREE, **options)
    assert is_on(result, TREE) and equals(result, source)
    start, end = mbqc.output_permutation(result, start=True), mbqc.output_permutation(result)
    assert (start, end) == (result.layout.initial_index_layout(True), result.layout.final_index_layout())
    assert options["permute"] or start == end


@pytest.mark.parametrize("seed", SEEDS)
def test_cirq_operator_phase_and_symbols(seed):
    source = mixed_cirq(cirq.LineQubit.range(2 + (seed + 1) % 3), 35, seed, symbols=seed % 3 == 1)
    result = mbqc.optimize(source, rotations=True, **options_for(seed))
    assert cirq_equals(result, source, end=mbqc.output_permutation(result))


@pytest.mark.parametrize("seed", SEEDS)
def test_cirq_on_a_device(seed):
    graph = nx.relabel_nodes(nx.grid_2d_graph(2, 3), lambda site: cirq.GridQubit(*site))
    qubits = cirq.NamedQubit.range(4, prefix="q") if seed % 4 < 2 else [sorted(graph)[q] for q in (0, 2, 3, 5)]
    source = mixed_cirq(qubits, 30, seed, symbols=seed % 3 == 1)
    source.insert(len(source) // 2, [cirq.WaitGate(cirq.Duration(nanos=1)).on(qubits[0])] * (seed % 3 == 2))
    result = mbqc.optimize(source, rotations=True, device=graph, **options_for(seed))
    assert all(graph.has_edge(*op.qubits) for op in result.all_operations() if len(op.qubits) > 1)
    assert cirq_equals(result, source, mbqc.output_permutation(result, start=True), mbqc.output_permutation(result))


@pytest.mark.parametrize("transformer", ["reduce_cliffords", "reduce_circuit"])
@pytest.mark.parametrize("seed", SEEDS[2:12])
def test_neighbouring_grid_qubits_stay_so(transformer, seed):
    qubits = cirq.GridQubit.rect(1, 5)
    source = mixed_cirq(qubits, 60, seed, pairs=list(pairwise(qubits)))
    result = getattr(mbqc, transformer)(source)
    assert all(op.qubits[0].is_adjacent(op.qubits[1]) for op in result.all_operations() if len(op.qubits) > 1)
    assert cirq_equals(result, source)


def test_a_google_device_accepts_the_result():
    google = pytest.importorskip("cirq_google")
    device = google.engine.create_device_from_processor_id("willow_pink")
    a, b, c = cirq.LineQubit.range(3)
    source = cirq.Circuit(cirq.H(a), cirq.CCX(a, b, c), cirq.CNOT(a, c), cirq.measure(a, b, c, key="m"))
    device.validate_circuit(mbqc.reduce_circuit(source, device=device))


def test_stim_on_a_device():
    source = random_stim(5, 40, 0) + stim.Circuit("TICK\nCZ[kept] 0 4 1 3") + random_stim(5, 6, 1) * 2
    result = mbqc.optimize(source, device=TREE)
    gates = (line for line in result.flattened() if stim.gate_data(line.name).is_two_qubit_gate)
    pairs = {frozenset(target.value for target in group) for line in gates for group in line.target_groups()}
    assert pairs <= set(map(frozenset, TREE.get_edges()))
    assert (result + stim.Circuit("I 5")).to_tableau() == (source + stim.Circuit("I 5")).to_tableau()


@pytest.mark.parametrize("permute", [False, True])
def test_measurements_and_blocks_on_a_device(permute):
    source = QuantumCircuit(4, 4)
    source.initialize(Statevector.from_label("+0-").evolve(random_unitary(8, seed=1)), [3, 0, 1])
    source.compose(mixed_qiskit(4, 10, 1), inplace=True)
    source.measure(1, 0)
    with source.if_test((0, 1)):
        source.ccx(0, 2, 3)
        source.cx(3, 0)
    source.reset(2)
    source.compose(mixed_qiskit(4, 10, 2), inplace=True)
    source.measure([0, 2, 3], [1, 2, 3])
    result = mbqc.optimize(source, permute=permute, rotations=True, device=TREE)
    flat = (transpile(c, basis_gates=["u", "cx", "if_else"], optimization_level=0) for c in (source, result))
    assert is_on(result, TREE) and same_distribution(*map(aer_counts, flat))


def test_a_loop_that_is_left_early_has_its_qubits_in_place():
    source = QuantumCircuit(3, 3)
    source.x(0)
    with source.for_loop(range(2)):
        source.cx(0, 1)
        source.cx(1, 2)
        with source.if_test((0, 0)):
            source.cx(0, 2)
            source.break_loop()
    source.measure(range(3), range(3))
    source._layout = transpile(QuantumCircuit(3), initial_layout=[0, 1, 2], coupling_map=[[0, 1], [1, 2]]).layout
    assert set(aer_counts(mbqc.optimize(source, device=CouplingMap.from_line(3)), 10)) == {"011"}


def test_a_symbolic_cirq_result_can_be_saved():
    (a, b), t = cirq.LineQubit.range(2), sympy.Symbol("a")
    source = cirq.Circuit(cirq.Z(a) ** t, cirq.CZ(a, b), cirq.Z(a) ** (t + 0.1), cirq.CZ(a, b), cirq.X(b) ** t)
    result = cirq.read_json(json_text=cirq.to_json(mbqc.reduce_circuit(source)))
    assert len(result) < len(source) and cirq_equals(result, source)


def test_a_transpiled_circuit_keeps_its_place_and_a_true_layout():
    source = mixed_qiskit(6, 25, 3)
    routed = transpile(source, coupling_map=TREE, basis_gates=["cx", "u"], optimization_level=1, seed_transpiler=1)
    for device in (None, TREE):
        result = mbqc.optimize(routed, permute=True, rotations=True, device=device)
        assert equals(result, source) and result.layout is not routed.layout
        assert result.layout.initial_index_layout() == routed.layout.initial_index_layout()
    assert is_on(result, TREE) and len([*entangling(result)]) < len([*entangling(routed)])


def test_the_placement_is_chosen():
    source = QuantumCircuit(5)
    for a, b in ((3, 0), (0, 4), (4, 1), (1, 2)):
        source.rzz(0.3 + a, a, b)
        source.rx(0.2, b)
    assert len([*entangling(mbqc.optimize(source, rotations=True, device=CouplingMap.from_line(7)))]) == 4


def test_terms_that_do_not_commute_keep_their_order():
    terms = SparsePauliOp(["XXYI", "ZIIZ", "XXYI", "IZZZ", "YXXI", "ZIIZ"], [0.3, 0.5, 0.7, 0.2, 0.4, 0.1])
    source = QuantumCircuit(4)
    source.append(library.PauliEvolutionGate(terms, Parameter("t")), range(4))
    result = mbqc.optimize(source, rotations=True)
    assert equals(result, source) and len([*entangling(result)]) < 14


def test_a_parameter_that_cancels_can_still_be_bound():
    a, b, source = Parameter("a"), Parameter("b"), QuantumCircuit(2)
    source.rzz(a, 0, 1)
    source.rz(b, 0)
    source.rzz(-a, 1, 0)
    result = mbqc.optimize(source, rotations=True)
    assert dict(result.count_ops()) == {"rz": 1} and result.assign_parameters([1, 2]).data[0].params == [2]


def test_clifford_and_t_gates_stay_such():
    source = QuantumCircuit(4)
    for qubits in ((0, 1, 2), (1, 2, 3), (0, 1, 3), (0, 1, 2)):
        source.ccx(*qubits)
    names = set(mbqc.optimize(source, rotations=True).count_ops())
    assert "t" in names and names <= {"h", "s", "sdg", "sx", "sxdg", "x", "y", "z", "t", "tdg", "cx", "cz"}


def test_what_cannot_be_done_is_refused_with_the_reason():
    source = mixed_qiskit(4, 30, 0)
    with pytest.raises(mbqc.MBQCError, match="rotations=True"):
        mbqc.optimize(source, cost="t")
    with pytest.raises(mbqc.MBQCError, match="has 4 qubits, but the coupling map has 3"):
        mbqc.optimize(source, device=CouplingMap.from_line(3))
    with pytest.raises(mbqc.MBQCError, match="connect at most 2"):
        mbqc.optimize(source, device=CouplingMap([(0, 1), (2, 3)]))
    source.append(Gate("opaque", 3, []), [0, 1, 2])
    with pytest.raises(mbqc.MBQCError, match="'opaque' acts on the 3 qubits"):
        mbqc.optimize(source, device=TREE)


@pytest.mark.parametrize("size", [2, 5])
def test_a_device_that_couples_all_pairs_gives_a_layout_too(size):
    circuit = QuantumCircuit(2)
    circuit.cx([0, 1], [1, 0])
    circuit.t(0)
    result = mbqc.optimize(circuit, rotations=True, permute=True, device=CouplingMap.from_full(size))
    assert result.layout.final_index_layout() == list(mbqc.output_permutation(result)) == [1, 0]
    assert Operator.from_circuit(result) == Operator(circuit)
    assert mbqc.verify(result, None, against=circuit).verdict == "proved"
