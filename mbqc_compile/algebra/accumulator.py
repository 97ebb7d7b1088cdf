"""A sum of sparse bit rows, at a cost that follows the words that are not zero and not the length of a row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit
from mbqc_compile.support.arrays import Array

_LOW, _HIGH = 0, 1


class Accumulator(NamedTuple):
    sums: Array  # the whole row
    marks: Array  # a bit for each word of `sums` that may not be zero
    span: Array  # the first and the last such word

    @classmethod
    def of(cls, columns: int) -> Accumulator:
        words = columns // 64 + 1
        return cls(np.zeros(words, np.uint64), np.zeros(words // 64 + 1, np.uint64), np.array([words, -1]))


@inlined
def add_word(total: Accumulator, place: int, word: np.uint64) -> None:
    total.sums[place] ^= word
    total.marks[place >> 6] |= ONE << np.uint64(place & 63)
    if place < total.span[_LOW]:
        total.span[_LOW] = place
    if place > total.span[_HIGH]:
        total.span[_HIGH] = place


@inlined
def add_words(total: Accumulator, places: Array, words: Array, start: int, stop: int) -> None:
    for k in range(start, stop):
        add_word(total, places[k], words[k])


@inlined
def first_column(total: Accumulator) -> int:
    """The lowest bit that is set, or −1."""
    sums, marks, span = total
    column, block = -1, span[_LOW] >> 6
    while column < 0 and block <= span[_HIGH] >> 6:
        if marks[block] == ZERO:
            block += 1
        else:
            span[_LOW] = 64 * block + lowest_bit(marks[block])
            if sums[span[_LOW]] == ZERO:
                marks[block] &= marks[block] - ONE
            else:
                column = 64 * span[_LOW] + lowest_bit(sums[span[_LOW]])
    if column < 0:
        span[_LOW], span[_HIGH] = len(sums), -1
    return column


@kernel
def write_out(total: Accumulator, places: Array, words: Array, used: int, keep: bool) -> int:
    """Append the words that are not zero, in order, and return the new length. Unless `keep`, leave the sum 0."""
    sums, marks, span = total
    for block in range(span[_LOW] >> 6, (span[_HIGH] >> 6) + 1):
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
        span[_LOW], span[_HIGH] = len(sums), -1
    return used
