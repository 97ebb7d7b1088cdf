"""Interaction simulation: what a measured lattice leaves, and a lattice that leaves a given graph."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Literal

from mbqc_compile.algebra.field import check_prime
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.network import Network
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.stages import reduce, to_lattice
from mbqc_compile.support.errors import MBQCError, check_integer


def measured_lattice(rows: int, columns: int, bases: Mapping[tuple[int, int], str], d: int = 2) -> Pattern:
    """The graph state, with local gates, that a cluster leaves when some of its sites are measured.

    Args:
        rows: The cluster's height.
        columns: Its width.
        bases: The basis of each measured site (row, column), such as "X", "Y" or "Z". The others are the outputs.
        d: The dimension of each qudit, a prime.

    >>> left = measured_lattice(1, 3, {(0, 1): "Y"})
    >>> [(u, v) for u, v, _ in left.graph.edges if u != v]
    [((0, 0), (0, 2))]
    """
    network = Network.lattice(check_integer("rows", rows, 1), check_integer("columns", columns, 1), check_prime(d))
    sites = [(row, column) for column, row in product(range(columns), range(rows))]
    edges = ((sites[u], sites[v]) for u, v in network.edges.tolist())
    outputs = sorted(site for site in sites if site not in bases)
    return reduce(Pattern(Graph.from_edges(edges, d, outputs=outputs, vertices=sites), bases))


def lattice_for_graph_state(graph: Graph, layout: Literal["auto", "direct", "compact"] = "auto") -> Pattern:
    """A lattice whose outputs, in the order of `graph.vertices`, end in the graph's state.

    Args:
        graph: The graph. Every vertex is a qudit of the state, whatever its role.
        layout: "direct", "compact" or "auto", as in `to_lattice`.

    >>> lattice = lattice_for_graph_state(Graph.from_edges([(0, 1), (1, 2), (2, 0)]))
    >>> len(lattice.inputs), len(lattice.outputs), reduce(lattice).stats.edges
    (0, 3, 3)
    """
    if not isinstance(graph, Graph):
        raise MBQCError(f"Expected a Graph, not a {type(graph).__name__}. Wrap it in Graph(...).")
    network = graph._scheme.network
    return to_lattice(pattern_of(Scheme.plain(network, [], range(network.size))), layout)
