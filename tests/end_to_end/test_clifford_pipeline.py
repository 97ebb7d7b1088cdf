import pickle

import cirq
import numpy as np
import pytest
import stim
from oracles import acts_as, proportional, random_qiskit, random_stim, unitary
from qiskit import QuantumCircuit

import mbqc_compile as mbqc

FORMS = {
    "compiled": mbqc.compile,
    "direct": lambda circuit: mbqc.to_lattice(circuit, layout="direct"),
    "compact": lambda circuit: mbqc.to_lattice(circuit, layout="compact"),
    "reduced": lambda circuit: mbqc.reduce(mbqc.to_lattice(circuit, layout="direct")),
    "width": lambda circuit: mbqc.compile(circuit, objective="width"),
    "edges": lambda circuit: mbqc.compile(circuit, objective="edges"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(12))
def test_every_form_acts_as_the_source_on_stim(form, seed):
    source = random_stim(1 + seed % 6, 3 * seed, seed)
    pattern, tableau = FORMS[form](source), source.to_tableau()
    for reuse in (False, True):
        assert acts_as(mbqc.emit(pattern, "stim", reuse=reuse), tableau)
    assert mbqc.extract(pattern, "stim").to_tableau() == tableau


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(6))
def test_matrix_and_extracted_circuits_match_qiskits_operator(form, seed):
    source = random_qiskit(1 + seed % 4, 20, seed)
    pattern, expected = FORMS[form](source), unitary(source)
    assert proportional(pattern.to_matrix(), expected)
    assert proportional(unitary(mbqc.extract(pattern, "qiskit")), expected)
    assert proportional(cirq.unitary(mbqc.extract(pattern, "cirq", effort=1)), expected)


@pytest.mark.parametrize("n", [63, 64, 65, 130])
def test_word_boundaries(n):
    source = random_stim(n, 30 * n, n)
    pattern = mbqc.compile(source)
    assert len(pattern.graph.vertices) == 2 * n
    assert acts_as(mbqc.emit(pattern, "stim"), source.to_tableau(), seeds=[0])


def test_dropping_any_correction_is_noticed():
    source = random_stim(3, 30, 1)
    program, tableau = mbqc.emit(mbqc.compile(source), "stim"), source.to_tableau()
    corrections = [k for k, item in enumerate(program.circuit) if "rec" in str(item)]
    assert corrections
    for k in corrections:
        assert not acts_as(program, tableau, range(20), program.circuit[:k] + program.circuit[k + 1 :])


@pytest.mark.parametrize("layout", ["direct", "compact", "auto"])
@pytest.mark.parametrize("seed", range(6))
def test_a_lattice_is_a_full_rectangle_that_reduces_to_the_compiled_graph(layout, seed):
    source = random_qiskit(1 + seed, 25, seed)
    lattice = mbqc.to_lattice(source, layout=layout)
    view, (rows, columns) = lattice.to_networkx(), lattice.shape
    place = dict(view.nodes(data="pos"))
    assert sorted(place.values()) == [(r, c) for r in range(rows) for c in range(columns)]
    assert all(np.abs(np.subtract(place[u], place[v])).sum() == 1 for u, v in view.edges)
    assert view.number_of_edges() == 2 * rows * columns - rows - columns
    assert {place[v][1] for v in lattice.inputs} == {0}
    assert {place[v][1] for v in lattice.outputs} == {columns - 1}
    assert set(lattice.bases.values()) <= set("XY" if layout == "compact" else "XYZ")
    reduced = mbqc.reduce(lattice)
    assert reduced == mbqc.compile(source) == mbqc.reduce(reduced)


def test_reduce_needs_only_the_graph_and_the_bases():
    source = random_qiskit(3, 25, 5)
    lattice = mbqc.to_lattice(source, layout="direct")
    order = np.random.default_rng(0).permutation(lattice.graph.vertices).tolist()
    graph = mbqc.Graph.from_edges(lattice.graph.edges, 2, lattice.inputs, lattice.outputs, vertices=order)
    reduced = mbqc.reduce(mbqc.Pattern(graph, lattice.bases, output_gates=lattice.output_gates))
    assert (reduced.inputs, reduced.outputs) == (lattice.inputs, lattice.outputs)
    assert proportional(reduced.to_matrix(), unitary(source))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n", [0, 1, 3])
def test_empty_circuits(form, n):
    assert proportional(FORMS[form](QuantumCircuit(n)).to_matrix(), np.eye(2**n))


def test_values_are_immutable_and_picklable():
    source = random_qiskit(3, 20, 0)
    before, pattern = source.copy(), mbqc.compile(source)
    assert source == before
    assert pickle.loads(pickle.dumps(pattern)) == pattern
    assert hash(pickle.loads(pickle.dumps(pattern.graph))) == hash(pattern.graph)
    with pytest.raises(ValueError, match="read-only"):
        pattern.graph.matrix[0, 0] = 1
    with pytest.raises(AttributeError):
        pattern.graph = None


@pytest.mark.parametrize(
    "call",
    [
        lambda: mbqc.compile("file.qasm"),
        lambda: mbqc.compile(stim.Circuit("H 0"), objective="speed"),
        lambda: mbqc.compile(stim.Circuit("H 0"), tolerance=-1),
        lambda: mbqc.to_lattice(stim.Circuit("H 0"), layout="round"),
        lambda: mbqc.reduce(stim.Circuit("H 0")),
        lambda: mbqc.emit(stim.Circuit("H 0"), "quil"),
        lambda: mbqc.emit(stim.Circuit("H 0"), "stim", corrections="none"),
        lambda: mbqc.extract(stim.Circuit("M 0\nH 0")),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(mbqc.MBQCError):
        call()
