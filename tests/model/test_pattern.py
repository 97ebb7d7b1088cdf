import json
import math
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import sympy
from open_graphs import Sample, random_open_graph, runnable_open_graphs
from oracles import cirq_acts_as, proportional, random_state, same_distribution, unitary, weyl

import mbqc_compile as mbqc

FORK = mbqc.Graph.from_edges([("in", "a"), ("in", "out")], inputs=["in"], outputs=["out"])
ANGLE = sympy.Symbol("t")


@pytest.mark.parametrize(
    ("plane", "quarters", "name"),
    [
        *(("XY", k, name) for k, name in enumerate(["X", "Y", "Y2", "Y3", "X"])),
        *(("XZ", k, name) for k, name in [(0, "Z"), (1, "X"), (-1, "Y2")]),
        *(("YZ", k, name) for k, name in [(0, "Z"), (1, "Y"), (3, "Y3")]),
    ],
)
def test_a_pauli_angle_is_that_pauli_basis_when_given_bound_or_loaded(plane, quarters, name):
    named, symbolic = mbqc.Pattern(FORK, {"a": name}), mbqc.Pattern(FORK, {"a": mbqc.PlaneBasis(plane, ANGLE)})
    assert mbqc.Pattern(FORK, {"a": mbqc.PlaneBasis(plane, quarters * math.pi / 2)}) == named
    assert symbolic.bind({ANGLE: quarters * math.pi / 2}) == named
    # A file may hold a Pauli measurement as a rotation.
    mbqc.Pattern(FORK, {"a": mbqc.PlaneBasis(plane, 0.3)}).save("old.json")
    content = json.loads(Path("old.json").read_text())
    content["rotations"][0]["half_turns"] = -quarters / 2
    Path("old.json").write_text(json.dumps(content))
    assert mbqc.load("old.json") == named


def test_a_lattice_stays_one_when_it_is_bound_to_a_pauli_angle():
    import cirq

    lattice = mbqc.to_lattice(cirq.Circuit(cirq.rz(ANGLE).on(cirq.q(0)), cirq.H(cirq.q(0))), "direct")
    bound = lattice.bind({"t": math.pi / 2})
    assert bound.shape == lattice.shape and len(bound.rounds) == 1
    assert proportional(bound.to_matrix(), np.array([[1, 1j], [1, -1j]]) / np.sqrt(2))


def test_the_dependencies_correct_every_branch():
    """Applying X and Z before a measurement is the same as measuring at the angle that they move it to."""
    adapted = 0
    for seed, sample in enumerate(runnable_open_graphs(60, most=8)):
        pattern, rng = sample.pattern(), np.random.default_rng(seed)
        outcomes = {v: int(rng.integers(2)) for v in sample.measurements}
        powers = {
            v: [sum(outcomes[u] for u in side) % 2 for side in sides] for v, sides in pattern.dependencies.items()
        }
        time = {v: k for k, vertices in enumerate(pattern.rounds) for v in vertices}
        measurements = {}
        for v, (plane, turns) in sample.measurements.items():
            assert all(time[u] < time[v] for side in pattern.dependencies[v] for u in side)
            x, z = powers[v]
            turns = (turns if not x else -turns if plane == "XY" else turns + 1 if plane == "YZ" else 1 - turns) * 1
            measurements[v] = plane, (turns if not z else turns + 1 if plane == "XY" else -turns)
            adapted += x or z
        x, z = zip(*(powers[v] for v in sample.outputs))
        assert proportional(
            weyl(z, x, 2) @ sample._replace(measurements=measurements).matrix(outcomes), sample.matrix()
        )
    assert adapted > 5


def with_shared_vertices():
    shared = [sample for sample in runnable_open_graphs(40, most=6) if set(sample.inputs) & set(sample.outputs)]
    return [Sample(nx.empty_graph(1), [0], [0], {}), Sample(nx.path_graph(2), [0, 1], [1, 0], {}), *shared[:4]]


@pytest.mark.parametrize("index", [1, 2, *(pytest.param(k, marks=pytest.mark.slow) for k in (0, 3, 4, 5))])
def test_a_vertex_may_be_both_an_input_and_an_output(index):
    sample = with_shared_vertices()[index]
    pattern, expected = sample.pattern("v{}".format), sample.matrix()
    pattern.save("shared.json")
    assert mbqc.load("shared.json") == pattern
    forms = [pattern, mbqc.reduce(pattern), mbqc.reduction_steps(pattern)[-1].pattern]
    forms += [mbqc.compile(pattern, objective) for objective in ("vertices", "edges", "width")]
    forms += [mbqc.to_lattice(pattern, layout) for layout in ("direct", "compact")]
    assert all(proportional(form.to_matrix(), expected) for form in forms)
    for reuse in (False, True):
        program = mbqc.emit(pattern, "cirq", reuse=reuse)
        assert cirq_acts_as(program.circuit, program.inputs, program.outputs, expected)
    if len(sample.inputs) == len(sample.outputs):
        assert proportional(unitary(mbqc.extract(pattern)), expected)
    width = len(sample.outputs)
    counts = {f"{k:0{width}b}"[::-1]: round(2000 * abs(a) ** 2) for k, a in enumerate(expected[:, 0])}
    assert same_distribution(mbqc.run(pattern, "aer", shots=200, seed=1).counts, counts)
    assert len(pattern.to_networkx()) == pattern.stats.vertices == len(sample.graph)


@pytest.mark.parametrize("d", [2, 3])
def test_the_encoding_operator_passes_a_shared_vertex_through(d):
    graph = mbqc.Graph.from_edges([("a", "b"), ("b", "c")], d, inputs=["a", "b"], outputs=["a", "c"])
    omega, q = np.exp(2j * np.pi / d), np.indices((d,) * 4)
    expected = ((q[0] == q[2]) * omega ** (q[3] * (q[0] + q[1]))).reshape(d * d, -1) / np.sqrt(d)
    assert np.allclose(graph.encoding_operator(), expected) and proportional(mbqc.Pattern(graph).to_matrix(), expected)
    state = random_state(d * d, 0)
    assert proportional(mbqc.Pattern(graph).simulate(state), expected @ state)


@pytest.mark.parametrize(
    "call",
    [
        lambda pattern: pattern.to_matrix(),
        lambda pattern: pattern.stats,
        lambda pattern: mbqc.emit(pattern, "cirq"),
        lambda pattern: mbqc.compile(pattern, "width"),
        mbqc.to_lattice,
        mbqc.to_graphix,
    ],
)
@pytest.mark.parametrize("name", [lambda v: v, "v{}".format])
def test_errors_name_the_same_vertices_as_the_pattern_has(call, name):
    for sample in map(random_open_graph, range(30)):
        pattern = sample.pattern(name)
        if mbqc.find_flow(pattern):
            continue
        with pytest.raises(mbqc.MBQCError) as reason:
            pattern.check_flow()
        try:
            call(pattern)
        except mbqc.MBQCError as error:
            assert re.findall(r"\[.*\]", str(error)) == re.findall(r"\[.*\]", str(reason.value))
