"""Grow a stabilizer state along a tree of couplers, from its root outwards.

Backwards, that takes off one leaf after another, by gathering onto it a stabilizer that lies as near as any.
The *syndrome* of a Pauli product is the set of generators that anticommute with it. A product is a stabilizer if its
syndrome is empty, so the nearest ones are the first dependencies among the syndromes of X and Z on the nearest wires.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import X, Z
from mbqc_compile.synthesis.states.isometry import Isometry

_MOST_DEPENDENCIES = 6  # all their products are tried
_WIRES_PER_DEPENDENCY = 2
_WORK = 20_000  # for choosing each leaf, in operations on syndromes


class _Gathering(NamedTuple):
    """A stabilizer's letter on each wire of the tree that it spans, and each wire's next on the way to the leaf."""

    gates: int
    letters: dict[int, int]
    towards: dict[int, int]


def bit_masks(bits: Array) -> list[int]:
    """Each row as one integer."""
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(bits, axis=1, bitorder="little")]


def _ones(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


class _Pruning:
    def __init__(self, state: Isometry, neighbours: Sequence[Sequence[int]], parents: Sequence[int]) -> None:
        of_x, of_z = bit_masks(state.stabilizers.z.T), bit_masks(state.stabilizers.x.T)
        self.syndromes = [[0, x, z, x ^ z] for x, z in zip(of_x, of_z)]  # by wire and letter
        self.parents, self.children = parents, np.bincount([p for p in parents if p >= 0], minlength=len(parents))
        self.neighbours = [sorted(around, key=parent.__ne__) for around, parent in zip(neighbours, parents)]
        self.clock, self.left = [0] * len(parents), set(range(len(parents)))
        self.found: list[tuple[int, int]] = []
        self.work = 0

    def _outwards(self, leaf: int, towards: dict[int, int]) -> Iterator[int]:
        queue = [leaf]
        for wire in queue:
            yield wire
            for other in self.neighbours[wire]:
                if other in self.left and other not in towards:
                    towards[other] = wire
                    queue.append(other)

    def _nearest_stabilizers(self, leaf: int, towards: dict[int, int]) -> tuple[list[int], list[int]]:
        """The wires, nearest first, and stabilizers as masks with the letter on the k-th of them at bit 2k."""
        wires, stabilizers, basis = list[int](), list[int](), dict[int, tuple[int, int]]()
        wanted = _MOST_DEPENDENCIES
        for place, wire in enumerate(self._outwards(leaf, towards)):
            wires.append(wire)
            for letter in (X, Z):
                syndrome, product = self.syndromes[wire][letter], letter << 2 * place
                while (lead := syndrome.bit_length()) in basis:
                    syndrome, product = syndrome ^ basis[lead][0], product ^ basis[lead][1]
                if syndrome:
                    basis[lead] = syndrome, product
                else:
                    stabilizers.append(product)
                    wanted = min(wanted, 1 + place // _WIRES_PER_DEPENDENCY)
            if len(stabilizers) >= wanted:
                break
        self.work += len(wires) ** 2 + (len(wires) << wanted)
        return wires, stabilizers[:wanted]

    def _cheapest(self, leaf: int) -> _Gathering:
        """Each wire of the span is cleared by one gate, and takes another first if it is empty."""
        towards = {leaf: leaf}
        wires, stabilizers = self._nearest_stabilizers(leaf, towards)
        products, paths = [0], {leaf: 0}
        for stabilizer in stabilizers:
            products += [product ^ stabilizer for product in products]
        for place, wire in enumerate(wires):
            paths[wire] = paths[towards[wire]] | 1 << 2 * place
        even_bits, options = (4 ** len(wires) - 1) // 3, []
        for product in products[1:]:
            support = rest = (product | product >> 1) & even_bits
            span = 0
            while rest:
                span |= paths[wires[rest.bit_length() >> 1]]
                rest &= ~span
            options.append((2 * span.bit_count() - support.bit_count() - 1, product, span))
        gates, product, span = min(options)
        return _Gathering(gates, {wires[at >> 1]: product >> at & 3 for at in _ones(span)}, towards)

    def _gate(self, a: int, u: int, b: int, v: int) -> None:
        at_a, at_b = self.syndromes[a], self.syndromes[b]
        from_a, from_b = at_a[u], at_b[v]
        for letter in (1, 2, 3):
            at_a[letter] ^= from_b * (letter != u)
            at_b[letter] ^= from_a * (letter != v)
        self.clock[a] = self.clock[b] = max(self.clock[a], self.clock[b]) + 1
        self.found.append((4 * a + u, 4 * b + v))

    def _gather(self, gathering: _Gathering) -> None:
        letters, towards = dict(gathering.letters), gathering.towards
        for wire in list(letters)[:0:-1]:
            inner = towards[wire]
            if not letters[inner]:
                letters[inner] = letters[wire]
                self._gate(wire, _other(letters[wire]), inner, letters[inner])
            self._gate(inner, _other(letters[inner]), wire, letters[wire])

    def run(self, haste: float) -> Array:
        while self.left:
            options, self.work = [], 0
            for leaf in sorted((wire for wire in self.left if not self.children[wire]), key=self.clock.__getitem__):
                gathering = self._cheapest(leaf)
                delay = max(self.clock[wire] for wire in gathering.letters) if gathering.gates else -np.inf
                options.append((gathering.gates + haste * delay, leaf, gathering))
                if self.work > _WORK or not gathering.gates:
                    break
            _, leaf, gathering = min(options, key=lambda option: option[0])
            self._gather(gathering)
            self.left.remove(leaf)
            self.children[self.parents[leaf]] -= self.parents[leaf] >= 0
        return np.array(self.found, np.int64).reshape(-1, 2)


def _other(letter: int) -> int:
    return X if letter == Z else Z


def along_tree(state: Isometry, neighbours: Sequence[Sequence[int]], parents: Sequence[int], haste: float) -> Array:
    """The disentangling gates, each between neighbours. The tree spans all wires, and its root has the parent −1.

    `haste` is the price of a layer, in gates.
    """
    return _Pruning(state, neighbours, parents).run(haste)
