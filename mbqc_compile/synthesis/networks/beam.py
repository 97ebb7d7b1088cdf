"""Write a list of steps anew, by a beam search that takes one two-qubit step at a time off its table."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.counters import random_word
from mbqc_compile.synthesis.networks.horizon import UNUSED, Axes, Horizon, Slots, emit, emit_ready, refill
from mbqc_compile.synthesis.networks.masks import ROWS_PER_WORD, bit_of, lowest_row, rows_before, word_of, words_for
from mbqc_compile.synthesis.networks.network import GATE
from mbqc_compile.synthesis.networks.potential import share_out
from mbqc_compile.synthesis.networks.scoring import score_state
from mbqc_compile.synthesis.networks.shortlist import NO_ROW, clear, ranked_move
from mbqc_compile.synthesis.networks.steps import code_of, wire_of
from mbqc_compile.synthesis.networks.table import (
    ROWS_PER_OUTPUT,
    Beam,
    States,
    TableShape,
    anticommuting,
    apply_gate,
    copy_state,
    first_code,
    multiply,
    output_code,
    remember_step,
    support,
    wire_digest,
)
from mbqc_compile.synthesis.networks.tactics import Weighting
from mbqc_compile.synthesis.networks.wiring import NO_WIRE, SearchWiring, find_spanned, row_cost
from mbqc_compile.synthesis.networks.workspace import FAILED, FINISHED, STALLED, FoundSteps, Workspace
from mbqc_compile.synthesis.records import Record

_X_ROWS = 0x5555555555555555


class Goal(NamedTuple):
    """What one search is asked: to redo this many steps on this many wires, with at most `bound` on two wires."""

    length: int
    wires: int
    bound: int
    words: int  # of the table's rows
    width: int  # of the beam


@inlined
def _shape_for(goal: Goal, rotations: int, wiring: SearchWiring) -> TableShape:
    n, is_tree = goal.wires, wiring.wires[goal.wires - 1].parent != NO_WIRE
    wires_differ = is_tree
    for wire in range(n):
        wires_differ |= wiring.wires[wire].is_fixed
    frame_rows, output_rows = 2 * n, ROWS_PER_OUTPUT * n
    rows = min(ROWS_PER_WORD * goal.words, output_rows + rotations)
    return TableShape(n, goal.words, frame_rows, words_for(frame_rows), output_rows, rows, is_tree, wires_differ)


@kernel
def _reset(beam: Beam, shape: TableShape, wiring: SearchWiring) -> None:
    """Make state 0 the table of no steps, in which each output is on its own wire."""
    for word in range(shape.words):
        beam.alive[0, word] = beam.unblocked[0, word] = 0
        for wire in range(shape.wires):
            beam.x[0, wire, word] = beam.z[0, wire, word] = wiring.homes[wire, word] = beam.levels[0, wire] = 0
    for row in range(shape.output_rows):
        code, word, bit = output_code(row, shape), word_of(row), bit_of(row)
        wire = wire_of(code)
        multiply(beam, 0, code, word, bit)
        wiring.homes[wire, word] |= bit * wiring.wires[wire].is_fixed
        beam.alive[0, word] |= bit


@kernel
def _pull_back(steps: Array, length: int, beam: Beam, shape: TableShape, axes: Axes, rotation: int) -> None:
    """Take state 0 from the end of the steps to their start, and note the axes of the rotations before `rotation`."""
    for index in range(length - 1, -1, -1):
        step = steps[index]
        if step.number == GATE:
            apply_gate(beam, 0, shape.words, step.a, step.b)
            continue
        rotation -= 1
        axes.numbers[rotation] = step.number
        for word in range(shape.frame_words):
            rows = anticommuting(beam, 0, step.a, word) ^ anticommuting(beam, 0, step.b, word) * (step.a != step.b)
            rows &= rows_before(shape.frame_rows, word)
            axes.clashes[rotation, word] = rows
            # An output's X is a factor of whatever anticommutes with its Z, and the other way round.
            axes.products[rotation, word] = rows >> 1 & _X_ROWS | (rows & _X_ROWS) << 1


@kernel
def begin(steps: Array, goal: Goal, beam: Beam, horizon: Horizon, wiring: SearchWiring) -> TableShape:
    """Make state 0 the table of the outputs before the steps, with all rotations waiting for a slot."""
    tally, rotations = beam.tallies[0], 0
    tally.last_node = tally.idle = tally.output_cost = tally.depth = beam.history_fill.last_node = 0
    for index in range(goal.length):
        rotations += steps[index].number != GATE
    horizon.progress.loaded, horizon.progress.rotations = 0, rotations
    shape = _shape_for(goal, rotations, wiring)
    _reset(beam, shape, wiring)
    _pull_back(steps, goal.length, beam, shape, horizon.axes, rotations)
    for row in range(shape.output_rows):
        cost = row_cost(beam, 0, row, shape, wiring)
        beam.costs[0, row] = cost
        tally.output_cost += cost
    for row in range(shape.output_rows, shape.rows):
        horizon.slots.entries[row].rotation = UNUSED
    if not shape.is_tree:
        for state in range(2 * goal.width):
            find_spanned(beam, state, shape, wiring)
    return shape


@kernel
def _take_gate(beam: Beam, child: int, move: Record, shape: TableShape) -> bool:
    """Apply a gate to a copy of its state, and update the costs. Return whether an unblocked rotation got cheaper."""
    parent, tally, is_ready = move.state, beam.tallies[child], False
    remember_step(beam, tally, move.a, move.b, GATE)
    apply_gate(beam, child, shape.words, move.a, move.b)
    tally.idle += 1
    for wire in (wire_of(move.a), wire_of(move.b)):
        rehashed = wire_digest(beam, child, wire, shape) - wire_digest(beam, parent, wire, shape)
        tally.digest += rehashed * (2 * wire * shape.wires_differ + 1)
        for word in range(shape.words):
            before = support(beam, parent, wire, word)
            rows, eased = before ^ support(beam, child, wire, word), before ^ beam.spanned[parent, wire, word]
            is_ready |= (rows & eased & beam.unblocked[child, word]) != 0
            while rows:
                row, change = lowest_row(word, rows), 1 - 2 * (eased & rows & -rows != 0)
                beam.costs[child, row] += change
                tally.output_cost += change * (row < shape.output_rows)
                rows &= rows - 1
    return is_ready


@kernel
def advance(beam: Beam, child: int, move: Record, shape: TableShape, slots: Slots) -> None:
    """Make `child` the state that a move leads to, with every rotation emitted that is then ready."""
    tally, a, b, is_ready = beam.tallies[child], wire_of(move.a), wire_of(move.b), True
    copy_state(beam, move.state, child, shape)
    if move.row == NO_ROW:
        is_ready = _take_gate(beam, child, move, shape)
    else:
        emit(beam, child, move.row, shape, slots)
    level = 1 + max(beam.levels[child, a], beam.levels[child, b])
    beam.levels[child, a] = beam.levels[child, b] = level
    tally.depth = max(tally.depth, level)
    if is_ready:
        emit_ready(beam, child, shape, slots)


@kernel
def _breed(first: int, width: int, shape: TableShape, space: Workspace) -> States:
    """Take the shortlist's moves in order, until `width` states from `first` on hold tables not seen before."""
    scores, fill, child = space.scorer.shortlist.scores, space.beam.history_fill, first
    most_nodes = len(space.beam.history) - ROWS_PER_WORD * shape.words * (width + 1)
    for rank in range(len(scores)):
        last_node = fill.last_node
        if (scores[rank] == np.inf) | (child == first + width) | (last_node >= most_nodes):
            break
        advance(space.beam, child, ranked_move(space.scorer.shortlist, rank), shape, space.horizon.slots)
        digest = space.beam.tallies[child].digest
        bucket = digest >> 20 & len(space.seen) - 1
        # Going back to a table is the only way on for a state that is out of patience.
        is_last_chance = child == first and (rank == len(scores) - 1 or scores[rank + 1] == np.inf)
        if (space.seen[bucket] != digest) | is_last_chance:
            space.seen[bucket] = digest
            child += 1
        else:
            fill.last_node = last_node
    return States(first, child)


