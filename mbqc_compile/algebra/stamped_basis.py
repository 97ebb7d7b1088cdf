"""A basis of sparse bit rows in which no two start in the same column, and each has a stamp.

Of two rows that start alike, the one with the higher stamp stays and their sum moves on. So the rows with stamps
of k or more span all that was put in with such stamps.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.accumulator import Accumulator, add_words, first_column, write_out
from mbqc_compile.algebra.sparse_bits import BYTES_PER_WORD, BitRows, SparseBits, offsets, runs
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

_LEAST_ROOM = 1 << 16


class StampedBasis(NamedTuple):
    """The row that starts at column c has stamps[c], and lengths[c] of the places and words, from firsts[c] on."""

    firsts: Array
    lengths: Array
    stamps: Array
    places: Array
    words: Array
    used: Array  # one number: the places and words that are taken
    pending: Accumulator  # the row on its way in
    pending_stamp: Array  # one number

    @property
    def rows(self) -> SparseBits:
        """In the order of their first columns."""
        held = self.lengths > 0
        chosen = runs(self.firsts[held], self.lengths[held])
        return SparseBits(offsets(self.lengths[held]), self.places[chosen], self.words[chosen], len(held))


def run_steps(steps: Callable[[StampedBasis, int], int], columns: int) -> StampedBasis:
    """Call a kernel that fills a basis, making room each time that it returns the step to go on from, and not −1."""
    firsts, lengths, stamps = np.zeros((3, columns), np.int32)
    places, words, (used, stamp) = np.zeros(0, np.int32), np.zeros(0, np.uint64), np.zeros((2, 1), np.int64)
    basis, step = StampedBasis(firsts, lengths, stamps, places, words, used, Accumulator.of(columns), stamp), 0
    while step >= 0:
        kept = basis.rows
        spare = 2 * len(kept.words) + columns + _LEAST_ROOM
        enforce("entries", BYTES_PER_WORD * spare, "Solving for the corrections")
        firsts[lengths > 0], used[0] = kept.starts[:-1], len(kept.words)
        basis = basis._replace(places=np.pad(kept.places, (0, spare)), words=np.pad(kept.words, (0, spare)))
        step = steps(basis, step)
    return basis


@kernel
def insert(basis: StampedBasis) -> bool:
    """Put the pending row in, with the pending stamp. False if there is no room, in which case it stays pending."""
    pending = basis.pending
    column = first_column(pending)
    while column >= 0:
        first, length, stamp = np.int64(basis.firsts[column]), basis.lengths[column], basis.stamps[column]
        if length == 0 or stamp < basis.pending_stamp[0]:
            used = basis.used[0]
            if used + len(pending.sums) > len(basis.words):
                return False
            basis.used[0] = write_out(pending, basis.places, basis.words, used, length > 0)
            basis.firsts[column], basis.lengths[column] = used, basis.used[0] - used
            basis.stamps[column], basis.pending_stamp[0] = basis.pending_stamp[0], stamp
        add_words(pending, basis.places, basis.words, first, first + length)
        column = first_column(pending)
    return True


@kernel
def _insert_rows(basis: StampedBasis, row: int, rows: BitRows, sign: int) -> int:
    while insert(basis):
        if row == len(rows.starts) - 1:
            return -1
        add_words(basis.pending, rows.places, rows.words, rows.starts[row], rows.starts[row + 1])
        basis.pending_stamp[0] = sign * row
        row += 1
    return row


def _echelon(rows: SparseBits, sign: int) -> SparseBits:
    """Row r gets the stamp sign · r."""
    return run_steps(lambda basis, row: _insert_rows(basis, row, rows.arrays, sign), rows.columns).rows


def shortest_spans(rows: SparseBits) -> SparseBits:
    """A basis of the same space in which no two rows start or end in the same column, in any order.

    No vector of the space that starts where one of these does ends sooner.
    """
    # Rows that are given near each other tend to agree far away, so the latest are the best to cancel with.
    return _echelon(_echelon(rows, 1).mirrored(), -1).mirrored()
