"""Matrices over GF(2) that keep only the 64-bit words that are not zero."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.accumulator import Accumulator, add_words, write_out
from mbqc_compile.kernels.jit import ONE, ZERO, kernel, lowest_bit
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

BYTES_PER_WORD = 12
_WORDS_PER_CALL = 1 << 20
_REVERSED_BYTES = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")


def offsets(lengths: Array) -> Array:
    """Where each of consecutive runs starts, and where the last ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def runs(firsts: Array, lengths: Array) -> Array:
    """The concatenation of range(first, first + length)."""
    starts = offsets(lengths)
    return np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], lengths)


class BitRows(NamedTuple):
    """The arrays of a `SparseBits`, as a kernel takes them."""

    starts: Array
    places: Array
    words: Array


@dataclass(frozen=True, eq=False)
class SparseBits:
    """Row r has words[k] at the columns from 64 · places[k], for starts[r] ≤ k < starts[r + 1].

    A row may name a place several times, in any order, and these add up. A product or a transpose names each
    once, in order.
    """

    starts: Array
    places: Array
    words: Array
    columns: int

    @classmethod
    def of_entries(cls, starts: Array, entries: Array, columns: int) -> SparseBits:
        """Row r has a 1 in each of the columns entries[starts[r]:starts[r + 1]]."""
        return cls(starts, (entries >> 6).astype(np.int32), ONE << (entries & 63).astype(np.uint64), columns)

    @classmethod
    def identity(cls, size: int) -> SparseBits:
        return cls.of_entries(np.arange(size + 1), np.arange(size), size)

    @classmethod
    def of_packed(cls, packed: Array, columns: int) -> SparseBits:
        rows, places = np.nonzero(packed)
        return cls(offsets(np.count_nonzero(packed, axis=1)), places.astype(np.int32), packed[rows, places], columns)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, rows: Array) -> SparseBits:
        lengths = self.starts[rows + 1] - self.starts[rows]
        chosen = runs(self.starts[rows], lengths)
        return SparseBits(offsets(lengths), self.places[chosen], self.words[chosen], self.columns)

    @property
    def arrays(self) -> BitRows:
        return BitRows(self.starts, self.places, self.words)

    @property
    def row_of_words(self) -> Array:
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))

    @property
    def weights(self) -> Array:
        """The number of ones in each row."""
        return np.diff(offsets(np.bitwise_count(self.words))[self.starts])

    def above(self, other: SparseBits) -> SparseBits:
        starts = np.concatenate([self.starts, other.starts[1:] + self.starts[-1]])
        places, words = np.concatenate([self.places, other.places]), np.concatenate([self.words, other.words])
        return SparseBits(starts, places, words, self.columns)

    def packed(self) -> Array:
        packed = np.zeros((len(self), -(-self.columns // 64)), np.uint64)
        np.bitwise_xor.at(packed, (self.row_of_words, self.places), self.words)
        return packed

    def entries(self) -> tuple[Array, Array]:
        """The arguments `starts` and `entries` of `of_entries`."""
        starts = offsets(self.weights)
        entries = np.empty(starts[-1], np.int32)
        _list_bits(self.places, self.words, entries)
        return starts, entries

    def beyond_diagonal(self) -> SparseBits:
        """Only the entries whose column is greater than their row."""
        rows = self.row_of_words
        words = np.where(self.places < rows >> 6, ZERO, self.words)
        on_diagonal = self.places == rows >> 6
        words[on_diagonal] &= ~ONE << (rows[on_diagonal] & 63).astype(np.uint64)
        return SparseBits(self.starts, self.places, words, self.columns)

    def mirrored(self) -> SparseBits:
        """The rows and the columns in reverse order, once the columns are padded to whole words."""
        count = -(-self.columns // 64)
        words = _REVERSED_BYTES[self.words.view(np.uint8)[::-1]].view(np.uint64)
        return SparseBits(self.starts[-1] - self.starts[::-1], count - 1 - self.places[::-1], words, 64 * count)

    def transposed(self) -> SparseBits:
        counts, places, words = np.zeros(self.columns, np.int64), np.zeros(0, np.int32), np.zeros(0, np.uint64)
        _transpose(self.arrays, np.full(self.columns, -1), counts, places, words)
        starts = offsets(counts)
        places, words = np.zeros(starts[-1], np.int32), np.zeros(starts[-1], np.uint64)
        _transpose(self.arrays, np.full(self.columns, -1), starts[:-1].copy(), places, words)
        return SparseBits(starts, places, words, len(self))

    def __matmul__(self, right: SparseBits) -> SparseBits:
        width = right.columns // 64 + 1
        sparse_work = int(np.bitwise_count(self.words).sum()) * len(right.words) / max(1, len(right))
        # The method of the four Russians takes eight rows at a time, and its loops are some eight times as fast.
        if sparse_work > max(_WORDS_PER_CALL, len(self) * len(right) * (width + 8) / 64):
            return SparseBits.of_packed(field.multiply_packed(self.packed(), right.packed()), right.columns)
        total, starts = Accumulator.of(right.columns), np.zeros(len(self) + 1, np.int64)
        parts, row = [(self.places[:0], self.words[:0])], 0
        while row < len(self):
            room = min(_WORDS_PER_CALL, len(self) * width) + width
            places, words, first = np.empty(room, np.int32), np.empty(room, np.uint64), row
            row = _multiply(self.arrays, right.arrays, row, total, BitRows(starts, places, words))
            parts.append((places[: starts[row] - starts[first]], words[: starts[row] - starts[first]]))
            enforce("entries", BYTES_PER_WORD * int(starts[row]), "A product of sparse matrices")
        places, words = map(np.concatenate, zip(*parts))
        return SparseBits(starts, places, words, right.columns)


@kernel
def _list_bits(places: Array, words: Array, entries: Array) -> None:
    count = 0
    for k in range(len(words)):
        rest = words[k]
        while rest != ZERO:
            entries[count] = 64 * places[k] + lowest_bit(rest)
            rest &= rest - ONE
            count += 1


@kernel
def _transpose(rows: BitRows, latest: Array, ends: Array, new_places: Array, new_words: Array) -> None:
    """Append each entry to its column, which ends at ends[column]. With no room for words, only count them."""
    for row in range(len(rows.starts) - 1):
        for k in range(rows.starts[row], rows.starts[row + 1]):
            rest = rows.words[k]
            while rest != ZERO:
                column = 64 * rows.places[k] + lowest_bit(rest)
                rest &= rest - ONE
                ends[column] += latest[column] != row >> 6
                latest[column] = row >> 6
                if len(new_words):
                    new_places[ends[column] - 1] = row >> 6
                    new_words[ends[column] - 1] ^= ONE << np.uint64(row & 63)


@kernel
def _multiply(left: BitRows, right: BitRows, row: int, total: Accumulator, product: BitRows) -> int:
    """Each row of a product is the sum of the right rows that its left row selects. Return the first not done.

    The places and words of `product` are only those from `row` on.
    """
    used, before = 0, product.starts[row]
    while row < len(left.starts) - 1 and used + len(total.sums) <= len(product.words):
        for k in range(left.starts[row], left.starts[row + 1]):
            rest = left.words[k]
            while rest != ZERO:
                inner = 64 * left.places[k] + lowest_bit(rest)
                rest &= rest - ONE
                add_words(total, right.places, right.words, right.starts[inner], right.starts[inner + 1])
        used = write_out(total, product.places, product.words, used, False)
        row += 1
        product.starts[row] = before + used
    return row
