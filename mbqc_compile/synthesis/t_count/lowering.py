"""Lower the number of rotations by odd multiples of π/4, exactly and without ancillas.

The circuit is merged and cut into windows. Each window becomes a list of rotations, from which several random
descents (`commuting_sets.py`) start. A window that gets shorter is written back with a CX ladder for each rotation.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.gates import ROTATE
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, Angle, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.parts import in_parts
from mbqc_compile.reduction.merging import merge_rotations
from mbqc_compile.reduction.rotation_form import RotationForm, signs_of, y_counts
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.progress import report
from mbqc_compile.synthesis.networks.unitary import Stretch, sum_of
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.t_count.commuting_sets import descend
from mbqc_compile.synthesis.t_count.parities import FEWEST_REDUCIBLE, ParitySearch
from mbqc_compile.synthesis.t_count.rotations import RotationRows, Rotations

_ROTATIONS_PER_WINDOW = 1100
# The work for a circuit and for each of its T rotations. Of that, further descents get only as much as the last two.
_WORK, _WORK_PER_ROTATION = 3e9, 5e4
_RETRY_WORK, _RETRY_WORK_PER_PAIR = 1e9, 6e3
# By effort.
_WORK_FACTOR = (0.1, 1, 10)
_MOST_DESCENTS = (1, 24, 240)
_MOST_TIES = (1, 3, 8)


class _Choice(NamedTuple):
    """A window's gates, and the equally short lists of rotations on its `wires` that may take their place."""

    gates: Array
    wires: Array
    shorter: Sequence[Rotations]


def equally_few(stretch: Stretch, options: SynthesisOptions, tolerance: float = DEFAULT_TOLERANCE) -> list[Stretch]:
    """Forms of one unitary, global phase included, that share the fewest rotations found. Merging leaves no fewer.

    Those with the shortest ladders come first. Only `options.effort` and `options.seed` matter.
    """
    merged = stretch.merged(tolerance)
    circuit = replace(Circuit.unitary(merged.gates, merged.wires), rotations=tuple(map(Rotation, merged.angles)))
    found = [
        Stretch(merged.wires, version.gates, tuple(angle for angle, _ in version.rotations), merged.phase + phase)
        for version, phase in _shorter_versions(circuit, options, _MOST_TIES[options.effort])
    ]
    found = [version.merged(tolerance) for version in found] or [merged]
    fewest = min(len(version.angles) for version in found)
    return [version for version in found if len(version.angles) == fewest]


def with_fewer_rotations(circuit: Circuit, options: SynthesisOptions, tolerance: float = DEFAULT_TOLERANCE) -> Circuit:
    """The same circuit up to a global phase. Measurements, resets and conditions stay, in their order."""
    merged = merge_rotations(circuit, tolerance)
    versions = _shorter_versions(merged, options, most=1)
    return merge_rotations(versions[0][0], tolerance) if versions else merged


def _eighths(angle: Angle) -> int:
    """k for an odd multiple k of π/4, and otherwise 0."""
    return int(4 * angle.half_turns) % 8 if not angle.terms and 4 * angle.half_turns % 2 == 1 else 0


