from itertools import permutations

import cirq
import networkx as nx
import numpy as np
import pytest
from devices import depth_of, pairs_of
from optimizing_cases import equals, is_on, mixed_qiskit
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc
from mbqc_compile.devices.reading import read_device
from mbqc_compile.synthesis.placing.embedding import best_embedding
from mbqc_compile.synthesis.placing.rates import Rates, Usage

SEEDS = [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 90))]


def noisy(graph, rng):
    graph = nx.convert_node_labels_to_integers(graph)
    for parts in (graph.nodes, graph.edges):
        for part in parts:
            parts[part]["error"] = float(rng.choice([0.001, 0.003, 0.2], p=[0.5, 0.4, 0.1]))
    return graph


def ising(graph, rounds):
    circuit = QuantumCircuit(len(graph))
    for turn in range(rounds):
        for a, b in graph.edges:
            circuit.rzz(Parameter(f"g{turn}_{a}_{b}"), a, b)
        circuit.rx(0.3, circuit.qubits)
    return circuit


def in_cx(circuit):
    return pairs_of(transpile(circuit, basis_gates=["cx", "u"], optimization_level=0))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_fewest_errors_are_exact_on_any_device(seed):
    rng = np.random.default_rng(seed)
    device = noisy([nx.grid_2d_graph(2, 3), nx.balanced_tree(2, 2), nx.cycle_graph(6)][seed % 3], rng)
    sparse = ising(nx.gnm_random_graph(5, 6, seed), 1 + seed // 2 % 3)
    source = sparse if seed % 2 else mixed_qiskit(5, 25, seed, symbols=seed % 3, barriers=0.1 * (seed % 4 == 0))
    result = mbqc.optimize(source, permute=seed % 5 < 3, rotations=True, cost="error", device=device, seed=seed)
    assert equals(result, source) and is_on(result, CouplingMap(list(device.edges)))
    assert seed % 5 < 3 or mbqc.output_permutation(result) == mbqc.output_permutation(result, start=True)


@pytest.mark.parametrize("seed", range(4))
def test_the_embedding_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    rates, pattern = Rates.of(read_device(noisy(nx.grid_2d_graph(2, 4), rng))), nx.random_labeled_tree(4, seed=seed)
    usage = Usage(np.repeat(list(pattern.edges), [1, 5, 2], axis=0), rng.uniform(0, 9, 4), rng.uniform(0, 9, 4))

    def loss(qubits):
        on = np.array(qubits)
        own = usage.pulses @ rates.pulse[on] + usage.waits @ rates.wait[on] + rates.readout[on].sum()
        return own + rates.gate[tuple(on[usage.pairs].T)].sum()

    assert loss(best_embedding(usage, rates)) == pytest.approx(min(map(loss, permutations(range(8), 4))))


@pytest.mark.parametrize("cost", ["count", "error"])
def test_a_bad_coupler_that_is_not_dead_is_avoided(cost):
    for bad in range(0, 8, 3):
        ring = nx.cycle_graph(8)
        nx.set_edge_attributes(ring, 0.002, "error")
        ring.edges[bad, bad + 1]["error"] = 0.2
        result = mbqc.optimize(ising(nx.cycle_graph(6), 1), permute=True, rotations=True, cost=cost, device=ring)
        assert [bad, bad + 1] not in map(sorted, pairs_of(result))


def test_pairs_on_couplers_need_only_an_edge_colouring():
    lattice = nx.convert_node_labels_to_integers(nx.hexagonal_lattice_graph(2, 3))
    pairs = in_cx(mbqc.optimize(ising(lattice, 2), rotations=True, cost="error", device=lattice))
    assert (len(pairs), depth_of(pairs)) == (4 * lattice.number_of_edges(), 12)


def test_every_second_round_retraces_the_first_and_comes_home():
    graph, grid = nx.random_regular_graph(3, 12, seed=0), CouplingMap.from_grid(3, 4)
    one = mbqc.optimize(ising(graph, 1), permute=True, rotations=True, cost="error", device=grid)
    two = mbqc.optimize(ising(graph, 2), rotations=True, cost="error", device=grid)
    assert (
        len(in_cx(two)) <= 2.2 * len(in_cx(one)) and mbqc.verify(two, None, against=ising(graph, 2)).verdict == "proved"
    )


def test_a_seed_gives_one_result_on_two_cores():
    source, grid = mixed_qiskit(8, 60, 0), CouplingMap.from_grid(3, 3)
    first, second = (mbqc.optimize(source, permute=True, rotations=True, cost="error", device=grid) for _ in range(2))
    assert first == second and first.layout.final_index_layout() == second.layout.final_index_layout()


@pytest.mark.parametrize("barrier", [False, True])
def test_independent_parts_go_on_separate_parts_of_a_device(barrier):
    source, device = QuantumCircuit(6), CouplingMap([(0, 1), (1, 2), (3, 4), (5, 6)])
    source.cx(0, 3)
    source.ccx(1, 2, 4)
    source.barrier(source.qubits) if barrier else source.h(5)
    source.rzz(0.4, 3, 0)
    result = mbqc.optimize(source, rotations=True, device=device)
    assert is_on(result, device) and equals(result, source)
    source.cx(5, 0)
    with pytest.raises(mbqc.MBQCError, match="join 3 qubits, but the device's working couplers connect at most 2"):
        mbqc.optimize(source, device=device)


@pytest.mark.parametrize("seed", range(4))
def test_a_block_on_two_qubits_takes_three_gates(seed):
    rng, source = np.random.default_rng(seed), QuantumCircuit(3, global_phase=0.2)
    for pair in ((0, 1), (2, 1)):
        source.rz(Parameter(f"t{pair[0]}"), 1)
        for _ in range(4 + seed):
            for q in pair:
                source.unitary(random_unitary(2, rng), q)
            source.cx(*rng.permutation(pair).tolist())
    result = mbqc.optimize(source, rotations=True, device=[None, CouplingMap.from_line(3)][seed % 2])
    assert len(in_cx(result)) == 6 and equals(result, source)


def test_only_the_cost_error_buys_three_gates_with_rotations():
    source = QuantumCircuit(2)
    for k in range(12):
        source.cx(k % 2, 1 - k % 2)
        source.t(k % 3 % 2)
        source.h(k % 2)
    by_count, by_error = (mbqc.optimize(source, rotations=True, cost=cost) for cost in ("count", "error"))
    assert not {"rz", "rx", "ry", "u"} & set(by_count.count_ops()) and len(in_cx(by_error)) <= 3
    assert Operator(by_count) == Operator(source) == Operator(by_error)


def test_a_mirror_circuit_is_placed_for_its_gates_though_they_would_cancel():
    half, device = ising(nx.path_graph([0, 3, 1, 4, 2]), 1), nx.path_graph(9)
    nx.set_edge_attributes(device, {(q, q + 1): 0.05 if q < 4 else 0.001 for q in range(8)}, "error")
    source = half.copy()
    source.barrier()
    source.compose(half.inverse(), inplace=True)
    result = mbqc.optimize(source, rotations=True, cost="error", device=device)
    assert len(in_cx(result)) == 16 and sorted(mbqc.output_permutation(result)) == [4, 5, 6, 7, 8]


@pytest.mark.parametrize("gate", [cirq.X.controlled(6, control_values=[1, 0, 1, 1, False, 1]), cirq.CZ.controlled(5)])
def test_a_cirq_gate_borrows_spare_qubits_and_gives_them_back(gate):
    source = cirq.Circuit(gate.on(*cirq.NamedQubit.range(7, prefix="spare ")))
    result = mbqc.optimize(source, 0, rotations=True, device=nx.grid_2d_graph(3, 4))
    qubits, start = sorted(result.all_qubits()), mbqc.output_permutation(result, start=True)
    state = cirq.testing.random_superposition(2 ** len(qubits), random_state=0)
    wanted = cirq.Circuit(gate.on(*(qubits[wire] for wire in start)))
    found, expected = (each.final_state_vector(initial_state=state, qubit_order=qubits) for each in (result, wanted))
    assert len(qubits) == 11 and np.allclose(found, expected)
