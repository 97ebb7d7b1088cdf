"""Layer a qubit graph from its outputs back, taking in each layer every vertex that can be corrected by then.

Waiting as long as possible gives the fewest layers (Mhalla and Perdrix, *Finding optimal flows efficiently*).
An outcome is corrected by a product of the stabilizers K_w = X_w Z_(neighbours of w), with no input among the w.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import field, gf2
from mbqc_compile.algebra.flow import Adjacency
from mbqc_compile.algebra.gf2 import add_row, bit, flip
from mbqc_compile.kernels.jit import ONE, ZERO, kernel, popcount
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

# What a vertex is. A record is measured, but its outcome is a result and needs no correction.
OUTPUT, RECORD, PLANAR, PAULI = range(4)
# Axes, coded x + 2z.
X, Z, Y = 1, 2, 3

_WORDS_PER_CALL = 50_000_000


class OpenGraph(NamedTuple):
    edges: Adjacency
    inputs: Array
    roles: Array
    axes: Array  # the normal of a PLANAR vertex's plane, or the axis that a RECORD or a PAULI vertex is read along
    controls: Adjacency  # joins each record to the vertices whose bases it decides


class Layers(NamedTuple):
    """Each vertex's layer, counted from the outputs. Its correction set is members[starts[v]:starts[v + 1]]."""

    layer: Array
    starts: Array
    members: Array


def causal_layers(graph: OpenGraph) -> Layers | None:
    """A causal flow, with every plane taken for XY."""
    size, waiting = len(graph.roles), np.diff(graph.controls.starts)
    outputs, last = np.flatnonzero(graph.roles == OUTPUT), np.flatnonzero((graph.roles == RECORD) & (waiting == 0))
    layer, successor, queue = np.full((3, size), -1)
    layer[outputs], layer[last] = 0, 1
    queued = len(outputs) + len(last)
    queue[:queued] = np.concatenate([outputs, last])
    may_follow, unplaced = np.ones(size, bool), np.diff(graph.edges.starts)
    may_follow[graph.inputs] = False
    links = (*graph.edges[:2], *graph.controls[:2])
    queued = _peel(*links, graph.roles, may_follow, unplaced, waiting, layer, successor, queue, queued)
    return Layers(layer, np.arange(size + 1), successor) if queued == size else None


@kernel
def _peel(
    starts: Array,
    neighbours: Array,
    control_starts: Array,
    controls: Array,
    roles: Array,
    may_follow: Array,
    unplaced: Array,
    waiting: Array,
    layer: Array,
    successor: Array,
    queue: Array,
    queued: int,
) -> int:
    """A placed vertex with one unplaced neighbour is that neighbour's successor. Returns the number placed."""
    first = 0
    while first < queued:
        depth, stop = layer[queue[first]], first
        while stop < queued and layer[queue[stop]] == depth:
            v = queue[stop]
            stop += 1
            for e in range(starts[v], starts[v + 1]):
                unplaced[neighbours[e]] -= 1
            for e in range(control_starts[v], control_starts[v + 1]):
                waiting[controls[e]] -= 1
                if roles[controls[e]] == RECORD and waiting[controls[e]] == 0:
                    layer[controls[e]], queue[queued] = depth + 1, controls[e]
                    queued += 1
        for index in range(first, stop):
            v = queue[index]
            for e in range(starts[v], starts[v + 1] + 1):
                w = neighbours[e] if e < starts[v + 1] else v
                if may_follow[w] and unplaced[w] == 1 and 0 <= layer[w] <= depth:
                    may_follow[w] = False
                    for f in range(starts[w], starts[w + 1]):
                        u = neighbours[f]
                        if layer[u] < 0 and roles[u] != RECORD:
                            layer[u], successor[u], queue[queued] = depth + 1, w, u
                            queued += 1
        first = stop
    return queued


