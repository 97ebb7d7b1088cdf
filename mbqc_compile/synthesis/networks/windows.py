"""Shorten a network piece by piece: cut out a small window, search it anew, and keep what is no worse.

Taking a result of equal length matters, since it moves gates to where the next window can cancel them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel, scalar_kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.beam import Goal, search
from mbqc_compile.synthesis.networks.counters import random_below
from mbqc_compile.synthesis.networks.masks import words_for
from mbqc_compile.synthesis.networks.steps import STEP, code_of, letter_of, set_step, wire_of
from mbqc_compile.synthesis.networks.table import ROWS_PER_OUTPUT
from mbqc_compile.synthesis.networks.tactics import Weighting
from mbqc_compile.synthesis.networks.wiring import NO_WIRE, SearchWiring
from mbqc_compile.synthesis.networks.workspace import FINISHED, FoundSteps, Workspace
from mbqc_compile.synthesis.records import Record, record_type

# Where a step goes when a window is cut out around it.
BEFORE, WITHIN, AFTER = range(3)
_FEWEST_WIRES = 3
# One step in this many does not bring its other wire into the window, so that windows vary.
_ODDS_OF_JOINING = 6
_MARK = record_type(
    local=np.int64,  # a wire's number in the window, or NO_WIRE
    within=np.int64,  # a mask of the letters that the window's steps have on it
    after=np.int64,  # the same for the steps that must follow the window
)


class Piece(NamedTuple):
    """The part of a network from which windows are cut."""

    steps: Array  # with room to grow
    codes: Array  # whatever follows the piece must call code c codes[c]
    coupled: Array  # a device's adjacency matrix, or empty


class Window(NamedTuple):
    """The arrays for cutting a window out of a piece and splicing it back."""

    steps: Array  # on the window's own wires
    wires: Array  # the piece's wire for each of those
    marks: Array  # [wire of the piece]
    roles: Array  # [step of the piece]
    renaming: Array  # [code]: what the steps after the window must call it
    later_steps: Array

    @classmethod
    def of(cls, steps: Array, piece_wires: int, piece_steps: int) -> Window:
        return cls(
            steps=steps,
            wires=np.zeros(piece_wires, np.int64),
            marks=np.zeros(piece_wires, _MARK),
            roles=np.zeros(piece_steps, np.int64),
            renaming=np.zeros(4 * piece_wires, np.int64),
            later_steps=np.zeros(piece_steps, STEP),
        )


class WindowPlan(NamedTuple):
    """How to go through one piece."""

    largest: Goal  # the most that a window may ask of the search
    work: int  # the count of work at which to stop
    heat: int = 0  # the chance, in thousandths, that a window may grow by a gate
    may_permute: bool = False
    ends_circuit: bool = False
    is_whole: bool = False  # search the window's steps as they are, once, and splice nothing


class Cut(NamedTuple):
    """A window lies among the piece's steps from `start` to before `stop`."""

    start: int
    stop: int
    length: int
    wires: int
    gates: int


@kernel
def cut_window(piece: Piece, limits: Cut, window: Window, wiring: SearchWiring, counters: Record) -> Cut:
    """Grow a window from the step `limits.start` until it meets a limit, and give each step that it passes a role.

    Its wires are numbered as they join, so that the steps which bring them in form a tree.
    """
    for wire in range(len(window.marks)):
        mark = window.marks[wire]
        mark.local, mark.within, mark.after = NO_WIRE, 0, 0
    root = wire_of(piece.steps[limits.start].a)
    window.wires[0], window.marks[root].local, wiring.wires[0].parent = root, 0, NO_WIRE
    length, wires, gates, stop = 0, 1, 0, limits.start
    for index in range(limits.start, limits.stop):
        step = piece.steps[index]
        a, b = window.marks[wire_of(step.a)], window.marks[wire_of(step.b)]
        on_a, on_b, is_gate = 1 << letter_of(step.a), 1 << letter_of(step.b), step.a != step.b
        fits, is_joining = (a.local != NO_WIRE) & (b.local != NO_WIRE), (a.local == NO_WIRE) != (b.local == NO_WIRE)
        if is_joining & (wires < limits.wires):
            fits = gates == 0 or random_below(counters, _ODDS_OF_JOINING) != 0
        fits &= (length < limits.length) & (gates + is_gate <= limits.gates)
        follows_later, follows_window = a.after & ~on_a | b.after & ~on_b, a.within & ~on_a | b.within & ~on_b
        if follows_later or not fits:
            is_after = (follows_later | follows_window) != 0
            window.roles[index] = AFTER if is_after else BEFORE
            a.after |= on_a * is_after
            b.after |= on_b * is_after
            continue
        window.roles[index] = WITHIN
        a.within |= on_a
        b.within |= on_b
        if is_joining:
            new = wire_of(step.a if a.local == NO_WIRE else step.b)
            wiring.wires[wires].parent = max(a.local, b.local)
            window.marks[new].local, window.wires[wires] = wires, new
            wires += 1
        own_a, own_b = code_of(a.local, letter_of(step.a)), code_of(b.local, letter_of(step.b))
        set_step(window.steps[length], own_a, own_b, step.number)
        length, gates, stop = length + 1, gates + is_gate, index + 1
    return Cut(limits.start, stop, length, wires, gates)