@kernel
def _trace(beam: Beam, state: int, shape: TableShape, found: FoundSteps) -> None:
    """Write down a state's steps, and where its outputs are if it has finished."""
    tally = beam.tallies[state]
    place, length = tally.last_node, 0
    while place:
        place, length = beam.history[place].previous, length + 1
    place, found.summary.length, found.summary.outcome = (
        tally.last_node,
        length,
        STALLED if tally.output_cost else FINISHED,
    )
    for index in range(length - 1, -1, -1):
        node, step = beam.history[place], found.steps[index]
        place, step.a, step.b, step.number = node.previous, node.a, node.b, node.number
    for row in range(shape.output_rows):
        code, reached = output_code(row, shape), first_code(beam, state, row, 0)
        found.codes[code] = reached
        found.codes[code_of(wire_of(code), 0)] = code_of(wire_of(reached), 0)


@kernel
def search(steps: Array, goal: Goal, weighting: Weighting, space: Workspace) -> None:
    """Look for steps that do what the first of `steps` do, and leave the result in `space.found`."""
    counters, progress = space.counters, space.horizon.progress
    shape = begin(steps, goal, space.beam, space.horizon, space.wiring)
    counters.work += goal.length + goal.wires * goal.wires // 4
    space.beam.tallies[0].digest, space.found.summary.outcome = random_word(counters), FAILED
    states, least_cost, stalled = States(0, 1), 1 << 60, 0
    for gates_left in range(goal.bound, -1, -1):
        refill(space.beam, states, shape, space.horizon, space.wiring, weighting.settings.noise, counters)
        for state in range(states.first, states.stop):
            waiting, cost = progress.rotations - progress.loaded, space.beam.tallies[state].output_cost
            for word in range(shape.words):
                waiting |= space.beam.unblocked[state, word]
            if waiting:
                continue
            if state == states.first:
                stalled, least_cost = 0 if cost < least_cost else stalled + 1, min(least_cost, cost)
            if (cost == 0) | (stalled > 4 + goal.wires // 4):
                _trace(space.beam, state, shape, space.found)
                return
        share_out(space.beam, states.first, shape, space.horizon.slots, weighting, space.scorer.weights)
        clear(space.scorer.shortlist)
        for state in range(states.first, states.stop):
            counters.work += score_state(space.beam, state, shape, weighting, space.wiring, space.scorer, gates_left)
        # The generations take turns in the two halves of the beam's arrays.
        states = _breed(goal.width - states.first, goal.width, shape, space)
        if (states.first == states.stop) | (counters.work > counters.most_work):
            return
