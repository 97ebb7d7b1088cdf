import numpy as np
import pytest
from graphix import Measurement, Pattern
from graphix.clifford import Clifford
from graphix.command import C, E, M, N, X, Z
from graphix.fundamentals import Plane
from graphix.parameter import Placeholder
from graphix.states import PlanarState
from open_graphs import runnable_open_graphs
from oracles import proportional, random_state

import mbqc_compile as mbqc

WIRE = [N(1), E((0, 1)), M(0, Measurement.XY(0.2)), X(1, {0})]


def assert_same_map(pattern, converted=None):
    state = random_state(2 ** len(pattern.input_nodes), 0)
    start = {"input_state": state} if pattern.input_nodes else {}
    expected = pattern.simulate(rng=np.random.default_rng(1), optimized=False, **start).flatten()
    assert proportional((converted or mbqc.from_graphix(pattern)).to_matrix() @ state, expected)


def random_commands(seed):
    """Clifford gates, edges, new states and corrected measurements, in an order that no standard form has."""
    rng, alive, commands = np.random.default_rng(seed), [5, 2], []
    for new in range(10, 26):
        kind, (u, v) = rng.integers(7), rng.permutation(alive)[:2].tolist()
        if kind < 2:
            commands.append(C(u, Clifford(int(rng.integers(24)))))
        elif kind < 4:
            commands.append(E((u, v)))
        elif kind == 4 and len(alive) < 4:
            commands.append(N(new, PlanarState(list(Plane)[rng.integers(3)], rng.choice([0, 0.5, 1, 1.5, 0.3, -0.8]))))
            alive.append(new)
        elif kind == 5:
            commands += [N(new), E((u, new)), M(u, Measurement.XY(rng.uniform(-1, 1))), X(new, {u})]
            alive[alive.index(u)] = new
        else:
            commands += [N(new), E((u, new)), E((v, new)), M(new, Measurement.YZ(0.3)), Z(u, {new}), Z(v, {new})]
    return Pattern([5, 2], commands)


@pytest.mark.parametrize("seed", range(30))
def test_commands_in_any_order_and_states_in_any_plane(seed):
    pattern = random_commands(seed)
    before = list(pattern)
    assert_same_map(pattern)
    assert list(pattern) == before


def test_open_graphs_go_both_ways():
    for sample in runnable_open_graphs(20):
        assert_same_map(mbqc.to_graphix(sample.pattern()), sample.pattern())
        assert proportional(mbqc.from_graphix(sample.in_graphix().to_pattern()).to_matrix(), sample.matrix())


@pytest.mark.parametrize(
    "rest",
    [
        [N(2), M(2, Measurement.XY(0.3))],
        [N(2), N(3), E((2, 3)), M(2, Measurement.XY(0.3)), M(3, Measurement.XY(0.1), {2})],
        [N(2), E((1, 2)), E((2, 1)), M(2)],
        [N(2), M(2, -Measurement.X), X(1, {2})],
        [N(2), M(2), Z(1, {2})],
    ],
)
def test_parts_that_are_joined_to_nothing_are_left_out(rest):
    pattern = Pattern([0], [*WIRE, *rest])
    assert mbqc.from_graphix(pattern).graph.vertices == (0, 1)
    assert_same_map(pattern)


def test_a_placeholder_becomes_a_parameter():
    alpha = Placeholder("alpha")
    pattern = Pattern([0], [N(1), E((0, 1)), C(0, Clifford.X), M(0, Measurement.XY(2 * alpha + 0.1)), X(1, {0})])
    assert_same_map(pattern.with_parameter(alpha, 0.35), mbqc.from_graphix(pattern).bind({"alpha": 0.35}))


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ([*WIRE, N(7), N(8), E((7, 8)), M(7), M(8), X(1, {8})], r"nodes \[7, 8\].*node 1"),
        ([*WIRE, E((0, 1))], "cannot run this pattern either.*0"),
        ([*WIRE, E((1, 1))], r"E\(\(1, 1\)\)"),
        ([*WIRE, N(7), E((1, 7)), M(7, Measurement.XY(0.3))], r"7\] reads the input"),
    ],
)
def test_what_is_no_isometry_is_refused_by_name(commands, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.from_graphix(Pattern([0], commands)).check_flow()
