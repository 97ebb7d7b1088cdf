"""Where the qubits of a Qiskit circuit's source start and end, through any chain of `optimize` and `transpile`.

`transpile` keeps a circuit's metadata but replaces its layout. So `optimize` notes the whole way so far under a key of
its own, with the layout that this includes. Any other layout came later, and is composed with the note.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit

_KEY, _USER_KEYS = "mbqc_wires", ("placement", "permutation")

# The wire on which each qubit starts, and the one on which it ends.
Ends = list[list[int]]


def _unmoved(count: int) -> Ends:
    return [list(range(count)), list(range(count))]


def _followed_by(first: Ends, second: Sequence[Sequence[int]]) -> Ends:
    return [[int(later[wire]) for wire in earlier] for earlier, later in zip(first, second)]


def ends_in_layout(circuit: QuantumCircuit) -> Ends:
    """For the qubits of the circuit that was laid out last."""
    if (layout := circuit.layout) is None:
        return _unmoved(circuit.num_qubits)
    start = layout.initial_index_layout(filter_ancillas=layout._input_qubit_count is not None)
    # The layout from Qiskit's OpenQASM reader has no count of qubits, and cannot give its final one.
    return [start, list(start) if layout.final_layout is None else layout.final_index_layout()]


def _note(circuit: QuantumCircuit) -> dict[str, Any] | None:
    note = circuit.metadata.get(_KEY)
    return note if isinstance(note, dict) and note.keys() >= {"width", "layout", "source", "reported"} else None


def _is_current(note: dict[str, Any], circuit: QuantumCircuit) -> bool:
    return note["width"] == circuit.num_qubits and note["layout"] == ends_in_layout(circuit)


def _after_note(circuit: QuantumCircuit, later: Ends) -> Ends:
    note = _note(circuit)
    return _followed_by(note["source"], later) if note and note["width"] == len(later[0]) else later


def ends_of_source(circuit: QuantumCircuit) -> Ends:
    """For the qubits of the earliest source that the circuit still knows of."""
    if (note := _note(circuit)) and _is_current(note, circuit):
        return _followed_by(note["source"], _unmoved(circuit.num_qubits))
    return _after_note(circuit, ends_in_layout(circuit))


def ends_without_layout(circuit: QuantumCircuit) -> Ends:
    """What a circuit that is transpiled from this one inherits."""
    return _after_note(circuit, _unmoved(circuit.num_qubits))


def _reported(circuit: QuantumCircuit) -> Ends:
    """As `ends_of_source`, but counted from the first circuit that `optimize` was given."""
    if (note := _note(circuit)) is None:
        return _unmoved(circuit.num_qubits)
    if _is_current(note, circuit):
        return _followed_by(note["reported"], _unmoved(circuit.num_qubits))
    later = ends_in_layout(circuit)
    return _followed_by(note["reported"], later) if note["width"] == len(later[0]) else _unmoved(circuit.num_qubits)


def _asked(circuit: QuantumCircuit) -> Ends:
    """A result of version 0.2.0 has no note, only the two entries for the user."""
    if _note(circuit) or "permutation" not in circuit.metadata:
        return _reported(circuit)
    wires = list(range(circuit.num_qubits))
    ends = [circuit.metadata.get(name, wires) for name in _USER_KEYS]
    are_wires = all(
        isinstance(end, list) and all(end.count(wire) == 1 and wire in wires for wire in end) for end in ends
    )
    return [list(map(int, end)) for end in ends] if are_wires and len(ends[0]) == len(ends[1]) else _unmoved(len(wires))


def reported_placement(circuit: QuantumCircuit) -> list[int]:
    return _asked(circuit)[0]


def reported_permutation(circuit: QuantumCircuit) -> list[int]:
    return _asked(circuit)[1]


def write_note(circuit: QuantumCircuit, source: Ends, reported: Ends) -> None:
    """The circuit must have its layout already."""
    ends = {"layout": ends_in_layout(circuit), "source": source, "reported": reported}
    circuit.metadata[_KEY] = {"width": circuit.num_qubits, **ends}


def report(source: QuantumCircuit, result: QuantumCircuit, moves: Ends, is_placed: bool, is_permuted: bool) -> None:
    """Note in `result` that wire q of `source` goes from moves[0][q] to moves[1][q]."""
    reported = _followed_by(_reported(source), moves)
    # With no note, a user's own entries of these names would pass for those of an earlier version.
    if is_placed or is_permuted or not source.metadata.keys().isdisjoint(_USER_KEYS):
        write_note(result, _followed_by(ends_of_source(source), moves), reported)
    if is_placed or is_permuted:
        result.metadata["permutation"] = list(reported[1])
    if is_placed:
        result.metadata.setdefault("placement", list(reported[0]))
