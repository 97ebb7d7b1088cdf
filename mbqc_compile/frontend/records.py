"""Settle which measurements of a gate list are final, and give each of the others a record."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.support.arrays import Array


def assign_slots(rows: Array, wires: int, is_read: Array, is_controlling: Array) -> tuple[Array, Array]:
    """The gates without their final measurements, and the slot that holds the result of each measurement.

    Measurements and resets are numbered in order. Slots count the outputs and then the records. `rows` is changed.
    """
    places = np.flatnonzero(rows[:, 0] > gates.ROTATE)
    rows[places, 3] = np.arange(len(places))
    # Every touch of a wire since the first measurement, by wire and then by time.
    ends = rows[places[0] :, 1:3]
    touches = np.flatnonzero(np.column_stack([np.ones(len(ends), bool), ends[:, 0] != ends[:, 1]]))
    wire = ends.ravel()[touches].astype(np.min_scalar_type(wires))
    order = np.argsort(wire, kind="stable")
    row, wire = touches[order] // 2 + places[0], wire[order]
    op, is_last = rows[row, 0], np.append(wire[1:] != wire[:-1], True)
    # Measurements with no gate between them agree, and so does a reset that follows them: they are one run.
    at = np.flatnonzero(op > gates.ROTATE)
    opens = is_last[at - 1] | (op[at - 1] != gates.MEASURE)
    run, numbers = np.cumsum(opens) - 1, rows[row[at], 3]
    first, last = at[opens], at[np.append(opens[1:], True)]
    is_final = is_last[last] & (op[last] == gates.MEASURE)
    is_final &= (np.bincount(run, is_read[numbers]) > 0) & (np.bincount(run, is_controlling[numbers]) == 0)
    kept = np.flatnonzero(~is_final)
    kept = kept[np.argsort(row[first[kept]])]
    slot_of_run, slots = wire[first].astype(np.int64), np.empty(len(places), np.int64)
    slot_of_run[kept] = wires + np.arange(len(kept))
    slots[numbers] = slot_of_run[run]
    stays, heads = rows[:, 0] <= gates.ROTATE, row[first[kept]]
    stays[heads], rows[heads, 0], rows[heads, 3] = True, op[last[kept]], np.arange(len(kept))
    return rows[stays], slots
