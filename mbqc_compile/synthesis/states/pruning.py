"""Take out of a stretch what its known inputs or its measured outputs make needless. Every other gate stays in place.

Both are one sweep, which pulls each gate's Paulis back to the stretch's start. There the stabilizers are the products
of Z on known wires that commute with every rotation so far. Backwards, the measured wires take the place of the known.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import primitive
from mbqc_compile.model.angles import Angle
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.unitary import Stretch, sum_of

# A rotation looks this far back for one to merge with.
_MOST_ROTATIONS_PASSED = 256
_MOST_ROUNDS = 4
_HALF_TURNS = {gates.S: 0.5, gates.Z: 1.0}


class _Pauli(NamedTuple):
    """i^phase X^x Z^z, with a bit for each wire."""

    x: int
    z: int
    phase: int = 0

    def times(self, other: _Pauli) -> _Pauli:
        phase = self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return _Pauli(self.x ^ other.x, self.z ^ other.z, phase & 3)

    def anticommutes(self, other: _Pauli) -> bool:
        return bool((self.x & other.z ^ self.z & other.x).bit_count() & 1)


class _Sweep:
    """The frame of the Clifford gates so far, and `reached`: a basis of what the rotations flip on the known wires."""

    def __init__(self, known: Array) -> None:
        self.xs = [_Pauli(1 << q, 0) for q in range(len(known))]
        self.zs = [_Pauli(0, 1 << q) for q in range(len(known))]
        self.known = sum(1 << q for q in np.flatnonzero(known).tolist())
        self.reached: list[int] = []

    @property
    def is_used_up(self) -> bool:
        return len(self.reached) == self.known.bit_count()

    def eigenvalue(self, pauli: _Pauli, rank: int | None = None) -> int:
        """±1 for a stabilizer, and otherwise 0; now, or when `reached` had this rank."""
        if pauli.x or pauli.z & ~self.known or any((pauli.z & flip).bit_count() & 1 for flip in self.reached[:rank]):
            return 0
        return 1 - pauli.phase

    def reach(self, axis: _Pauli) -> None:
        flip = axis.x & self.known
        for earlier in self.reached:
            flip = min(flip, flip ^ earlier)
        self.reached += [flip] * bool(flip)

    def controls(self, op: int, a: int, b: int) -> tuple[_Pauli, _Pauli]:
        """The gate CZ or CX is −1 where both of these are."""
        return self.zs[a], self.zs[b] if op == gates.CZ else self.xs[b]

    def apply(self, op: int, a: int, b: int, w: int) -> None:
        xs, zs = self.xs, self.zs
        if op == gates.CX:
            xs[a], zs[b] = xs[a].times(xs[b]), zs[a].times(zs[b])
        elif op == gates.CZ:
            xs[a], xs[b] = xs[a].times(zs[b]), xs[b].times(zs[a])
        elif op == gates.SWAP:
            xs[a], zs[a], xs[b], zs[b] = xs[b], zs[b], xs[a], zs[a]
        else:
            gate = primitive(op, w, 2)
            xs[a], zs[a] = self._product(a, *gate[:3]), self._product(a, *gate[3:])

    def _product(self, wire: int, x: int, z: int, phase: int) -> _Pauli:
        pauli = self.xs[wire].times(self.zs[wire]) if x and z else self.xs[wire] if x else self.zs[wire]
        return _Pauli(pauli.x, pauli.z, pauli.phase + phase & 3) if phase else pauli


class _KeptRotation(NamedTuple):
    """A rotation that stays so far, with its row, and the rank of `reached` before it and after it."""

    axis: _Pauli
    angle: Angle
    row: int
    rank_before: int
    rank: int


class _FromZero(_Sweep):
    def __init__(self, known: Array, tolerance: float, keeps_gates: bool) -> None:
        super().__init__(known)
        self.tolerance, self.keeps_gates = tolerance, keeps_gates
        self.rows: list[gates.Gate | None] = []
        self.turns: list[_KeptRotation] = []
        self.phases: list[Angle] = []
        self.flips_seen: set[int] = set()

    def clifford(self, op: int, a: int, b: int, w: int) -> None:
        if op in _HALF_TURNS and not self.keeps_gates and (value := self.eigenvalue(self.zs[a])):
            self.phases += [Angle(_HALF_TURNS[op] * w)] * (value < 0)
            return
        if op in (gates.CZ, gates.CX) and not self.keeps_gates:
            first, second = self.controls(op, a, b)
            on_a, on_b = (gates.Z, a, a, 1), (gates.Z if op == gates.CZ else gates.X, b, b, 1)
            for pauli, acts_at, instead in ((first, -1, on_b), (second, -1, on_a), (first.times(second), 1, on_a)):
                if value := self.eigenvalue(pauli):
                    return self.clifford(*instead) if value == acts_at else None
        self.apply(op, a, b, w)
        self.rows.append((op, a, b, w))

    def rotation(self, wire: int, angle: Angle) -> None:
        axis = self.zs[wire]
        if value := self.eigenvalue(axis):
            self.phases += [angle] * (value < 0)
            return
        if axis.x in self.flips_seen:
            angle = self._with_twin(axis, angle)
        if (power := angle.quarter_turns) is not None:
            return self.clifford(gates.S, wire, wire, power) if power else None
        self.flips_seen.add(axis.x)
        self._keep(axis, angle, len(self.rows))
        self.rows.append((gates.ROTATE, wire, wire, 0))

    def _keep(self, axis: _Pauli, angle: Angle, row: int) -> None:
        before = len(self.reached)
        self.reach(axis)
        self.turns.append(_KeptRotation(axis, angle, row, before, len(self.reached)))

    def _with_twin(self, axis: _Pauli, angle: Angle) -> Angle:
        """Take in an earlier rotation whose axis differs by a stabilizer of its time, if nothing blocks the way."""
        for index in range(len(self.turns) - 1, max(-1, len(self.turns) - _MOST_ROTATIONS_PASSED), -1):
            twin = self.turns[index]
            if twin.axis.x == axis.x and (sign := self.eigenvalue(twin.axis.times(axis), twin.rank)):
                self._remove(index)
                # About the opposite axis the angle is negated, by X diag(1, z) X = z diag(1, 1/z).
                self.phases += [twin.angle] * (sign < 0)
                return (angle + twin.angle * sign).snapped(self.tolerance)
            if twin.axis.anticommutes(axis):
                break
        return angle

    def _remove(self, index: int) -> None:
        """The stabilizer that this rotation used up may be there again."""
        gone = self.turns.pop(index)
        self.rows[gone.row] = None
        if gone.rank > gone.rank_before:
            later, self.turns, self.reached = self.turns[index:], self.turns[:index], self.reached[: gone.rank_before]
            for turn in later:
                self._keep(turn.axis, turn.angle, turn.row)


def _stretch(wires: int, gate_list: Array, angles: list[Angle], phase: Angle) -> Stretch:
    numbered = gate_list.copy()
    numbered[numbered[:, 0] == gates.ROTATE, 3] = np.arange(len(angles))
    return Stretch(wires, gates.gate_array(numbered), tuple(angles), phase)


def _angles_of(stretch: Stretch, gate_list: Array) -> list[Angle]:
    return [stretch.angles[w] for w in gate_list[gate_list[:, 0] == gates.ROTATE, 3].tolist()]


def from_zero(stretch: Stretch, known: Array, tolerance: float, keeps_gates: bool) -> Stretch:
    """The same state, phase included, if the `known` wires start in |0>.

    A rotation about a stabilizer is a phase, two whose axes differ by one merge, and a gate that one controls is
    a Pauli gate or nothing, unless the sweep `keeps_gates`.
    """
    sweep, swept, patience = _FromZero(known, tolerance, keeps_gates), 0, _MOST_ROTATIONS_PASSED
    for op, a, b, w in stretch.gates.tolist():
        if op != gates.ROTATE:
            sweep.clifford(op, a, b, w)
        elif patience := patience - 1 if sweep.is_used_up else _MOST_ROTATIONS_PASSED:
            sweep.rotation(a, stretch.angles[w])
        else:
            break
        swept += 1
    rest, angles = stretch.gates[swept:], [turn.angle for turn in sweep.turns]
    gate_list = gates.join([gates.gate_array(filter(None, sweep.rows)), rest])
    return _stretch(
        stretch.wires, gate_list, angles + _angles_of(stretch, rest), sum_of([stretch.phase, *sweep.phases])
    )


def before_measurement(stretch: Stretch, measured: Array) -> Stretch:
    """Without the gates and rotations that only put a phase on each result of the `measured` wires."""
    sweep, is_kept = _Sweep(measured), np.ones(len(stretch.gates), bool)
    for index, (op, a, b, w) in zip(range(len(is_kept) - 1, -1, -1), stretch.gates[::-1].tolist()):
        if op in (gates.CZ, gates.CX):
            is_kept[index] = not all(map(sweep.eigenvalue, sweep.controls(op, a, b)))
        elif op in (gates.S, gates.Z, gates.ROTATE):
            is_kept[index] = not sweep.eigenvalue(sweep.zs[a])
        if is_kept[index] and op != gates.ROTATE:
            sweep.apply(op, a, b, w)  # its inverse differs by signs, which do not matter here
        elif is_kept[index]:
            sweep.reach(sweep.zs[a])
            if sweep.is_used_up:
                break
    gate_list = stretch.gates[is_kept]
    return _stretch(stretch.wires, gate_list, _angles_of(stretch, gate_list), stretch.phase)


def pruned(stretch: Stretch, known: Array, measured: Array, tolerance: float, keeps_gates: bool = False) -> Stretch:
    """Both sweeps, for as long as one makes room for the other."""
    for _ in range(_MOST_ROUNDS):
        rotations = len(stretch.angles)
        stretch = before_measurement(stretch, measured) if measured.any() else stretch
        stretch = from_zero(stretch, known, tolerance, keeps_gates) if known.any() else stretch
        if len(stretch.angles) == rotations:
            break
    return stretch
