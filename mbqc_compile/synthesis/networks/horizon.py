"""The rotations that a search sees: how they enter the tables' slots, block each other, and are emitted.

A rotation is *blocked* while an earlier one that anticommutes with it is still in the table. All states keep a
rotation in the same slot, which passes to the next rotation once every state has emitted it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel, popcount
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.counters import mixed, random_below
from mbqc_compile.synthesis.networks.masks import ALL_ROWS, ROWS_PER_WORD, bit_of, lowest_row, word_of
from mbqc_compile.synthesis.networks.network import X, Z
from mbqc_compile.synthesis.networks.steps import code_of, wire_of
from mbqc_compile.synthesis.networks.table import Beam, States, TableShape, first_code, multiply, remember_step
from mbqc_compile.synthesis.networks.wiring import SearchWiring, row_cost
from mbqc_compile.synthesis.records import Record, new_record, record_type

UNUSED = -1
_SLOT = record_type(
    rotation=np.int64,  # an index into `Axes`, or UNUSED
    number=np.int64,  # what the network calls that rotation
    factor=np.float64,  # the noise on its share
)
_PROGRESS = record_type(loaded=np.int64, rotations=np.int64)


class Axes(NamedTuple):
    """All rotations in order. Their axes are given in terms of the frame's rows, which no gate changes."""

    numbers: Array
    products: Array  # [rotation, word]: the rows whose product is the axis
    clashes: Array  # [rotation, word]: the rows that anticommute with it

    @classmethod
    def of(cls, wires: int, rotations: int) -> Axes:
        masks = rotations, -(-2 * wires // ROWS_PER_WORD)
        return cls(np.zeros(rotations, np.int64), np.zeros(masks, np.int64), np.zeros(masks, np.int64))


class Slots(NamedTuple):
    entries: Array  # [row]
    blockers: Array  # [row, word]: the slots of the earlier rotations that anticommute with this one
    blocked: Array  # [row, word]: those of the later ones


class Horizon(NamedTuple):
    axes: Axes
    slots: Slots
    progress: Record  # how many rotations have had a slot, and how many there are

    @classmethod
    def of(cls, wires: int, words: int) -> Horizon:
        """With no room for axes yet."""
        rows = ROWS_PER_WORD * words
        slots = Slots(
            entries=np.zeros(rows, _SLOT),
            blockers=np.zeros((rows, words), np.int64),
            blocked=np.zeros((rows, words), np.int64),
        )
        return cls(Axes.of(wires, 0), slots, new_record(_PROGRESS))


@inlined
def count_blockers(beam: Beam, state: int, row: int, words: int, slots: Slots) -> int:
    """How many of a state's living rotations block the one in this slot."""
    count = 0
    for word in range(words):
        count += popcount(slots.blockers[row, word] & beam.alive[state, word])
    return count


@kernel
def emit(beam: Beam, state: int, row: int, shape: TableShape, slots: Slots) -> None:
    """Make a step of a rotation on one wire or on a pair, take it off the table, and free those that it blocked."""
    tally, number, own_word, bit = beam.tallies[state], slots.entries[row].number, word_of(row), bit_of(row)
    a = b = first_code(beam, state, row, 0)
    multiply(beam, state, a, own_word, bit)
    if beam.costs[state, row]:
        b = first_code(beam, state, row, wire_of(a))
        multiply(beam, state, b, own_word, bit)
    remember_step(beam, tally, a, b, number)
    tally.digest, tally.idle = tally.digest + mixed(number + 1), 0
    beam.alive[state, own_word] &= ~bit
    beam.unblocked[state, own_word] &= ~bit
    for word in range(shape.words):
        waiting = slots.blocked[row, word] & beam.alive[state, word]
        while waiting:
            is_free = count_blockers(beam, state, lowest_row(word, waiting), shape.words, slots) == 0
            beam.unblocked[state, word] |= (waiting & -waiting) * is_free
            waiting &= waiting - 1


@kernel
def emit_ready(beam: Beam, state: int, shape: TableShape, slots: Slots) -> None:
    """Emit every rotation that is unblocked and on one wire."""
    word = 0
    while word < shape.words:
        rows = beam.unblocked[state, word]
        while rows and beam.costs[state, lowest_row(word, rows)]:
            rows &= rows - 1
        if rows:
            emit(beam, state, lowest_row(word, rows), shape, slots)
        word = 0 if rows else word + 1


@kernel
def _assign_slot(slots: Slots, row: int, axes: Axes, rotation: int, shape: TableShape) -> None:
    """Give a slot to a rotation, and note which of those in the other slots block it."""
    entry, own_word, bit = slots.entries[row], word_of(row), bit_of(row)
    for word in range(shape.words):
        slots.blockers[row, word] = slots.blocked[row, word] = 0
    for other in range(shape.output_rows, min(shape.rows, shape.output_rows + rotation)):
        earlier, crossings = slots.entries[other].rotation, 0
        for word in range(shape.frame_words * (earlier != UNUSED)):
            crossings ^= axes.clashes[rotation, word] & axes.products[earlier, word]
        clashes = popcount(crossings) & 1
        slots.blockers[row, word_of(other)] |= bit_of(other) * clashes
        slots.blockers[other, own_word] &= ~bit
        slots.blocked[other, own_word] = slots.blocked[other, own_word] & ~bit | bit * clashes
    entry.rotation, entry.number = rotation, axes.numbers[rotation]


@kernel
def _enter(beam: Beam, state: int, row: int, shape: TableShape, horizon: Horizon, wiring: SearchWiring) -> None:
    """Write the axis of the next rotation into one state's table, as the product of its rows of the frame."""
    rotation, own_word, bit = horizon.progress.loaded, word_of(row), bit_of(row)
    for wire in range(shape.wires):
        with_x = with_z = 0
        for word in range(shape.frame_words):
            factors = horizon.axes.products[rotation, word]
            with_x ^= beam.x[state, wire, word] & factors
            with_z ^= beam.z[state, wire, word] & factors
        multiply(beam, state, code_of(wire, X * (popcount(with_x) & 1) + Z * (popcount(with_z) & 1)), own_word, bit)
    beam.unblocked[state, own_word] |= bit * (count_blockers(beam, state, row, shape.words, horizon.slots) == 0)
    beam.alive[state, own_word] |= bit
    beam.costs[state, row] = row_cost(beam, state, row, shape, wiring)


@kernel
def refill(
    beam: Beam,
    states: States,
    shape: TableShape,
    horizon: Horizon,
    wiring: SearchWiring,
    noise: float,
    counters: Record,
) -> None:
    """Give the slots that every state has emitted to the next rotations, and emit those that are ready."""
    progress = horizon.progress
    while progress.loaded < progress.rotations:
        before = progress.loaded
        for word in range(shape.words):
            empty = ALL_ROWS
            for state in range(states.first, states.stop):
                empty &= ~beam.alive[state, word]
            while empty and progress.loaded < progress.rotations:
                row = lowest_row(word, empty)
                _assign_slot(horizon.slots, row, horizon.axes, progress.loaded, shape)
                horizon.slots.entries[row].factor = 1 + noise * (random_below(counters, 2048) / 1024 - 1)
                for state in range(states.first, states.stop):
                    _enter(beam, state, row, shape, horizon, wiring)
                progress.loaded += 1
                empty &= empty - 1
        if progress.loaded == before:
            return
        for state in range(states.first, states.stop):
            emit_ready(beam, state, shape, horizon.slots)
