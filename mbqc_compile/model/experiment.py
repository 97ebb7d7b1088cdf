"""A circuit that resets its qubits first and measures them last, as a memory does, has results and nothing else."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Rotation, controlling_records
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN
from mbqc_compile.support.arrays import Array


class Experiment(NamedTuple):
    """A circuit with no input and no output. Its wire k is the source's wire qubits[k]."""

    circuit: Circuit
    qubits: Array


class _Holds(Enum):
    """What a wire holds, up to single-qubit Clifford gates."""

    INPUT = auto()
    ZERO = auto()
    RESULT = auto()
    STATE = auto()


def as_experiment(circuit: Circuit) -> Experiment | None:
    """None if an input can change a result, or if the circuit leaves a state that it does not measure."""
    if not circuit.readout.measures:
        return None
    outputs, records = circuit.outputs, circuit.records
    # Each output is closed by a reset, with a record after the circuit's own.
    sources = [s if s == UNWRITTEN else s - outputs if s >= outputs else records + s for s in circuit.readout.sources]
    closing = gates.layer(gates.RESET, np.arange(outputs), w=records + np.arange(outputs))
    rows = _needed_gates(circuit, gates.join([circuit.gates, closing]), {*sources})
    if rows is None:
        return None
    reading = np.flatnonzero(rows[:, 0] > gates.ROTATE)
    number = {old: new for new, old in enumerate(rows[reading, 3].tolist())} | {UNWRITTEN: UNWRITTEN}
    qubits = np.unique(rows[:, 1:3])
    rows[reading, 3], rows[:, 1:3] = np.arange(len(reading)), np.searchsorted(qubits, rows[:, 1:3])
    rotations = tuple(
        Rotation(angle, tuple(tuple((number[record], value) for record, value in cube) for cube in condition))
        for angle, condition in circuit.rotations
    )
    readout = replace(circuit.readout, sources=tuple(map(number.__getitem__, sources)))
    classical = rotations, len(reading), readout, circuit.symbols
    return Experiment(Circuit(circuit.d, len(qubits), 0, 0, gates.gate_array(rows), *classical), qubits)


def _needed_gates(circuit: Circuit, rows: Array, read: set[int]) -> Array | None:
    """Leave out each reset that discards nothing, with the single-qubit gates before it."""
    read = read | controlling_records(circuit.rotations)
    holds = [_Holds.INPUT] * circuit.inputs + [_Holds.ZERO] * (circuit.wires - circuit.inputs)
    # For each wire, its last gate other than a single-qubit Clifford gate, and those after it.
    latest, tails = [-1] * circuit.wires, [list[int]() for _ in range(circuit.wires)]
    dropped: list[int] = []
    destructive: list[int] = []
    for index, (op, a, b, w) in enumerate(zip(*rows.T.tolist())):
        if op < gates.CZ:
            tails[a].append(index)
            continue
        is_unread = op == gates.RESET and w not in read
        if is_unread and w >= circuit.records and (holds[a] is _Holds.STATE or (tails[a] and latest[a] < 0)):
            return None
        if is_unread and holds[a] is not _Holds.STATE:
            dropped += [*tails[a], index]
            destructive += [latest[a]] * (holds[a] is _Holds.RESULT)
        elif _Holds.INPUT in (holds[a], holds[b]):
            return None
        else:
            latest[a] = latest[b] = index
        holds[a] = holds[b] = (
            _Holds.STATE if op < gates.MEASURE else _Holds.ZERO if op == gates.RESET else _Holds.RESULT
        )
        tails[a].clear()
        tails[b].clear()
    rows = rows.copy()
    rows[destructive, 0] = gates.RESET
    return np.delete(rows, dropped, axis=0)
