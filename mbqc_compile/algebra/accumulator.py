"""A sum of sparse bit rows, at a cost that follows the words that are not zero and not the length of a row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit
from mbqc_compile.support.arrays import Array


class Accumulator(NamedTuple):
    sums: Array  # the whole row
    marks: Array  # a bit for each word of `sums` that may not be zero
    low: Array  # one number: the first such word
    high: Array  # and the last

    @classmethod
    def of(cls, columns: int) -> Accumulator:
        words = columns // 64 + 1
        return cls(np.zeros(words, np.uint64), np.zeros(words // 64 + 1, np.uint64), np.array([words]), np.array([-1]))


@inlined
def add_word(total: Accumulator, place: int, word: np.uint64) -> None:
    total.sums[place] ^= word
    total.marks[place >> 6] |= ONE << np.uint64(place & 63)
    if place < total.low[0]:
        total.low[0] = place
    if place > total.high[0]:
        total.high[0] = place


@inlined
def add_words(total: Accumulator, places: Array, words: Array, start: int, stop: int) -> None:
    for k in range(start, stop):
        add_word(total, places[k], words[k])


@inlined
def first_column(total: Accumulator) -> int:
    """The lowest bit that is set, or −1."""
    sums, marks, low, high = total.sums, total.marks, total.low, total.high
    column, block = -1, low[0] >> 6
    while column < 0 and block <= high[0] >> 6:
        if marks[block] == ZERO:
            block += 1
        else:
            low[0] = 64 * block + lowest_bit(marks[block])
            if sums[low[0]] == ZERO:
                marks[block] &= marks[block] - ONE
            else:
                column = 64 * low[0] + lowest_bit(sums[low[0]])
    if column < 0:
        low[0], high[0] = len(sums), -1
    return column


@kernel
def write_out(total: Accumulator, places: Array, words: Array, used: int, keep: bool) -> int:
    """Append the words that are not zero, in order, and return the new length. Unless `keep`, leave the sum 0."""
    sums, marks, low, high = total.sums, total.marks, total.low, total.high
    for block in range(low[0] >> 6, (high[0] >> 6) + 1):
        rest = marks[block]
        while rest != ZERO:
            place = 64 * block + lowest_bit(rest)
            rest &= rest - ONE
            if sums[place] != ZERO:
                places[used], words[used] = place, sums[place]
                used += 1
                if not keep:
                    sums[place] = ZERO
        if not keep:
            marks[block] = ZERO
    if not keep:
        low[0], high[0] = len(sums), -1
    return used
