"""Kernels that lower a qubit graph's number of edges while keeping its map, up to Pauli operators."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.gf2 import add_row, bit, flip
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit, popcount
from mbqc_compile.support.arrays import Array

UNUSED, INPUT, END, MEASURED = range(4)
PAULI_X, PAULI_Z, PAULI_Y = 1, 2, 3
# The three kinds of neighbour of an edge (u, v).
_ONLY_U, _ONLY_V, _BOTH = range(3)


class AnnealedGraph(NamedTuple):
    links: Array  # the packed adjacency matrix, with no self-links
    of_x: Array  # each vertex's physical X as a Pauli on the graph, coded x + 2z; the observable, if it is measured
    of_z: Array  # and its physical Z
    roles: Array


@kernel
def _members(sets: Array, row: int, found: Array) -> int:
    count = 0
    for word in range(sets.shape[1]):
        rest = sets[row, word]
        while rest != ZERO:
            found[count] = 64 * word + lowest_bit(rest)
            rest &= rest - ONE
            count += 1
    return count


@inlined
def _overlap(links: Array, v: int, sets: Array, row: int) -> int:
    total = 0
    for word in range(links.shape[1]):
        total += popcount(links[v, word] & sets[row, word])
    return total


@inlined
def _is_measured_in(graph: AnnealedGraph, v: int, pauli: int) -> bool:
    return graph.roles[v] == MEASURED and graph.of_x[v] == pauli


@kernel
def _complement(graph: AnnealedGraph, v: int, found: Array) -> None:
    """Local complementation, which is √X on the vertex and S on its neighbours."""
    links, of_x, of_z = graph.links, graph.of_x, graph.of_z
    for w in found[: _members(links, v, found)]:
        add_row(links, w, links, v)
        flip(links, w, w)
        of_x[w] ^= (of_x[w] & 1) << 1
        of_z[w] ^= (of_z[w] & 1) << 1
    of_x[v] ^= of_x[v] >> 1
    of_z[v] ^= of_z[v] >> 1


@kernel
def _delete_if_measured_in_z(graph: AnnealedGraph, v: int, found: Array) -> None:
    if _is_measured_in(graph, v, PAULI_Z):
        for w in found[: _members(graph.links, v, found)]:
            flip(graph.links, w, v)
        graph.links[v] = ZERO
        graph.roles[v] = UNUSED


@kernel
def _pivot_cost(graph: AnnealedGraph, u: int, v: int, parts: Array, found: Array) -> int:
    """A pivot toggles the edges between the three kinds of neighbour, and exchanges u and v."""
    links = graph.links
    for word in range(links.shape[1]):
        at_u, at_v = links[u, word], links[v, word]
        parts[_ONLY_U, word], parts[_ONLY_V, word], parts[_BOTH, word] = at_u & ~at_v, at_v & ~at_u, at_u & at_v
    flip(parts, _ONLY_U, v)
    flip(parts, _ONLY_V, u)
    cost = 0
    for kind in range(3):
        other = (kind + 1) % 3
        others = _overlap(parts, other, parts, other)
        for w in found[: _members(parts, kind, found)]:
            cost += others - 2 * _overlap(links, w, parts, other)
    u_goes, v_goes = _is_measured_in(graph, u, PAULI_X), _is_measured_in(graph, v, PAULI_X)
    return cost - u_goes * _overlap(links, v, links, v) - v_goes * _overlap(links, u, links, u) + (u_goes & v_goes)


@kernel
def anneal(graph: AnnealedGraph, moves: int, heat: float, seed: int) -> None:
    """Simulated annealing over local complementations and pivots, from temperature `heat` down to 0."""
    np.random.seed(seed)
    links, roles = graph.links, graph.roles
    movable = np.flatnonzero(roles >= END)
    found, parts = np.empty(len(roles), np.int64), np.empty((3, links.shape[1]), np.uint64)
    for move in range(moves if len(movable) else 0):
        v = movable[np.random.randint(len(movable))]
        degree = _members(links, v, found)
        if degree == 0:
            continue
        u = found[np.random.randint(degree)]
        allowed = -heat * max(0.0, 1 - 1.1 * move / moves) * np.log(1 - np.random.random())
        if roles[u] >= END and np.random.random() < 0.5:
            if _pivot_cost(graph, u, v, parts, found) <= allowed:
                _complement(graph, u, found)
                _complement(graph, v, found)
                _complement(graph, u, found)
                _delete_if_measured_in_z(graph, u, found)
        else:
            cost = degree * (degree - 1) // 2 - degree * _is_measured_in(graph, v, PAULI_Y)
            for w in found[:degree]:
                cost -= _overlap(links, w, links, v)
            if cost <= allowed:
                _complement(graph, v, found)
        _delete_if_measured_in_z(graph, v, found)


@kernel
def _best_partners(links: Array, used: Array, sets: Array, given: int) -> int:
    """Fill the other set with each vertex that saves edges by being joined to the given one as a whole."""
    size, saved = _overlap(sets, given, sets, given), 0
    sets[1 - given] = ZERO
    for w in used:
        gain = 2 * _overlap(links, w, sets, given) - size - 1
        if gain > 0 and not bit(sets, given, w):
            flip(sets, 1 - given, w)
            saved += gain
    return saved - size - 1


@kernel
def add_vertex_pair(graph: AnnealedGraph, tries: int, seed: int) -> bool:
    """Replace a nearly complete bipartite subgraph by two joined vertices measured in X, if that pays."""
    np.random.seed(seed)
    links, roles = graph.links, graph.roles
    used, unused = np.flatnonzero(roles), np.flatnonzero(roles == UNUSED)
    if len(unused) < 2 or len(used) == 0:
        return False
    found, sets = np.empty(len(roles), np.int64), np.zeros((2, links.shape[1]), np.uint64)
    best, most = sets.copy(), 0
    for _ in range(tries):
        degree = _members(links, used[np.random.randint(len(used))], found)
        if degree < 2:
            continue
        a, b = found[np.random.randint(degree)], found[np.random.randint(degree)]
        sets[0] = links[a] & links[b]
        for turn in range(4):
            saved = _best_partners(links, used, sets, turn % 2)
            if saved > most:
                best, most = sets.copy(), saved
    if most == 0:
        return False
    for side in range(2):
        new = unused[side]
        for w in found[: _members(best, side, found)]:
            add_row(links, w, best, 1 - side)
            flip(links, w, new)
        links[new] = best[side]
        flip(links, new, unused[1 - side])
        roles[new], graph.of_x[new], graph.of_z[new] = MEASURED, PAULI_X, PAULI_Z
    return True
