"""Cut a gate list into unitary parts and the measurements, resets and conditions between them."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.model.angles import ALWAYS
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.support.arrays import Array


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


def in_parts(circuit: Circuit) -> list[tuple[Array, bool]]:
    """The gates in consecutive parts, each with whether it is unitary."""
    gate_list = gates.gate_array(circuit.gates)
    is_classical, turning = gate_list[:, 0] > gates.ROTATE, np.flatnonzero(gate_list[:, 0] == gates.ROTATE)
    is_classical[turning] = [circuit.rotations[w].condition != ALWAYS for w in gate_list[turning, 3].tolist()]
    if not is_classical.any():
        return [(gate_list, True)]
    stages = np.zeros(len(gate_list), np.int64)
    _assign_stages(gate_list, is_classical, np.zeros(circuit.wires, np.int64), stages)
    order = np.argsort(stages, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(stages[order])) + 1)
    return [(gate_list[rows], not is_classical[rows[0]]) for rows in parts]
