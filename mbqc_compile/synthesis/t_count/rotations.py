"""Lists of rotations about Pauli products, and how Clifford rotations move through them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.blockers import anticommute
from mbqc_compile.algebra.sweep import multiply_by
from mbqc_compile.kernels.jit import ONE, inlined, kernel
from mbqc_compile.reduction.rotation_form import y_counts
from mbqc_compile.support.arrays import Array


class RotationRows(NamedTuple):
    """Row j turns about i^phases[j] X^x Z^z, with x and z packed in axes[j] as in `RotationForm`."""

    axes: Array
    phases: Array
    eighths: Array  # its angle in units of π/4, or 0 for another angle
    numbers: Array  # by which such another angle is known

    @classmethod
    def of_parities(cls, points: Array, eighths: Array, basis: Array) -> RotationRows:
        """Row j turns about the product of the basis rows in points[j], each taken as a product of I, X, Y and Z."""
        axes = np.zeros((len(points), basis.shape[1]), np.uint64)
        rows = cls(axes, np.zeros(len(points), np.int64), eighths, np.zeros(len(points), np.int64))
        _multiply_out(points, basis, y_counts(basis), rows)
        return rows

    @classmethod
    def joined(cls, *parts: RotationRows) -> RotationRows:
        return cls(*map(np.concatenate, zip(*parts)))

    def chosen(self, is_chosen: Array) -> RotationRows:
        return RotationRows(*(array[is_chosen] for array in self))

    def inverse(self) -> RotationRows:
        axes, phases, eighths, numbers = self
        return RotationRows(axes[::-1].copy(), phases[::-1].copy(), -eighths[::-1] & 7, numbers[::-1].copy())


@dataclass(frozen=True)
class Rotations:
    """exp(iπ/4 · eighths) times the Clifford rotations `before`, the `rows`, and the Clifford rotations `after`.

    Each part of the Clifford rotations commutes within itself.
    """

    rows: RotationRows
    before: tuple[RotationRows, ...] = ()
    after: tuple[RotationRows, ...] = ()
    eighths: int = 0

    def __len__(self) -> int:
        return len(self.rows.axes)

    @property
    def weight(self) -> int:
        """The number of factors other than I in all axes."""
        x, z = np.hsplit(self.rows.axes, 2)
        return int(np.bitwise_count(x | z).sum())

    def inverse(self) -> Rotations:
        """The inverse, if each angle that is known by its number is negated too."""
        after, before = (tuple(map(RotationRows.inverse, reversed(parts))) for parts in (self.before, self.after))
        return Rotations(self.rows.inverse(), before, after, -self.eighths)

    def all_rows(self) -> RotationRows:
        return RotationRows.joined(*self.before, self.rows, *self.after)


@inlined
def _multiply(rows: RotationRows, row: int, factors: Array, factor: int, phase: int) -> None:
    """Multiply a row on the right by i^phase X^x Z^z, with x and z from `factors`."""
    rows.phases[row] = (rows.phases[row] + phase + multiply_by(rows.axes, row, factors, factor)) & 3


@kernel
def _multiply_out(points: Array, basis: Array, phases: Array, rows: RotationRows) -> None:
    for k in range(len(basis)):
        for row in range(len(points)):
            if points[row] >> np.uint64(k) & ONE:
                _multiply(rows, row, basis, k, phases[k])


@kernel
def move_past(turns: RotationRows, rows: RotationRows) -> None:
    """Q becomes D†QD for each Clifford rotation D about some P: −iQP for a quarter turn, if they anticommute."""
    for turn in range(len(turns.axes)):
        quarters = turns.eighths[turn] // 2
        for row in range(len(rows.axes)):
            if anticommute(rows.axes, row, turns.axes, turn):
                rows.phases[row] = (rows.phases[row] - quarters) & 3
                if quarters & 1:
                    _multiply(rows, row, turns.axes, turn, turns.phases[turn])
