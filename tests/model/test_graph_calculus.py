"""Section 4 of the paper, against dense matrices."""

import itertools
from functools import reduce

import networkx as nx
import numpy as np
import pytest
from oracles import (
    basis_vectors,
    cirq_acts_as,
    dft,
    graph_map,
    is_isometry,
    proportional,
    random_matrix,
    tau,
    weyl,
)

import mbqc_compile as mbqc
from mbqc_compile.reduction import removal

SHAPES = [(1, 1, 1), (1, 2, 1), (1, 1, 2), (0, 2, 2), (2, 1, 2), (1, 3, 1)]  # inputs, measuring, outputs
DIMENSIONS = pytest.mark.parametrize("d", [2, 3, 5])


def graphs(d, repeats, shapes=SHAPES):
    rng = np.random.default_rng(d)
    for inputs, measuring, outputs in shapes * repeats:
        size = inputs + measuring + outputs
        yield mbqc.Graph(random_matrix(size, d, rng), d, range(inputs), range(size - outputs, size)), rng


def dense(graph, vectors=None):
    inputs, outputs = ([graph.vertices.index(v) for v in side] for side in (graph.inputs, graph.outputs))
    return graph_map(graph.matrix, graph.d, inputs, outputs, vectors)


@DIMENSIONS
def test_basic_means_isometric_and_the_error_names_a_kernel_vector(d):
    verdicts = set()
    for graph, _ in graphs(d, 20):
        assert np.allclose(graph.encoding_operator(), dense(graph))
        assert graph.is_basic() == is_isometry(dense(graph))
        if not graph.is_basic():
            with pytest.raises(mbqc.NotBasicError) as caught:
                mbqc.reduce(graph)
            columns = graph.matrix[len(graph.inputs) :, caught.value.vertices]
            assert any(not (columns @ q % d).any() for q in itertools.product(range(1, d), repeat=columns.shape[1]))
            singular_values = np.linalg.svd(dense(graph), compute_uv=False)
            assert caught.value.reads_input == (singular_values.min() < 1e-9) or singular_values.max() < 1e-9
            verdicts.add(caught.value.reads_input)
    assert verdicts == {True, False}


@DIMENSIONS
def test_the_compensating_map_on_all_outcomes_and_bases(d):
    for graph, rng in graphs(d, 3 if d == 5 else 8, SHAPES[:5]):
        bases = {v: rng.choice(["X", "Y", "Z", f"Y{d - 1}"]) for v in graph.measuring}
        pattern, columns = (
            mbqc.Pattern(graph, bases),
            {v: basis_vectors(bases.get(v, "X"), d) for v in graph.vertices},
        )
        standard = dense(graph, {v: basis[:, 0] for v, basis in columns.items()})
        if not is_isometry(standard):
            with pytest.raises(mbqc.NotBasicError):
                _ = pattern.byproducts
            continue
        assert proportional(pattern.to_matrix(), standard)
        theta = pattern.byproducts
        for outcome in itertools.product(range(d), repeat=len(theta.vertices)):
            p, q = np.split(theta.matrix @ outcome % d, 2)
            assert theta(outcome) == mbqc.Weyl(p, q, d)
            measured = dense(graph, {v: columns[v][:, k] for v, k in zip(theta.vertices, outcome)})
            assert proportional(measured, weyl(p, q, d) @ standard)


@DIMENSIONS
def test_removing_any_removable_or_pre_removable_set(d):
    removed = 0
    for graph, _ in graphs(d, 3):
        candidates = [*graph.measuring, *graph.outputs]
        for chosen in itertools.chain.from_iterable(itertools.combinations(candidates, k) for k in (1, 2, 3)):
            if round(np.linalg.det(graph.matrix[np.ix_(chosen, chosen)])) % d == 0:
                with pytest.raises(mbqc.MBQCError, match="not removable"):
                    graph.remove(chosen)
            elif graph.is_basic():
                turns = reduce(np.kron, [dft(d) if v in chosen else np.eye(d) for v in graph.outputs])
                assert proportional(dense(graph.remove(chosen)), turns @ dense(graph))
                removed += 1
    assert removed > 20


@pytest.mark.parametrize("d", [2, 3, 5, 7, 10007])
@pytest.mark.parametrize("most_stuck", [0, 512])
def test_the_fast_path_equals_the_rules(d, most_stuck, monkeypatch):
    monkeypatch.setattr(removal, "MOST_STUCK_FOR_DENSE", most_stuck)
    compared = 0
    for graph, rng in graphs(d, 8, [(2, 7, 2), (2, 9, 4), (0, 6, 3)]):
        keep = np.triu(rng.random(graph.matrix.shape) < 0.6)
        graph = mbqc.Graph(graph.matrix * (keep | keep.T), d, graph.inputs, graph.outputs)
        if graph.is_basic():
            fast, slow = mbqc.reduce(graph), mbqc.reduction_steps(graph)[-1].pattern
            marked = [v for v, own in zip(graph.outputs, fast.outputs) if fast.output_gates[own]]
            assert np.array_equal(fast.graph.matrix, graph.remove([*graph.measuring, *marked]).matrix)
            assert mbqc.verify(slow, None, against=fast).passed
            compared += 1
    assert compared > 4


