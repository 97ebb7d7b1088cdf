"""An order of measurement that keeps few qudits alive."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.flow import Adjacency
from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array

_NEVER = 1 << 62


class _Frontier(NamedTuple):
    costs: Array  # the qudits that measuring a vertex would bring to life
    blockers: Array  # the vertices that it waits for; never 0 once it is measured, or for an output
    alive: Array
    tree: Array  # node k has the least cost · 2³² + vertex of the nodes 2k and 2k + 1; the leaves are the vertices


def cheapest_first(graph: Adjacency, inputs: Array, outputs: Array, starts: Array, waiting: Array) -> Array:
    """Always the lowest of the ready vertices that bring the fewest new qudits to life.

    The vertices waiting[starts[v]:starts[v + 1]] are not ready before v is measured. There must be no cycle.
    """
    size = len(graph.starts) - 1
    costs, blockers = np.diff(graph.starts) + 1, np.bincount(waiting, minlength=size)
    blockers[outputs] += 1
    order = np.empty(size - len(outputs), np.int64)
    frontier = _Frontier(costs, blockers, np.zeros(size, bool), np.full(2 * size, _NEVER))
    _choose(graph, inputs, starts, waiting, frontier, order)
    return order


@inlined
def _leaf(frontier: _Frontier, v: int) -> int:
    return len(frontier.costs) + v


@inlined
def _offer(frontier: _Frontier, v: int) -> None:
    """Enter a vertex's cost, if it is ready."""
    node, key = _leaf(frontier, v), frontier.costs[v] << 32 | v
    while frontier.blockers[v] == 0 and node > 0 and frontier.tree[node] > key:
        frontier.tree[node] = key
        node >>= 1


@kernel
def _bring_to_life(graph: Adjacency, frontier: _Frontier, v: int) -> None:
    frontier.alive[v] = True
    for e in range(graph.starts[v], graph.starts[v + 1] + 1):
        w = graph.neighbours[e] if e < graph.starts[v + 1] else v
        frontier.costs[w] -= 1
        _offer(frontier, w)


@kernel
def _choose(graph: Adjacency, inputs: Array, starts: Array, waiting: Array, frontier: _Frontier, order: Array) -> None:
    tree = frontier.tree
    for k in range(len(inputs)):
        _bring_to_life(graph, frontier, np.int64(inputs[k]))
    for v in range(len(frontier.costs)):
        _offer(frontier, v)
    for step in range(len(order)):
        v = tree[1] & 0xFFFFFFFF
        order[step], frontier.blockers[v], node = v, 1, _leaf(frontier, v)
        tree[node] = _NEVER
        while node > 1:
            node >>= 1
            tree[node] = tree[2 * node + (tree[2 * node + 1] < tree[2 * node])]
        for e in range(graph.starts[v], graph.starts[v + 1] + 1):
            w = np.int64(graph.neighbours[e]) if e < graph.starts[v + 1] else v
            if not frontier.alive[w]:
                _bring_to_life(graph, frontier, w)
        for k in range(starts[v], starts[v + 1]):
            frontier.blockers[waiting[k]] -= 1
            _offer(frontier, np.int64(waiting[k]))
