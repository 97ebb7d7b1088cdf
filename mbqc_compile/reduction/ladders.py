"""Gates that bring each axis of a rotation form onto one qubit in turn."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.blockers import anticommute
from mbqc_compile.algebra.gates import CX, SX, F, X
from mbqc_compile.algebra.sweep import OF_X, OF_Z, PackedFrame, put_gate, sweep_qubits
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.reduction.rotation_form import RotationForm, y_counts
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

_GATES_PER_CALL = 1 << 16


class _FormRows(NamedTuple):
    """The rows of a rotation form. Each axis is i^phase X^x Z^z."""

    axes: Array
    phases: Array
    kinds: Array
    numbers: Array


def ladders(form: RotationForm) -> Array:
    """The rows of a form without resets, to follow its Clifford gate. No ladder is undone: the next starts there."""
    wires, rows = form.wires, form.clifford.copy()
    phases, at = y_counts(rows) + 2 * form.clifford_signs, np.arange(2 * wires).reshape(2, wires).T.copy()
    given = _FormRows(form.axes, (y_counts(form.axes) + 2 * form.signs) % 4, form.kinds, form.numbers)
    parts, row, total = [], 0, 0
    while row < len(form):
        part = np.empty((_GATES_PER_CALL + 2 * wires, 4), np.int32)
        row, count = _climb(given, row, PackedFrame(rows, phases, at), part)
        parts.append(part[:count])
        total += count
        enforce("gates", total, "The circuit of this pattern")
    return gates.join(parts)


@kernel
def _climb(form: _FormRows, row: int, frame: PackedFrame, gate_list: Array) -> tuple[int, int]:
    """Extend the frame U by gates until U†Z_qU is the axis, for each row. Return the next row and the gate count."""
    count, axes, rows, phases, at = 0, form.axes, frame.rows, frame.phases, frame.at
    while row < len(axes) and count + 2 * len(at) < len(gate_list):
        start, target = count, -1
        for q in range(len(at) - 1, -1, -1):
            has_x, has_z = anticommute(axes, row, rows, at[q, OF_Z]), anticommute(axes, row, rows, at[q, OF_X])
            if has_x:
                count = put_gate(gate_list, count, SX if has_z else F, q, q, 1)
            if has_x or has_z:
                if target < 0:
                    target = q
                else:
                    count = put_gate(gate_list, count, CX, q, target, 1)
        sweep_qubits(gate_list[start:count], rows, phases, at)
        if phases[at[target, OF_Z]] & 3 != form.phases[row]:
            count = put_gate(gate_list, count, X, target, target, 1)
            phases[at[target, OF_Z]] += 2
        count = put_gate(gate_list, count, form.kinds[row], target, target, form.numbers[row])
        row += 1
    return row, count
