"""Kernels that find the moves of `parities.py`.

A point is a parity, one bit for each variable, and point 0 is always the zero parity. Its *moments* are a 1,
and the products of any two of its bits. A table row holds moments, and after them one bit for each point, which
says whose moments were summed. The moments of z ∧ w are z_α w_β + z_β w_α.
"""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.gf2 import add_row, bit, flip
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit, popcount
from mbqc_compile.support.arrays import Array


@inlined
def _column(alpha: int, beta: int) -> int:
    return 1 + (alpha * (alpha + 1) // 2 + beta if alpha > beta else beta * (beta + 1) // 2 + alpha)


@kernel
def reduce_moments(points: Array, table: Array, split: int, row_of: Array, noise: Array, samples: Array) -> None:
    """Fill the table in reduced echelon form, with `split` words of moments; row_of[c] is column c's pivot row.

    Each bit of `samples` becomes a random subset of the points whose moments sum to zero.
    """
    for j in range(len(points)):
        flip(table, j, 64 * split + j)
        flip(table, j, 0)
        rest = points[j]
        while rest:
            alpha, others = lowest_bit(rest), rest
            while others:
                flip(table, j, _column(alpha, lowest_bit(others)))
                others &= others - ONE
            rest &= rest - ONE
        pivot = -1
        for word in range(split):
            rest = table[j, word]
            while rest:
                if row_of[64 * word + lowest_bit(rest)] >= 0:
                    add_row(table, j, table, row_of[64 * word + lowest_bit(rest)])
                rest &= rest - ONE
        for word in range(split):
            if table[j, word]:
                pivot = 64 * word + lowest_bit(table[j, word])
        for i in range(j + 1):
            if pivot < 0:
                samples[i] ^= noise[j] * bit(table, j, 64 * split + i)
            elif i < j and bit(table, i, pivot):
                add_row(table, i, table, j)
        if pivot >= 0:
            row_of[pivot] = j


@kernel
def hash_wedges(points: Array, table: Array, split: int, row_of: Array, hashes: Array, wedges: Array) -> None:
    """wedges[j, k] = a linear hash of points[j] ∧ e_k that vanishes on the span of the points' moments."""
    for column in range(len(row_of)):
        if row_of[column] >= 0:
            hashes[column], total = ZERO, ZERO
            for word in range(split):
                rest = table[row_of[column], word]
                while rest:
                    total ^= hashes[64 * word + lowest_bit(rest)]
                    rest &= rest - ONE
            hashes[column] = total
    for j in range(len(points)):
        rest = points[j]
        while rest:
            alpha = lowest_bit(rest)
            for k in range(wedges.shape[1]):
                if k != alpha:
                    wedges[j, k] ^= hashes[_column(alpha, k)]
            rest &= rest - ONE


@kernel
def group_pairs(points: Array, multiplier: np.uint64, shift: np.uint64, groups: Array, earlier: Array) -> None:
    """Hash the pairs i·m + j by their sums. A group is its last pair and its size; `earlier` chains the rest."""
    m = len(points)
    for i in range(m):
        for j in range(i):
            z = points[i] ^ points[j]
            slot = np.int64(z * multiplier >> shift)
            while groups[slot, 1] and points[groups[slot, 0] // m] ^ points[groups[slot, 0] % m] != z:
                slot = (slot + 1) & (len(groups) - 1)
            earlier[i * m + j], groups[slot, 0] = groups[slot, 0], i * m + j
            groups[slot, 1] += 1


@inlined
def _dependencies(wedges: Array, i: int, j: int, z: np.uint64, scratch: Array) -> int:
    """List in scratch[2] a basis of the w, other than z, for which the hash of z ∧ w vanishes; count them."""
    rank, found = wedges.shape[1], 0
    for k in range(rank):
        scratch[0, k], scratch[1, k] = wedges[i, k] ^ wedges[j, k], ONE << np.uint64(k)
    for k in range(rank):
        if k == lowest_bit(z):
            continue
        value, w = scratch[0, k], scratch[1, k]
        if not value:
            scratch[2, found] = w
            found += 1
            continue
        pivot = value & ~(value - ONE)
        for later in range(k + 1, rank):
            hit = np.uint64(scratch[0, later] & pivot != ZERO)
            scratch[0, later] ^= value * hit
            scratch[1, later] ^= w * hit
    return found


@inlined
def _solve(table: Array, split: int, row_of: Array, z: np.uint64, w: np.uint64) -> bool:
    """Whether the moments of some points sum to z ∧ w. The table's spare last row then names them."""
    spare = len(table) - 1
    for word in range(table.shape[1]):
        table[spare, word] = ZERO
    while z:
        rest = w
        while rest:
            if lowest_bit(z) != lowest_bit(rest):
                column = _column(lowest_bit(z), lowest_bit(rest))
                flip(table, spare, column)
                if row_of[column] >= 0:
                    add_row(table, spare, table, row_of[column])
            rest &= rest - ONE
        z &= z - ONE
    left = ZERO
    for word in range(split):
        left |= table[spare, word]
    return not left


@kernel
def best_move(
    points: Array,
    table: Array,
    split: int,
    row_of: Array,
    wedges: Array,
    groups: Array,
    earlier: Array,
    noise: Array,
    samples: Array,
    scratch: Array,
    moved: Array,
) -> tuple[int, np.uint64, int]:
    """The gain and z of the best move that adds z to the points marked in `moved`, and the groups examined.

    samples[0] holds the subsets that may move by any z. With `wedges`, those that suit only z are mixed in.
    """
    m, best, best_z, examined = len(points), 0, ZERO, 0
    for slot in range(len(groups)):
        size, last = groups[slot, 1], groups[slot, 0]
        if 2 * size <= best:
            continue
        examined += 1
        z = points[last // m] ^ points[last % m]
        found = _dependencies(wedges, last // m, last % m, z, scratch) if wedges.shape[1] else 0
        # Exchanging the points of two pairs is always a solution, and changes nothing.
        if wedges.shape[1] and found < size:
            continue
        for i in range(m * (found > 0)):
            samples[1, i] = samples[0, i]
        for k in range(found):
            if _solve(table, split, row_of, z, scratch[2, k]):
                for i in range(m):
                    samples[1, i] ^= noise[k] * bit(table, m, 64 * split + i)
        subsets = np.int64(found > 0)
        # Moving the zero point creates a rotation, unless its partner takes its place.
        zero, pair, parted = samples[subsets, 0], last, ZERO
        for k in range(size):
            scratch[3, k] = samples[subsets, pair // m] ^ samples[subsets, pair % m]
            parted |= scratch[3, k]
            zero = scratch[3, k] if pair % m == 0 else zero
            pair = earlier[pair]
        for lane in range(64 if parted else 0):
            gain = -popcount(zero >> np.uint64(lane) & ONE)
            for k in range(size):
                gain += 2 * popcount(scratch[3, k] >> np.uint64(lane) & ONE)
            if gain > best:
                best, best_z = gain, z
                for i in range(m):
                    moved[i] = samples[subsets, i] >> np.uint64(lane) & ONE
    return best, best_z, examined
