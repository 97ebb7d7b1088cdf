"""Give a rewritten circuit the rotations of its source, so that both reduce to one graph."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.rotation_form import RotationForm
from mbqc_compile.support.arrays import Array


def _by_axis(circuit: Circuit) -> tuple[Array, Array, Array]:
    """The axes of the rotations, their signs and their numbers, sorted by axis and then by time."""
    form = RotationForm.of(circuit.gates, circuit.wires)
    rows = np.flatnonzero(form.kinds == gates.ROTATE)
    rows = rows[np.lexsort(form.axes[rows].T)]
    return form.axes[rows], form.signs[rows], form.numbers[rows]


def with_rotations_of(source: Circuit, rewritten: Circuit) -> Circuit | None:
    """None unless each rotation has the same axis, angle and condition as one of the source, up to a sign."""
    if not source.rotations and not rewritten.rotations:
        return rewritten
    (axes, signs, numbers), (new_axes, new_signs, new_numbers) = _by_axis(source), _by_axis(rewritten)
    if not np.array_equal(axes, new_axes):
        return None
    original, is_flipped = np.zeros((2, len(rewritten.rotations)), np.int64)
    original[new_numbers], is_flipped[new_numbers] = numbers, signs != new_signs
    for (angle, condition), k, flipped in zip(rewritten.rotations, original.tolist(), is_flipped.tolist()):
        difference = (source.rotations[k].angle + angle * (1 if flipped else -1)).snapped(0)
        if difference.terms or difference.half_turns or condition != source.rotations[k].condition:
            return None
    table = rewritten.gates.copy()
    at = np.flatnonzero(table[:, 0] == gates.ROTATE)
    flips = at[is_flipped[table[at, 3]] == 1]
    table[at, 3] = original[table[at, 3]]
    around = gates.layer(gates.X, np.tile(table[flips, 1], 2))
    table = np.insert(table, np.concatenate([flips + 1, flips]), around, axis=0)
    return replace(rewritten, gates=gates.gate_array(table), rotations=source.rotations)
