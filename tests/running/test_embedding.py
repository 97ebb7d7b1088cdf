import cirq
import networkx as nx
import numpy as np
import pytest
import stim
from devices import depth_of, fan_out, ghz, grid, named, pairs_of, random_device
from oracles import acts_as, proportional, random_qiskit, random_state, random_stim, unitary
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import random_clifford
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc

DEVICES = ["ibm:fake_pittsburgh", "ibm:fake_nighthawk", "google:virtual_willow_pink"]
CNOT = stim.Tableau.from_named_gate("CX")


def lies_on(pattern, device):
    view = pattern.to_networkx()
    parts = [*(device.nodes[v] for v in view), *(device.edges[edge] for edge in view.edges)]
    return all(part.get("error", 0) < 0.5 for part in parts)


def working_graph(name):
    chip = named(name).chip
    return nx.relabel_nodes(nx.Graph(chip.edges), dict(enumerate(chip.labels)))


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 28))])
def test_a_clifford_keeps_its_map_on_a_random_device(seed):
    device, source = random_device(seed), random_stim(2 + seed % 3, 7, seed)
    placed = mbqc.embed(source, device, seed=seed)
    assert lies_on(placed, device) and acts_as(mbqc.emit(placed, "stim"), source.to_tableau())


@pytest.mark.parametrize("seed", range(4))
def test_rotations_keep_their_map_between_pinned_inputs(seed):
    device, source = grid(4, 4), random_qiskit(2, 8, seed, ("t", "rx"))
    placed = mbqc.embed(source, device, initial_layout=[0, 7])
    assert lies_on(placed, device) and placed.inputs == (0, 7)
    state = random_state(4, seed)
    assert proportional(placed.simulate(state, seed=seed), unitary(source) @ state)


@pytest.mark.parametrize("d", [2, 3, pytest.param(5, marks=pytest.mark.slow)])
def test_a_vertex_becomes_a_tree_and_an_edge_a_path(d):
    edges = [(0, 1, d - 1), (0, 0, 1), (1, 2, 1), (2, 2, 1), (2, 3, d - 1), (3, 1, 1), (1, 4, d - 1)]
    pattern = mbqc.Pattern(mbqc.Graph.from_edges(edges, d=d, inputs=[0], outputs=[1, 2, 3, 4]), {0: "Y"})
    placed = mbqc.embed(pattern, nx.hexagonal_lattice_graph(2, 3))
    assert placed.stats.max_degree == 3 and proportional(placed.to_matrix(), pattern.to_matrix())


@pytest.mark.slow
@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("source", [ghz(20), fan_out(12)], ids=["ghz", "fan-out"])
def test_chains_and_fan_outs_have_constant_depth_on_open_inputs(name, source):
    placed = mbqc.embed(source, named(name).chip)
    pairs = pairs_of(mbqc.run(placed, named(name), dry_run=True).circuit)
    assert lies_on(placed, working_graph(name)) and acts_as(mbqc.emit(placed, "stim"), source.to_tableau())
    assert placed.stats.entangling_depth <= 4 and depth_of(pairs) <= 4 and len(pairs) <= 6 * source.num_qubits


@pytest.mark.slow
@pytest.mark.parametrize("name", DEVICES)
def test_a_cnot_between_far_corners(name):
    device = working_graph(name)
    corners = min(device), max(device)
    placed = mbqc.embed(stim.Circuit("CX 0 1"), named(name).chip, initial_layout=corners)
    pairs = pairs_of(mbqc.run(placed, named(name), dry_run=True).circuit)
    assert placed.inputs == corners and acts_as(mbqc.emit(placed, "stim"), CNOT)
    assert {frozenset(pair) for pair in pairs} == {frozenset(edge) for edge in placed.to_networkx().edges}
    assert depth_of(pairs) == 2 and len(pairs) < 2 * nx.shortest_path_length(device, *corners)


