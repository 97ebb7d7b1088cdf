"""Shorten a network piece by piece: cut out a small window, search it anew, and keep what is no worse.

Taking a result of equal length matters, since it moves gates to where the next window can cancel them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import kernel, scalar_kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.beam import FINISHED, search
from mbqc_compile.synthesis.networks.table import FIXED, PARENT
from mbqc_compile.synthesis.networks.workspace import LENGTH, WORK, Workspace, random_below

# The columns of `marks`, for each wire: its number in the window, the letters of the window's steps on it, those
# of the steps that must follow the window, and the wire that has this number.
_LOCAL, _INSIDE, _LATER, _WIRE = range(4)
_BEFORE, _WITHIN, _AFTER = range(3)
# The entries of `plan`.
# HEAT is the chance, in thousandths, that a window may grow by a gate.
MOST_WIRES, MOST_GATES, WIDTH, HEAT, MAY_PERMUTE, ENDS_CIRCUIT, IS_WHOLE = range(7)


class Scratch(NamedTuple):
    """The arrays for cutting a window out and splicing it back."""

    marks: Array
    roles: Array
    renaming: Array
    spare: Array

    @classmethod
    def of(cls, wires: int, steps: int) -> Scratch:
        return cls(*(np.zeros(shape, np.int64) for shape in ((wires, 4), steps, 4 * wires, (steps, 3))))


@kernel
def _cut(
    steps: Array, length: int, start: int, most_wires: int, most_gates: int, marks: Array, wiring: Array,
    roles: Array, window: Array, counters: Array,
) -> tuple[int, int, int, int]:  # fmt: skip
    """Grow a window from the step `start`, and give each step that it passes a role.

    Return where it stopped, and the window's steps, wires and two-qubit gates. Its wires are numbered as they join,
    so that the steps which bring them in form a tree.
    """
    for wire in range(len(marks)):
        marks[wire, _LOCAL], marks[wire, _INSIDE], marks[wire, _LATER] = -1, 0, 0
    marks[steps[start, 0] >> 2, _LOCAL], marks[0, _WIRE], wiring[0, PARENT] = 0, steps[start, 0] >> 2, -1
    size, wires, gates, stop = 0, 1, 0, start
    for index in range(start, min(length, start + 8 * (most_gates + len(marks)))):
        a, b = steps[index, 0] >> 2, steps[index, 1] >> 2
        on_a, on_b = 1 << (steps[index, 0] & 3), 1 << (steps[index, 1] & 3)
        outside = (marks[a, _LOCAL] < 0) + (marks[b, _LOCAL] < 0)
        fits = outside == 0 or (outside == 1 and wires < most_wires and (gates == 0 or random_below(counters, 6)))
        role = _AFTER
        if not (marks[a, _LATER] & ~on_a or marks[b, _LATER] & ~on_b):
            if fits and size < len(window) and (a == b or gates < most_gates):
                role = _WITHIN
            elif not (marks[a, _INSIDE] & ~on_a or marks[b, _INSIDE] & ~on_b):
                role = _BEFORE
        roles[index] = role
        if role != _BEFORE:
            marks[a, _INSIDE if role == _WITHIN else _LATER] |= on_a
            marks[b, _INSIDE if role == _WITHIN else _LATER] |= on_b
        if role == _WITHIN:
            if outside:
                new = a if marks[a, _LOCAL] < 0 else b
                marks[new, _LOCAL], marks[wires, _WIRE], wiring[wires, PARENT] = wires, new, marks[a + b - new, _LOCAL]
                wires += 1
            window[size, 0] = 4 * marks[a, _LOCAL] + (steps[index, 0] & 3)
            window[size, 1] = 4 * marks[b, _LOCAL] + (steps[index, 1] & 3)
            window[size, 2] = steps[index, 2]
            size, gates, stop = size + 1, gates + (a != b), index + 1
    return stop, size, wires, gates


@kernel
def _splice(
    steps: Array, length: int, start: int, stop: int, roles: Array, found: Array, size: int, wires: int,
    local: Array, marks: Array, codes: Array, renaming: Array, spare: Array,
) -> int:  # fmt: skip
    """Put the steps found in the window's place, and rename the codes of all that follows. Return the new length."""
    for code in range(len(codes)):
        renaming[code] = code
    for code in range(4 * wires):
        renaming[4 * marks[code >> 2, _WIRE] + (code & 3)] = 4 * marks[local[code] >> 2, _WIRE] + (local[code] & 3)
    for code in range(len(codes)):
        codes[code] = renaming[codes[code]]
    filled, later = start, 0
    for index in range(start, length):
        if index >= stop or roles[index] == _AFTER:
            spare[later, 0], spare[later, 1] = (
                renaming[np.uint64(steps[index, 0])],
                renaming[np.uint64(steps[index, 1])],
            )
            spare[later, 2], later = steps[index, 2], later + 1
        elif roles[index] == _BEFORE:
            steps[filled, 0], steps[filled, 1], steps[filled, 2] = steps[index, 0], steps[index, 1], steps[index, 2]
            filled += 1
    for index in range(size):
        for side in range(2):
            steps[filled + index, side] = 4 * marks[found[index, side] >> 2, _WIRE] + (found[index, side] & 3)
        steps[filled + index, 2] = found[index, 2]
    for index in range(later):
        for column in range(3):
            steps[np.uint64(filled + size + index), column] = spare[index, column]
    return filled + size + later