@kernel
def _wire_up(piece: Piece, length: int, cut: Cut, plan: WindowPlan, window: Window, space: Workspace) -> None:
    """Say which of a window's outputs must stay in place and, on a device, vary the tree that its gates follow."""
    on_device = len(piece.coupled) > 0
    is_fixed = not plan.may_permute or (on_device and not plan.ends_circuit)
    for wire in range(cut.wires):
        entry, other = space.wiring.wires[wire], random_below(space.counters, wire)
        entry.is_fixed = is_fixed
        if not on_device:
            entry.parent = NO_WIRE
        elif wire and piece.coupled[window.wires[wire], window.wires[other]]:
            entry.parent = other
    if on_device and not is_fixed:
        # Only wires that no later gate couples may trade places.
        for index in range(cut.start, length):
            step = piece.steps[index]
            if (index >= cut.stop or window.roles[index] == AFTER) and step.a != step.b:
                for code in (step.a, step.b):
                    local = window.marks[wire_of(code)].local
                    if local != NO_WIRE:
                        space.wiring.wires[local].is_fixed = True


@inlined
def _in_piece(code: int, window: Window) -> int:
    """What the piece calls one of the window's codes."""
    return code_of(window.wires[wire_of(code)], letter_of(code))


@kernel
def splice(piece: Piece, length: int, cut: Cut, window: Window, found: FoundSteps) -> int:
    """Put the steps found in the window's place, and rename the codes of all that follows. Return the new length."""
    for code in range(len(piece.codes)):
        window.renaming[code] = code
    for code in range(code_of(cut.wires, 0)):
        window.renaming[_in_piece(code, window)] = _in_piece(found.codes[code], window)
    for code in range(len(piece.codes)):
        piece.codes[code] = window.renaming[piece.codes[code]]
    filled, later = cut.start, 0
    for index in range(cut.start, length):
        step, role = piece.steps[index], window.roles[index] if index < cut.stop else AFTER
        if role == AFTER:
            set_step(window.later_steps[later], window.renaming[step.a], window.renaming[step.b], step.number)
            later += 1
        elif role == BEFORE:
            set_step(piece.steps[filled], step.a, step.b, step.number)
            filled += 1
    for index in range(found.summary.length):
        step = found.steps[index]
        set_step(piece.steps[filled], _in_piece(step.a, window), _in_piece(step.b, window), step.number)
        filled += 1
    for index in range(later):
        step = window.later_steps[index]
        set_step(piece.steps[filled + index], step.a, step.b, step.number)
    return filled + later


@kernel
def _random_window(piece: Piece, length: int, largest: Goal, window: Window, space: Workspace) -> Cut:
    """Cut a window of a random size at a random two-qubit step. It has no gates if there is none from there on."""
    counters = space.counters
    counters.work += 8 + len(window.marks) // 4
    for start in range(random_below(counters, length), length):
        step = piece.steps[start]
        if step.a != step.b:
            wires = _FEWEST_WIRES + random_below(counters, largest.wires - _FEWEST_WIRES + 1)
            gates = wires + random_below(counters, largest.bound * wires // largest.wires)
            limits = Cut(start, min(length, start + 8 * (gates + len(window.marks))), largest.length, wires, gates)
            return cut_window(piece, limits, window, space.wiring, counters)
    return Cut(length, length, 0, 1, 0)


@scalar_kernel
def rewrite(piece: Piece, length: int, plan: WindowPlan, window: Window, choice: Weighting, space: Workspace) -> int:
    """Try random windows on the piece's first `length` steps until the work is done, and return their new number.

    The search of a whole network comes through here too: with one caller for both uses, Numba compiles it once.
    """
    counters, goal, cut = space.counters, plan.largest, Cut(0, 0, 0, 0, 0)
    while counters.work < plan.work and length:
        if not plan.is_whole:
            cut = _random_window(piece, length, plan.largest, window, space)
            # With fewer gates than wires, its gates form a tree, which has none to spare.
            if cut.gates < cut.wires:
                continue
            _wire_up(piece, length, cut, plan, window, space)
            may_grow = (random_below(counters, 1000) < plan.heat) & (length + 1 < len(piece.steps))
            words = min(plan.largest.words, words_for(ROWS_PER_OUTPUT * cut.wires + cut.length - cut.gates))
            goal = Goal(cut.length, cut.wires, cut.gates + may_grow, words, plan.largest.width)
        tactic = random_below(counters, len(choice.settings))
        weighting = Weighting(choice.settings[tactic], choice.curve[tactic], choice.shares[tactic])
        search(window.steps, goal, weighting, space)
        if plan.is_whole:
            break
        if space.found.summary.outcome == FINISHED:
            length = splice(piece, length, cut, window, space.found)
    return length