def _windows(circuit: Circuit) -> Iterator[tuple[Array, bool]]:
    """The circuit's parts, with a long one cut into windows of equally many rotations."""
    for rows, is_unitary in in_parts(circuit):
        turning = np.flatnonzero(rows[:, 0] == ROTATE)
        count = -(-len(turning) // _ROTATIONS_PER_WINDOW)
        for window in np.split(rows, [turning[k * len(turning) // count] for k in range(1, count)]):
            yield window, is_unitary


def _shorter_versions(circuit: Circuit, options: SynthesisOptions, most: int) -> list[tuple[Circuit, Angle]]:
    """At most `most` circuits with fewer rotations, each with the φ for which exp(iφ) times it is the given one."""
    eighths = np.array([_eighths(rotation.angle) for rotation in circuit.rotations], np.int64)
    total = np.count_nonzero(eighths)
    if circuit.d != 2 or total < FEWEST_REDUCIBLE:
        return []
    windows, factor = list(_windows(circuit)), _WORK_FACTOR[options.effort]
    search, choices = ParitySearch(np.random.PCG64(options.seed), 0.0), list[_Choice]()
    for rows, is_unitary in windows:
        count, wires = np.count_nonzero(eighths[rows[rows[:, 0] == ROTATE, 3]]), np.unique(rows[:, 1:3])
        # What one window does not spend goes to the next.
        search.work += factor * count * (_WORK / total + _WORK_PER_ROTATION)
        shorter = []
        if is_unitary and count >= FEWEST_REDUCIBLE:
            retry_work = factor * count * min(_RETRY_WORK / total, _RETRY_WORK_PER_PAIR * count)
            shorter = _shortest(_read(rows, wires, eighths), search, retry_work, _MOST_DESCENTS[options.effort])
        choices.append(_Choice(rows, wires, shorter))
        report(len(choices), len(windows), "Lowering the T count")
    ties = max(len(choice.shorter) for choice in choices)
    return [_assemble(circuit, choices, k) for k in range(min(ties, most if total <= _ROTATIONS_PER_WINDOW else 1))]


def _shortest(given: Rotations, search: ParitySearch, retry_work: float, most_descents: int) -> list[Rotations]:
    """The shortest of several descents' results, those with the lightest axes first; none if `given` is as short."""
    reserve, settled = max(0.0, search.work - retry_work), set[bytes]()
    found = [descend(given, search, settled)]
    while search.work > reserve and len(found) < most_descents:
        found.append(descend(given, search, settled))
    fewest = min(len(given) - 1, *map(len, found))
    different = {result.rows.axes.tobytes(): result for result in found if len(result) == fewest}
    return sorted(different.values(), key=lambda result: result.weight)


def _on_own_wires(rows: Array, wires: Array) -> Array:
    return gates.gate_array(np.column_stack([rows[:, 0], np.searchsorted(wires, rows[:, 1:3]), rows[:, 3]]))


def _read(rows: Array, wires: Array, eighths: Array) -> Rotations:
    form = RotationForm.of(_on_own_wires(rows, wires), len(wires))
    phases = (y_counts(form.axes) + 2 * form.signs) % 4
    return Rotations(RotationRows(form.axes.copy(), phases, eighths[form.numbers], form.numbers.astype(np.int64)))


def _write(found: Rotations, known: Sequence[Rotation], rows: Array, wires: Array) -> Stretch:
    """The rotations, and then the Clifford gates among `rows`."""
    turns = found.all_rows()
    angles = [
        Angle(eighths / 4).snapped(0) if eighths else known[number].angle
        for eighths, number in zip(turns.eighths.tolist(), turns.numbers.tolist())
    ]
    signs, skeleton = signs_of(turns.axes, turns.phases), _on_own_wires(rows[rows[:, 0] != ROTATE], wires)
    return Stretch.of_axes(turns.axes, signs, angles, skeleton, len(wires), Angle(found.eighths / 4))


def _assemble(circuit: Circuit, choices: Sequence[_Choice], tie: int) -> tuple[Circuit, Angle]:
    rotations, parts, phases = list(circuit.rotations), [], []
    for rows, wires, shorter in choices:
        if shorter:
            written = _write(shorter[tie % len(shorter)], circuit.rotations, rows, wires)
            rows = gates.relabel(written.gates, wires).copy()
            rows[rows[:, 0] == ROTATE, 3] += len(rotations)
            rotations += map(Rotation, written.angles)
            phases.append(written.phase)
        parts.append(rows)
    gate_list = np.concatenate(parts)
    turning = np.flatnonzero(gate_list[:, 0] == ROTATE)
    used = tuple(rotations[w] for w in gate_list[turning, 3].tolist())
    gate_list[turning, 3] = np.arange(len(turning))
    return replace(circuit, gates=gates.gate_array(gate_list), rotations=used), sum_of(phases)
