"""Follow corrections that pass outcomes on from vertex to vertex, on qubits.

The vertex at position p in time has column 2p for X and column 2p + 1 for Z, which flips its outcome. A column may
have a row of later columns, entries[starts[c]:starts[c + 1]]: a Pauli in it is undone by the Paulis in those.
"""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.accumulator import Accumulator, add_word, add_words
from mbqc_compile.algebra.flow import RECORD, ROTATION
from mbqc_compile.algebra.gf2 import add_row, flip
from mbqc_compile.algebra.stamped_basis import FIRST, LENGTH, PENDING_STAMP, STAMP, StampedBasis, insert
from mbqc_compile.kernels.jit import ONE, inlined, kernel
from mbqc_compile.support.arrays import Array


@kernel
def sweep_effects(starts: Array, entries: Array, slot_of: Array, probe_of: Array, effects: Array) -> None:
    """Set bit k of effects[slot_of[c]] if a Pauli in column c, passed on as far as it goes, ends in probe k."""
    for column in range(len(slot_of) - 1, -1, -1):
        for k in range(starts[column], starts[column + 1]):
            if slot_of[entries[k]] >= 0:
                add_row(effects, slot_of[column], effects, slot_of[entries[k]])
            elif probe_of[entries[k]] >= 0:
                flip(effects, slot_of[column], probe_of[entries[k]])


@inlined
def _add_column(pending: Accumulator, column: int) -> None:
    add_word(pending, column >> 6, ONE << np.uint64(column & 63))


@kernel
def sweep_depths(
    basis: StampedBasis,
    pending: Accumulator,
    step: int,
    starts: Array,
    entries: Array,
    slot_of: Array,
    kinds: Array,
    control_starts: Array,
    controls: Array,
    known: Array,
) -> int:
    """Set known[p] to the round in which the outcome at position p is known. This is a kernel for `run_steps`.

    The basis spans what the outcomes so far have left on later vertices, stamped with their rounds, so the one row
    that starts at a column tells the last round that reaches it. A position takes three steps: what has reached its
    X moves on, then what has reached its Z, and then its own outcome.
    """
    table = basis.table
    while insert(basis, pending):
        position, part = step // 3, step % 3
        if position == len(known):
            return -1
        column, stamp = 2 * position + (part > 0), -1
        if part == 2:
            stamp = known[position]
        elif table[column, LENGTH]:
            stamp, first = table[column, STAMP], table[column, FIRST]
            add_words(pending, basis.places, basis.words, first, first + table[column, LENGTH])
            _add_column(pending, column)
            table[column, LENGTH] = 0
        if stamp >= 0:
            for k in range(starts[column], starts[column + 1]):
                if entries[k] < len(table):
                    _add_column(pending, entries[k])
        basis.state[PENDING_STAMP] = stamp
        if part == 0:
            latest = stamp if slot_of[column] < 0 else -1
            for k in range(control_starts[position], control_starts[position + 1]):
                if known[controls[k]] > latest:
                    latest = known[controls[k]]
            if kinds[position] == ROTATION:
                known[position] = latest + 1
            elif kinds[position] == RECORD and latest > 0:
                known[position] = latest
        step += 1
    return step
