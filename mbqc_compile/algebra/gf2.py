"""Bit-packed matrices over GF(2), blocked by the method of the four Russians."""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, popcount
from mbqc_compile.support.arrays import Array


def pack(bits: Array) -> Array:
    """Rows of 0 and 1 as rows of 64-bit words, least significant bit first."""
    rows, columns = bits.shape
    packed = np.zeros((rows, 8 * -(-columns // 64)), np.uint8)
    packed[:, : -(-columns // 8)] = np.packbits(np.ascontiguousarray(bits), axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack(words: Array, columns: int) -> Array:
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), axis=1, count=columns, bitorder="little")


@inlined
def bit(words: Array, row: int, column: int) -> np.uint64:
    return (words[row, column >> 6] >> np.uint64(column & 63)) & ONE


@inlined
def flip(words: Array, row: int, column: int) -> None:
    words[row, column >> 6] ^= ONE << np.uint64(column & 63)


@inlined
def add_row(target: Array, to: int, source: Array, row: int) -> None:
    for word in range(target.shape[1]):
        target[to, word] ^= source[row, word]


@kernel
def _tabulate_sums(table: Array, rows: Array, first: int, count: int) -> None:
    """table[s] = the sum of rows[first + i] over the bits i of s."""
    for i in range(count):
        for subset in range(1 << i):
            for word in range(table.shape[1]):
                table[subset + (1 << i), word] = table[subset, word] ^ rows[first + i, word]


def multiply(left: Array, right: Array) -> Array:
    product = np.zeros((left.shape[0], right.shape[1]), np.uint64)
    _add_product(product, left, right, np.zeros((256, right.shape[1]), np.uint64))
    return product


@kernel
def _add_product(product: Array, left: Array, right: Array, table: Array) -> None:
    """product += left · right, taking eight rows of `right` at a time."""
    for first in range(0, right.shape[0], 8):
        _tabulate_sums(table, right, first, min(8, right.shape[0] - first))
        for row in range(left.shape[0]):
            subset = (left[row, first >> 6] >> np.uint64(first & 63)) & np.uint64(255)
            if subset:
                add_row(product, row, table, subset)


def eliminate(rows: Array, pivots: Array, rank: int, start: int, stop: int) -> int:
    """Extend a reduced row echelon form of the given rank over columns start..stop; return the new rank."""
    table, basis = np.zeros((256, rows.shape[1]), np.uint64), np.zeros((8, rows.shape[1]), np.uint64)
    return int(_eliminate(rows, pivots, rank, start, stop, table, basis))


@kernel
def _eliminate(rows: Array, pivots: Array, rank: int, start: int, stop: int, table: Array, basis: Array) -> int:
    for block in range(start, stop, 8):
        first, word, shift, taken = rank, block >> 6, np.uint64(block & 63), ZERO
        for column in range(block, min(block + 8, stop)):
            # A row's entry, once this block's earlier pivots are cleared, is its parity under this mask.
            mask = ONE << np.uint64(column & 63)
            for pivot in range(first, rank):
                mask |= bit(rows, pivot, column) << np.uint64(pivots[pivot] & 63)
            found = rank
            while found < rows.shape[0] and not popcount(rows[found, word] & mask) & 1:
                found += 1
            if found == rows.shape[0]:
                continue
            for k in range(rows.shape[1]):
                rows[rank, k], rows[found, k] = rows[found, k], rows[rank, k]
            for pivot in range(first, rank):
                if bit(rows, rank, pivots[pivot]):
                    add_row(rows, rank, rows, pivot)
            for pivot in range(first, rank):
                if bit(rows, pivot, column):
                    add_row(rows, pivot, rows, rank)
            pivots[rank], taken = column, taken | ONE << np.uint64(column - block)
            rank += 1
        if rank == first:
            continue
        for pivot in range(first, rank):
            for k in range(rows.shape[1]):
                basis[pivots[pivot] - block, k] = rows[pivot, k]
        _tabulate_sums(table, basis, 0, pivots[rank - 1] - block + 1)
        for row in range(rows.shape[0]):
            subset = (rows[row, word] >> shift) & taken
            if subset != ZERO and not first <= row < rank:
                add_row(rows, row, table, subset)
    return rank
