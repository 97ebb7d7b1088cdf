"""Kernels that lower a qubit graph's number of edges while keeping its map, up to Pauli operators.

`links` is the packed adjacency matrix, with no self-links. For each vertex, `axes` holds the physical X and Z
as Paulis on the graph, coded x + 2z; for a measured vertex the first is the observable.
"""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.gf2 import add_row, bit, flip
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, popcount
from mbqc_compile.support.arrays import Array

UNUSED, INPUT, END, MEASURED = range(4)
PAULI_X, PAULI_Z, PAULI_Y = 1, 2, 3


@kernel
def _members(sets: Array, row: int, found: Array) -> int:
    count = 0
    for word in range(sets.shape[1]):
        rest = sets[row, word]
        while rest != ZERO:
            found[count] = 64 * word + popcount(~rest & (rest - ONE))
            rest &= rest - ONE
            count += 1
    return count


@inlined
def _overlap(links: Array, v: int, sets: Array, row: int) -> int:
    total = 0
    for word in range(links.shape[1]):
        total += popcount(links[v, word] & sets[row, word])
    return total


@kernel
def _complement(links: Array, axes: Array, v: int, found: Array) -> None:
    """Local complementation, which is √X on the vertex and S on its neighbours."""
    for w in found[: _members(links, v, found)]:
        add_row(links, w, links, v)
        flip(links, w, w)
        for k in range(2):
            axes[w, k] ^= (axes[w, k] & 1) << 1
    for k in range(2):
        axes[v, k] ^= axes[v, k] >> 1


@kernel
def _delete_if_measured_in_z(links: Array, axes: Array, roles: Array, v: int, found: Array) -> None:
    if roles[v] == MEASURED and axes[v, 0] == PAULI_Z:
        for w in found[: _members(links, v, found)]:
            flip(links, w, v)
        links[v] = ZERO
        roles[v] = UNUSED


@kernel
def _pivot_cost(links: Array, axes: Array, roles: Array, u: int, v: int, parts: Array, found: Array) -> int:
    """A pivot toggles the edges between the three kinds of neighbour, and exchanges u and v."""
    for word in range(links.shape[1]):
        at_u, at_v = links[u, word], links[v, word]
        parts[0, word], parts[1, word], parts[2, word] = at_u & ~at_v, at_v & ~at_u, at_u & at_v
    flip(parts, 0, v)
    flip(parts, 1, u)
    cost = 0
    for k in range(3):
        following = _overlap(parts, (k + 1) % 3, parts, (k + 1) % 3)
        for w in found[: _members(parts, k, found)]:
            cost += following - 2 * _overlap(links, w, parts, (k + 1) % 3)
    u_goes = roles[u] == MEASURED and axes[u, 0] == PAULI_X
    v_goes = roles[v] == MEASURED and axes[v, 0] == PAULI_X
    return cost - u_goes * _overlap(links, v, links, v) - v_goes * _overlap(links, u, links, u) + (u_goes & v_goes)


@kernel
def anneal(links: Array, axes: Array, roles: Array, moves: int, heat: float, seed: int) -> None:
    """Simulated annealing over local complementations and pivots, from temperature `heat` down to 0."""
    np.random.seed(seed)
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
            if _pivot_cost(links, axes, roles, u, v, parts, found) <= allowed:
                _complement(links, axes, u, found)
                _complement(links, axes, v, found)
                _complement(links, axes, u, found)
                _delete_if_measured_in_z(links, axes, roles, u, found)
        else:
            cost = degree * (degree - 1) // 2 - degree * (roles[v] == MEASURED and axes[v, 0] == PAULI_Y)
            for w in found[:degree]:
                cost -= _overlap(links, w, links, v)
            if cost <= allowed:
                _complement(links, axes, v, found)
        _delete_if_measured_in_z(links, axes, roles, v, found)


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
def add_vertex_pair(links: Array, axes: Array, roles: Array, tries: int, seed: int) -> bool:
    """Replace a nearly complete bipartite subgraph by two joined vertices measured in X, if that pays."""
    np.random.seed(seed)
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
        roles[new], axes[new, 0], axes[new, 1] = MEASURED, PAULI_X, PAULI_Z
    return True
