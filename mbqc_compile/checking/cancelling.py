"""Cancel a unitary circuit against another's inverse, by one method after another."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.checking.leftover import ROUNDING, Leftover, inverse, joined, ones
from mbqc_compile.checking.local_blocks import SMALL, cancel_by_blocks
from mbqc_compile.model.angles import ALWAYS, Angle, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.merging import merge_rotations

# Merging does not count what it rounds, so it may round only the last digits.
LAST_DIGITS = 1e-14
# A float cannot come much nearer than this to a multiple of π/4, other than 0.
_LAST_BIT = 2e-15
WAYS_TO_PEEL = 3


class Cancelled(NamedTuple):
    """The first circuit and then the second's inverse or, if `is_reversed`, the second and then the first's."""

    leftover: Leftover
    is_reversed: bool = False


def without_last_digits(circuit: Circuit) -> tuple[Circuit, float]:
    """Angles that all but equal a multiple of π/4 become that. Also a bound on how far this moves the map."""
    if not circuit.rotations:
        return circuit, 0.0
    turns = np.array([rotation.angle.half_turns for rotation in circuit.rotations])
    nearest = np.rint(4 * turns) / 4
    excess = math.pi * np.abs(turns - nearest)
    moved = np.flatnonzero((excess > 0) & (excess <= LAST_DIGITS))
    rotations, rows = list(circuit.rotations), circuit.gates.copy()
    for k in moved.tolist():
        rotations[k] = Rotation(Angle(float(nearest[k]), rotations[k].angle.terms), rotations[k].condition)
    powers = [rotation.angle.quarter_turns if rotation.condition == ALWAYS else None for rotation in rotations]
    stays, turning = np.array([power is None for power in powers]), np.flatnonzero(rows[:, 0] == gates.ROTATE)
    numbers = rows[turning, 3]
    rows[turning, 0] = np.where(stays[numbers], gates.ROTATE, gates.S)
    rows[turning, 3] = np.where(stays, np.cumsum(stays) - 1, [power or 0 for power in powers])[numbers]
    rows = rows[(rows[:, 0] != gates.S) | (rows[:, 3] != 0)]
    left = tuple(rotation for rotation, power in zip(rotations, powers) if power is None)
    counted = moved[(excess[moved] > _LAST_BIT) | (nearest[moved] == 0)]
    return replace(circuit, gates=gates.gate_array(rows), rotations=left), float(excess[counted].sum() / 2)


def merged(circuit: Circuit, zeros: int) -> Leftover:
    """A circuit with all that can merge merged, where the wires in the mask `zeros` start in |0>."""
    leftover = Leftover(merge_rotations(circuit, LAST_DIGITS))
    while _merge_on_inputs(leftover, ~zeros):
        pass
    return leftover


def leftovers(first: Circuit, second: Circuit, zeros: int) -> Iterator[Cancelled | None]:
    """What each method leaves, to within its `error`, or None if it loses track. The wires in `zeros` start in |0>."""
    mine, theirs = merge_rotations(first, LAST_DIGITS), merge_rotations(inverse(second), LAST_DIGITS)
    yield Cancelled(merged(joined(mine, theirs), zeros))
    if any(rotation.angle.terms for rotation in first.rotations + second.rotations):
        return
    # A transpiler merges some rotations and not others, and it may be the reference that it has worked on.
    for peeled, other in ((first, theirs), (first, inverse(second)), (second, inverse(mine))):
        by_blocks = cancel_by_blocks(peeled, other)
        # Rotations that only small ones kept apart can cancel now that those are gone.
        while by_blocks is not None and _merge_on_inputs(by_blocks, ~zeros):
            by_blocks.round_off(SMALL)
        yield None if by_blocks is None else Cancelled(by_blocks, peeled is not first)


def _merge_on_inputs(leftover: Leftover, is_open: int) -> bool:
    """Merge rotations whose axes differ only by Z on wires that start in |0>, and say if any row went.

    Such a product of Z is still 1 at a rotation if it commutes with that rotation and all before it. This also
    removes the rows that rounding has kept from cancelling.
    """
    before = leftover.alive
    earlier: dict[tuple[int, int], list[tuple[int, int]]] = {}

    def is_one(z: int, row: int) -> bool:
        return not leftover.blockers((0, z, 0), row - 1)

    for row in ones(before):
        x, z, _ = axis = leftover.axis(row)
        if not x and not z & is_open and is_one(z, row):
            leftover.remove(row)
            continue
        alike, blockers = earlier.setdefault((x, z & is_open), []), leftover.blockers(axis, row)
        for other, other_z in reversed(alike):
            if blockers & (1 << other) - 1:
                break
            if leftover.alive >> row & leftover.alive >> other & 1 and is_one(z ^ other_z, other):
                leftover.absorb(row, axis, other)
        if leftover.alive >> row & 1:
            leftover.add(row, axis, Angle(), ROUNDING)
            alike.append((row, z))
    return leftover.alive not in (0, before)
