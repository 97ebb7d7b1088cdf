"""The rotation form of a scheme, and a circuit for any scheme, on one wire for each output and record."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, Rotation, controlling_records
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.dependencies import naming_vertices_of
from mbqc_compile.model.schedule import order_by_dependency
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.model.stabilizers import listed_order
from mbqc_compile.reduction.fusion import reduce_scheme
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.reduction.ladders import ladders
from mbqc_compile.reduction.read_off import canonical_gates, read_off
from mbqc_compile.reduction.rotation_form import RotationForm
from mbqc_compile.reduction.signed_byproducts import signed_byproducts
from mbqc_compile.support.arrays import Array


class SchemeForm(NamedTuple):
    """The map of a qubit scheme, up to a global phase, with a wire for each output and then each record.

    The first `inputs` wires are open and the others start in |0>. The ROTATE rows of `form` are numbered in order,
    and turn by `rotations`. There is a MEASURE row for each record that controls one.
    """

    form: RotationForm
    rotations: tuple[Rotation, ...]
    inputs: int


def form_of(scheme: Scheme) -> SchemeForm:
    """Each rotation turns about its own byproduct, and the Clifford gate is the map with every angle at 0."""
    with naming_vertices_of(scheme):
        return _form_of_reduced(reduce_scheme(scheme, DEFAULT_TOLERANCE))


def _form_of_reduced(scheme: Scheme) -> SchemeForm:
    outputs, slots = len(scheme.outputs), scheme.slots
    order = listed_order(scheme)
    if (found := signed_byproducts(scheme, order)) is None:
        order = np.concatenate([order_by_dependency(scheme), scheme.outputs])
        found = signed_byproducts(scheme, order)
    assert found is not None
    axes, clifford = found
    # A rotation about the identity is a global phase.
    has_row = np.append(axes.vectors.any(axis=1), False)
    has_row[:slots] = False
    kept = (scheme.rotations[k] for k in np.flatnonzero(has_row[slots:]).tolist())
    has_row[[outputs + record for record in controlling_records(kept)]] = True
    ends = scheme.end_of[order]
    ends = ends[has_row[ends]]
    turns = ends >= slots
    kinds, numbers = np.where(turns, gates.ROTATE, gates.MEASURE), np.where(turns, np.cumsum(turns) - 1, ends - outputs)
    form = RotationForm.from_paulis(clifford.pull_back(axes[ends]), kinds, numbers, clifford)
    return SchemeForm(form, tuple(scheme.rotations[k] for k in (ends[turns] - slots).tolist()), len(scheme.inputs))


def gates_of(form: RotationForm, inputs: int) -> Array:
    """The Clifford gate, each row on one qubit in turn, and what undoes the gates that brought them there."""
    turning, wires = ladders(form), form.wires
    undo = canonical_gates(gates.inverted(turning[turning[:, 0] < gates.ROTATE], 2), wires, 2)
    return gates.join([read_off(graph_form(form.frame, inputs)), turning, undo])


def as_circuit(scheme: Scheme) -> Circuit:
    rotations: tuple[Rotation, ...] = ()
    if scheme.rotations:
        form, rotations, inputs = form_of(scheme)
        gate_list = gates_of(form, inputs) if rotations else read_off(graph_form(form.frame, inputs))
    else:
        gate_list = read_off(reduce_scheme(scheme, DEFAULT_TOLERANCE))
    outputs, controlling = len(scheme.outputs), sorted(controlling_records(rotations))
    # A record that was read on the way is read again at the end, only to close its wire.
    closing = np.arange(scheme.records)
    closing[controlling] = scheme.records + np.arange(len(controlling))
    resets = gates.layer(gates.RESET, outputs + np.arange(scheme.records), w=closing)
    return Circuit(
        scheme.d,
        scheme.slots,
        len(scheme.inputs),
        outputs,
        gates.join([gate_list, resets]),
        rotations,
        scheme.records + len(controlling),
        scheme.readout,
        scheme.symbols,
    )
