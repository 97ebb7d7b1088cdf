"""A basis of sparse bit rows in which no two start in the same column, and each has a stamp.

Of two rows that start alike, the one with the higher stamp stays and their sum moves on. So the rows with stamps
of k or more span all that was put in with such stamps.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.accumulator import Accumulator, add_words, first_column, write_out
from mbqc_compile.algebra.sparse_bits import BYTES_PER_WORD, SparseBits, offsets, runs
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

# The columns of `table`.
FIRST, LENGTH, STAMP = range(3)
# The entries of `state`.
_USED, PENDING_STAMP = range(2)
_LEAST_ROOM = 1 << 16


class StampedBasis(NamedTuple):
    table: Array  # for each column, the row that starts there
    places: Array
    words: Array
    state: Array

    @property
    def rows(self) -> SparseBits:
        """In the order of their first columns."""
        firsts, lengths, _ = self.table[self.table[:, LENGTH] > 0].T
        chosen = runs(firsts, lengths)
        return SparseBits(offsets(lengths), self.places[chosen], self.words[chosen], len(self.table))


def run_steps(steps: Callable[[StampedBasis, Accumulator, int], int], columns: int) -> StampedBasis:
    """Call a kernel that fills a basis, making room each time that it returns the step to go on from, and not −1."""
    table, state, pending = np.zeros((columns, 3), np.int32), np.zeros(2, np.int64), Accumulator.of(columns)
    basis, step = StampedBasis(table, np.zeros(0, np.int32), np.zeros(0, np.uint64), state), 0
    while step >= 0:
        kept = basis.rows
        spare = 2 * len(kept.words) + columns + _LEAST_ROOM
        enforce("entries", BYTES_PER_WORD * spare, "Solving for the corrections")
        table[table[:, LENGTH] > 0, FIRST], state[_USED] = kept.starts[:-1], len(kept.words)
        basis = StampedBasis(table, np.pad(kept.places, (0, spare)), np.pad(kept.words, (0, spare)), state)
        step = steps(basis, pending, step)
    return basis


@kernel
def insert(basis: StampedBasis, pending: Accumulator) -> bool:
    """Put the pending row in, with the pending stamp. False if there is no room, in which case it stays pending."""
    table, places, words, state = basis
    column = first_column(pending)
    while column >= 0:
        first, length, stamp = table[column, FIRST], table[column, LENGTH], table[column, STAMP]
        if length == 0 or stamp < state[PENDING_STAMP]:
            if state[_USED] + len(pending.sums) > len(words):
                return False
            stop = write_out(pending, places, words, state[_USED], length > 0)
            table[column, FIRST], table[column, LENGTH] = state[_USED], stop - state[_USED]
            table[column, STAMP], state[PENDING_STAMP], state[_USED] = state[PENDING_STAMP], stamp, stop
        add_words(pending, places, words, first, first + length)
        column = first_column(pending)
    return True


@kernel
def _insert_rows(
    basis: StampedBasis, pending: Accumulator, row: int, starts: Array, places: Array, words: Array, sign: int
) -> int:
    while insert(basis, pending):
        if row == len(starts) - 1:
            return -1
        add_words(pending, places, words, starts[row], starts[row + 1])
        basis.state[PENDING_STAMP] = sign * row
        row += 1
    return row


def _echelon(rows: SparseBits, sign: int) -> SparseBits:
    """Row r gets the stamp sign · r."""
    return run_steps(lambda *state: _insert_rows(*state, rows.starts, rows.places, rows.words, sign), rows.columns).rows


def shortest_spans(rows: SparseBits) -> SparseBits:
    """A basis of the same space in which no two rows start or end in the same column, in any order.

    No vector of the space that starts where one of these does ends sooner.
    """
    # Rows that are given near each other tend to agree far away, so the latest are the best to cancel with.
    return _echelon(_echelon(rows, 1).mirrored(), -1).mirrored()
