"""A circuit for any scheme, on one wire for each output and record."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Paulis
from mbqc_compile.algebra.running_frame import Pauli, RunningFrame, anticommute, onto_one_qubit
from mbqc_compile.algebra.symmetric import to_integers
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, Angle, Rotation, controlling_records
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.compensation import compensation
from mbqc_compile.model.schedule import order_by_dependency
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.from_circuit import canonical_gates
from mbqc_compile.reduction.fusion import reduce_scheme
from mbqc_compile.reduction.read_off import frame_of_reduced, read_off


def as_circuit(scheme: Scheme) -> Circuit:
    """The Clifford part with every angle at 0, and then each rotation about its own byproduct."""
    scheme = reduce_scheme(scheme, DEFAULT_TOLERANCE)
    outputs, skeleton = len(scheme.outputs), scheme
    turning: list[gates.Gate] = []
    rotations: list[Rotation] = []
    controlling = sorted(controlling_records(scheme.rotations))
    if scheme.rotations:
        turning, rotations = _rotation_network(scheme, set(controlling))
        at_zero = replace(scheme, rotations=(Rotation(Angle()),) * len(scheme.rotations))
        skeleton = reduce_scheme(at_zero, DEFAULT_TOLERANCE)
    # A record that was read on the way is read again at the end, only to close its wire.
    closing = np.arange(scheme.records)
    closing[controlling] = scheme.records + np.arange(len(controlling))
    resets = gates.layer(gates.RESET, outputs + np.arange(scheme.records), w=closing)
    return Circuit(
        scheme.d,
        scheme.slots,
        len(scheme.inputs),
        outputs,
        gates.join([read_off(skeleton), gates.gate_array(turning), resets]),
        tuple(rotations),
        scheme.records + len(controlling),
        scheme.readout,
        scheme.symbols,
    )


def _axes(scheme: Scheme) -> list[Pauli]:
    """For each rotation, the signed Pauli on the slots that acts as Z on its vertex does."""
    table, count = compensation(scheme), len(scheme.rotations)
    columns = np.searchsorted(table.measured, scheme.rotated)
    x, z = table.x[:, columns].T, np.hstack([table.z[:, columns].T, field.identity(count, 2)])
    stabilizers = Paulis.canonical(x, z, 2)
    phases = (stabilizers.phase + frame_of_reduced(scheme).pull_back(stabilizers).phase) % 4
    return list(zip(to_integers(x[:, : scheme.slots]), to_integers(z[:, : scheme.slots]), phases.tolist()))


def _rotation_network(scheme: Scheme, controlling: set[int]) -> tuple[list[gates.Gate], list[Rotation]]:
    """Bring each axis onto one qubit in turn, and undo all those gates once, at the end."""
    outputs, wires = len(scheme.outputs), scheme.slots
    end_of = {vertex: end for end, vertex in enumerate(scheme.ends.tolist())}
    order = [end_of[v] for v in order_by_dependency(scheme).tolist() if v in end_of]
    axes, frame = _axes(scheme), RunningFrame(wires)
    rows: list[gates.Gate] = []
    cliffords: list[gates.Gate] = []
    rotations: list[Rotation] = []
    for end in order:
        if end < wires and end - outputs not in controlling:
            continue
        axis = axes[end - wires] if end >= wires else (0, 1 << end, 0)
        codes = [anticommute(axis, z) + 2 * anticommute(axis, x) for x, z in zip(frame.x, frame.z)]
        if not any(codes):
            continue  # a global phase
        turn, q = onto_one_qubit({q: "IXZY"[code] for q, code in enumerate(codes) if code})
        for gate in turn:
            frame.apply(*gate)
        if frame.z[q][2] != axis[2]:
            turn.append((gates.X, q, q, 1))
            frame.apply(*turn[-1])
        cliffords += turn
        if end < wires:
            rows += [*turn, (gates.MEASURE, q, q, end - outputs)]
        else:
            rows += [*turn, (gates.ROTATE, q, q, len(rotations))]
            rotations.append(scheme.rotations[end - wires])
    undo = canonical_gates(gates.inverted(gates.gate_array(cliffords), 2), wires, 2)
    return rows + [tuple(row) for row in undo.tolist()], rotations
