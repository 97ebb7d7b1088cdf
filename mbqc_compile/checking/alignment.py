"""Bring two circuits onto the same wires: match their qubits by identity, and undo the layouts that they report."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.checking.deferring import swaps_from, with_ancillas, with_slots
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.optimizing.optimize import output_permutation
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.sdks import sdk_of


class Wiring(NamedTuple):
    """The wire on which each logical qubit starts, the one on which it ends, and its name if it has one."""

    start: list[int]
    end: list[int]
    names: Sequence[Hashable] | None = None

    def is_plain(self, circuit: Circuit) -> bool:
        return self.start == self.end == list(range(circuit.outputs))


def _bare(source: Any, circuit: Circuit) -> Wiring:
    """Each wire is a logical qubit."""
    wires, sdk = list(range(circuit.outputs)), sdk_of(source)
    if sdk == "cirq":
        return Wiring(wires, wires, list(map(repr, sorted(source.all_qubits()))))
    return Wiring(wires, wires, source.qubits if sdk == "qiskit" else wires if sdk == "stim" else None)


def _of_qiskit(source: Any, ends: Sequence[list[int]]) -> Wiring:
    mapping = None if source.layout is None else source.layout.input_qubit_mapping
    qubits = source.qubits if mapping is None else sorted(mapping, key=mapping.get)
    return Wiring(ends[0], ends[1], qubits[: len(ends[0])])


def reported_wiring(source: Any, circuit: Circuit) -> Wiring:
    """For the qubits of the earliest source that the circuit knows of."""
    if (sdk := sdk_of(source)) is None:
        return _bare(source, circuit)
    if sdk == "qiskit":
        from mbqc_compile.frontend.qiskit.reports import ends_of_source

        return _of_qiskit(source, ends_of_source(source))
    start, end = output_permutation(source, start=True), output_permutation(source)
    if sdk == "stim":
        return Wiring(start, end, start)
    from mbqc_compile.optimizing.cirq.layouts import reported_qubits

    return Wiring(start, end, reported_qubits(source))


def wirings(given: Any, subject: Circuit, against: Any, reference: Circuit) -> list[tuple[Wiring, Wiring]]:
    """The ways in which the two may be related, most likely first.

    Both may come from one source. Or the subject was made from the reference by a tool that dropped the reference's
    report, as `transpile` drops a layout. If the widths allow both, nothing in the circuits says which it was.
    """
    mine, theirs = reported_wiring(given, subject), reported_wiring(against, reference)
    found, bare = [(mine, theirs)], _bare(against, reference)
    if sdk_of(given) == sdk_of(against) == "qiskit":
        from mbqc_compile.frontend.qiskit.reports import ends_in_layout, ends_without_layout

        if against.layout is not None and mine[:2] != theirs[:2]:
            start, end = ends_without_layout(against)
            found.append((mine, Wiring(start, end, against.qubits)))
        if against.layout is not None and given.layout is not None:
            # Even a layout equal to the reference's may have come after it.
            found += [(_of_qiskit(given, ends_in_layout(given)), bare)] * (given.layout != against.layout)
    elif sdk_of(against) is None:
        # A pattern reports nothing, so it may have been compiled from the subject as it stands.
        found.append((_bare(given, subject), bare))
    elif mine.is_plain(subject):
        found.append((mine, bare))
    is_by_name = sdk_of(given) == sdk_of(against) != "qiskit"
    fitting = [pair for pair in found if is_by_name or len(pair[0].start) == len(pair[1].start)] or found[:1]
    matched = [_matched(*pair, sdk_of(given) == sdk_of(against), is_by_name) for pair in fitting]
    return [pair for k, pair in enumerate(matched) if pair not in matched[:k]]


def _matched(mine: Wiring, theirs: Wiring, is_one_sdk: bool, may_lack: bool) -> tuple[Wiring, Wiring]:
    """Both in the reference's order. With `may_lack`, a qubit that only one has is idle in the other, at wire −1."""
    if not is_one_sdk or mine.names is None or theirs.names is None:
        return Wiring(*mine[:2]), Wiring(*theirs[:2])
    own, wanted = (dict(zip(side.names or (), zip(side.start, side.end))) for side in (mine, theirs))
    if not may_lack and own.keys() != wanted.keys():
        # Qiskit's qubits are known by their numbers, unless they are the very same ones.
        return Wiring(*mine[:2]), Wiring(*theirs[:2])
    names = list(wanted | own)
    first, second = ([side.get(name, (-1, -1)) for name in names] for side in (own, wanted))
    return Wiring([s for s, _ in first], [e for _, e in first]), Wiring([s for s, _ in second], [e for _, e in second])


def logical_qubits(wires: Iterable[int], wiring: Wiring) -> frozenset[int]:
    """Those that end on these wires."""
    chosen = set(wires)
    return frozenset(q for q, wire in enumerate(wiring.end) if wire in chosen)


def on_logical_wires(circuit: Circuit, wiring: Wiring) -> Circuit:
    """Logical qubit i starts and ends on wire i. Idle wires are dropped, and the others are ancillas in |0>."""
    if wiring.is_plain(circuit):
        return circuit
    known = [wire for wire in wiring.end if wire != -1]
    if not all(-1 <= q < circuit.outputs for q in wiring.start + wiring.end) or len(set(known)) != len(known):
        raise MBQCError(f"The circuit reports that its qubits end on the wires {wiring.end}, which does not fit it.")
    added = {q: circuit.outputs + k for k, q in enumerate(q for q, wire in enumerate(wiring.end) if wire == -1)}
    circuit = with_ancillas(circuit, circuit.outputs + len(added))
    start, end = ([added.get(q, wire) for q, wire in enumerate(wires)] for wires in wiring[:2])
    read = (source for source in circuit.readout.sources if 0 <= source < circuit.outputs)
    used = list(dict.fromkeys([*start, *end, *read, *np.unique(circuit.gates[:, 1:3]).tolist()]))
    wire, ends = np.zeros(circuit.wires, np.int64), list(dict.fromkeys(end + used))
    wire[used] = np.arange(len(used))
    rows = gates.join([gates.relabel(circuit.gates, wire), gates.gate_array(swaps_from(wire[ends].tolist()))])
    slots = dict(zip(ends, range(len(ends)))) | {circuit.outputs + k: len(ends) + k for k in range(circuit.records)}
    readout = with_slots(circuit.readout, slots)
    return replace(circuit, wires=len(used), inputs=len(start), outputs=len(used), gates=rows, readout=readout)
