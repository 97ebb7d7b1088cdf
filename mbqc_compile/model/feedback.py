"""Pauli feedback as edges: a Z gate that a record controls is a CZ from that record, before it is read."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import compose, from_word
from mbqc_compile.model.angles import Angle, Rotation
from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme, cached_on_scheme
from mbqc_compile.support.arrays import Array

NO_VERTEX = -1


class Unconditional(NamedTuple):
    """A scheme with the same map and no feedback, and how its outcomes follow from those of the original.

    The outcome of vertex v is the sum of those at origins[v], measured in the original with each feedback
    rotation applied as if its record were 0.
    """

    scheme: Scheme
    origins: Array


@cached_on_scheme
def _with_edges(scheme: Scheme) -> Unconditional:
    outputs, size = len(scheme.outputs), scheme.size
    controlled = {end: pair for end, r in enumerate(scheme.rotations, scheme.slots) if (pair := r.feedback)}
    ends, end_gates = scheme.ends.tolist(), list(scheme.gates)
    moved: list[int] = []
    links: list[tuple[int, int, int]] = []
    # An edge acts on Z before an end's gate. Where that is another axis, one more step of wire turns it there.
    for end in sorted({*controlled, *(outputs + record for record, _ in controlled.values())}):
        if not (gate := end_gates[end]).keeps_z_axis:
            links += [(ends[end], ends[end], gate.zz), (ends[end], size + len(moved), 1)]
            end_gates[end] = compose(from_word([(gates.F, 3), (gates.S, -gate.zz % 4)], 2), gate, 2)
            moved.append(ends[end])
            ends[end] = size + len(moved) - 1
    origins = np.column_stack([[*range(size), *moved], np.full(size + len(moved), NO_VERTEX)])
    origins[moved, 0] = NO_VERTEX
    for end, (record, value) in controlled.items():
        v, control = ends[end], ends[outputs + record]
        shift, control_shift = end_gates[end].shift(2), end_gates[outputs + record].shift(2) + 1 - value
        links += [(v, control, 1), (v, v, 2 * control_shift), (control, control, 2 * shift)]
        origins[v, 1] = scheme.ends[outputs + record]
    network, every = scheme.network, np.arange(size)
    old = [np.column_stack([network.edges, network.weights]), np.column_stack([every, every, network.loops])]
    first, second, weights = np.vstack([*old, links]).T
    joined = replace(
        scheme,
        network=Network.from_edges(len(origins), first, second, weights, 2),
        ends=np.array(ends),
        bases=np.pad(scheme.bases, (0, len(moved))),
        gates=tuple(end_gates),
        rotations=tuple(Rotation(Angle()) if r.feedback else r for r in scheme.rotations),
        labels=scheme.labels and (*scheme.labels, *((scheme.labels[v], "turned") for v in moved)),
        lattice_rows=0,
    )
    return Unconditional(as_pauli_measurements(joined), origins)


def without_feedback(scheme: Scheme) -> Unconditional:
    if scheme.records and any(rotation.feedback for rotation in scheme.rotations):
        return _with_edges(scheme)
    return Unconditional(scheme, np.arange(scheme.size)[:, None])
