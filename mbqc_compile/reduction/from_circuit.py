"""The reduced scheme of a circuit, straight from its gates."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.gates import CX, CZ, MEASURE, RESET, ROTATE, Z
from mbqc_compile.algebra.sweep import put_gate
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.cascade import fused_graph
from mbqc_compile.reduction.graph_form import check_graph_fits, graph_form
from mbqc_compile.reduction.read_off import canonical_gates
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

__all__ = ["canonical_gates", "deferred_frame", "reduced_scheme"]


class _EndWires(NamedTuple):
    """The wire that holds each end."""

    outputs: Array
    records: Array
    rotations: Array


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
    clifford, ends = np.empty((len(circuit.gates) + len(feedback), 4), np.int32), np.empty(count, np.int64)
    holders = _EndWires(*np.split(ends, [circuit.outputs, circuit.outputs + circuit.records]))
    length = _defer(circuit.gates, *map(np.copy, feedback.T), np.arange(circuit.wires), holders, clifford)
    return Frame.of(clifford[:length], count, circuit.d, ends), replace(circuit, rotations=rotations)


@kernel
def _defer(gate_list: Array, records: Array, values: Array, wire_of: Array, ends: _EndWires, result: Array) -> int:
    """Write the gates, and return their number. Rotation w is Z if records[w] reads values[w], unless that is −1.

    A qudit has no wire, −1, from a reset until its next gate.
    """
    length, rotations, wires = 0, 0, len(wire_of)
    for index in range(len(gate_list)):
        op, first, second, w = gate_list[index, 0], gate_list[index, 1], gate_list[index, 2], gate_list[index, 3]
        for q in (first, second):
            if wire_of[q] < 0:
                wire_of[q], wires = wires, wires + 1
        a, b = wire_of[first], wire_of[second]
        if op == RESET:
            ends.records[w], wire_of[first] = a, -1
            continue
        if op == ROTATE and records[w] >= 0:
            if values[w] == 0:
                length = put_gate(result, length, Z, a, a, 1)
            op, b, w = CZ, ends.records[records[w]], 1
        elif op in (ROTATE, MEASURE):
            if op == ROTATE:
                ends.rotations[rotations], rotations = wires, rotations + 1
            else:
                ends.records[w] = wires
            op, b, w, wires = CX, wires, 1, wires + 1
        length = put_gate(result, length, op, a, b, w)
    for q in range(len(ends.outputs)):
        if wire_of[q] < 0:
            wire_of[q], wires = wires, wires + 1
        ends.outputs[q] = wire_of[q]
    return length


def reduced_scheme(circuit: Circuit, tolerance: float) -> Scheme:
    if circuit.d != 2 or circuit.is_clifford_unitary:
        check_graph_fits(circuit.wires, circuit.d)
        frame, roles = deferred_frame(circuit)
        return graph_form(frame, circuit.inputs).with_classical_part(roles)
    return fused_graph(circuit, tolerance)[1]
