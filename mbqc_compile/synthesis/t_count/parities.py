"""Shorten a list of parities, each of which stands for a rotation by an odd multiple of π/4.

Two lists give the same gate up to a Clifford gate when Σ a ⊗ a ⊗ a agrees modulo 2. Adding z to an even number of
the parities keeps that sum if their Σ a ⊗ a vanishes once z is taken for zero. Two parities that differ by z then
cancel if just one of them moves. Subsets that suit every z are those of TOHPE, and the others those of FastTODD
(V. Vandaele, "Lower T-count with faster algorithms").
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mbqc_compile.kernels.jit import ONE
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.t_count.parity_kernels import best_move, group_pairs, hash_wedges, reduce_moments

# Dependencies are found among 64-bit hashes, one for each variable, and checked afterwards.
MOST_VARIABLES = 56
# Two different lists of the same gate have at least fifteen parities between them.
FEWEST_REDUCIBLE = 8


@dataclass
class Search:
    """A source of random words, and the work still allowed, in steps of about one machine word."""

    bits: np.random.PCG64
    work: float

    def words(self, count: int) -> Array:
        return self.bits.random_raw(count)

    def sparse_words(self, count: int) -> Array:
        """A quarter of the bits are one in some positions, and a sixteenth in the others.

        A move that sums few subsets keeps more of the list's structure for the next.
        """
        a, b, c, d = self.bits.random_raw((4, count))
        return a & b & (c & d | np.uint64(0xFFFF))


def odd_ones(points: Array) -> Array:
    """The parities other than zero that occur an odd number of times."""
    values, counts = np.unique(points, return_counts=True)
    return values[(counts % 2 == 1) & (values != 0)]


def fewer_parities(points: Array, variables: int, search: Search) -> Array:
    """Apply the best move until none gains or the work is spent."""
    points = odd_ones(points)
    while len(points) >= FEWEST_REDUCIBLE and search.work > 0:
        moved = _after_one_move(np.append(np.uint64(0), points), variables, search)
        if moved is None:
            break
        points = odd_ones(moved)
    return points


def _after_one_move(points: Array, variables: int, search: Search) -> Array | None:
    m, split = len(points), variables * (variables + 1) // 128 + 1
    table, row_of = np.zeros((m + 1, split + m // 64 + 1), np.uint64), np.full(64 * split, -1)
    samples = np.zeros((2, m), np.uint64)
    reduce_moments(points, table, split, row_of, search.sparse_words(m), samples[0])
    bits = (m * m).bit_length()
    groups, earlier = np.zeros((1 << bits, 2), np.int32), np.zeros(m * m, np.int32)
    group_pairs(points, search.words(1)[0] | ONE, np.uint64(64 - bits), groups, earlier)
    search.work -= m * m * (16 + table.shape[1] // 2)
    scratch, moved = np.zeros((4, max(m, variables)), np.uint64), np.zeros(m, np.uint64)
    for width in (0, variables) if samples.any() else (variables,):
        wedges = np.zeros((m, width), np.uint64)
        if width:
            hash_wedges(points, table, split, row_of, search.words(len(row_of)), wedges)
        noise = search.words(variables)
        gain, z, examined = best_move(
            points, table, split, row_of, wedges, groups, earlier, noise, samples, scratch, moved
        )
        search.work -= examined * (16 + width * width // 2)
        if gain:
            return points ^ moved * np.uint64(z)
    return None
