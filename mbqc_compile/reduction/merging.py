"""Merge the rotations of a circuit that turn about the same Pauli product."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.blockers import DEAD, LatestBasis, LiveChain, is_blocked
from mbqc_compile.algebra.frame import packed_identity
from mbqc_compile.algebra.gates import RESET, ROTATE
from mbqc_compile.algebra.sweep import OF_X, OF_Z, PackedFrame, multiply_rows, sweep_qubits
from mbqc_compile.kernels.jit import inlined, kernel, scalar_kernel
from mbqc_compile.model.angles import ALWAYS, Angle, Condition, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.rotation_form import RotationForm, empty_axes, row_roles
from mbqc_compile.support.arrays import Array

_ROTATION_STAYS = -1
_WORDS_PER_CALL = 2_000_000
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Merged:
    """A circuit after merging. The arrays count the ROTATE rows of `source` in order.

    Rotation k was added, times signs[k], to rotation into[k], which is the last of its group. Those in `kept`
    are the rotations of `circuit`. Each other group became a power of S in its last member's place, or nothing.
    """

    source: Circuit
    circuit: Circuit
    into: Array
    signs: Array
    kept: Array

    @cached_property
    def form(self) -> RotationForm:
        return RotationForm.of(self.circuit.gates, self.circuit.wires)

    @property
    def phase(self) -> Angle:
        """φ with source = exp(iφ) · circuit, if ROTATE is diag(1, exp(iθ)): X diag(1, z) X = z diag(1, 1/z)."""
        numbers = self.source.gates[self.source.gates[:, 0] == ROTATE, 3][self.signs < 0]
        angles = [self.source.rotations[w].angle for w in numbers.tolist()]
        constant = Angle(math.remainder(math.fsum(angle.half_turns for angle in angles), 2))
        terms = tuple(term for angle in angles for term in angle.terms)
        return constant + Angle(0.0, terms)


class _Angles(NamedTuple):
    """Each row's rotation, and what became of it."""

    turns: Array  # the angle's constant part, in half turns
    is_symbolic: Array
    conditions: Array  # numbered, with 0 for none
    into: Array  # the row that it was added to, or itself
    signs: Array  # its sign in that sum
    powers: Array  # the power of S that it became, or _ROTATION_STAYS


class _AxisTable(NamedTuple):
    """Each row's axis i^phase X^x Z^z, and the means to find the rows that share it."""

    rows: Array
    phases: Array
    chain: LiveChain
    twins: Array  # the previous live row with the same axis and condition
    table: Array  # a hash table of ± a row for each axis and condition, + if it is live


def merge_rotations(circuit: Circuit, tolerance: float) -> Circuit:
    return circuit if len(circuit.rotations) < 2 else merge(circuit, tolerance).circuit


def merge(circuit: Circuit, tolerance: float) -> Merged:
    """Move each rotation onto the next about its axis, unless something between them anticommutes.

    A sum that is a Clifford angle becomes a phase gate, which changes the axes of the rotations after it.
    """
    kinds, numbers = row_roles(circuit.gates)
    turning = np.flatnonzero(kinds == ROTATE)
    given = [circuit.rotations[w] for w in numbers[turning].tolist()]
    conditions: dict[Condition, int] = {ALWAYS: 0}
    # Row 0 heads the chain of live rows.
    places = turning + 1
    size = len(kinds) + 1
    turns, is_symbolic, numbered = np.zeros(size), np.zeros(size, bool), np.zeros(size, np.int64)
    numbered[places] = [conditions.setdefault(condition, len(conditions)) for _, condition in given]
    turns[places] = [angle.half_turns for angle, _ in given]
    symbolic = {row: Angle(0.0, angle.terms) for row, (angle, _) in zip(places.tolist(), given) if angle.terms}
    is_symbolic[list(symbolic)] = True
    angles = _Angles(turns, is_symbolic, numbered, np.arange(size), np.full(size, 1), np.full(size, _ROTATION_STAYS))
    _run(circuit, angles, symbolic, tolerance)

    into, signs, powers = angles.into, angles.signs, angles.powers[places]
    while (into[into] != into).any():
        into, signs = into[into], signs * signs[into]
    is_last = into[places] == places
    kept = np.flatnonzero(is_last & (powers == _ROTATION_STAYS))
    rotations = [given[k] for k in kept.tolist()]
    sums = np.flatnonzero(np.bincount(into, minlength=size)[places[kept]] > 1)
    for k, row, total in zip(sums.tolist(), places[kept[sums]].tolist(), turns[places[kept[sums]]].tolist()):
        rotations[k] = Rotation(Angle(total, symbolic[row].terms if row in symbolic else ()), rotations[k].condition)

    table = circuit.gates.copy()
    at = np.flatnonzero(table[:, 0] == ROTATE)
    table[at[powers > 0], 0], table[at, 3] = gates.S, powers
    table[at[kept], 3] = np.arange(len(kept))
    table = np.delete(table, at[~is_last | (powers == 0)], axis=0)
    result = replace(circuit, gates=gates.gate_array(table), rotations=tuple(rotations))
    return Merged(circuit, result, np.searchsorted(places, into[places]), signs[places], kept)


