import pickle
import re
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from open_graphs import random_open_graph
from oracles import random_qiskit
from qiskit import QuantumCircuit

import mbqc_compile as mbqc

AXES = {"XY": "XY", "XZ": "ZX", "YZ": "ZY"}
# Whether a vertex is in its own correction set, and whether it has an odd number of neighbours there.
OWN = {
    "XY": [(0, 1)],
    "XZ": [(1, 1)],
    "YZ": [(1, 0)],
    "X": [(0, 1), (1, 1)],
    "Y": [(0, 1), (1, 0)],
    "Z": [(1, 0), (1, 1)],
}


def label_of(plane, turns, kind):
    if 2 * turns % 1:
        return plane
    axis = AXES[plane][int(2 * turns) % 2]
    return axis if kind == "pauli" else {"X": "XY", "Y": "XY", "Z": "YZ"}[axis]


def assert_is_a_flow(flow, graph, inputs, outputs, labels):
    """The definition of Browne, Kashefi, Mhalla and Perdrix, with the order given by the layers."""
    time = {v: k for k, layer in enumerate(flow.layers) for v in layer}
    assert sum(map(len, flow.layers)) == len(graph) and time.keys() == set(graph)
    assert list(flow.layers[-1]) == outputs and flow.correction_sets.keys() == labels.keys()
    for u, members in flow.correction_sets.items():
        odd = {v for v in graph if len(members & set(graph[v])) % 2}
        assert members.isdisjoint(inputs) and (u in members, u in odd) in OWN[labels[u]]
        assert flow.kind != "causal" or (len(members) == 1 and labels[u] == "XY")
        for v in (members | odd) - {u}:
            harmless = {(1, 0): "X", (1, 1): "Y", (0, 1): "Z"}[v in members, v in odd]
            assert time[v] > time[u] or labels.get(v) == harmless


@pytest.mark.parametrize(
    ("seeds", "most"), [(range(100), 8), pytest.param(range(100, 1200), 14, marks=pytest.mark.slow)]
)
def test_each_kind_is_found_exactly_when_graphix_finds_it(seeds, most):
    seen = Counter()
    for sample in (random_open_graph(seed, most) for seed in seeds):
        pattern, peer = sample.pattern(), sample.in_graphix()
        theirs = {
            "causal": peer.to_bloch().to_causalflow_or_none(),
            "gflow": peer.to_bloch().to_gflow_or_none(),
            "pauli": peer.to_pauliflow_or_none(),
        }
        for kind, expected in theirs.items():
            flow = mbqc.find_flow(pattern, kind=kind)
            assert (flow is None) == (expected is None), (sample, kind)
            if flow:
                labels = {v: label_of(*measurement, kind) for v, measurement in sample.measurements.items()}
                assert_is_a_flow(flow, sample.graph, sample.inputs, sample.outputs, labels)
                assert flow.kind == kind and len(flow.layers) <= len(expected.partial_order_layers)
        strongest = next((kind for kind in theirs if theirs[kind]), None)
        assert getattr(mbqc.find_flow(pattern), "kind", None) == strongest
        seen[strongest] += 1
    assert len(seen) == 4 and min(seen.values()) >= 3


def test_a_pattern_runs_exactly_when_it_has_a_flow_and_else_names_its_own_vertices():
    refused = 0
    for sample in map(random_open_graph, range(120)):
        pattern = sample.pattern("v{}".format)
        if mbqc.find_flow(pattern):
            assert pattern.check_flow() is None and pattern.dependencies.keys() == set(pattern.graph.vertices)
            continue
        refused += 1
        for call in (pattern.check_flow, pattern.simulate, lambda p=pattern: p.dependencies):
            with pytest.raises(mbqc.MBQCError) as error:
                call()
            assert re.search(r"\['v\d'(, 'v\d')*\]", str(error.value))
    assert refused > 30


@pytest.mark.parametrize("objective", ["vertices", "width", "edges", "lattice"])
def test_compiled_patterns_have_flows_with_their_self_links_in_the_bases(objective):
    circuit = random_qiskit(4, 80, 1, ["rz", "rx"])
    pattern = mbqc.to_lattice(circuit, "direct") if objective == "lattice" else mbqc.compile(circuit, objective)
    flow, graph = mbqc.find_flow(pattern), pattern.graph.to_networkx()
    swapped = {u for u, v, weight in pattern.graph.edges if u == v and weight % 2}
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    labels = {}
    for v, basis in pattern.bases.items():
        plane, turns = {"X": ("XY", 0), "Y2": ("XY", 1), "Z": ("YZ", 0)}.get(basis, ("XY", 0.5))
        label = label_of(plane, turns, flow.kind) if isinstance(basis, str) else basis.plane
        labels[v] = "".join(sorted(label.translate(str.maketrans("XY", "YX")))) if v in swapped else label
    assert_is_a_flow(flow, graph, pattern.inputs, list(pattern.outputs), labels)
    assert objective != "width" or flow.kind == "causal"


@pytest.mark.parametrize(("objective", "kind"), [("width", "causal"), ("width", "gflow"), ("vertices", "pauli")])
def test_a_mid_circuit_result_comes_before_the_basis_that_it_decides(objective, kind):
    circuit = QuantumCircuit(2, 1)
    for _ in range(3):
        circuit.rx(0.3, 0)
        circuit.rz(0.3, 0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.ry(0.4, 1)
    circuit.rz(0.5, 1)
    pattern = mbqc.compile(circuit, objective)
    flow = mbqc.find_flow(pattern, kind=kind)
    time = {v: k for k, layer in enumerate(flow.layers) for v in layer}
    (record,) = pattern.bases.keys() - flow.correction_sets.keys()
    (decided,) = (v for v, basis in pattern.bases.items() if getattr(basis, "otherwise", None) is not None)
    assert time[record] < time[decided] and all(time[v] < time[decided] for v in pattern.dependencies[record].x)


def test_a_flow_is_a_value():
    flow = mbqc.find_flow(mbqc.Graph(nx.path_graph("abc"), 2, ["a"], ["c"]))
    assert pickle.loads(pickle.dumps(flow)) == flow and len({flow, flow}) == 1
    assert mbqc.find_flow(mbqc.Graph(np.zeros((0, 0)))).layers == ()
    assert mbqc.find_flow(mbqc.Graph([[0, 1], [1, 0]])).layers == ((0, 1),)


@pytest.mark.parametrize(
    ("subject", "kind", "message"),
    [
        (mbqc.Graph([[0]], 3, outputs=[0]), None, "d = 3"),
        (mbqc.Graph([[0]]), "best", "Unknown kind"),
        (QuantumCircuit(1), None, "compile"),
    ],
)
def test_errors(subject, kind, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.find_flow(subject, kind=kind)
