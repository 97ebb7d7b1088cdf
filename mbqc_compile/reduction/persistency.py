"""Bounds on the persistency of a graph state: the fewest local measurements that leave a product state."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.model.bases import basis_name
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.scheme import Z_BASIS
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError, check_integer

_MOST_FOR_ALL_CUTS = 12
_MOST_WEIGHTS_TRIED = 16


@dataclass(frozen=True)
class Persistency:
    """The result of `persistency`.

    Attributes:
        lower: The rank of a cut, which no local measurements can go below.
        upper: The number of `measurements`.
        measurements: Pairs (vertex, basis) that leave a product state.
        exact: Whether it is known that no fewer Pauli measurements will do.
    """

    lower: int
    upper: int
    measurements: tuple[tuple[Hashable, str], ...]
    exact: bool


class _State(NamedTuple):
    """A graph state up to Weyl operators, with a Fourier transform on each `turned` vertex."""

    matrix: Array
    turned: frozenset[int] = frozenset()
    measured: tuple[tuple[int, int], ...] = ()

    @property
    def edges(self) -> int:
        return int(np.count_nonzero(self.matrix) - np.count_nonzero(np.diagonal(self.matrix))) // 2

    def neighbours(self, v: int) -> list[int]:
        return [w for w in np.flatnonzero(self.matrix[v]).tolist() if w != v]


def _measure(state: _State, v: int, weight: int, d: int) -> _State:
    matrix, turned, row = state.matrix.copy(), state.turned, state.matrix[v]
    if weight != Z_BASIS and (loop := int(row[v] - weight) % d):
        matrix -= np.outer(row * pow(loop, -1, d) % d, row) % d
    elif weight != Z_BASIS:
        # Rule (iii). The new partner of the neighbour u takes its place.
        u = state.neighbours(v)[0]
        at_v, at_u = row * pow(int(row[u]), -1, d) % d, matrix[u].copy()
        at_v[u], at_u[u], matrix[u], matrix[:, u] = 0, 1, 0, 0
        cross = np.outer(at_v, at_u) % d
        matrix += np.outer(at_v * state.matrix[u, u] % d, at_v) % d - cross - cross.T
        turned ^= {u}
    matrix[v] = matrix[:, v] = 0
    if v in state.turned:
        weight = {0: Z_BASIS, Z_BASIS: 0}[weight] if weight <= 0 else -pow(weight, -1, d) % d
    return _State(matrix % d, turned, (*state.measured, (v, weight)))


def _moves(state: _State, first: int, d: int) -> Iterator[_State]:
    for v in range(first, len(state.matrix)):
        if state.neighbours(v):
            for weight in range(Z_BASIS, min(d, _MOST_WEIGHTS_TRIED)):
                yield _measure(state, v, weight, d)


def _cut_rank(matrix: Array, side: Array, d: int) -> int:
    return field.rank(field.mod(matrix[np.ix_(side, ~side)], d), d)


def _best_cut(matrix: Array, d: int) -> Array:
    size = len(matrix)
    if size <= _MOST_FOR_ALL_CUTS:
        # Some cut of the largest rank has only that many vertices on one side.
        sides = (np.isin(range(size), chosen) for k in range(size // 2 + 1) for chosen in combinations(range(size), k))
        return max(sides, key=lambda side: _cut_rank(matrix, side, d))
    side, best = np.zeros(size, bool), 0
    for v in np.tile(np.arange(size), 2):
        side[v] ^= True
        if (rank := _cut_rank(matrix, side, d)) > best:
            best = rank
        else:
            side[v] ^= True
    return side


def _greedy(state: _State, d: int, only_z: bool) -> _State:
    while state.edges:
        degrees = np.count_nonzero(state.matrix, axis=1) - (np.diagonal(state.matrix) != 0)
        if only_z:
            # A vertex cover, taking the neighbour of a leaf where there is one.
            leaves = np.flatnonzero(degrees == 1)
            state = _measure(
                state, state.neighbours(leaves[0])[0] if len(leaves) else int(degrees.argmax()), Z_BASIS, d
            )
        else:
            busiest = [v for v in np.argsort(-degrees, kind="stable")[:8].tolist() if degrees[v]]
            weights = range(Z_BASIS, min(d, _MOST_WEIGHTS_TRIED))
            state = min((_measure(state, v, w, d) for v in busiest for w in weights), key=lambda s: s.edges)
    return state


def persistency(graph: Graph, *, search: int = 100_000) -> Persistency:
    """Bounds on the fewest local measurements that turn a graph state into a product state.

    Args:
        graph: The graph. Every vertex is a qudit of the state, whatever its role.
        search: The exact search gives up after trying this many measurements.

    >>> persistency(Graph.from_edges([("hub", 1), ("hub", 2), ("hub", 3)]))
    Persistency(lower=1, upper=1, measurements=(('hub', 'Z'),), exact=True)
    """
    if not isinstance(graph, Graph):
        raise MBQCError(f"persistency takes a Graph, not a {type(graph).__name__}. Wrap it in Graph(...).")
    d, budget = graph.d, check_integer("search", search, 0)
    start = _State(graph.matrix % d)
    side = _best_cut(start.matrix, d)
    lower = _cut_rank(start.matrix, side, d)
    best = min((_greedy(start, d, only_z) for only_z in (True, False)), key=lambda s: len(s.measured))
    complete = d <= _MOST_WEIGHTS_TRIED and len(side) <= 32
    pending = [start] if complete else []
    while pending and budget > 0 and len(best.measured) > lower:
        state = pending.pop()
        if not state.edges and len(state.measured) < len(best.measured):
            best = state
        # One measurement lowers a cut's rank by at most one.
        elif len(state.measured) + max(1, _cut_rank(state.matrix, side, d)) < len(best.measured):
            following = list(_moves(state, state.measured[-1][0] + 1 if state.measured else 0, d))
            budget -= len(following)
            pending += following
    sequence = tuple((graph.vertices[v], basis_name(weight)) for v, weight in best.measured)
    return Persistency(lower, len(sequence), sequence, len(sequence) == lower or (complete and not pending))
