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
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit, popcount
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

# What a vertex is. A record is measured, but its outcome is a result and needs no correction.
OUTPUT, RECORD, PLANAR, PAULI = range(4)
# Axes, coded x + 2z.
X, Z, Y = 1, 2, 3
# The two bits that a product of stabilizers has for each vertex.
_FLIPS_OUTCOME, _CHANGES_BASIS = range(2)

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


class _Placing(NamedTuple):
    layer: Array  # −1 until the vertex is placed
    corrector: Array  # its successor, or the row of the product that corrects it
    waiting: Array  # the number of unplaced vertices that a record controls
    queue: Array  # the placed vertices, layer by layer

    @classmethod
    def of(cls, graph: OpenGraph) -> _Placing:
        corrector, queue = np.full((2, len(graph.roles)), -1)
        return cls(np.where(graph.roles == OUTPUT, 0, -1), corrector, np.diff(graph.controls.starts), queue)


class _Products(NamedTuple):
    """Products of stabilizers as packed rows, whose columns `_column` numbers."""

    rows: Array
    active: Array  # one row, of the bits that still matter
    weights: Array  # the number of active bits in each row
    pivots: Array  # for each column, the row that has its pivot there, or −1


def causal_layers(graph: OpenGraph) -> Layers | None:
    """A causal flow, with every plane taken for XY."""
    size, placing = len(graph.roles), _Placing.of(graph)
    last = np.flatnonzero((graph.roles == RECORD) & (placing.waiting == 0))
    first = np.concatenate([np.flatnonzero(graph.roles == OUTPUT), last])
    placing.layer[last], placing.queue[: len(first)] = 1, first
    may_follow, unplaced = np.ones(size, bool), np.diff(graph.edges.starts)
    may_follow[graph.inputs] = False
    placed = _peel(graph.edges, graph.controls, graph.roles, may_follow, unplaced, placing, len(first))
    return Layers(placing.layer, np.arange(size + 1), placing.corrector) if placed == size else None


@kernel
def _peel(
    edges: Adjacency,
    controls: Adjacency,
    roles: Array,
    may_follow: Array,
    unplaced: Array,
    placing: _Placing,
    queued: int,
) -> int:
    """A placed vertex with one unplaced neighbour is that neighbour's successor. Returns the number placed."""
    starts, neighbours, layer, queue = edges.starts, edges.neighbours, placing.layer, placing.queue
    first = 0
    while first < queued:
        depth, stop = layer[queue[first]], first
        while stop < queued and layer[queue[stop]] == depth:
            v = queue[stop]
            stop += 1
            for e in range(starts[v], starts[v + 1]):
                unplaced[neighbours[e]] -= 1
            for e in range(controls.starts[v], controls.starts[v + 1]):
                record = controls.neighbours[e]
                placing.waiting[record] -= 1
                if roles[record] == RECORD and placing.waiting[record] == 0:
                    layer[record], queue[queued] = depth + 1, record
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
                            layer[u], placing.corrector[u], queue[queued] = depth + 1, w, u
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
    products = _Products(rows, active, weights, np.full(64 * rows.shape[1], -1))
    _stabilizers(graph.edges, sources, tests, products)
    steps = 1 + _WORDS_PER_CALL // (rows.size + 1)
    for start in range(0, len(sources), steps):
        _pivot_rows(products, start, min(start + steps, len(sources)))
    placing, progress = _Placing.of(graph), (0, 0, 0)
    while (further := _place(products, graph.controls, roles, placing, progress, steps)) != progress:
        progress = further
    if (placing.layer < 0).any():
        return None
    # One of a vertex's two tests is against Z, which tells whether its own stabilizer is a factor.
    factors = rows[placing.corrector] & gf2.pack(tests == Z).ravel()
    factors = factors[:, :words] | factors[:, words:]
    starts, members = np.zeros(size + 1, np.int64), np.empty(int(np.bitwise_count(factors).sum()), np.int32)
    _needed_factors(graph.edges, factors, placing.layer.copy(), Layers(placing.layer, starts, members))
    return Layers(placing.layer, starts, members[: starts[-1]])


