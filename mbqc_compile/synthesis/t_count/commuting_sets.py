"""Sweep a list of rotations through its sets of commuting T rotations, and shorten each.

The rows that nothing earlier anticommutes with commute with each other, so they are parities of a few variables.
After each such set, the rows that block one random later row retire, and whatever that frees joins the rest.
"""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import gf2
from mbqc_compile.algebra.blockers import anticommute
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, lowest_bit, popcount
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.t_count.parities import MOST_VARIABLES, ParitySearch, fewer_parities
from mbqc_compile.synthesis.t_count.rotations import RotationRows, Rotations, move_past

_LARGEST_SET = 1100
_STEP_WORK = 30_000
_PATIENCE = 2
# What `_classify` finds a row to be.
_MEMBER, _CROWDED_OUT, _NEXT, _LATER, _PASSED = range(5)


@inlined
def _express(axes: Array, row: int, basis: Array, pivots: Array, rank: int) -> np.uint64:
    """The row as a sum of basis rows, which are in echelon form. What is left of it becomes basis[rank]."""
    point = ZERO
    for word in range(axes.shape[1]):
        basis[rank, word] = axes[row, word]
    for k in range(rank):
        if gf2.bit(basis, rank, pivots[k]):
            gf2.add_row(basis, rank, basis, k)
            point |= ONE << np.uint64(k)
    for word in range(axes.shape[1]):
        if basis[rank, word]:
            pivots[rank] = 64 * word + lowest_bit(basis[rank, word])
            return point | ONE << np.uint64(rank)
    return point


@kernel
def _classify(axes: Array, eighths: Array, roles: Array, points: Array, basis: Array, pivots: Array) -> int:
    """Give each row its role and each member its parity of the basis rows; return the number of those.

    Members are free T rotations. A free row of another angle is passed, and a next row has only members in its way.
    """
    rank = members = 0
    for row in range(len(axes)):
        if roles[row] == _PASSED:
            continue
        role = _MEMBER if eighths[row] else _PASSED
        for other in range(row - 1, -1, -1):
            if roles[other] != _PASSED and anticommute(axes, row, axes, other):
                role = _NEXT if roles[other] == _MEMBER else _LATER
                if role == _LATER:
                    break
        if role == _MEMBER:
            points[row] = _express(axes, row, basis, pivots, rank)
            if points[row] >> np.uint64(MOST_VARIABLES) or members == _LARGEST_SET:
                role = _CROWDED_OUT
            else:
                rank, members = rank + popcount(points[row] >> np.uint64(rank)), members + 1
        roles[row] = role
    return rank


@kernel
def _pass_blockers(axes: Array, roles: Array, row: int) -> None:
    for other in range(row):
        if roles[other] == _MEMBER and anticommute(axes, row, axes, other):
            roles[other] = _PASSED


def _clifford_turns(points: Array, eighths: Array, variables: int) -> tuple[Array, Array]:
    """At most 3/2 · variables + 1 parities and even angles with the phase function of these, which is Clifford."""
    bits = gf2.unpack(points[:, None], variables).astype(np.int64)
    # The function is fixed by this matrix, modulo 4 on the diagonal and modulo 2 elsewhere.
    form = (bits.T * eighths) @ bits // 2
    parities = []
    while (form & 1).any():
        odd, alpha = np.flatnonzero(form.diagonal() & 1), (form & 1).any(axis=1).argmax()
        parities.append(form[odd[0]] & 1 if len(odd) else np.arange(variables) == alpha)
        form -= np.outer(parities[-1], parities[-1])
    parities.append(form.diagonal() >> 1 & 1)
    return gf2.pack(np.array(parities, np.uint8))[:, 0].copy(), np.array([2] * (len(parities) - 1) + [4])


def _replace(rotations: Rotations, roles: Array, old: Array, new: Array, basis: Array) -> tuple[Rotations, Array]:
    """Put rotations about the parities `new` in the members' place, and return the new list and its roles."""
    is_member, is_passed = roles == _MEMBER, roles == _PASSED
    members = rotations.rows.chosen(is_member)
    # A rotation about −P is a phase times the opposite rotation about P.
    is_negative = members.phases != RotationRows.of_parities(old, members.eighths, basis).phases
    eighths = rotations.eighths + int(members.eighths[is_negative].sum())
    before = np.where(is_negative, -1, 1) * members.eighths % 8
    kept = dict(zip(old.tolist(), before.tolist()))
    after = np.array([kept.get(point, 1) for point in new.tolist()], np.int64)
    turns = RotationRows.of_parities(
        *_clifford_turns(np.append(old, new), np.append(before, -after), len(basis)), basis
    )
    later = rotations.rows.chosen(~is_member & ~is_passed)
    move_past(turns, later)
    parts = rotations.rows.chosen(is_passed), RotationRows.of_parities(new, after, basis), later
    shorter = Rotations(RotationRows.joined(*parts), rotations.before, (turns, *rotations.after), eighths)
    return shorter, np.repeat([_PASSED, _MEMBER, _LATER], [len(part.axes) for part in parts])


def _sweep(rotations: Rotations, search: ParitySearch, settled: set[bytes]) -> Rotations:
    """The same gate, with no more rows. `settled` remembers the sets in which nothing was found."""
    roles = np.zeros(len(rotations), np.int64)
    basis, pivots = np.zeros((MOST_VARIABLES + 1, rotations.rows.axes.shape[1]), np.uint64), np.zeros(64, np.int64)
    while search.work > 0:
        points = np.zeros(len(roles), np.uint64)
        rank = _classify(rotations.rows.axes, rotations.rows.eighths, roles, points, basis, pivots)
        old = points[roles == _MEMBER]
        search.work -= _STEP_WORK + 30 * rotations.rows.axes.size
        if (key := old.tobytes()) not in settled:
            new = fewer_parities(old, rank, search)
            if len(new) < len(old):
                rotations, roles = _replace(rotations, roles, old, new, basis[:rank])
                continue
            settled.add(key)
        waiting = np.flatnonzero(roles == _NEXT)
        if (roles == _CROWDED_OUT).any():
            roles[np.flatnonzero(roles == _MEMBER)[: len(old) // 2]] = _PASSED
        elif len(waiting):
            _pass_blockers(rotations.rows.axes, roles, waiting[int(search.words(1)[0]) % len(waiting)])
        else:
            break
    return rotations


def descend(rotations: Rotations, search: ParitySearch, settled: set[bytes]) -> Rotations:
    """Sweep there and back until that gains nothing more, or the work is spent."""
    idle = 0
    while idle < _PATIENCE and search.work > 0:
        shorter = _sweep(_sweep(rotations, search, settled).inverse(), search, settled).inverse()
        rotations, idle = shorter, 0 if len(shorter) < len(rotations) else idle + 1
    return rotations
