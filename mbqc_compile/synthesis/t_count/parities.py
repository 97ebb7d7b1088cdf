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
from mbqc_compile.synthesis.t_count.moments import MomentBasis, WedgeSolver, hash_wedges, reduce_moments
from mbqc_compile.synthesis.t_count.parity_kernels import PairGroups, Samples, best_move

# Dependencies are found among 64-bit hashes, one for each variable, and checked afterwards.
MOST_VARIABLES = 56
# Two different lists of the same gate have at least fifteen parities between them.
FEWEST_REDUCIBLE = 8


@dataclass
class ParitySearch:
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


def fewer_parities(points: Array, variables: int, search: ParitySearch) -> Array:
    """Apply the best move until none gains or the work is spent."""
    points = odd_ones(points)
    while len(points) >= FEWEST_REDUCIBLE and search.work > 0:
        moved = _after_one_move(np.append(np.uint64(0), points), variables, search)
        if moved is None:
            break
        points = odd_ones(moved)
    return points


def _after_one_move(points: Array, variables: int, search: ParitySearch) -> Array | None:
    m = len(points)
    basis, samples = MomentBasis.of(m, variables), Samples.of(m)
    reduce_moments(points, basis, search.sparse_words(m), samples.for_any_z)
    grouped = PairGroups.of(points, search.words(1)[0] | ONE)
    search.work -= m * m * (16 + (basis.sums.moments.shape[1] + basis.sums.subsets.shape[1]) // 2)
    # The subsets that suit every z come first, since they cost far less.
    for width in (0, variables) if samples.for_any_z.any() else (variables,):
        solver = WedgeSolver.of(m, width)
        if width:
            hash_wedges(points, basis, search.words(len(basis.row_of)), solver.wedges)
        gain, z, examined = best_move(points, grouped, basis, solver, search.words(variables), samples)
        search.work -= examined * (16 + width * width // 2)
        if gain:
            return points ^ samples.moved * np.uint64(z)
    return None
