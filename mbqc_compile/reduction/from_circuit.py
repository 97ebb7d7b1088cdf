"""The reduced scheme of a circuit, straight from its gates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.gates import CX, CZ, MEASURE, RESET, ROTATE, Z
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.cascade import fused_graph
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.reduction.read_off import canonical_gates
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

__all__ = ["canonical_gates", "deferred_frame", "reduced_scheme"]


def deferred_frame(circuit: Circuit) -> tuple[Frame, Circuit]:
    """The Clifford unitary that copies each rotated or measured qudit to a wire of its own.

    A Z gate that one record controls is a CZ from that wire. The circuit comes back without those rotations.
    """
    if circuit.is_clifford_unitary:
        return Frame.of(circuit.gates, circuit.wires, circuit.d), circuit
    feedback = np.array([r.feedback or (-1, 0) for r in circuit.rotations], np.int64).reshape(-1, 2)
    rotations = tuple(r for r in circuit.rotations if not r.feedback)
    count = circuit.outputs + circuit.records + len(rotations)
    remedy = "Each rotation and measurement takes one; objective='width' needs no dense graph."
    enforce("qubits", count, "The input-output graph", remedy)
    clifford, ends = _defer(circuit.gates, feedback, circuit.wires, circuit.outputs, circuit.records, count)
    return Frame.of(clifford, count, circuit.d, ends), replace(circuit, rotations=rotations)


@kernel
def _defer(
    gate_list: Array, feedback: Array, wires: int, outputs: int, records: int, count: int
) -> tuple[Array, Array]:
    result = np.empty((len(gate_list) + len(feedback), 4), np.int32)
    ends, current = np.empty(count, np.int64), np.arange(wires)
    length, next_rotation = 0, outputs + records
    for index in range(len(gate_list)):
        op, w = gate_list[index, 0], gate_list[index, 3]
        for q in gate_list[index, 1:3]:
            if current[q] < 0:
                current[q], wires = wires, wires + 1
        a, b = current[gate_list[index, 1]], current[gate_list[index, 2]]
        if op == RESET:
            ends[outputs + w], current[gate_list[index, 1]] = a, -1
            continue
        if op == ROTATE and feedback[w, 0] >= 0:
            if feedback[w, 1] == 0:
                result[length, 0], result[length, 1], result[length, 2], result[length, 3] = Z, a, a, 1
                length += 1
            op, b, w = CZ, ends[outputs + feedback[w, 0]], 1
        elif op in (ROTATE, MEASURE):
            ends[next_rotation if op == ROTATE else outputs + w] = wires
            next_rotation += op == ROTATE
            op, b, w, wires = CX, wires, 1, wires + 1
        result[length, 0], result[length, 1], result[length, 2], result[length, 3] = op, a, b, w
        length += 1
    for q in range(outputs):
        if current[q] < 0:
            current[q], wires = wires, wires + 1
        ends[q] = current[q]
    return result[:length], ends


def reduced_scheme(circuit: Circuit, tolerance: float) -> Scheme:
    if circuit.d != 2 or circuit.is_clifford_unitary:
        frame, roles = deferred_frame(circuit)
        return graph_form(frame, circuit.inputs).with_classical_part(roles)
    return fused_graph(circuit, tolerance)[1]
