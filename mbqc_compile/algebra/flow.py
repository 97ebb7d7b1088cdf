"""Find the wires of a graph: the order in which each measured vertex hands its state to one neighbour."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.field import mod
from mbqc_compile.algebra.heap import Heap, pop_largest, push
from mbqc_compile.kernels.jit import inlined, scalar_kernel
from mbqc_compile.support.arrays import Array

# What a vertex is to the search.
MEASURED = 0  # in an x or y-type basis
ROTATION = 1  # at an angle about Z, so it can lie on a wire but is never a bridge
ABSENT = 2  # in the z basis, which deletes it
END = 3  # an output, or a vertex treated as one
RECORD = 4  # an end that is measured before the rotations that it controls

# The successor of a vertex that has none.
BRIDGE = -1  # rule (i) removes it, which leaves gates between its neighbours
STUCK = -2  # made an extra end, for dense elimination to deal with
NONE = -3

_MOST_BRIDGE_NEIGHBOURS = 4


class Adjacency(NamedTuple):
    """The neighbours of v are neighbours[starts[v]:starts[v + 1]]."""

    starts: Array
    neighbours: Array
    weights: Array


class WireOrder(NamedTuple):
    order: Array  # every vertex that is not absent, last in time first
    successor: Array


class _Vertices(NamedTuple):
    """What the search is told. Rotation v is controlled by records[first_record[v]:first_record[v + 1]]."""

    kinds: Array
    is_input: Array
    ends: Array
    first_record: Array
    records: Array


class _FlowSearch(NamedTuple):
    """What the search knows of each vertex so far."""

    placed: Array
    may_bridge: Array
    unplaced: Array  # the number of unplaced neighbours
    unplaced_xor: Array  # their XOR, which names the last one without a search
    waiting: Array  # the number of unplaced rotations that a record controls


def compress(size: int, edges: Array, weights: Array) -> Adjacency:
    graph = Adjacency(np.zeros(size + 1, np.int64), *(np.empty(2 * len(edges), np.int32) for _ in range(2)))
    _sort_ends(edges, weights, graph, np.empty(size, np.int64))
    return graph


@scalar_kernel
def _sort_ends(edges: Array, weights: Array, graph: Adjacency, filled: Array) -> None:
    """Fill the graph by a counting sort."""
    starts = graph.starts
    for e in range(len(edges)):
        starts[edges[e, 0] + 1] += 1
        starts[edges[e, 1] + 1] += 1
    for v in range(len(filled)):
        filled[v] = starts[v]
        starts[v + 1] += starts[v]
    for e in range(len(edges)):
        for side in range(2):
            v = edges[e, side]
            graph.neighbours[filled[v]], graph.weights[filled[v]] = edges[e, 1 - side], weights[e]
            filled[v] += 1


def find_flow(
    graph: Adjacency, kinds: Array, inputs: Array, loops: Array, d: int, controls: Array | None = None
) -> WireOrder:
    """Peel the graph from its ends, higher-numbered vertices first.

    `controls` has one row (rotation, record) for each record that must be measured before that rotation.
    """
    is_input = np.zeros(len(kinds), bool)
    is_input[inputs] = True
    may_bridge = (kinds == MEASURED) & ~is_input & (mod(loops, d) != 0)
    pairs = np.zeros((0, 2), np.int64) if controls is None else controls[np.argsort(controls[:, 0])]
    records, first_record = pairs[:, 1].astype(np.int64), np.zeros(len(kinds) + 1, np.int32)
    if len(pairs):
        first_record[1:] = np.bincount(pairs[:, 0], minlength=len(kinds)).cumsum()
    placed, ends = kinds == ABSENT, np.flatnonzero(kinds == END)
    flow = WireOrder(np.empty(len(kinds) - np.count_nonzero(placed), np.int32), np.full(len(kinds), NONE, np.int32))
    peeling = _FlowSearch(placed, may_bridge, *np.zeros((3, len(kinds)), np.int32))
    # A vertex offers a candidate once as a bridge, once as a record, and twice as a successor, at most.
    candidates = Heap.with_room(4 * len(kinds) + 1)
    _peel(graph, _Vertices(kinds, is_input, ends, first_record, records), peeling, candidates, flow)
    return flow


@inlined
def _candidate(v: int, successor: int) -> int:
    """A vertex and its successor as one key, so that a heap yields the highest vertex."""
    return v << 32 | successor - NONE


@scalar_kernel
def _peel(graph: Adjacency, vertices: _Vertices, peeling: _FlowSearch, candidates: Heap, flow: WireOrder) -> None:
    """A placed vertex with one unplaced neighbour is that neighbour's successor."""
    starts, neighbours, kinds, order = graph.starts, graph.neighbours, vertices.kinds, flow.order
    placed, may_bridge, unplaced, waiting = peeling.placed, peeling.may_bridge, peeling.unplaced, peeling.waiting
    for k in range(len(vertices.records)):
        waiting[vertices.records[k]] += 1
    for v in range(len(kinds)):
        for e in range(starts[v], starts[v + 1]):
            if not placed[neighbours[e]]:
                unplaced[v] += 1
                peeling.unplaced_xor[v] ^= neighbours[e]
        may_bridge[v] &= unplaced[v] <= _MOST_BRIDGE_NEIGHBOURS
        if kinds[v] == RECORD and waiting[v] == 0:
            push(candidates, _candidate(v, NONE))
        elif may_bridge[v] and unplaced[v] == 0:
            push(candidates, _candidate(v, BRIDGE))
    count, oldest, highest = 0, 0, len(kinds) - 1
    while count < len(order):
        if count < len(vertices.ends):
            v, following = vertices.ends[count], NONE
        elif candidates.size[0]:
            key = pop_largest(candidates)
            v, following = key >> 32, (key & 0xFFFFFFFF) + NONE
            if placed[v]:
                continue
        else:
            # Free the vertex that has waited longest, so that the extra ends stay few.
            while oldest < count and unplaced[order[oldest]] == 0:
                oldest += 1
            while placed[highest]:
                highest -= 1
            v, following = highest, STUCK
            if oldest < count:
                for e in range(starts[order[oldest]], starts[order[oldest] + 1]):
                    if not placed[neighbours[e]]:
                        v = neighbours[e]
        placed[v], flow.successor[v], order[count] = True, following, v
        count += 1
        # Each neighbour, and then the vertex itself.
        for e in range(starts[v], starts[v + 1] + 1):
            w = v
            if e < starts[v + 1]:
                w = neighbours[e]
                unplaced[w] -= 1
                peeling.unplaced_xor[w] ^= v
            if not placed[w]:
                if may_bridge[w] and unplaced[w] == 0:
                    push(candidates, _candidate(w, BRIDGE))
            elif unplaced[w] == 1 and kinds[w] != ABSENT and not vertices.is_input[w]:
                last = np.int64(peeling.unplaced_xor[w])
                if kinds[last] <= ROTATION:
                    push(candidates, _candidate(last, w))
        if kinds[v] == ROTATION:
            for k in range(vertices.first_record[v], vertices.first_record[v + 1]):
                record = vertices.records[k]
                waiting[record] -= 1
                if waiting[record] == 0:
                    push(candidates, _candidate(record, NONE))