@DIMENSIONS
def test_every_step_of_a_reduction_keeps_the_map(d):
    rules = set()
    for graph, rng in graphs(d, 40 if d == 2 else 8):
        bases = {v: rng.choice(["X", "X", "Y", "Z"]) for v in graph.measuring}
        expected = dense(graph, {v: basis_vectors(name, d)[:, 0] for v, name in bases.items()})
        for step in mbqc.reduction_steps(mbqc.Pattern(graph, bases))[1:] if is_isometry(expected) else ():
            turns = [
                sum(w for _, w in word) if all(name == "F" for name, _ in word) else 2
                for word in step.pattern.output_gates.values()
            ]
            local = reduce(np.kron, [np.linalg.matrix_power(dft(d), k) for k in turns])
            assert proportional(local @ dense(step.graph), expected)
            rules.add(step.rule)
    assert rules == {"bases", "i", "ii", "iii"}


@DIMENSIONS
def test_graph_measurements_become_x_measurements(d):
    for name, graph in (
        ("X", mbqc.MeasurementGraph.x(d)),
        ("Y2", mbqc.MeasurementGraph.y(2, d)),
        ("Z", mbqc.MeasurementGraph.z(d)),
    ):
        assert np.allclose(graph.basis(), basis_vectors(name, d))
    checked = 0
    for graph, rng in graphs(d, 12, [(1, 1, 1), (1, 1, 2), (0, 1, 1)]):
        matrix = random_matrix(rng.integers(2, 5), d, rng)
        matrix[-1, -1] = 0
        if round(np.linalg.det(matrix[:-1, 1:])) % d == 0:
            with pytest.raises(mbqc.MBQCError, match="G2"):
                mbqc.MeasurementGraph(matrix, d)
            continue
        measurement, (v,) = mbqc.MeasurementGraph(matrix, d), graph.measuring
        assert is_isometry(measurement.basis())
        converted = mbqc.to_x_measurements(graph, {v: measurement})
        for q in range(d):
            inner = list(itertools.product(range(d), repeat=len(matrix) - 2))
            vector = np.array([sum(tau(matrix, (m, *k, q), d) for k in inner) for m in range(d)])
            outcomes = dict(zip(converted.measuring, measurement.x_outcomes(q)))
            assert np.allclose(
                converted.encoding_operator(outcomes), dense(graph, {v: vector / np.linalg.norm(vector)})
            )
            checked += 1
    assert checked > 10


@pytest.mark.parametrize("d", [2, 3])
@pytest.mark.parametrize("reuse", [False, True])
def test_patterns_built_by_hand_run_on_cirq(d, reuse):
    for graph, rng in graphs(d, 3):
        bases = {v: rng.choice(["X", "Y", "Z"]) for v in graph.measuring}
        expected = dense(graph, {v: basis_vectors(name, d)[:, 0] for v, name in bases.items()})
        if is_isometry(expected):
            program = mbqc.emit(mbqc.Pattern(graph, bases), "cirq", reuse=reuse)
            assert cirq_acts_as(program.circuit, program.inputs, program.outputs, expected)


def test_example_one_entry_for_entry():
    edges = [(1, 3), (2, 4), (3, 4), (3, 5), (4, 6), (5, 7), (6, 8)]
    first, second = mbqc.reduction_steps(mbqc.Graph.from_edges(edges, inputs=[1, 2], outputs=[7, 8]))[1:]
    assert (first.vertices, second.vertices) == ((3, 4), (5, 6))
    rows = ["010100", "101000", "010110", "101001", "001000", "000100"]
    assert ["".join(map(str, row)) for row in first.graph.matrix] == rows
    assert ["".join(map(str, row)) for row in second.graph.matrix] == ["0010", "0001", "1001", "0110"]


def test_graphs_from_networkx_keep_labels_and_weights():
    source = nx.Graph([("a", (0, 1), {"weight": 2}), ((0, 1), 7), (7, 7)])
    graph = mbqc.Graph(source, 3, inputs=["a"], outputs=[7])
    assert graph.matrix.tolist() == [[0, 2, 0], [2, 0, 1], [0, 1, 1]]
    assert graph.measuring == ((0, 1),)
    assert mbqc.Graph.from_networkx(graph.to_networkx(), 3, ["a"], [7]) == graph


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mbqc.Graph([[0, 1], [1, 0]], d=4), "prime"),
        (lambda: mbqc.Graph([[0, 1], [0, 0]]), "not symmetric"),
        (lambda: mbqc.Graph([[0, 1], [1, 0]], inputs=[0, 0]), "0 twice"),
        (lambda: mbqc.Graph([[0, 1], [1, 0]], inputs=[2]), "no vertex 2"),
        (lambda: mbqc.Pattern(mbqc.Graph([[0]]), {0: "W"}), "unknown basis"),
        (lambda: mbqc.Pattern(mbqc.Graph([[0]], outputs=[0]), {0: "Y"}), "is an output"),
        (
            lambda: mbqc.reduce(mbqc.Pattern(mbqc.Graph([[0, 1], [1, 0]], 2, [0], [1]), {0: "Z"})),
            "reads the input",
        ),
        (lambda: mbqc.reduce(mbqc.Graph([[0]])), "fixed by the others"),
    ],
)
def test_errors(call, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        call()
