"""Follow corrections that pass outcomes on from vertex to vertex, on qubits.

The vertex at position p in time has column 2p for X and column 2p + 1 for Z, which flips its outcome. A column may
have a row of later columns, entries[starts[c]:starts[c + 1]]: a Pauli in it is undone by the Paulis in those.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.accumulator import Accumulator, add_word, add_words
from mbqc_compile.algebra.flow import RECORD, ROTATION
from mbqc_compile.algebra.gf2 import add_row, flip
from mbqc_compile.algebra.stamped_basis import StampedBasis, insert
from mbqc_compile.kernels.jit import ONE, inlined, kernel
from mbqc_compile.support.arrays import Array

# The three steps that `sweep_depths` takes at each position.
_PASS_X, _PASS_Z, _PASS_OUTCOME = range(3)


class CorrectionRows(NamedTuple):
    starts: Array
    entries: Array
    slot_of: Array  # numbers the columns that have a row, even an empty one, and is −1 at the others


class ControllingRecords(NamedTuple):
    """The rotation at position p waits for the records at positions[starts[p]:starts[p + 1]]."""

    starts: Array
    positions: Array


@kernel
def sweep_effects(rows: CorrectionRows, probe_of: Array, effects: Array) -> None:
    """Set bit k of effects[slot_of[c]] if a Pauli in column c, passed on as far as it goes, ends in probe k."""
    slot_of = rows.slot_of
    for column in range(len(slot_of) - 1, -1, -1):
        for k in range(rows.starts[column], rows.starts[column + 1]):
            later = rows.entries[k]
            if slot_of[later] >= 0:
                add_row(effects, slot_of[column], effects, slot_of[later])
            elif probe_of[later] >= 0:
                flip(effects, slot_of[column], probe_of[later])


@inlined
def _add_column(pending: Accumulator, column: int) -> None:
    add_word(pending, column >> 6, ONE << np.uint64(column & 63))


@kernel
def sweep_depths(
    basis: StampedBasis, step: int, rows: CorrectionRows, kinds: Array, controls: ControllingRecords, known: Array
) -> int:
    """Set known[p] to the round in which the outcome at position p is known. This is a kernel for `run_steps`.

    The basis spans what the outcomes so far have left on later vertices, stamped with their rounds, so the one row
    that starts at a column tells the last round that reaches it. A position takes three steps: what has reached its
    X moves on, then what has reached its Z, and then its own outcome.
    """
    while insert(basis):
        position, part = step // 3, step % 3
        if position == len(known):
            return -1
        column, stamp = 2 * position + (part != _PASS_X), -1
        if part == _PASS_OUTCOME:
            stamp = known[position]
        elif basis.lengths[column]:
            stamp, first = basis.stamps[column], np.int64(basis.firsts[column])
            add_words(basis.pending, basis.places, basis.words, first, first + basis.lengths[column])
            _add_column(basis.pending, column)
            basis.lengths[column] = 0
        if stamp >= 0:
            for k in range(rows.starts[column], rows.starts[column + 1]):
                if rows.entries[k] < len(basis.lengths):
                    _add_column(basis.pending, np.int64(rows.entries[k]))
        basis.pending_stamp[0] = stamp
        if part == _PASS_X:
            latest = stamp if rows.slot_of[column] < 0 else -1
            for k in range(controls.starts[position], controls.starts[position + 1]):
                if known[controls.positions[k]] > latest:
                    latest = known[controls.positions[k]]
            if kinds[position] == ROTATION:
                known[position] = latest + 1
            elif kinds[position] == RECORD and latest > 0:
                known[position] = latest
        step += 1
    return step
