"""Find the wires of a graph: the order in which each measured vertex hands its state to one neighbour."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.jit import Array, kernel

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


class Flow(NamedTuple):
    order: Array  # every vertex that is not absent, last in time first
    successor: Array


@kernel
def compress(size: int, edges: Array, weights: Array) -> tuple[Array, Array, Array]:
    """The fields of `Adjacency` for an edge list."""
    starts = np.zeros(size + 1, np.int64)
    for e in range(len(edges)):
        starts[edges[e, 0] + 1] += 1
        starts[edges[e, 1] + 1] += 1
    for v in range(size):
        starts[v + 1] += starts[v]
    filled = starts[:-1].copy()
    neighbours, values = np.empty(2 * len(edges), np.int32), np.empty(2 * len(edges), np.int32)
    for e in range(len(edges)):
        for side in range(2):
            v = edges[e, side]
            neighbours[filled[v]], values[filled[v]] = edges[e, 1 - side], weights[e]
            filled[v] += 1
    return starts, neighbours, values


def find_flow(
    graph: Adjacency, kinds: Array, inputs: Array, loops: Array, d: int, controls: Array | None = None
) -> Flow:
    """Peel the graph from its ends, higher-numbered vertices first.

    `controls` has one row (rotation, record) for each record that must be measured before that rotation.
    """
    is_input = np.zeros(len(kinds), bool)
    is_input[inputs] = True
    may_bridge = (kinds == MEASURED) & ~is_input & (loops % d != 0)
    pairs = np.zeros((0, 2), np.int64) if controls is None else controls[np.argsort(controls[:, 0])]
    records, first_record = pairs[:, 1].astype(np.int64), np.zeros(len(kinds) + 1, np.int32)
    if len(pairs):
        first_record[1:] = np.bincount(pairs[:, 0], minlength=len(kinds)).cumsum()
    placed, ends = kinds == ABSENT, np.flatnonzero(kinds == END)
    flow = Flow(np.empty(len(kinds) - np.count_nonzero(placed), np.int32), np.full(len(kinds), NONE, np.int32))
    _peel(graph.starts, graph.neighbours, kinds, is_input, may_bridge, first_record, records, ends, placed, *flow)
    return flow


@kernel
def _peel(
    starts: Array,
    neighbours: Array,
    kinds: Array,
    is_input: Array,
    may_bridge: Array,
    first_record: Array,
    records: Array,
    ends: Array,
    placed: Array,
    order: Array,
    successor: Array,
) -> None:
    """A placed vertex with one unplaced neighbour is that neighbour's successor.

    Rotation v is controlled by records[first_record[v]:first_record[v + 1]].
    """
    size = len(kinds)
    # The XOR of a vertex's unplaced neighbours names the last one without a search.
    unplaced, unplaced_xor = np.zeros(size, np.int32), np.zeros(size, np.int32)
    waiting = np.zeros(size, np.int32)
    for record in records:
        waiting[record] += 1
    # A candidate is -(vertex << 32 | successor - NONE), so the heap yields the highest vertex.
    candidates = [0][:0]
    for v in range(size):
        for e in range(starts[v], starts[v + 1]):
            if not placed[neighbours[e]]:
                unplaced[v] += 1
                unplaced_xor[v] ^= neighbours[e]
        may_bridge[v] &= unplaced[v] <= _MOST_BRIDGE_NEIGHBOURS
        if kinds[v] == RECORD and waiting[v] == 0:
            heapq.heappush(candidates, -(v << 32))
        elif may_bridge[v] and unplaced[v] == 0:
            heapq.heappush(candidates, -(v << 32 | BRIDGE - NONE))
    count, oldest, highest = 0, 0, size - 1
    while count < len(order):
        if count < len(ends):
            v, following = ends[count], NONE
        elif candidates:
            key = -heapq.heappop(candidates)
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
        placed[v], successor[v], order[count] = True, following, v
        count += 1
        for e in range(starts[v], starts[v + 1] + 1):
            w = v
            if e < starts[v + 1]:
                w = neighbours[e]
                unplaced[w] -= 1
                unplaced_xor[w] ^= v
            if not placed[w]:
                if may_bridge[w] and unplaced[w] == 0:
                    heapq.heappush(candidates, -(w << 32 | BRIDGE - NONE))
            elif unplaced[w] == 1 and kinds[w] != ABSENT and not is_input[w]:
                last = unplaced_xor[w]
                if kinds[last] <= ROTATION:
                    heapq.heappush(candidates, -(last << 32 | w - NONE))
        if kinds[v] == ROTATION:
            for k in range(first_record[v], first_record[v + 1]):
                waiting[records[k]] -= 1
                if waiting[records[k]] == 0:
                    heapq.heappush(candidates, -(records[k] << 32))
