"""How heavy a table is: its potential Σ share · curve(cost) over the rows. And the rows that are worth a gate."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.horizon import Slots, count_blockers
from mbqc_compile.synthesis.networks.masks import ALL_ROWS, NO_ROWS, ROWS_PER_WORD, bit_of, lowest_row, word_of
from mbqc_compile.synthesis.networks.steps import NON_NEGATIVE
from mbqc_compile.synthesis.networks.table import Beam, TableShape
from mbqc_compile.synthesis.networks.tactics import Weighting

_MOST_FOCUS, _MOST_CHEAPEST = 24, 48


class RowWeights(NamedTuple):
    """For each row of the state that is being scored."""

    shares: Array  # of the rotations; the outputs all have the tactic's
    if_cheaper: Array  # what the potential gains if the row's cost falls by 1
    if_dearer: Array

    @classmethod
    def of(cls, words: int) -> RowWeights:
        return cls(*np.zeros((len(cls._fields), ROWS_PER_WORD * words)))


class Focus(NamedTuple):
    cheapest: Array  # [word]: the cheapest of the unblocked rotations
    rows: Array  # [word]: those, and the other rows whose wires are worth a gate

    @classmethod
    def of(cls, words: int) -> Focus:
        return cls(*np.zeros((len(cls._fields), words), np.int64))


@kernel
def share_out(
    beam: Beam, state: int, shape: TableShape, slots: Slots, weighting: Weighting, weights: RowWeights
) -> None:
    """A rotation's share falls with the number of those that block it in this state."""
    for row in range(shape.output_rows, shape.rows):
        blockers = count_blockers(beam, state, row, shape.words, slots)
        weights.shares[row] = slots.entries[row].factor * weighting.shares[blockers]


@kernel
def weigh_rows(
    beam: Beam, state: int, shape: TableShape, weighting: Weighting, weights: RowWeights, gates_left: int
) -> tuple[float, int]:
    """Fill in how each row would change the potential. Return that, and the least cost of an unblocked rotation.

    The potential is infinite if some row costs more gates than are left. With no rotation, the least cost does.
    """
    share, bonus = weighting.settings.outputs, weighting.settings.bonus
    potential, least, is_too_dear = 0.0, gates_left + 1, False
    for row in range(shape.output_rows):
        cost = beam.costs[state, row]
        point = weighting.curve[cost]
        is_too_dear |= cost > gates_left
        potential += share * point.height
        weights.if_cheaper[row] = share * point.fall
        weights.if_dearer[row] = share * point.rise
    slots = -bit_of(shape.output_rows)
    for word in range(word_of(shape.output_rows), shape.words):
        rows, unblocked, slots = beam.alive[state, word] & slots, beam.unblocked[state, word], ALL_ROWS
        while rows:
            row, is_free = lowest_row(word, rows), unblocked & rows & -rows != 0
            cost, share = beam.costs[state, row], weights.shares[row]
            point = weighting.curve[cost]
            is_too_dear |= cost > gates_left
            least = cost if is_free & (cost < least) else least
            potential += share * (point.height + bonus)
            weights.if_cheaper[row] = share * (point.fall - bonus * (is_free & (cost == 1)))
            weights.if_dearer[row] = share * point.rise
            rows &= rows - 1
    return np.inf if is_too_dear else potential, least


@kernel
def focus_on_rotations(beam: Beam, state: int, words: int, least: int, slack: int, focus: Focus) -> None:
    """Focus on some of the unblocked rotations that cost `least`, and on fewer that cost up to `slack` more."""
    count = 0
    for word in range(words):
        rows, cheapest, chosen = beam.unblocked[state, word], NO_ROWS, NO_ROWS
        while rows:
            extra = beam.costs[state, lowest_row(word, rows)] - least
            is_wanted = (extra <= slack) & (count < _MOST_FOCUS) | (extra == 0) & (count < _MOST_CHEAPEST)
            chosen |= (rows & -rows) * is_wanted
            cheapest |= (rows & -rows) * (extra == 0)
            count += is_wanted
            rows &= rows - 1
        focus.rows[word], focus.cheapest[word] = chosen, chosen & cheapest


@kernel
def focus_on_outputs(beam: Beam, state: int, output_rows: int, slack: int, focus: Focus) -> None:
    """Add some of the unfinished outputs that cost at most `slack` more than the cheapest of them."""
    least, count = NON_NEGATIVE, 0
    for row in range(output_rows):
        cost = beam.costs[state, row]
        least = cost if (cost > 0) & (cost < least) else least
    for row in range(output_rows):
        cost = beam.costs[state, row]
        if (cost > 0) & (cost <= least + slack) & (count < _MOST_FOCUS):
            focus.rows[word_of(row)] |= bit_of(row)
            count += 1
