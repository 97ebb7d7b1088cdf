"""Whether any of the latest rows of a growing list of packed Paulis anticommutes with a new one.

A short walk back through the live rows usually decides. Past that, a basis answers in at most 2n steps however
long the list is: it keeps the latest rows that it can, so its vectors with stamps above k span the rows after k.
"""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, popcount
from mbqc_compile.support.arrays import Array

# The columns of `links`, which chain the live rows.
BEFORE, AFTER = 0, 1
DEAD = -2
# The entries of `progress`.
_IN_BASIS, _WASTED = 0, 1


def new_basis(words: int) -> tuple[Array, Array, Array]:
    """The arguments (basis, stamps, progress) of `is_blocked`. The last row of the basis is scratch."""
    return np.zeros((64 * words + 1, words), np.uint64), np.full(64 * words, -1), np.zeros(2, np.int64)


@inlined
def anticommute(left: Array, i: int, right: Array, j: int) -> int:
    """The symplectic product of two packed rows."""
    words, crossings = left.shape[1] // 2, ZERO
    for word in range(words):
        crossings ^= (left[i, word] & right[j, words + word]) ^ (left[i, words + word] & right[j, word])
    return popcount(crossings) & 1


@kernel
def _insert(axes: Array, stamp: int, basis: Array, stamps: Array) -> None:
    """Add row `stamp` to the triangular basis. Of two vectors with one pivot, the later stays."""
    spare = len(stamps)
    for word in range(axes.shape[1]):
        basis[spare, word] = axes[stamp, word]
    for word in range(axes.shape[1]):
        while basis[spare, word] != ZERO:
            pivot = 64 * word + popcount(~basis[spare, word] & (basis[spare, word] - ONE))
            held = stamps[pivot]
            for k in range(word, axes.shape[1]):
                mine = basis[spare, k]
                basis[spare, k] ^= basis[pivot, k]
                if held < stamp:
                    basis[pivot, k] = mine
            if held < 0:
                stamps[pivot] = stamp
                return
            if held < stamp:
                stamps[pivot], stamp = stamp, held


@kernel
def is_blocked(axes: Array, links: Array, since: int, row: int, basis: Array, stamps: Array, progress: Array) -> bool:
    """Whether a live row between the live rows `since` and `row` anticommutes with `row`."""
    other, steps = links[row, BEFORE], 0
    while other > since and steps < len(stamps):
        if anticommute(axes, other, axes, row):
            return True
        other, steps = links[other, BEFORE], steps + 1
    if other <= since:
        return False
    if progress[_WASTED] > row * len(stamps):
        # Rows that died after they entered have cost as much as a new basis does.
        progress[_IN_BASIS] = progress[_WASTED] = 0
        for pivot in range(len(stamps)):
            stamps[pivot] = -1
    for earlier in range(progress[_IN_BASIS], row):
        if links[earlier, BEFORE] != DEAD:
            _insert(axes, earlier, basis, stamps)
    progress[_IN_BASIS] = row
    latest = since
    for pivot in range(len(stamps)):
        if stamps[pivot] > latest and anticommute(basis, pivot, axes, row):
            latest = stamps[pivot]
    if links[latest, BEFORE] != DEAD:
        return latest > since
    other = links[since, AFTER]
    while other < latest and not anticommute(axes, other, axes, row):
        other = links[other, AFTER]
        progress[_WASTED] += 1
    return other < latest