def test_a_circuit_that_is_written_on_the_device_stays_there():
    wide = QuantumCircuit(9)
    wide.cx(0, 8)
    placed = mbqc.embed(wide, CouplingMap.from_line(9))
    assert (placed.inputs, placed.outputs) == ((0, 8), (0, 7)) and acts_as(mbqc.emit(placed, "stim"), CNOT)
    corners = cirq.GridQubit(0, 0), cirq.GridQubit(2, 3)
    device = nx.relabel_nodes(nx.grid_2d_graph(3, 4), lambda site: cirq.GridQubit(*site))
    assert mbqc.embed(cirq.Circuit(cirq.CNOT(*corners)), device).inputs == corners
    device.nodes[corners[0]]["error"] = 1
    moved = mbqc.embed(cirq.Circuit(cirq.CNOT(*corners)), device)
    assert lies_on(moved, device) and acts_as(mbqc.emit(moved, "stim"), CNOT)


@pytest.mark.parametrize("error", [0.2, 1.0])
@pytest.mark.parametrize("part", ["qubit", "coupler"])
def test_a_poor_or_dead_part_is_avoided_even_by_a_longer_way(part, error):
    device = nx.cycle_graph(9)
    (device.nodes[1] if part == "qubit" else device.edges[1, 2])["error"] = error
    placed = mbqc.embed(stim.Circuit("CZ 0 1"), device, initial_layout=[0, 2])
    assert set(placed.graph.vertices) == set(range(9)) - {1}


def test_a_pattern_keeps_its_own_graph_if_it_fits():
    ring = mbqc.Pattern(mbqc.Graph.from_networkx(nx.cycle_graph(8), inputs=[], outputs=list(range(8))))
    placed = mbqc.embed(ring, GenericBackendV2(16, coupling_map=CouplingMap.from_grid(4, 4), seed=1))
    assert nx.is_isomorphic(placed.to_networkx(), nx.cycle_graph(8))
    assert proportional(placed.to_matrix(), ring.to_matrix())


def test_a_dense_pattern_is_replaced_by_one_that_fits():
    placed = mbqc.embed(mbqc.compile(ghz(7)), grid(5, 6))
    assert acts_as(mbqc.emit(placed, "stim"), ghz(7).to_tableau())


def test_a_placed_pattern_is_saved_bound_and_run_where_it_lies():
    source = QuantumCircuit(2)
    source.rx(Parameter("a"), 0)
    source.cx(0, 1)
    source.measure_all()
    mbqc.embed(source, grid(3, 4), inputs="zero").save("placed.json")
    placed = mbqc.load("placed.json").bind({"a": np.pi})
    result = mbqc.run(placed, grid(3, 4), 20)
    assert result.counts == {"11": 20} and set(result.qubits) <= set(placed.graph.vertices)


@pytest.mark.slow
def test_a_clifford_whose_graphs_cross_is_laid_out_along_a_line():
    source = random_clifford(5, seed=2)
    tableau = stim.Tableau.from_unitary_matrix(source.to_matrix(), endian="little")
    assert acts_as(mbqc.emit(mbqc.embed(source, CouplingMap.from_heavy_hex(9)), "stim"), tableau)


def test_the_empty_circuit():
    assert mbqc.embed(QuantumCircuit(0), grid(2, 2)).stats.vertices == 0


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (ghz(8), {}, "No way was found.*8 working qubits"),
        (ghz(2), {"initial_layout": [0, 99]}, "no qubit 99"),
        (ghz(2), {"initial_layout": [0, 0]}, "2 different qubits"),
        (ghz(2), {"initial_layout": 3}, "2 different qubits"),
        (ghz(2), {"initial_layout": [0, 4]}, "Qubit 4 .* is dead"),
        (ghz(2), {"inputs": "plus"}, "Unknown inputs"),
        ("ghz.qasm", {}, "Expected a Qiskit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_placed_is_refused(source, options, message):
    device = grid(3, 3)
    device.nodes[4]["error"] = 1
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.embed(source, device, **options)
