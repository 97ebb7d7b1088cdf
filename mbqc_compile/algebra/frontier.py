"""An order of measurement that keeps few qudits alive."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.flow import Adjacency
from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array

_NEVER = 1 << 62


def cheapest_first(graph: Adjacency, inputs: Array, outputs: Array, starts: Array, waiting: Array) -> Array:
    """Always the lowest of the ready vertices that bring the fewest new qudits to life.

    The vertices waiting[starts[v]:starts[v + 1]] are not ready before v is measured. There must be no cycle.
    """
    size = len(graph.starts) - 1
    costs, blockers = np.diff(graph.starts) + 1, np.bincount(waiting, minlength=size)
    blockers[outputs] += 1
    order, tree = np.empty(size - len(outputs), np.int64), np.full(2 * size, _NEVER)
    _choose(graph.starts, graph.neighbours, inputs, starts, waiting, costs, blockers, np.zeros(size, bool), tree, order)
    return order


@inlined
def _offer(tree: Array, costs: Array, blockers: Array, v: int) -> None:
    """Each node of the tree holds the least cost · 2³² + vertex below it."""
    node, key = len(costs) + v, costs[v] << 32 | v
    while blockers[v] == 0 and node > 0 and tree[node] > key:
        tree[node] = key
        node >>= 1


@kernel
def _bring_to_life(
    first: Array, neighbours: Array, costs: Array, blockers: Array, alive: Array, tree: Array, v: int
) -> None:
    alive[v] = True
    for e in range(first[v], first[v + 1] + 1):
        w = neighbours[e] if e < first[v + 1] else v
        costs[w] -= 1
        _offer(tree, costs, blockers, w)


@kernel
def _choose(
    first: Array,
    neighbours: Array,
    inputs: Array,
    starts: Array,
    waiting: Array,
    costs: Array,
    blockers: Array,
    alive: Array,
    tree: Array,
    order: Array,
) -> None:
    for k in range(len(inputs)):
        _bring_to_life(first, neighbours, costs, blockers, alive, tree, inputs[k])
    for v in range(len(costs)):
        _offer(tree, costs, blockers, v)
    for step in range(len(order)):
        v = tree[1] & 0xFFFFFFFF
        order[step], blockers[v], node = v, 1, len(costs) + v
        tree[node] = _NEVER
        while node > 1:
            node >>= 1
            tree[node] = tree[2 * node + (tree[2 * node + 1] < tree[2 * node])]
        for e in range(first[v], first[v + 1] + 1):
            w = np.int64(neighbours[e]) if e < first[v + 1] else v
            if not alive[w]:
                _bring_to_life(first, neighbours, costs, blockers, alive, tree, w)
        for k in range(starts[v], starts[v + 1]):
            blockers[waiting[k]] -= 1
            _offer(tree, costs, blockers, waiting[k])
