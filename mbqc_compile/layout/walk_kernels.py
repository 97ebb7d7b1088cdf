"""The kernel of `Walker`: align the wires that a gate needs, and join them."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.field import reciprocal
from mbqc_compile.algebra.gates import CX, CZ, MEASURE, RESET, ROTATE, SWAP
from mbqc_compile.kernels.jit import kernel, scalar_kernel
from mbqc_compile.layout.walk_state import (
    LINKED,
    START,
    STOPPED,
    XP,
    XZ,
    ZP,
    ZX,
    ZZ,
    Walk,
    absorb,
    fourier,
    gate_at,
    note,
    residue,
    set_pending,
    start,
    step,
    turn,
)
from mbqc_compile.support.arrays import Array

# Four X measurements are the identity, and any plan fits in four steps.
PERIOD = 4


@kernel
def _aligning_weight(x: int, z: int, left: int, d: int) -> int:
    """For the pending image (x, z) of Z, the weight of a step when x must be 0 after `left` steps."""
    if left == 1 and x != 0:
        return z if x == 1 else z * reciprocal(x, d) % d
    return 1 if left == 2 and x != 0 and z == 0 else 0


@kernel
def planned_steps(steps: int) -> int:
    """The steps to plan: the last four matter, and the first may have to leave a claimed vertex."""
    return steps if steps <= PERIOD else PERIOD + 1 + (steps - 1) % PERIOD


@kernel
def _can_align(walk: Walk, wire: int, steps: int) -> bool:
    """Whether the pending gate can keep the Z axis after exactly so many steps."""
    x, z = walk.wires.pending[wire, ZX], walk.wires.pending[wire, ZZ]
    for left in range(planned_steps(steps), 0, -1):
        x, z = residue(_aligning_weight(x, z, left, walk.d) * x - z, walk.d), x
    return x == 0


@kernel
def _align_in(walk: Walk, wire: int, steps: int) -> None:
    pending, idle = walk.wires.pending, steps - planned_steps(steps)
    for left in range(planned_steps(steps), 0, -1):
        step(walk, wire, _aligning_weight(pending[wire, ZX], pending[wire, ZZ], left, walk.d), idle)
        idle = 0


@kernel
def _align(walk: Walk, wire: int, least: int) -> None:
    """Take the fewest steps, but `least` or more, after which the Z axes agree."""
    start(walk, wire)
    while not _can_align(walk, wire, least):
        least += 1
    _align_in(walk, wire, least)


@kernel
def _shift(walk: Walk, wire: int) -> int:
    return walk.wires.pending[wire, ZP] >> (walk.d == 2)


@kernel
def _physical_weight(walk: Walk, a: int, b: int, weight: int) -> int:
    """Commute CZ^weight through two aligned pending gates, each |q> -> |m·q + s>."""
    d, shift_a, shift_b = walk.d, _shift(walk, a), _shift(walk, b)
    factor_a, factor_b = walk.wires.pending[a, ZZ], walk.wires.pending[b, ZZ]
    at_a, at_b = residue(weight * factor_a, d), residue(weight * factor_b, d)
    absorb(walk, a, 0, residue(at_a * shift_b, d))
    absorb(walk, b, 0, residue(at_b * shift_a, d))
    return residue(at_a * factor_b, d)


@kernel
def _bridge(walk: Walk, upper: int, weight: int) -> None:
    """CZ^weight on a wire of the lattice and the next, from the first column at which both can be aligned."""
    wires, lower = walk.wires, upper + 1
    start(walk, upper)
    start(walk, lower)
    column, above, below = wires.next_bridge[upper], wires.column[upper], wires.column[lower]
    column = above if above > column else column
    column = below if below > column else column
    while not (_can_align(walk, upper, column - above) and _can_align(walk, lower, column - below)):
        column += 1
    walk.is_too_long[0] |= column >= walk.most_columns
    _align_in(walk, upper, column - above)
    _align_in(walk, lower, column - below)
    physical = _physical_weight(walk, upper, lower, weight)
    note(walk, LINKED, upper, reciprocal(physical, walk.d), lower)
    absorb(walk, upper, -physical, 0)
    absorb(walk, lower, -physical, 0)
    # Bridges in neighbouring columns would be joined to each other.
    wires.next_bridge[upper] = column + 2


@kernel
def _rename(walk: Walk, a: int, b: int) -> None:
    """Exchange the qudits that two wires carry."""
    qudit = walk.wires.qudit
    qudit[a], qudit[b] = qudit[b], qudit[a]
    walk.wire_of[qudit[a]], walk.wire_of[qudit[b]] = a, b


@kernel
def _swap(walk: Walk, upper: int) -> None:
    """Exchange the physical states of two wires, and with them their pending gates."""
    d, lower, identity = walk.d, upper + 1, (1, 0, 0, 0, 1, 0)
    start(walk, upper)
    start(walk, lower)
    from_above, from_below = gate_at(walk.wires.pending, upper), gate_at(walk.wires.pending, lower)
    set_pending(walk, upper, identity, identity)
    set_pending(walk, lower, identity, identity)
    for k in range(3):
        turn(walk, lower - (k == 1), fourier(1, d))
        _bridge(walk, upper, d - 1 if k == 1 else 1)
        turn(walk, lower - (k == 1), fourier(3, d))
    turn(walk, upper, (d - 1, 0, 0, 0, d - 1, 0))
    turn(walk, lower, from_above)
    turn(walk, upper, from_below)
    _rename(walk, upper, lower)


@kernel
def _furthest(columns: Array, upper: int) -> int:
    return columns[upper + (columns[upper + 1] > columns[upper])]


@kernel
def _entangle(walk: Walk, a: int, b: int, weight: int) -> None:
    """CZ^weight on the qudits of two wires. On a lattice they swap towards each other, and stay there."""
    if walk.most_columns < 0:
        _align(walk, a, 0)
        _align(walk, b, 0)
        note(walk, LINKED, a, _physical_weight(walk, a, b, weight), b)
        return
    top, bottom = (a, b) if a < b else (b, a)
    while bottom - top > 1:
        goes_down = _furthest(walk.wires.column, top) <= _furthest(walk.wires.column, bottom - 1)
        _swap(walk, top if goes_down else bottom - 1)
        top, bottom = top + goes_down, bottom - 1 + goes_down
    _bridge(walk, top, weight)


@kernel
def _claim(walk: Walk, wire: int, op: int, end: int) -> None:
    """Make a vertex of the wire, aligned with the logical Z, into a record or a rotation."""
    wires, ends = walk.wires, walk.ends
    _align(walk, wire, 1 if wires.claimed[wire] >= 0 else 0)
    ends.wire[end], ends.column[end] = wire, wires.column[wire]
    for k in range(ends.gates.shape[1]):
        ends.gates[end, k] = wires.pending[wire, k]
    if op == RESET:
        note(walk, STOPPED, wire, 0, wire)
        set_pending(walk, wire, (1, 0, 0, 0, 1, 0), (1, 0, 0, 0, 1, 0))
        wires.is_running[wire] = False
        wires.column[wire] += 2
        return
    # The phases of the pending gate stay on the wire.
    ends.gates[end, XZ], ends.gates[end, XP], wires.claimed[wire] = 0, 0, end
    if op == MEASURE:
        # At once, so that the record precedes every gate that it controls.
        step(walk, wire, 0, 0)


@scalar_kernel
def walk_gates(walk: Walk, gate_list: Array, index: int, local_gates: Array, records: int, most_logged: int) -> int:
    """Go on from gate `index` until the log is full, and return the next. A one-qudit gate is local_gates[w]."""
    while index < len(gate_list) and walk.logged[0] < most_logged and not walk.is_too_long[0]:
        op, a, b, w = gate_list[index, 0], gate_list[index, 1], gate_list[index, 2], np.int64(gate_list[index, 3])
        index += 1
        if op < CZ:
            turn(walk, walk.wire_of[a], gate_at(local_gates, w))
        elif op < SWAP:
            if op == CX:
                turn(walk, walk.wire_of[b], fourier(1, walk.d))
            _entangle(walk, walk.wire_of[a], walk.wire_of[b], w)
            if op == CX:
                turn(walk, walk.wire_of[b], fourier(3, walk.d))
        elif op == SWAP:
            _rename(walk, walk.wire_of[a], walk.wire_of[b])
        elif op <= RESET:
            _claim(walk, walk.wire_of[a], op, w + records * (op == ROTATE))
        elif op == START:
            start(walk, np.int64(a))
        else:
            step(walk, np.int64(a), w, np.int64(b))
    return index
