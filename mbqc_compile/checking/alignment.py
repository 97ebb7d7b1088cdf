"""Bring two circuits onto the same wires, as unitaries: undo reported layouts, and defer measurements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Rotation, controlling_records
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.optimizing.optimize import output_permutation
from mbqc_compile.support.errors import LimitError, MBQCError
from mbqc_compile.support.limits import enforce
from mbqc_compile.support.sdks import sdk_of

_MOST_BITS_IN_A_CUBE = 10

# The wire on which each logical qubit starts, and the one on which it ends.
Placement = tuple[list[int], list[int]]


@dataclass(frozen=True)
class Pair:
    """Two circuits without measurements on the same wires, of which the first `inputs` are open.

    The wires after the `outputs` hold the records, so each source of a readout is a wire.
    """

    subject: Circuit
    reference: Circuit
    inputs: int
    outputs: int

    @property
    def wires(self) -> int:
        return self.subject.wires

    @property
    def has_records(self) -> bool:
        return self.wires > self.outputs

    @property
    def readouts(self) -> tuple[Readout, Readout]:
        """The two readouts, or empty ones unless both circuits measure."""
        mine, theirs = self.subject.readout, self.reference.readout
        return (mine, theirs) if mine.measures and theirs.measures else (Readout(), Readout())

    @property
    def differing_bit(self) -> int | None:
        """The first classical bit that the two circuits do not read from the same wire."""
        mine, theirs = (list(zip(readout.sources, readout.flips)) for readout in self.readouts)
        differing = (bit for bit in range(max(len(mine), len(theirs))) if mine[bit : bit + 1] != theirs[bit : bit + 1])
        return next(differing, None)


def reported_placement(source: Any) -> Placement | None:
    """What a Qiskit layout, or the permutation that `optimize` reports, says. None if no qubit has moved."""
    if sdk_of(source) is None:
        return None
    if (layout := getattr(source, "layout", None)) is not None:
        start, end = layout.initial_index_layout(filter_ancillas=True), layout.final_index_layout()
        return None if start == end == list(range(source.num_qubits)) else (start, end)
    start, end = output_permutation(source, start=True), output_permutation(source)
    width = len(source.all_qubits()) if sdk_of(source) == "cirq" else source.num_qubits
    return None if start == end == list(range(width)) else (start, end)


def _swaps(ends: Sequence[int]) -> list[gates.Gate]:
    """SWAP gates that bring wire ends[j] to wire j, for a permutation of all wires."""
    at, holder, swaps = list(ends), {wire: j for j, wire in enumerate(ends)}, []
    for j in range(len(at)):
        if (wire := at[j]) != j:
            swaps.append((gates.SWAP, j, wire, 1))
            at[holder[j]], holder[wire] = wire, holder[j]
    return swaps


def _with_slots(readout: Readout, slots: Sequence[int] | dict[int, int]) -> Readout:
    return replace(readout, sources=tuple(s if s == UNWRITTEN else slots[s] for s in readout.sources))


def on_logical_wires(circuit: Circuit, placement: Placement) -> Circuit:
    """Logical qubit i starts and ends on wire i. Idle wires are dropped, and the others are ancillas in |0>."""
    start, end = placement
    if not all(isinstance(q, int) and 0 <= q < circuit.wires for q in start + end) or len(set(end)) != len(start):
        raise MBQCError(f"The circuit reports that its qubits end on the wires {end}, which does not fit it.")
    read = (source for source in circuit.readout.sources if 0 <= source < circuit.outputs)
    used = list(dict.fromkeys([*start, *end, *read, *np.unique(circuit.gates[:, 1:3]).tolist()]))
    wire, ends = np.zeros(circuit.wires, np.int64), list(dict.fromkeys(end + used))
    wire[used] = np.arange(len(used))
    rows = gates.join([gates.relabel(circuit.gates, wire), gates.gate_array(_swaps(wire[ends].tolist()))])
    slots = {old: new for new, old in enumerate([*ends, *range(circuit.outputs, circuit.outputs + circuit.records)])}
    readout = _with_slots(circuit.readout, slots)
    return replace(circuit, wires=len(used), inputs=len(start), outputs=len(used), gates=rows, readout=readout)


def with_ancillas(circuit: Circuit, outputs: int) -> Circuit:
    """The circuit with further outputs that stay in |0>."""
    extra = outputs - circuit.outputs
    if extra <= 0:
        return circuit
    moved = [s + extra * (s >= circuit.outputs) for s in range(max(circuit.wires, circuit.outputs + circuit.records))]
    rows, readout = gates.relabel(circuit.gates, moved), _with_slots(circuit.readout, moved)
    return replace(circuit, wires=circuit.wires + extra, outputs=outputs, gates=rows, readout=readout)


def _controlled(rotation: Rotation, q: int, records: dict[int, int], rotations: list[Rotation]) -> list[gates.Gate]:
    """A conditional rotation as plain ones: a bit v on a wire is the projector (1 + (−1)^v Z) / 2."""
    if rotation.feedback:
        record, value = rotation.feedback
        return [(gates.CZ, records[record], q, 1)] + [(gates.Z, q, q, 1)] * (1 - value)
    rows: list[gates.Gate] = []
    for cube in rotation.condition:
        if len(cube) > _MOST_BITS_IN_A_CUBE:
            raise LimitError(f"A condition reads {len(cube)} bits at once, which is too many to expand.")
        for chosen in product((False, True), repeat=len(cube)):
            terms = [term for term, is_chosen in zip(cube, chosen) if is_chosen]
            parity = [(gates.CX, records[record], q, 1) for record, _ in terms]
            rows += [*parity, (gates.ROTATE, q, q, len(rotations)), *parity]
            rotations.append(Rotation(rotation.angle * ((-1) ** sum(value for _, value in terms) / 2 ** len(cube))))
    return rows


def deferred(circuit: Circuit) -> Circuit:
    """The unitary that leaves each record on a wire of its own, in the order in which the readout has them."""
    if not circuit.records:
        return circuit
    outputs, slots = circuit.outputs, circuit.outputs + circuit.records
    enforce("qubits", slots, "A wire for each measurement")
    wire, fresh = dict(enumerate(range(circuit.wires))), iter(range(circuit.wires, slots))
    records: dict[int, int] = {}
    rows: list[gates.Gate] = []
    rotations: list[Rotation] = []
    used = controlling_records(circuit.rotations) | {source - outputs for source in circuit.readout.sources}

    def current(q: int) -> int:
        if q not in wire:
            wire[q] = next(fresh)
        return wire[q]

    for op, a, b, w in circuit.gates.tolist():
        if op == gates.MEASURE:
            records[w] = next(fresh)
            rows.append((gates.CX, current(a), records[w], 1))
        elif op == gates.RESET:
            records[w] = current(a)
            del wire[a]
            if a - outputs in records and a - outputs != w and w not in used:
                # A pattern's circuit closes the wire of a record that it has read already. Erase that copy.
                rows.append((gates.CX, records[a - outputs], records[w], 1))
        elif op != gates.ROTATE:
            rows.append((op, current(a), current(b), w))
        else:
            rows += _controlled(circuit.rotations[w], current(a), records, rotations)
    read = (source for source in circuit.readout.sources if source >= outputs)
    order = list(dict.fromkeys([*range(outputs), *read, *range(outputs, slots)]))
    rows += _swaps([current(slot) if slot < outputs else records[slot - outputs] for slot in order])
    readout = _with_slots(circuit.readout, {slot: place for place, slot in enumerate(order)})
    unitary = replace(circuit, wires=slots, outputs=slots, gates=gates.gate_array(rows), records=0)
    return replace(unitary, rotations=tuple(rotations), readout=readout)


def pair_of(subject: Circuit, reference: Circuit, inputs: int) -> Pair:
    mine, theirs = deferred(subject), deferred(reference)
    wires = max(mine.wires, theirs.wires)
    return Pair(with_ancillas(mine, wires), with_ancillas(theirs, wires), inputs, reference.outputs)
