"""Kernels that find the best move of `parities.py`, among the subsets that `moments.py` allows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.gf2 import bit
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, popcount
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.records import Record, record_type
from mbqc_compile.synthesis.t_count.moments import MomentBasis, WedgeSolver, find_solutions, solve

_ZERO_POINT = 0
# Two points, of which j is the earlier.
_PAIR = record_type(i=np.uint16, j=np.uint16)
_GROUP = record_type(i=np.uint16, j=np.uint16, pairs=np.int32)


class PairGroups(NamedTuple):
    """The pairs of points, grouped by their sum z."""

    groups: Array  # a hash table of each group's last pair, and its number of pairs
    earlier: Array  # [i, j]: the pair before this one in its group

    @classmethod
    def of(cls, points: Array, multiplier: np.uint64) -> PairGroups:
        """`multiplier` is a random odd word."""
        bits = (len(points) ** 2).bit_length()
        grouped = cls(np.zeros(1 << bits, _GROUP), np.zeros((len(points), len(points)), _PAIR))
        _group_pairs(points, multiplier, np.uint64(64 - bits), grouped)
        return grouped


class Samples(NamedTuple):
    """64 random subsets side by side: each bit of a point's word says whether it is in one of them."""

    for_any_z: Array  # subsets that may move by any z
    for_this_z: Array  # those, with subsets mixed in that suit only the z at hand
    parted: Array  # [pair of that z]: whether just one of its points is in the subset
    moved: Array  # [point]: 1 if it is in the best move's subset

    @classmethod
    def of(cls, points: int) -> Samples:
        return cls(*(np.zeros(points, np.uint64) for _ in cls._fields))


@kernel
def _group_pairs(points: Array, multiplier: np.uint64, shift: np.uint64, grouped: PairGroups) -> None:
    for i in range(len(points)):
        for j in range(i):
            z = points[i] ^ points[j]
            slot = np.int64(z * multiplier >> shift)
            group, before = grouped.groups[slot], grouped.earlier[i, j]
            while group.pairs and points[group.i] ^ points[group.j] != z:
                slot = (slot + 1) & (len(grouped.groups) - 1)
                group = grouped.groups[slot]
            before.i, before.j = group.i, group.j
            group.i, group.j, group.pairs = i, j, group.pairs + 1


@inlined
def _best_subset(group: Record, earlier: Array, subsets: Array, least: int, samples: Samples) -> int:
    """If moving one of the subsets by a group's z gains more than `least`, mark the best. Return the higher gain.

    Two points cancel if just one of them moves. Moving the zero point creates a rotation, unless its partner takes
    its place.
    """
    i, j, creates, any_parted = group.i, group.j, subsets[_ZERO_POINT], ZERO
    for k in range(group.pairs):
        parted, before = subsets[i] ^ subsets[j], earlier[i, j]
        samples.parted[k], creates = parted, parted if j == _ZERO_POINT else creates
        any_parted |= parted
        i, j = before.i, before.j
    for lane in range(64 if any_parted else 0):
        gain = -popcount(creates >> np.uint64(lane) & ONE)
        for k in range(group.pairs):
            gain += 2 * popcount(samples.parted[k] >> np.uint64(lane) & ONE)
        if gain > least:
            least = gain
            for point in range(len(subsets)):
                samples.moved[point] = subsets[point] >> np.uint64(lane) & ONE
    return least


@kernel
def best_move(
    points: Array, grouped: PairGroups, basis: MomentBasis, solver: WedgeSolver, noise: Array, samples: Samples
) -> tuple[int, np.uint64, int]:
    """The gain and z of the best move that adds z to the points in `samples.moved`, and the groups examined."""
    best, best_z, examined = 0, ZERO, 0
    for slot in range(len(grouped.groups)):
        group = grouped.groups[slot]
        if 2 * group.pairs <= best:
            continue
        examined += 1
        z, subsets = points[group.i] ^ points[group.j], samples.for_any_z
        if solver.wedges.shape[1]:
            solutions, subsets = find_solutions(solver, group.i, group.j, z), samples.for_this_z
            # Exchanging the points of two pairs is always a solution, and changes nothing.
            if solutions < group.pairs:
                continue
            for point in range(len(points)):
                subsets[point] = samples.for_any_z[point]
            for k in range(solutions):
                if solve(basis, z, solver.solutions[k], solver.rest):
                    for point in range(len(points)):
                        subsets[point] ^= noise[k] * bit(solver.rest.subsets, 0, point)
        gain = _best_subset(group, grouped.earlier, subsets, best, samples)
        if gain > best:
            best, best_z = gain, z
    return best, best_z, examined