@inlined
def _column(products: _Products, test: int, v: int) -> int:
    """The first test of every vertex comes before the second of any."""
    return test * (len(products.pivots) // 2) + v


@kernel
def _needed_factors(edges: Adjacency, factors: Array, reach: Array, found: Layers) -> None:
    """List each row's factors, without those whose stabilizer acts only on later layers."""
    for w in range(len(found.layer)):
        for e in range(edges.starts[w], edges.starts[w + 1]):
            reach[w] = max(reach[w], found.layer[edges.neighbours[e]])
    count = 0
    for u in range(len(found.layer)):
        for word in range(factors.shape[1]):
            rest = factors[u, word]
            while rest != ZERO:
                factor = found.members[count] = 64 * word + lowest_bit(rest)
                count += reach[factor] >= found.layer[u]
                rest &= rest - ONE
        found.starts[u + 1] = count


@inlined
def _weigh(products: _Products, row: int) -> None:
    weight = 0
    for word in range(products.rows.shape[1]):
        weight += popcount(products.rows[row, word] & products.active[0, word])
    products.weights[row] = weight


@kernel
def _stabilizers(edges: Adjacency, sources: Array, tests: Array, products: _Products) -> None:
    """Set a row's bit for a test of v if that source's stabilizer anticommutes with the Pauli tests[test, v]."""
    for row in range(len(sources)):
        w = sources[row]
        for test in range(len(tests)):
            if tests[test, w] != X:
                flip(products.rows, row, _column(products, test, w))
            for e in range(edges.starts[w], edges.starts[w + 1]):
                v = np.int64(edges.neighbours[e])
                if tests[test, v] != Z:
                    flip(products.rows, row, _column(products, test, v))
        _weigh(products, row)


@kernel
def _pivot_rows(products: _Products, start: int, stop: int) -> None:
    """Give each of these rows a pivot among its active bits, and clear that bit in all the other rows."""
    rows, active = products.rows, products.active
    for row in range(start, stop):
        if products.weights[row] == 0:
            continue
        # The second test first: there a vertex in the XY plane has a bit that no other row has.
        word = rows.shape[1] - 1
        while rows[row, word] & active[0, word] == ZERO:
            word -= 1
        column = 64 * word + lowest_bit(rows[row, word] & active[0, word])
        products.pivots[column] = row
        for target in range(len(rows)):
            if bit(rows, target, column) and target != row:
                add_row(rows, target, rows, row)
                _weigh(products, target)


@kernel
def _place(
    products: _Products,
    controls: Adjacency,
    roles: Array,
    placing: _Placing,
    progress: tuple[int, int, int],
    steps: int,
) -> tuple[int, int, int]:
    """Free the bits of `steps` vertices, and queue the next layer whenever one is done.

    `progress` is how many are freed, how many queued, and the last layer. It comes back the same once none is left.
    """
    done, queued, depth = progress
    pivots, weights = products.pivots, products.weights
    for _ in range(steps):
        if done == queued:
            for v in range(len(roles)):
                row = pivots[_column(products, _FLIPS_OUTCOME, v)]
                ready = placing.waiting[v] == 0 if roles[v] == RECORD else row >= 0 and weights[row] == 1
                if ready and placing.layer[v] < 0:
                    placing.layer[v], placing.corrector[v], placing.queue[queued] = depth + 1, row, v
                    queued += 1
            if done == queued:
                break
            depth += 1
        v = placing.queue[done]
        done += 1
        for e in range(controls.starts[v], controls.starts[v + 1]):
            placing.waiting[controls.neighbours[e]] -= 1
        for test in range(_CHANGES_BASIS + 1):
            column = _column(products, test, v)
            if bit(products.active, 0, column):
                flip(products.active, 0, column)
                row = pivots[column]
                if row >= 0:
                    weights[row] -= 1
                    _pivot_rows(products, row, row + 1)
                else:
                    for target in range(len(weights)):
                        weights[target] -= np.int64(bit(products.rows, target, column))
    return done, queued, depth
