"""Merge the rotations of a circuit that turn about the same Pauli product."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.running_frame import Pauli, RunningFrame, anticommute
from mbqc_compile.model.angles import Condition, Rotation
from mbqc_compile.model.circuit import Circuit


def merge_rotations(circuit: Circuit, tolerance: float) -> Circuit:
    """Move each rotation onto the next about its axis, unless something between them anticommutes.

    A sum that is a Clifford angle becomes a phase gate, which changes the axes of the rotations after it.
    """
    if len(circuit.rotations) < 2:
        return circuit
    frame, rows = RunningFrame(circuit.wires), circuit.gates.tolist()
    kept: dict[int, Rotation] = {}
    # The axes of the rotations and measurements so far; None where one has moved on.
    axes: list[Pauli | None] = []
    earlier: dict[tuple[int, int, Condition], list[tuple[int, int, int]]] = {}
    for index, (op, a, b, w) in enumerate(rows):
        if op < gates.ROTATE:
            frame.apply(op, a, b, w)
            continue
        axis = frame.z[a]
        if op != gates.ROTATE:
            axes.append(axis)
            if op == gates.RESET:
                frame.restart(a)
            continue
        rotation = circuit.rotations[w]
        same_axis = earlier.setdefault((axis[0], axis[1], rotation.condition), [])
        if same_axis and _commutes_from(axes, same_axis[-1][0], axis):
            place, partner, phase = same_axis.pop()
            total = rotation.angle + kept.pop(partner).angle * (1 if phase == axis[2] else -1)
            rotation, axes[place] = Rotation(total.snapped(tolerance), rotation.condition), None
        if rotation.clifford_power:
            rows[index] = [gates.S, a, a, rotation.clifford_power]
            frame.apply(*rows[index])
        elif rotation.angle.quarter_turns != 0:
            same_axis.append((len(axes), index, axis[2]))
            axes.append(axis)
            kept[index] = rotation
    table = np.array(rows, np.int32)
    stays = table[:, 0] != gates.ROTATE
    stays[list(kept)] = True
    table[list(kept), 3] = np.arange(len(kept))
    return replace(circuit, gates=gates.gate_array(table[stays]), rotations=tuple(kept.values()))


def _commutes_from(axes: list[Pauli | None], start: int, axis: Pauli) -> bool:
    return not any((other := axes[k]) and anticommute(other, axis) for k in range(start + 1, len(axes)))
