import cirq
import numpy as np
import pytest
import sympy
from oracles import aer_acts_as, cirq_acts_as, graph_map, proportional, random_qiskit, random_state, unitary
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter, ParameterVector

import mbqc_compile as mbqc

KINDS = {"t": ("t", "tdg"), "angles": ("rx", "ry", "rz", "rzz")}
FORMS = {
    **{name: lambda c, name=name: mbqc.compile(c, name) for name in ("vertices", "edges", "width")},
    **{name: lambda c, name=name: mbqc.to_lattice(c, name) for name in ("direct", "compact")},
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_states_under_random_outcomes_reduced_once_and_twice(form, kind, seed):
    source = random_qiskit(1 + seed % 3, 12, seed, KINDS[kind])
    pattern, expected = FORMS[form](source), unitary(source)
    once = mbqc.reduce(pattern)
    assert mbqc.reduce(once) == once
    assert once.stats.vertices <= 2 * source.num_qubits + once.stats.non_pauli
    assert once.stats.non_pauli == mbqc.compile(source).stats.non_pauli
    assert proportional(pattern.to_matrix(), expected)
    for version, reuse in ((pattern, True), (once, False), (once, True), (mbqc.compile(once, "width"), True)):
        program = mbqc.emit(version, "qiskit", reuse=reuse)
        assert program.circuit.num_qubits == (version.stats.live_qubits if reuse else version.stats.vertices)
        assert aer_acts_as(program.circuit, program.inputs, program.outputs, expected, range(2))
    program = mbqc.emit(once, "cirq", reuse=True)
    assert cirq_acts_as(program.circuit, program.inputs, program.outputs, expected, range(2))


@pytest.mark.parametrize("seed", range(8))
def test_inputs_in_zero(seed):
    source = random_qiskit(3, 20, seed, KINDS["angles"][:2])
    for pattern in (mbqc.compile(source, inputs="zero"), mbqc.compile(source, "edges", inputs="zero")):
        program = mbqc.emit(pattern, "qiskit", reuse=True)
        assert aer_acts_as(program.circuit, [], program.outputs, unitary(source)[:, :1])
        assert proportional(pattern.to_matrix(), unitary(source)[:, :1])


def test_openqasm_3_is_read_back_by_qiskit():
    source = random_qiskit(2, 14, 3, KINDS["angles"])
    program = mbqc.emit(mbqc.compile(source), "qasm3", reuse=True)
    assert aer_acts_as(qasm3.loads(program.circuit), program.inputs, program.outputs, unitary(source))


def test_rotations_merge_and_rounds_are_fewest():
    circuit = QuantumCircuit(3)
    circuit.t([0, 1, 2])
    circuit.cx(0, 1)
    circuit.t(0)
    pattern = mbqc.compile(circuit)
    assert (pattern.stats.non_pauli, pattern.stats.rounds) == (2, 1)
    assert {abs(b.angle) % (np.pi / 2) for b in pattern.bases.values() if isinstance(b, mbqc.PlaneBasis)} == {np.pi / 4}
    circuit.h(2)
    circuit.t(2)
    assert [len(vertices) for vertices in mbqc.compile(circuit).rounds] == [5, 1]
    tangled = random_qiskit(4, 200, 0, KINDS["angles"])
    assert mbqc.compile(tangled.compose(tangled.inverse())) == mbqc.compile(QuantumCircuit(4))


def test_post_processing_refuses_and_says_why():
    with pytest.raises(mbqc.MBQCError, match=r"needs feed-forward: vertex \d+ is measured at a non-Clifford angle"):
        mbqc.emit(random_qiskit(1, 30, 0, ("t", "rx")), "qiskit", corrections="postprocess")
    with pytest.raises(mbqc.MBQCError, match="Clifford circuits only"):
        mbqc.emit(random_qiskit(1, 30, 0, ("t", "rx")), "stim")


@pytest.mark.parametrize("plane", ["XY", "XZ", "YZ"])
def test_planes_by_hand(plane):
    angle = 0.7
    half = np.array([np.cos(angle / 2), np.sin(angle / 2)])
    vector = {"XY": np.array([1, np.exp(1j * angle)]) / np.sqrt(2), "XZ": half, "YZ": half * [1, 1j]}[plane]
    matrix = np.zeros((4, 4), int)
    for u, v in {
        "XY": [(0, 1), (1, 2), (2, 3)],
        "XZ": [(0, 3), (1, 3), (1, 2), (2, 2)],
        "YZ": [(0, 3), (1, 3), (2, 2)],
    }[plane]:
        matrix[u, v] = matrix[v, u] = 1
    pattern = mbqc.Pattern(mbqc.Graph(matrix, 2, [0], [3]), {1: mbqc.PlaneBasis(plane, angle)})
    assert pattern.bases[1] == mbqc.PlaneBasis(plane, angle)
    expected, program = graph_map(matrix, 2, [0], [3], {1: vector}), mbqc.emit(pattern, "cirq")
    assert proportional(mbqc.reduce(pattern).to_matrix(), expected)
    assert cirq_acts_as(program.circuit, program.inputs, program.outputs, expected, range(6))


def test_bases_that_depend_on_each_other_are_refused():
    graph = mbqc.Graph.from_edges([(0, 2), (1, 1), (1, 2)], inputs=[0], outputs=[2])
    with pytest.raises(mbqc.MBQCError, match=r"No order of measurement.*\[1\]"):
        mbqc.emit(mbqc.Pattern(graph, {1: mbqc.PlaneBasis("XY", 0.3)}), "cirq")


def test_qiskit_parameters_stay_symbolic():
    theta, vector, circuit = Parameter("θ"), ParameterVector("v", 2), QuantumCircuit(2)
    circuit.rz(theta, 0)
    circuit.crx(2 * vector[0] + 1, 0, 1)
    circuit.rz(-theta, 0)
    circuit.u(vector[1].sin() * theta, vector[1] / 3, theta.arctan() ** 2, 1)
    mbqc.compile(circuit).save("pattern.json")
    pattern = mbqc.load("pattern.json")
    assert pattern == mbqc.compile(circuit) and pattern.parameters == ("v[0]", "v[1]", "θ")
    for values in ({theta: 0.3, vector: [1.1, -2.0]}, {theta: 0.0, vector: [np.pi / 2 - 0.5, 0.0]}):
        expected, program = unitary(circuit.assign_parameters(values)), mbqc.emit(pattern, "qiskit")
        assert proportional(pattern.bind({"θ": values[theta]}).bind({vector: values[vector]}).to_matrix(), expected)
        assert aer_acts_as(program.circuit.assign_parameters(values), program.inputs, program.outputs, expected)
    assert mbqc.reduce(pattern.bind(values)).stats.vertices == 4
    with pytest.raises(mbqc.MBQCError, match="unbound parameters 'v"):
        mbqc.run(pattern)
    with pytest.raises(mbqc.MBQCError, match="No parameter 'phi'"):
        pattern.bind({"phi": 1})


def test_cirq_symbols_stay_symbolic():
    (a, b), t, u = cirq.LineQubit.range(2), sympy.Symbol("t"), sympy.Symbol("u")
    circuit = cirq.Circuit(cirq.rx(t)(a), cirq.CZ(a, b) ** (u + t / 2), cirq.ISWAP(a, b) ** u, cirq.H(a) ** t)
    pattern, values = mbqc.compile(circuit, "width"), {t: 0.4, u: -1.3}
    expected, program = (
        cirq.unitary(cirq.resolve_parameters(circuit, values)),
        mbqc.emit(pattern, "cirq", reuse=True),
    )
    assert proportional(pattern.bind(values).to_matrix(), expected)
    assert cirq_acts_as(cirq.resolve_parameters(program.circuit, values), program.inputs, program.outputs, expected)


@pytest.mark.parametrize("objective", ["vertices", "edges", "width"])
@pytest.mark.parametrize("seed", range(4))
def test_graphix_simulates_the_patterns_that_we_hand_it(objective, seed):
    source, state = random_qiskit(2, 14, seed, KINDS["angles"]), random_state(4, seed)
    converted = mbqc.to_graphix(mbqc.compile(source, objective))
    result = converted.simulate(input_state=state, rng=np.random.default_rng(seed))
    assert proportional(result.flatten(), unitary(source) @ state)
    assert proportional(mbqc.from_graphix(converted).to_matrix(), unitary(source))


def test_graphix_patterns_can_use_our_reduction():
    import graphix

    circuit, state = graphix.Circuit(3), random_state(8, 0)
    circuit.h(0)
    circuit.rz(0, 0.3)
    circuit.cnot(0, 1)
    circuit.rz(0, 0.1)
    circuit.rx(1, 0.2)
    reduced = mbqc.reduce(mbqc.from_graphix(circuit.transpile().pattern))
    assert (reduced.stats.vertices, reduced.stats.non_pauli) == (8, 2)
    result = mbqc.to_graphix(reduced).simulate(input_state=state, rng=np.random.default_rng(0))
    assert proportional(result.flatten(), circuit.simulate(input_state=state).state.flatten())
