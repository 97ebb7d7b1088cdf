"""Turn a circuit that measures into a unitary on more wires."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, product

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Rotation, controlling_records
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.support.errors import LimitError
from mbqc_compile.support.limits import enforce

_MOST_BITS_IN_A_CUBE = 10


def swaps_from(ends: Sequence[int]) -> list[gates.Gate]:
    """SWAP gates that bring wire ends[j] to wire j, for a permutation of all wires."""
    at, holder, swaps = list(ends), {wire: j for j, wire in enumerate(ends)}, []
    for j in range(len(at)):
        if (wire := at[j]) != j:
            swaps.append((gates.SWAP, j, wire, 1))
            at[holder[j]], holder[wire] = wire, holder[j]
    return swaps


def with_slots(readout: Readout, slots: Sequence[int] | dict[int, int]) -> Readout:
    return replace(readout, sources=tuple(s if s == UNWRITTEN else slots[s] for s in readout.sources))


def with_ancillas(circuit: Circuit, outputs: int) -> Circuit:
    """The circuit with further outputs that stay in |0>."""
    extra = outputs - circuit.outputs
    if extra <= 0:
        return circuit
    moved = [s + extra * (s >= circuit.outputs) for s in range(max(circuit.wires, circuit.outputs + circuit.records))]
    rows, readout = gates.relabel(circuit.gates, moved), with_slots(circuit.readout, moved)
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
    """The unitary that leaves each record on a wire of its own, in the order in which the readout has them.

    A measured wire becomes the record, and the qubit goes on as a copy. So a phase before a measurement is the last
    gate of its wire. The copy starts on the wire where that record ends, which two circuits then have in common.
    """
    if not circuit.records:
        return circuit
    outputs, slots = circuit.outputs, circuit.outputs + circuit.records
    enforce("qubits", slots, "A wire for each measurement")
    read = (source for source in circuit.readout.sources if source >= outputs)
    place = {slot: k for k, slot in enumerate(dict.fromkeys([*range(outputs), *read, *range(outputs, slots)]))}
    taken = {place[outputs + w] for op, a, _, w in circuit.gates.tolist() if op > gates.ROTATE and a < outputs}
    wire, spare = dict(enumerate(range(outputs))), (q for q in count(outputs) if q not in taken)
    records: dict[int, int] = {}
    rows: list[gates.Gate] = []
    rotations: list[Rotation] = []
    used = controlling_records(circuit.rotations) | {source - outputs for source in circuit.readout.sources}

    def current(q: int) -> int:
        if q not in wire:
            wire[q] = next(spare)
        return wire[q]

    for op, a, b, w in circuit.gates.tolist():
        if op < gates.ROTATE:
            rows.append((op, current(a), current(b), w))
        elif op == gates.ROTATE:
            rows += _controlled(circuit.rotations[w], current(a), records, rotations)
        else:
            records[w] = current(a)
            del wire[a]
            if a < outputs:
                wire[a] = place[outputs + w]
            if op == gates.MEASURE:
                rows.append((gates.CX, records[w], current(a), 1))
            elif a - outputs in records and a - outputs != w and w not in used:
                # A pattern's circuit closes the wire of a record that it has read already. Erase that copy.
                rows.append((gates.CX, records[a - outputs], records[w], 1))
    rows += swaps_from([wire[slot] if slot < outputs else records[slot - outputs] for slot in place])
    unitary = replace(circuit, wires=slots, outputs=slots, gates=gates.gate_array(rows), records=0)
    return replace(unitary, rotations=tuple(rotations), readout=with_slots(circuit.readout, place))
