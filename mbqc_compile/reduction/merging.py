"""Merge the rotations of a circuit that turn about the same Pauli product."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.blockers import AFTER, BEFORE, DEAD, is_blocked, new_basis
from mbqc_compile.algebra.frame import packed_identity
from mbqc_compile.algebra.gates import RESET, ROTATE
from mbqc_compile.algebra.sweep import multiply_rows, sweep_qubits
from mbqc_compile.kernels.jit import inlined, kernel, scalar_kernel
from mbqc_compile.model.angles import ALWAYS, Angle, Condition, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.rotation_form import RotationForm, empty_axes, row_roles
from mbqc_compile.support.arrays import Array

# The further columns of `links`. TWIN is the previous live row with the same axis and condition.
_TWIN, _PHASE, _CONDITION, _SYMBOLIC, _INTO, _SIGN, _POWER = range(2, 9)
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
    links, turns = np.zeros((len(kinds) + 2, _POWER + 1), np.int64), np.zeros(len(kinds) + 1)
    links[:, _INTO], links[:, _SIGN], links[:, _POWER] = np.arange(len(links)), 1, _ROTATION_STAYS
    links[places, _CONDITION] = [conditions.setdefault(condition, len(conditions)) for _, condition in given]
    turns[places] = [angle.half_turns for angle, _ in given]
    symbolic = {row: Angle(0.0, angle.terms) for row, (angle, _) in zip(places.tolist(), given) if angle.terms}
    links[list(symbolic), _SYMBOLIC] = 1
    _run(circuit, links, turns, symbolic, tolerance)

    into, signs, powers = links[:, _INTO].copy(), links[:, _SIGN].copy(), links[places, _POWER]
    while (into[into] != into).any():
        into, signs = into[into], signs * signs[into]
    is_last = into[places] == places
    kept = np.flatnonzero(is_last & (powers == _ROTATION_STAYS))
    rotations = [given[k] for k in kept.tolist()]
    sums = np.flatnonzero(np.bincount(into, minlength=len(links))[places[kept]] > 1)
    for k, row, total in zip(sums.tolist(), places[kept[sums]].tolist(), turns[places[kept[sums]]].tolist()):
        rotations[k] = Rotation(Angle(total, symbolic[row].terms if row in symbolic else ()), rotations[k].condition)

    table = circuit.gates.copy()
    at = np.flatnonzero(table[:, 0] == ROTATE)
    table[at[powers > 0], 0], table[at, 3] = gates.S, powers
    table[at[kept], 3] = np.arange(len(kept))
    table = np.delete(table, at[~is_last | (powers == 0)], axis=0)
    result = replace(circuit, gates=gates.gate_array(table), rotations=tuple(rotations))
    return Merged(circuit, result, np.searchsorted(places, into[places]), signs[places], kept)


def _run(circuit: Circuit, links: Array, turns: Array, symbolic: dict[int, Angle], tolerance: float) -> None:
    """Drive the kernel, and add up the symbolic terms at which it stops."""
    gate_list, frame = gates.gate_array(circuit.gates), packed_identity(circuit.wires)
    axes = empty_axes(len(turns), circuit.wires)
    table = np.zeros(1 << (2 * len(turns)).bit_length(), np.int64)
    basis = new_basis(axes.shape[1])
    index, row, stride = 0, 1, _WORDS_PER_CALL // max(1, axes.shape[1]) ** 2 + 1000
    while index < len(gate_list):
        chunk = gate_list[: index + stride]
        index, row, partner = _merge(chunk, index, row, *frame, axes, links, turns, table, *basis, float(tolerance))
        if partner:
            total = symbolic.pop(row, Angle()) + symbolic.pop(partner, Angle()) * int(links[partner, _SIGN])
            links[row, _SYMBOLIC] = bool(total.terms)
            symbolic[row] = total


@kernel
def _slot(axes: Array, links: Array, table: Array, row: int) -> int:
    """Where the hash table keeps this row's axis and condition. It holds ± a row that has them, + if live."""
    digest = np.uint64(links[row, _CONDITION])
    for word in range(axes.shape[1]):
        digest = (digest ^ axes[row, word]) * _MIXER
        digest ^= digest >> np.uint64(32)
    slot = int(np.int64(digest * _MIXER >> np.uint64(24))) & (len(table) - 1)
    while table[slot]:
        other = table[slot] if table[slot] > 0 else -table[slot]
        same = links[other, _CONDITION] == links[row, _CONDITION]
        for word in range(axes.shape[1]):
            same &= axes[other, word] == axes[row, word]
        if same:
            break
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inlined
def _unlink(links: Array, table: Array, slot: int, row: int) -> None:
    before, after = links[row, BEFORE], links[row, AFTER]
    links[before, AFTER], links[after, BEFORE], links[row, BEFORE] = after, before, DEAD
    table[slot] = links[row, _TWIN] if links[row, _TWIN] > 0 else -row


@scalar_kernel
def _merge(
    gate_list: Array,
    start: int,
    row: int,
    rows: Array,
    phases: Array,
    at: Array,
    axes: Array,
    links: Array,
    turns: Array,
    table: Array,
    basis: Array,
    stamps: Array,
    progress: Array,
    tolerance: float,
) -> tuple[int, int, int]:
    """Sweep from gate `start`, filling the axes from `row`. Return where to go on, and 0.

    After a merge that has symbols it returns early with the absorbed row, and then meets that gate again.
    """
    for index in range(start, len(gate_list) + 1):
        if index < len(gate_list) and gate_list[index, 0] < ROTATE:
            continue
        sweep_qubits(gate_list[start:index], rows, phases, at)
        if index == len(gate_list):
            break
        start, op, a = index + 1, gate_list[index, 0], gate_list[index, 1]
        for part in range(2 if op == RESET else 1):
            for word in range(rows.shape[1]):
                axes[row, word] = rows[at[a, 1 - part], word]
            links[row, _PHASE] = phases[at[a, 1 - part]] & 3
            links[links[row, BEFORE], AFTER], links[row, AFTER], links[row + 1, BEFORE] = row, row + 1, row
            row += op != ROTATE
        if op != ROTATE:
            continue
        slot = _slot(axes, links, table, row)
        twin = table[slot]
        if twin > 0 and not is_blocked(axes, links, twin, row, basis, stamps, progress):
            _unlink(links, table, slot, twin)
            links[twin, _INTO], links[twin, _SIGN] = row, 1 if links[twin, _PHASE] == links[row, _PHASE] else -1
            total = turns[row] + links[twin, _SIGN] * turns[twin]
            total -= 2 * np.rint(total / 2)
            nearest = np.rint(4 * total) / 4
            turns[row] = nearest if -tolerance <= (total - nearest) * math.pi <= tolerance else total
            if links[twin, _SYMBOLIC] or links[row, _SYMBOLIC]:
                return index, row, twin
        links[row, _TWIN], table[slot] = table[slot], row
        power = np.int64(np.rint(2 * turns[row]))
        if power == 2 * turns[row] and not links[row, _SYMBOLIC] and not (links[row, _CONDITION] and power & 3):
            _unlink(links, table, slot, row)
            links[row, _POWER] = power & 3
            phases[at[a, 0]] -= power
            if power & 1:
                multiply_rows(rows, phases, at[a, 0], at[a, 1])
        row += 1
    return len(gate_list), row, 0