def general_layers(graph: OpenGraph) -> Layers | None:
    """A Pauli flow, which is a gflow if no vertex has the role PAULI.

    A product of stabilizers is held as two bits for each vertex: whether it flips the outcome, and whether it
    changes the basis. The bits that matter are `active`: those of unplaced vertices, but for a Pauli vertex only
    the first and for a record only the second. The products are kept in reduced echelon form on those bits, so
    u can be corrected exactly when one of them flips u and has no other active bit. Placing a vertex frees its
    bits at the cost of one pivot, which makes the whole search a single elimination.
    """
    roles, size = graph.roles, len(graph.roles)
    words, sources = -(-size // 64), field.others(size, graph.inputs)
    enforce("entries", 24 * words * size, f"The search for a flow on {size:,} vertices", "Reduce the pattern first.")
    other = np.where(graph.axes == Z, X, Z)
    tests = np.where(roles == PAULI, [graph.axes, other], [other, graph.axes])
    active = gf2.pack(np.array([roles >= PLANAR, (roles == PLANAR) | (roles == RECORD)])).reshape(1, -1)
    rows, weights = np.zeros((len(sources) + 1, 2 * words), np.uint64), np.zeros(len(sources) + 1, np.int64)
    pivots, steps = np.full(128 * words, -1), 1 + _WORDS_PER_CALL // (rows.size + 1)
    _stabilizers(*graph.edges[:2], sources, tests, active, rows, weights)
    for start in range(0, len(sources), steps):
        _pivot_rows(rows, active, weights, pivots, start, min(start + steps, len(sources)))
    layer, row_of, queue = np.where(roles == OUTPUT, 0, -1), np.full(size, -1), np.zeros(size, np.int64)
    waiting, progress = np.diff(graph.controls.starts), np.zeros(3, np.int64)
    while _place(
        rows, active, weights, pivots, *graph.controls[:2], roles, waiting, layer, row_of, queue, progress, steps
    ):
        pass
    if (layer < 0).any():
        return None
    # One of a vertex's two tests is against Z, which tells whether its own stabilizer is a factor.
    factors = rows[row_of] & gf2.pack(tests == Z).ravel()
    factors = factors[:, :words] | factors[:, words:]
    starts, members = np.zeros(size + 1, np.int64), np.empty(int(np.bitwise_count(factors).sum()), np.int32)
    _needed_factors(*graph.edges[:2], factors, layer, layer.copy(), starts, members)
    return Layers(layer, starts, members[: starts[-1]])


@kernel
def _needed_factors(
    starts: Array, neighbours: Array, factors: Array, layer: Array, reach: Array, stops: Array, members: Array
) -> None:
    """List each row's factors, without those whose stabilizer acts only on later layers."""
    for w in range(len(layer)):
        for e in range(starts[w], starts[w + 1]):
            reach[w] = max(reach[w], layer[neighbours[e]])
    count = 0
    for u in range(len(layer)):
        for word in range(factors.shape[1]):
            rest = factors[u, word]
            while rest != ZERO:
                members[count] = 64 * word + popcount(~rest & (rest - ONE))
                count += reach[members[count]] >= layer[u]
                rest &= rest - ONE
        stops[u + 1] = count


@kernel
def _stabilizers(
    starts: Array, neighbours: Array, sources: Array, tests: Array, active: Array, rows: Array, weights: Array
) -> None:
    """Set bit v of half h of a row if that source's stabilizer anticommutes with the Pauli tests[h, v]."""
    for row in range(len(sources)):
        w = sources[row]
        for half in range(2):
            offset = 32 * rows.shape[1] * half
            if tests[half, w] != X:
                flip(rows, row, offset + w)
            for e in range(starts[w], starts[w + 1]):
                if tests[half, neighbours[e]] != Z:
                    flip(rows, row, offset + neighbours[e])
        for word in range(rows.shape[1]):
            weights[row] += popcount(rows[row, word] & active[0, word])


@kernel
def _pivot_rows(rows: Array, active: Array, weights: Array, pivots: Array, start: int, stop: int) -> None:
    """Give each of these rows a pivot among its active bits, and clear that bit in all the other rows."""
    for row in range(start, stop):
        if weights[row] == 0:
            continue
        # The second half first: there a vertex in the XY plane has a bit that no other row has.
        word = rows.shape[1] - 1
        while rows[row, word] & active[0, word] == ZERO:
            word -= 1
        rest = rows[row, word] & active[0, word]
        column = 64 * word + popcount(~rest & (rest - ONE))
        pivots[column] = row
        for target in range(len(rows)):
            if bit(rows, target, column) and target != row:
                add_row(rows, target, rows, row)
                weight = 0
                for k in range(rows.shape[1]):
                    weight += popcount(rows[target, k] & active[0, k])
                weights[target] = weight


@kernel
def _place(
    rows: Array,
    active: Array,
    weights: Array,
    pivots: Array,
    control_starts: Array,
    controls: Array,
    roles: Array,
    waiting: Array,
    layer: Array,
    row_of: Array,
    queue: Array,
    progress: Array,
    steps: int,
) -> bool:
    """Free the bits of `steps` vertices, and queue the next layer whenever one is done. False once none is left."""
    done, queued, depth = progress[0], progress[1], progress[2]
    for _ in range(steps):
        if done == queued:
            depth += 1
            for v in range(len(roles)):
                ready = waiting[v] == 0 if roles[v] == RECORD else pivots[v] >= 0 and weights[pivots[v]] == 1
                if ready and layer[v] < 0:
                    layer[v], row_of[v], queue[queued] = depth, pivots[v], v
                    queued += 1
            if done == queued:
                return False
        v = queue[done]
        done += 1
        for e in range(control_starts[v], control_starts[v + 1]):
            waiting[controls[e]] -= 1
        for column in range(v, len(pivots), len(pivots) // 2):
            if bit(active, 0, column):
                flip(active, 0, column)
                row = pivots[column]
                if row >= 0:
                    weights[row] -= 1
                    _pivot_rows(rows, active, weights, pivots, row, row + 1)
                else:
                    for target in range(len(rows)):
                        weights[target] -= np.int64(bit(rows, target, column))
    progress[0], progress[1], progress[2] = done, queued, depth
    return True
