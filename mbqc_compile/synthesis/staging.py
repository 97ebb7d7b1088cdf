"""Cut a circuit into unitary windows and the classical operations between them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.gates import ROTATE
from mbqc_compile.algebra.jit import Array, kernel
from mbqc_compile.model.angles import ALWAYS
from mbqc_compile.model.circuit import Circuit


class Window(NamedTuple):
    """Some of a circuit's gates, with its wires and rotation numbers."""

    gates: Array
    is_unitary: bool


@kernel
def _assign_stages(gate_list: Array, is_classical: Array, reached: Array, stages: Array) -> None:
    """Give each gate the earliest stage that its wires allow: odd for classical gates, which keep their order."""
    latest = 1
    for index in range(len(gate_list)):
        a, b = gate_list[index, 1], gate_list[index, 2]
        stage = max(reached[a], reached[b])
        if is_classical[index]:
            stage = latest = max(latest, stage | 1)
        else:
            stage += stage & 1
        stages[index] = reached[a] = reached[b] = stage


def windows_of(circuit: Circuit, most_rotations: int) -> list[Window]:
    """The circuit in pieces. A measurement, reset or condition ends a unitary piece only on its own wire."""
    gate_list = gates.gate_array(circuit.gates)
    is_classical, turning = gate_list[:, 0] > ROTATE, np.flatnonzero(gate_list[:, 0] == ROTATE)
    is_classical[turning] = [circuit.rotations[w].condition != ALWAYS for w in gate_list[turning, 3].tolist()]
    stages = np.zeros(len(gate_list), np.int64)
    if is_classical.any():
        _assign_stages(gate_list, is_classical, np.zeros(circuit.wires, np.int64), stages)
    order = np.argsort(stages, kind="stable")
    windows = []
    for rows in np.split(order, np.flatnonzero(np.diff(stages[order])) + 1):
        turning = np.flatnonzero(gate_list[rows, 0] == ROTATE)
        count = -(-len(turning) // most_rotations)
        cuts = [turning[k * len(turning) // count] for k in range(1, count)]
        windows += [Window(gate_list[part], not is_classical[part[0]]) for part in np.split(rows, cuts)]
    return windows
