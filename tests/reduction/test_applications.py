import itertools

import networkx as nx
import numpy as np
import pytest
from oracles import basis_vectors, graph_map, proportional, random_matrix

import mbqc_compile as mbqc


@pytest.mark.parametrize("d", [2, 3])
def test_the_graph_that_a_measured_lattice_leaves(d):
    bases = {(0, 1): "X", (1, 0): "Z", (1, 1): "Y"}
    sites = list(itertools.product(range(2), range(3)))
    matrix = nx.to_numpy_array(nx.grid_2d_graph(2, 3), sites, dtype=int)
    vectors = {sites.index(site): basis_vectors(name, d)[:, 0] for site, name in bases.items()}
    left = mbqc.measured_lattice(2, 3, bases, d)
    assert proportional(left.to_matrix(), graph_map(matrix, d, [], [sites.index(v) for v in left.outputs], vectors))


@pytest.mark.parametrize(("d", "layout"), [(2, "direct"), (2, "compact"), (3, "auto"), (5, "auto")])
def test_a_lattice_that_prepares_a_graph_state(d, layout):
    matrix = random_matrix(4, d, np.random.default_rng(d))
    lattice = mbqc.lattice_for_graph_state(mbqc.Graph(matrix, d), layout)
    assert lattice.shape and not lattice.inputs
    assert proportional(lattice.to_matrix(), graph_map(matrix, d, [], range(4)))


def leaves_a_product(matrix, d, measurements):
    rest = [v for v in range(len(matrix)) if v not in dict(measurements)]
    for outcome in itertools.product(range(d), repeat=len(measurements)):
        vectors = {v: basis_vectors(name, d)[:, k] for (v, name), k in zip(measurements, outcome)}
        state = graph_map(matrix, d, [], rest, vectors).reshape((d,) * len(rest))
        if any(np.linalg.matrix_rank(np.moveaxis(state, k, 0).reshape(d, -1), 1e-8) > 1 for k in range(len(rest))):
            return False
    return True


@pytest.mark.parametrize(("d", "size"), [(2, 5), (2, 6), (3, 4), (3, 5)])
@pytest.mark.parametrize("seed", range(4))
def test_persistency_is_the_least_over_pauli_measurements(d, size, seed):
    matrix = random_matrix(size, d, np.random.default_rng(seed))
    found = mbqc.persistency(mbqc.Graph(matrix, d))
    assert found.exact and found.lower <= found.upper == len(found.measurements)
    assert leaves_a_product(matrix, d, found.measurements)
    names = ["Z", *(f"Y{k}" for k in range(d))]
    for vertices in itertools.combinations(range(size), found.upper - 1):
        assert not any(
            leaves_a_product(matrix, d, list(zip(vertices, b))) for b in itertools.product(names, repeat=len(vertices))
        )


@pytest.mark.parametrize(
    ("graph", "value"), [(nx.complete_graph(4), 1), (nx.path_graph(41), 20), (nx.empty_graph(3), 0)]
)
def test_known_persistencies(graph, value):
    found = mbqc.persistency(mbqc.Graph(graph))
    assert (found.lower, found.upper, found.exact) == (value, value, True)
