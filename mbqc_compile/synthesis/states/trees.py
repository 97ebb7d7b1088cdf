"""Choose the qubits of a device and a tree of couplers among them, over which a state spreads fastest.

In each layer, every qubit that the state has reached passes it to one more neighbour.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.placing.rates import Rates

_MOST_STEPS = 12_000  # over all roots, for each price of a layer
# Prices of a layer, in typical gates. The first makes haste all that counts.
_HASTES = (1e4, 4.0, 1.0, 0.3)
_SPARE_LAYERS = 2
# A tree with more spare layers than those must lose at most this share as much.
_CLEAR_GAIN = 0.8
_BAD_COUPLER = 4  # times the median loss


class Tree(NamedTuple):
    """Wire w is qubits[w], and comes after its parent. The root has the parent −1."""

    qubits: list[int]
    parents: list[int]
    depth: int
    loss: float

    def neighbours(self, rates: Rates) -> list[list[int]]:
        """Along the tree, and along the other couplers unless they are bad."""
        gate = rates.among(self.qubits).gate
        is_usable: Array = gate <= _BAD_COUPLER * np.median(rates.gate[rates.coupled])
        children, parents = np.arange(1, len(gate)), self.parents[1:]
        is_usable[children, parents] = is_usable[parents, children] = True
        return [np.flatnonzero(row).tolist() for row in is_usable]


class _Spreading:
    def __init__(self, rates: Rates, size: int) -> None:
        self.size, self.waits = size, (rates.wait * (1 + rates.pulse_time)).tolist()
        self.unit, self.own = float(np.median(rates.gate[rates.coupled])), (rates.readout + rates.pulse).tolist()
        self.ways = [
            sorted((float(rates.gate[q, other]) + self.own[other], other) for other in np.flatnonzero(row).tolist())
            for q, row in enumerate(rates.coupled)
        ]

    def tree(self, root: int, haste: float) -> Tree | None:
        """Add the qubit whose loss and delay are least, again and again."""
        wire, parents, births, loss = {root: 0}, [-1], [0], self.own[root]
        offers: list[tuple[float, int, float, int, int]] = []

        def offer(qubit: int, layer: int) -> None:
            for added, other in self.ways[qubit]:
                if other not in wire:
                    return heapq.heappush(offers, (added + haste * self.unit * layer, layer, added, qubit, other))

        offer(root, 1)
        while offers and len(wire) < self.size:
            _, layer, added, qubit, other = heapq.heappop(offers)
            if other not in wire:
                wire[other], loss = len(wire), loss + added
                parents.append(wire[qubit])
                births.append(layer)
                offer(other, layer := layer + 1)
            offer(qubit, layer)
        depth = max(births)
        loss += sum(self.waits[qubit] * (depth - birth) for qubit, birth in zip(wire, births))
        return Tree(list(wire), parents, depth, loss) if len(wire) == self.size else None


def spreading_trees(rates: Rates, size: int, by_error: bool) -> list[Tree]:
    """The best tree of this size and the deepest, or none if so many qubits are not connected.

    The best is the shallowest or, `by_error`, the one that loses least among those that are nearly as shallow.
    """
    spreading, count = _Spreading(rates, size), len(rates.gate)
    roots = range(0, count, 1 + count * size // _MOST_STEPS)
    trees = [tree for haste in _HASTES[: 4 if by_error else 1] for q in roots if (tree := spreading.tree(q, haste))]
    if not trees:
        return []
    most = min(tree.depth for tree in trees) + _SPARE_LAYERS * by_error
    best = min(trees, key=lambda tree: tree.loss / (1 if tree.depth <= most else _CLEAR_GAIN if by_error else 1e-9))
    return [best, max(trees, key=lambda tree: tree.depth)]