@kernel
def _wire_up(
    steps: Array, length: int, start: int, stop: int, n: int, plan: Array, coupled: Array, marks: Array, wiring: Array,
    roles: Array, counters: Array,
) -> None:  # fmt: skip
    """Say which of a window's outputs must stay in place and, on a device, vary the tree that its gates follow."""
    on_device = len(coupled) > 0
    is_fixed = not plan[MAY_PERMUTE] or (on_device and not plan[ENDS_CIRCUIT])
    for wire in range(n):
        other = random_below(counters, wire)
        wiring[wire, FIXED] = is_fixed
        if not on_device:
            wiring[wire, PARENT] = -1
        elif wire and coupled[marks[wire, _WIRE], marks[other, _WIRE]]:
            wiring[wire, PARENT] = other
    # On a device, only wires that no later gate couples may trade places.
    for index in range(start, length if on_device and not is_fixed else start):
        if (index >= stop or roles[index] == _AFTER) and steps[index, 0] != steps[index, 1]:
            for side in range(2):
                if marks[steps[index, side] >> 2, _LOCAL] >= 0:
                    wiring[marks[steps[index, side] >> 2, _LOCAL], FIXED] = 1


@scalar_kernel
def rewrite(
    steps: Array, length: int, codes: Array, plan: Array, coupled: Array, tactics: Array, work: int, wiring: Array,
    window: Array, scratch: Scratch, space: Workspace,
) -> int:  # fmt: skip
    """Try random windows until the workspace has done this much work, and return the new number of steps.

    Whatever follows the steps must call code c codes[c]. `coupled` is a device's adjacency matrix, or empty.
    If the plan IS_WHOLE, search only the given window and return the outcome. With one caller for both uses,
    Numba compiles the search once.
    """
    counters, (marks, roles, renaming, spare) = space.counters, scratch
    start, stop, size, n, bound, words = 0, 0, length, plan[MOST_WIRES], plan[MOST_GATES], len(space.focus) // 2
    while counters[WORK] < work and length:
        if not plan[IS_WHOLE]:
            counters[WORK] += 8 + len(marks) // 4
            start = random_below(counters, length)
            while start < length and steps[start, 0] == steps[start, 1]:
                start += 1
            if start == length:
                continue
            most_wires = 3 + random_below(counters, plan[MOST_WIRES] - 2)
            most_gates = most_wires + random_below(counters, plan[MOST_GATES] * most_wires // plan[MOST_WIRES])
            stop, size, n, gates = _cut(
                steps, length, start, most_wires, most_gates, marks, wiring, roles, window, counters
            )
            if gates < n:
                continue
            _wire_up(steps, length, start, stop, n, plan, coupled, marks, wiring, roles, counters)
            bound = gates + (random_below(counters, 1000) < plan[HEAT] and length + 1 < len(steps))
            words = min(len(space.focus) // 2, (3 * n + size - gates + 63) >> 6)
        tactic = tactics[random_below(counters, len(tactics))]
        outcome = search(window, size, wiring, n, words, tactic, plan[WIDTH], bound, space)
        if plan[IS_WHOLE]:
            return outcome
        if outcome == FINISHED:
            length = _splice(
                steps, length, start, stop, roles, space.found, counters[LENGTH], n, space.codes, marks, codes,
                renaming, spare,
            )  # fmt: skip
    return length
