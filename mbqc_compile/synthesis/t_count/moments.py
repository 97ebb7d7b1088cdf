"""The linear algebra behind the moves of `parities.py`: which subsets of the points may move.

A point is a parity, one bit for each variable, and point 0 is always the zero parity. Its *moments* are a 1,
and the products of any two of its bits. The moments of z ∧ w are z_α w_β + z_β w_α. A subset may move by any z
if its moments sum to zero, and by one z if they sum to some z ∧ w.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.gf2 import add_row, bit, flip
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit
from mbqc_compile.support.arrays import Array

_CONSTANT_COLUMN, _NO_ROW = 0, -1


class MomentSums(NamedTuple):
    """Rows of bits: sums of moments, and for each the points whose moments were summed."""

    moments: Array
    subsets: Array

    @classmethod
    def of(cls, rows: int, points: int, variables: int) -> MomentSums:
        moment_words, subset_words = variables * (variables + 1) // 128 + 1, points // 64 + 1
        return cls(np.zeros((rows, moment_words), np.uint64), np.zeros((rows, subset_words), np.uint64))


class MomentBasis(NamedTuple):
    """The span of the points' moments, in reduced echelon form."""

    sums: MomentSums
    row_of: Array  # [column]: the row that has its pivot there, if any

    @classmethod
    def of(cls, points: int, variables: int) -> MomentBasis:
        sums = MomentSums.of(points, points, variables)
        return cls(sums, np.full(64 * sums.moments.shape[1], _NO_ROW))


class WedgeSolver(NamedTuple):
    """The arrays for finding the w for which z ∧ w lies in that span."""

    wedges: Array  # [point, k]: see `hash_wedges`; without columns, no w is sought
    hashes: Array  # the hash of z ∧ w for each w of `vectors`
    vectors: Array
    solutions: Array
    rest: MomentSums  # one row: what is left of z ∧ w, and the points that account for the remainder

    @classmethod
    def of(cls, points: int, variables: int) -> WedgeSolver:
        return cls(
            wedges=np.zeros((points, variables), np.uint64),
            hashes=np.zeros(variables, np.uint64),
            vectors=np.zeros(variables, np.uint64),
            solutions=np.zeros(variables, np.uint64),
            rest=MomentSums.of(1, points, variables),
        )


@inlined
def _column(alpha: int, beta: int) -> int:
    """Where the product of two bits stands among the moments."""
    return 1 + (alpha * (alpha + 1) // 2 + beta if alpha > beta else beta * (beta + 1) // 2 + alpha)


@inlined
def _add_sum(target: MomentSums, to: int, source: MomentSums, row: int) -> None:
    add_row(target.moments, to, source.moments, row)
    add_row(target.subsets, to, source.subsets, row)


@kernel
def reduce_moments(points: Array, basis: MomentBasis, noise: Array, samples: Array) -> None:
    """Fill the basis. Each bit of `samples` becomes a random subset of the points whose moments sum to zero."""
    moments, subsets = basis.sums.moments, basis.sums.subsets
    for j in range(len(points)):
        flip(subsets, j, j)
        flip(moments, j, _CONSTANT_COLUMN)
        rest = points[j]
        while rest:
            alpha, others = lowest_bit(rest), rest
            while others:
                flip(moments, j, _column(alpha, lowest_bit(others)))
                others &= others - ONE
            rest &= rest - ONE
        for word in range(moments.shape[1]):
            rest = moments[j, word]
            while rest:
                row = basis.row_of[64 * word + lowest_bit(rest)]
                if row != _NO_ROW:
                    _add_sum(basis.sums, j, basis.sums, row)
                rest &= rest - ONE
        pivot = -1
        for word in range(moments.shape[1]):
            if moments[j, word]:
                pivot = 64 * word + lowest_bit(moments[j, word])
        if pivot < 0:
            for i in range(j + 1):
                samples[i] ^= noise[j] * bit(subsets, j, i)
            continue
        basis.row_of[pivot] = j
        for i in range(j):
            if bit(moments, i, pivot):
                _add_sum(basis.sums, i, basis.sums, j)


@kernel
def hash_wedges(points: Array, basis: MomentBasis, hashes: Array, wedges: Array) -> None:
    """wedges[j, k] = a linear hash of points[j] ∧ e_k that vanishes on the span of the points' moments.

    `hashes` has a random word for each column. Those of the pivots are replaced.
    """
    for column in range(len(basis.row_of)):
        if basis.row_of[column] != _NO_ROW:
            hashes[column], total = ZERO, ZERO
            for word in range(basis.sums.moments.shape[1]):
                rest = basis.sums.moments[basis.row_of[column], word]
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


@inlined
def find_solutions(solver: WedgeSolver, i: int, j: int, z: np.uint64) -> int:
    """For the sum z of two points, list and count a basis of the w ≠ z for which the hash of z ∧ w vanishes."""
    variables, count = solver.wedges.shape[1], 0
    for k in range(variables):
        solver.hashes[k], solver.vectors[k] = solver.wedges[i, k] ^ solver.wedges[j, k], ONE << np.uint64(k)
    for k in range(variables):
        if k == lowest_bit(z):
            continue
        value, w = solver.hashes[k], solver.vectors[k]
        if not value:
            solver.solutions[count] = w
            count += 1
            continue
        pivot = value & ~(value - ONE)
        # Unsigned indices spare compiled code its test for negative ones.
        for later in range(np.uint64(k + 1), np.uint64(variables)):
            hit = np.uint64(solver.hashes[later] & pivot != ZERO)
            solver.hashes[later] ^= value * hit
            solver.vectors[later] ^= w * hit
    return count


@inlined
def solve(basis: MomentBasis, z: np.uint64, w: np.uint64, rest: MomentSums) -> bool:
    """Whether the moments of some points sum to z ∧ w. The subset of `rest` then names them."""
    for word in range(rest.moments.shape[1]):
        rest.moments[0, word] = ZERO
    for word in range(rest.subsets.shape[1]):
        rest.subsets[0, word] = ZERO
    while z:
        others = w
        while others:
            if lowest_bit(z) != lowest_bit(others):
                column = _column(lowest_bit(z), lowest_bit(others))
                flip(rest.moments, 0, column)
                if basis.row_of[column] != _NO_ROW:
                    _add_sum(rest, 0, basis.sums, basis.row_of[column])
            others &= others - ONE
        z &= z - ONE
    left = ZERO
    for word in range(rest.moments.shape[1]):
        left |= rest.moments[0, word]
    return not left
