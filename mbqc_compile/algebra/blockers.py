"""Whether any of the latest rows of a growing list of packed Paulis anticommutes with a new one.

A short walk back through the live rows usually decides. Past that, a basis answers in at most 2n steps however
long the list is: it keeps the latest rows that it can, so its vectors with stamps above k span the rows after k.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import ZERO, inlined, kernel, lowest_bit, popcount
from mbqc_compile.support.arrays import Array

DEAD = -2


class LiveChain(NamedTuple):
    """Each live row's neighbours among the live rows. Before a dead row stands DEAD."""

    before: Array
    after: Array


class LatestBasis(NamedTuple):
    vectors: Array  # by their pivots
    stamps: Array  # the earliest row in each vector, or −1 where there is no vector
    incoming: Array  # the vector on its way in
    next_row: Array  # one number: the first row that has not been put in
    wasted: Array  # one number: the steps that rows which died in the basis have cost

    @classmethod
    def of(cls, words: int) -> LatestBasis:
        vectors, stamps = np.zeros((64 * words, words), np.uint64), np.full(64 * words, -1)
        return cls(vectors, stamps, np.zeros(words, np.uint64), *np.zeros((2, 1), np.int64))


@inlined
def anticommute(left: Array, i: int, right: Array, j: int) -> int:
    """The symplectic product of two packed rows."""
    words, crossings = left.shape[1] // 2, ZERO
    for word in range(words):
        crossings ^= (left[i, word] & right[j, words + word]) ^ (left[i, words + word] & right[j, word])
    return popcount(crossings) & 1


@kernel
def _insert(axes: Array, stamp: int, basis: LatestBasis) -> None:
    """Add row `stamp` to the triangular basis. Of two vectors with one pivot, the later stays."""
    incoming = basis.incoming
    for word in range(len(incoming)):
        incoming[word] = axes[stamp, word]
    for word in range(len(incoming)):
        while incoming[word] != ZERO:
            pivot = 64 * word + lowest_bit(incoming[word])
            held = basis.stamps[pivot]
            for k in range(word, len(incoming)):
                mine = incoming[k]
                incoming[k] ^= basis.vectors[pivot, k]
                if held < stamp:
                    basis.vectors[pivot, k] = mine
            if held < 0:
                basis.stamps[pivot] = stamp
                return
            if held < stamp:
                basis.stamps[pivot], stamp = stamp, held


@kernel
def is_blocked(axes: Array, chain: LiveChain, since: int, row: int, basis: LatestBasis) -> bool:
    """Whether a live row between the live rows `since` and `row` anticommutes with `row`."""
    other, steps, stamps = chain.before[row], 0, basis.stamps
    while other > since and steps < len(stamps):
        if anticommute(axes, other, axes, row):
            return True
        other, steps = chain.before[other], steps + 1
    if other <= since:
        return False
    if basis.wasted[0] > row * len(stamps):
        # Rows that died after they entered have cost as much as a new basis does.
        basis.next_row[0] = basis.wasted[0] = 0
        for pivot in range(len(stamps)):
            stamps[pivot] = -1
    for earlier in range(basis.next_row[0], row):
        if chain.before[earlier] != DEAD:
            _insert(axes, earlier, basis)
    basis.next_row[0] = row
    latest = since
    for pivot in range(len(stamps)):
        if stamps[pivot] > latest and anticommute(basis.vectors, pivot, axes, row):
            latest = stamps[pivot]
    if chain.before[latest] != DEAD:
        return latest > since
    other = chain.after[since]
    while other < latest and not anticommute(axes, other, axes, row):
        other = chain.after[other]
        basis.wasted[0] += 1
    return other < latest
