"""Sets of a table's rows as masks: signed words of 64 rows each."""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import inlined, popcount
from mbqc_compile.synthesis.networks.steps import NON_NEGATIVE

ROWS_PER_WORD = 64
NO_ROWS, ALL_ROWS, _FIRST_ROW = np.int64(0), np.int64(-1), np.int64(1)


@inlined
def word_of(row: int) -> int:
    return row >> 6 & NON_NEGATIVE


@inlined
def words_for(rows: int) -> int:
    return (rows + ROWS_PER_WORD - 1) >> 6


@inlined
def bit_of(row: int) -> np.int64:
    """The row alone, as a mask of its word."""
    return _FIRST_ROW << (row & 63)


@inlined
def lowest_row(word: int, rows: int) -> int:
    """The first of these rows of one word. `rows &= rows - 1` then takes it away."""
    return (ROWS_PER_WORD * word & NON_NEGATIVE) + popcount(~rows & (rows - 1))


@inlined
def rows_before(stop: int, word: int) -> np.int64:
    """The rows below `stop` in one word, which must hold some."""
    return ALL_ROWS if word < word_of(stop) else bit_of(stop) - 1


@inlined
def letter_in(x: int, z: int, row: int) -> int:
    """A row's letter on a wire, from its word of that wire's x and z masks."""
    return (x >> (row & 63) & 1) + 2 * (z >> (row & 63) & 1)