def _run(circuit: Circuit, angles: _Angles, symbolic: dict[int, Angle], tolerance: float) -> None:
    """Drive the kernel, and add up the symbolic terms at which it stops."""
    gate_list, frame, size = gates.gate_array(circuit.gates), packed_identity(circuit.wires), len(angles.turns)
    rows, (phases, twins, before, after) = empty_axes(size, circuit.wires), np.zeros((4, size + 1), np.int64)
    axes = _AxisTable(rows, phases, LiveChain(before, after), twins, np.zeros(1 << (2 * size).bit_length(), np.int64))
    basis = LatestBasis.of(rows.shape[1])
    index, row, stride = 0, 1, _WORDS_PER_CALL // max(1, rows.shape[1]) ** 2 + 1000
    while index < len(gate_list):
        chunk = gate_list[index : index + stride]
        swept, row, partner = _merge(chunk, row, frame, axes, angles, basis, float(tolerance))
        index += swept
        if partner:
            total = symbolic.pop(row, Angle()) + symbolic.pop(partner, Angle()) * int(angles.signs[partner])
            angles.is_symbolic[row] = bool(total.terms)
            symbolic[row] = total


@kernel
def _slot(axes: _AxisTable, conditions: Array, row: int) -> int:
    """Where the hash table keeps this row's axis and condition."""
    rows, table, digest = axes.rows, axes.table, np.uint64(conditions[row])
    for word in range(rows.shape[1]):
        digest = (digest ^ rows[row, word]) * _MIXER
        digest ^= digest >> np.uint64(32)
    slot = int(np.int64(digest * _MIXER >> np.uint64(24))) & (len(table) - 1)
    while table[slot]:
        other = table[slot] if table[slot] > 0 else -table[slot]
        same = conditions[other] == conditions[row]
        for word in range(rows.shape[1]):
            same &= rows[other, word] == rows[row, word]
        if same:
            break
        slot = (slot + 1) & (len(table) - 1)
    return int(slot)


@inlined
def _unlink(axes: _AxisTable, slot: int, row: int) -> None:
    chain = axes.chain
    before, after = chain.before[row], chain.after[row]
    chain.after[before], chain.before[after], chain.before[row] = after, before, DEAD
    axes.table[slot] = axes.twins[row] if axes.twins[row] > 0 else -row


@scalar_kernel
def _merge(
    gate_list: Array,
    row: int,
    frame: PackedFrame,
    axes: _AxisTable,
    angles: _Angles,
    basis: LatestBasis,
    tolerance: float,
) -> tuple[int, int, int]:
    """Sweep the gates, filling the axes from `row`. Return the gate and the row to go on from, and 0.

    After a merge that has symbols it returns early with the absorbed row, and then meets that gate again.
    """
    start, chain, turns = 0, axes.chain, angles.turns
    for index in range(len(gate_list) + 1):
        if index < len(gate_list) and gate_list[index, 0] < ROTATE:
            continue
        sweep_qubits(gate_list[start:index], frame.rows, frame.phases, frame.at)
        if index == len(gate_list):
            break
        start, op, wire = index + 1, gate_list[index, 0], gate_list[index, 1]
        of_x, of_z = frame.at[wire, OF_X], frame.at[wire, OF_Z]
        for part in range(2 if op == RESET else 1):
            image = of_x if part else of_z
            for word in range(frame.rows.shape[1]):
                axes.rows[row, word] = frame.rows[image, word]
            axes.phases[row] = frame.phases[image] & 3
            chain.after[chain.before[row]], chain.after[row], chain.before[row + 1] = row, row + 1, row
            row += op != ROTATE
        if op != ROTATE:
            continue
        slot = _slot(axes, angles.conditions, row)
        twin = axes.table[slot]
        if twin > 0 and not is_blocked(axes.rows, chain, twin, row, basis):
            _unlink(axes, slot, twin)
            angles.into[twin], angles.signs[twin] = row, 1 if axes.phases[twin] == axes.phases[row] else -1
            total = turns[row] + angles.signs[twin] * turns[twin]
            total -= 2 * np.rint(total / 2)
            nearest = np.rint(4 * total) / 4
            turns[row] = nearest if -tolerance <= (total - nearest) * math.pi <= tolerance else total
            if angles.is_symbolic[twin] or angles.is_symbolic[row]:
                return index, row, twin
        axes.twins[row], axes.table[slot] = axes.table[slot], row
        power = np.int64(np.rint(2 * turns[row]))
        if power == 2 * turns[row] and not angles.is_symbolic[row] and not (angles.conditions[row] and power & 3):
            _unlink(axes, slot, row)
            angles.powers[row] = power & 3
            frame.phases[of_x] -= power
            if power & 1:
                multiply_rows(frame.rows, frame.phases, of_x, of_z)
        row += 1
    return len(gate_list), row, 0
