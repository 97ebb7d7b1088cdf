import random
from fractions import Fraction

import numpy as np
import pytest
import pyzx
from open_graphs import runnable_open_graphs
from oracles import proportional, random_qiskit, unitary
from qiskit import QuantumCircuit

import mbqc_compile as mbqc


def scaled(matrix):
    return matrix / np.linalg.norm(matrix[:, 0])


def test_open_graphs_become_graph_like_diagrams_with_the_same_matrix_and_come_back():
    for sample in runnable_open_graphs(30):
        diagram = mbqc.to_pyzx(sample.pattern())
        assert pyzx.simplify.is_graph_like(diagram, strict=True)
        assert proportional(diagram.to_matrix(), sample.matrix())
        assert proportional(mbqc.from_pyzx(diagram).to_matrix(), sample.matrix())


@pytest.mark.parametrize("objective", ["vertices", "width", "edges"])
def test_pyzx_extracts_a_circuit_from_a_compiled_pattern(objective):
    circuit = random_qiskit(3, 25, 2, ["t", "rx"])
    diagram = mbqc.to_pyzx(mbqc.compile(circuit, objective))
    pyzx.full_reduce(diagram)
    assert proportional(pyzx.extract_circuit(diagram).to_matrix(), unitary(circuit))


@pytest.mark.parametrize("simplify", [None, pyzx.simplify.clifford_simp, pyzx.full_reduce])
@pytest.mark.parametrize("seed", range(5))
def test_diagrams_of_circuits_at_each_stage_of_simplification(seed, simplify):
    random.seed(seed)
    circuit = pyzx.generate.CNOT_HAD_PHASE_circuit(3, 10 * seed + 1, p_had=0.25, p_t=0.3)
    diagram = circuit.to_graph()
    if simplify:
        simplify(diagram)
    before = diagram.to_json()
    assert proportional(mbqc.from_pyzx(diagram).to_matrix(), circuit.to_matrix())
    assert diagram.to_json() == before


def test_a_phase_gadget_is_one_vertex():
    circuit = QuantumCircuit(2)
    circuit.rzz(0.3, 0, 1)
    graph = mbqc.Graph.from_edges([(0, 2), (1, 2)], inputs=[0, 1], outputs=[0, 1])
    back = mbqc.from_pyzx(mbqc.to_pyzx(mbqc.Pattern(graph, {2: mbqc.PlaneBasis("YZ", 0.3)})))
    assert back.bases[2].plane == "YZ" and proportional(back.to_matrix(), unitary(circuit))


@pytest.mark.parametrize("colour", [pyzx.VertexType.Z, pyzx.VertexType.X])
def test_one_spider_with_several_outputs(colour):
    diagram = pyzx.Graph()
    spider = diagram.add_vertex(colour, 0, 1, Fraction(1, 5))
    ends = [diagram.add_vertex(pyzx.VertexType.BOUNDARY, k, 2 * (k > 0)) for k in range(4)]
    diagram.add_edges([(spider, end) for end in ends])
    diagram.set_inputs(tuple(ends[:1]))
    diagram.set_outputs(tuple(ends[1:]))
    assert proportional(mbqc.from_pyzx(diagram).to_matrix(), scaled(diagram.to_matrix()))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda diagram: diagram.set_type(1, pyzx.VertexType.H_BOX), "Vertex 1 is of the type H_BOX"),
        (lambda diagram: diagram.set_ground(1), "Vertex 1 is grounded"),
        (lambda diagram: diagram.set_outputs(()), "boundary vertex 3"),
        (lambda diagram: diagram.set_phase(1, pyzx.symbolic.new_var("a", False)), "Spider 1 has the symbolic"),
    ],
)
def test_other_diagrams_are_refused_by_name(change, message):
    diagram = mbqc.to_pyzx(mbqc.Graph.from_edges([(0, 1)], inputs=[0], outputs=[1]))
    change(diagram)
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.from_pyzx(diagram)


def test_what_has_no_diagram_is_refused():
    with pytest.raises(mbqc.MBQCError, match="PyZX takes qubit patterns"):
        mbqc.to_pyzx(mbqc.Graph([[0]], 3, outputs=[0]))
    with pytest.raises(mbqc.MBQCError, match="Expected a PyZX graph"):
        mbqc.from_pyzx(QuantumCircuit(1))
