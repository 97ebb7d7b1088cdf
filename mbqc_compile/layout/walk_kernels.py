"""The kernel of `Walker`, for any prime d. A vertex is named by its wire and its column along that wire.

A single-qudit gate is a tuple with the fields of `LocalGate`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.field import reciprocal
from mbqc_compile.algebra.gates import CX, CZ, MEASURE, RESET, ROTATE, SWAP
from mbqc_compile.algebra.jit import Array, kernel

Gate = tuple[int, int, int, int, int, int]

# The columns of `wires`, after the six of the pending gate. A wire that is not RUNNING holds |0>, and has no vertex
# until a gate needs one. CLAIMED is the end that its current vertex is, or −1. QUDIT is the one that it carries.
_XZ, _XP, _ZX, _ZZ, _ZP = range(1, 6)
RUNNING, CLAIMED, COLUMN, NEXT_BRIDGE, QUDIT = range(6, 11)
# The columns of `ends`, after the six of a gate. An end gets S^−WEIGHT and then that gate.
WEIGHT, END_WIRE, END_COLUMN = range(6, 9)
# A row of the log is (kind, wire, column, weight, other wire, its column). The kinds are a measured vertex that
# its wire goes on from, the last vertex of a wire, and an edge or a bridge between two wires.
STEPPED, STOPPED, LINKED = range(3)
# Two more rows for a gate list: (START, wire, _, _), and (STEP, wire, columns to idle afterwards, weight).
START, STEP = RESET + 1, RESET + 2
# The entries of `counts`.
LOGGED, TOO_LONG = range(2)
# Four X measurements are the identity, and any plan fits in four steps.
PERIOD = 4


class Walk(NamedTuple):
    wires: Array
    wire_of: Array
    ends: Array
    log: Array
    counts: Array
    d: int
    most_columns: int  # −1 for bare wires, where any two can be joined


@kernel
def _mod(value: int, d: int) -> int:
    return value & 1 if d == 2 else value % d


@kernel
def _pull_back(gate: Gate, x: int, z: int, phase: int, d: int) -> tuple[int, int, int]:
    """g† φ^phase X^x Z^z g, with no product above 2^62."""
    xx, xz, xp, zx, zz, zp = gate
    if d == 2:
        return (xx * x + zx * z) & 1, (xz * x + zz * z) & 1, (phase + xp * x + zp * z + 2 * xz * x * zx * z) & 3
    own = (xx * xz % d * (x * (x - 1) // 2 % d) + zx * zz % d * (z * (z - 1) // 2 % d)) % d
    phase += own + (xp * x + zp * z) % d + xz * x % d * (zx * z % d)
    return (xx * x + zx * z) % d, (xz * x + zz * z) % d, phase % d


@kernel
def _pending(wires: Array, wire: int) -> Gate:
    return wires[wire, 0], wires[wire, 1], wires[wire, 2], wires[wire, 3], wires[wire, 4], wires[wire, 5]


@kernel
def _set_pending(walk: Walk, wire: int, first: Gate, second: Gate) -> None:
    wires = walk.wires
    wires[wire, 0], wires[wire, 1], wires[wire, 2] = _pull_back(first, second[0], second[1], second[2], walk.d)
    wires[wire, 3], wires[wire, 4], wires[wire, 5] = _pull_back(first, second[3], second[4], second[5], walk.d)


@kernel
def _fourier(power: int, d: int) -> Gate:
    return (0, d - 1, 0, 1, 0, 0) if power == 1 else (0, 1, 0, d - 1, 0, 0)


@kernel
def _turn(walk: Walk, wire: int, gate: Gate) -> None:
    _set_pending(walk, wire, _pending(walk.wires, wire), gate)


@kernel
def _absorb(walk: Walk, wire: int, s: int, z: int) -> None:
    """Put S^s Z^z before the pending gate."""
    d = walk.d
    phase = (-s - 2 * z) & 3 if d == 2 else (-s * ((d + 1) // 2) - z) % d
    _set_pending(walk, wire, (1, _mod(-s, d), phase, 0, 1, 0), _pending(walk.wires, wire))


@kernel
def _note(walk: Walk, kind: int, wire: int, weight: int, other: int) -> None:
    log, row = walk.log, walk.counts[LOGGED]
    log[row, 0], log[row, 1], log[row, 2] = kind, wire, walk.wires[wire, COLUMN]
    log[row, 3], log[row, 4], log[row, 5] = weight, other, walk.wires[other, COLUMN]
    walk.counts[LOGGED] += 1


@kernel
def _start(walk: Walk, wire: int) -> None:
    if not walk.wires[wire, RUNNING]:
        walk.wires[wire, RUNNING] = 1
        _set_pending(walk, wire, _fourier(3, walk.d), _pending(walk.wires, wire))


@kernel
def _step(walk: Walk, wire: int, weight: int, idle: int) -> None:
    """Measuring in the y-type basis of this weight applies S^−weight and then F, which the pending gate undoes."""
    wires, end = walk.wires, walk.wires[wire, CLAIMED]
    if end >= 0:
        walk.ends[end, WEIGHT], wires[wire, CLAIMED] = weight, -1
    if walk.most_columns < 0 or (weight and end < 0):
        _note(walk, STEPPED, wire, weight * (end < 0), wire)
    _absorb(walk, wire, weight, 0)
    _set_pending(walk, wire, _fourier(3, walk.d), _pending(wires, wire))
    wires[wire, COLUMN] += 1 + idle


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
    x, z = walk.wires[wire, _ZX], walk.wires[wire, _ZZ]
    for left in range(planned_steps(steps), 0, -1):
        x, z = _mod(_aligning_weight(x, z, left, walk.d) * x - z, walk.d), x
    return x == 0


@kernel
def _align_in(walk: Walk, wire: int, steps: int) -> None:
    idle = steps - planned_steps(steps)
    for left in range(planned_steps(steps), 0, -1):
        _step(walk, wire, _aligning_weight(walk.wires[wire, _ZX], walk.wires[wire, _ZZ], left, walk.d), idle)
        idle = 0


@kernel
def _align(walk: Walk, wire: int, least: int) -> None:
    """Take the fewest steps, but `least` or more, after which the Z axes agree."""
    _start(walk, wire)
    while not _can_align(walk, wire, least):
        least += 1
    _align_in(walk, wire, least)


@kernel
def _shift(walk: Walk, wire: int) -> int:
    return walk.wires[wire, _ZP] >> (walk.d == 2)


@kernel
def _physical_weight(walk: Walk, a: int, b: int, weight: int) -> int:
    """Commute CZ^weight through two aligned pending gates, each |q> -> |m·q + s>."""
    d, shift_a, shift_b = walk.d, _shift(walk, a), _shift(walk, b)
    at_a, at_b = _mod(weight * walk.wires[a, _ZZ], d), _mod(weight * walk.wires[b, _ZZ], d)
    _absorb(walk, a, 0, _mod(at_a * shift_b, d))
    _absorb(walk, b, 0, _mod(at_b * shift_a, d))
    return _mod(at_a * walk.wires[b, _ZZ], d)


@kernel
def _bridge(walk: Walk, upper: int, weight: int) -> None:
    """CZ^weight on a wire of the lattice and the next, from the first column at which both can be aligned."""
    wires, lower = walk.wires, upper + 1
    _start(walk, upper)
    _start(walk, lower)
    column, above, below = wires[upper, NEXT_BRIDGE], wires[upper, COLUMN], wires[lower, COLUMN]
    column = above if above > column else column
    column = below if below > column else column
    while not (_can_align(walk, upper, column - above) and _can_align(walk, lower, column - below)):
        column += 1
    walk.counts[TOO_LONG] |= column >= walk.most_columns
    _align_in(walk, upper, column - above)
    _align_in(walk, lower, column - below)
    physical = _physical_weight(walk, upper, lower, weight)
    _note(walk, LINKED, upper, reciprocal(physical, walk.d), lower)
    _absorb(walk, upper, -physical, 0)
    _absorb(walk, lower, -physical, 0)
    # Bridges in neighbouring columns would be joined to each other.
    wires[upper, NEXT_BRIDGE] = column + 2


@kernel
def _rename(walk: Walk, a: int, b: int) -> None:
    """Exchange the qudits that two wires carry."""
    first, second = walk.wires[a, QUDIT], walk.wires[b, QUDIT]
    walk.wires[a, QUDIT], walk.wires[b, QUDIT], walk.wire_of[first], walk.wire_of[second] = second, first, b, a


@kernel
def _swap(walk: Walk, upper: int) -> None:
    """Exchange the physical states of two wires, and with them their pending gates."""
    d, lower, identity = walk.d, upper + 1, (1, 0, 0, 0, 1, 0)
    _start(walk, upper)
    _start(walk, lower)
    from_above, from_below = _pending(walk.wires, upper), _pending(walk.wires, lower)
    _set_pending(walk, upper, identity, identity)
    _set_pending(walk, lower, identity, identity)
    for k in range(3):
        _turn(walk, lower - (k == 1), _fourier(1, d))
        _bridge(walk, upper, d - 1 if k == 1 else 1)
        _turn(walk, lower - (k == 1), _fourier(3, d))
    _turn(walk, upper, (d - 1, 0, 0, 0, d - 1, 0))
    _turn(walk, lower, from_above)
    _turn(walk, upper, from_below)
    _rename(walk, upper, lower)


@kernel
def _furthest(wires: Array, upper: int) -> int:
    return wires[upper + (wires[upper + 1, COLUMN] > wires[upper, COLUMN]), COLUMN]


@kernel
def _entangle(walk: Walk, a: int, b: int, weight: int) -> None:
    """CZ^weight on the qudits of two wires. On a lattice they swap towards each other, and stay there."""
    if walk.most_columns < 0:
        _align(walk, a, 0)
        _align(walk, b, 0)
        _note(walk, LINKED, a, _physical_weight(walk, a, b, weight), b)
        return
    top, bottom = (a, b) if a < b else (b, a)
    while bottom - top > 1:
        goes_down = _furthest(walk.wires, top) <= _furthest(walk.wires, bottom - 1)
        _swap(walk, top if goes_down else bottom - 1)
        top, bottom = top + goes_down, bottom - 1 + goes_down
    _bridge(walk, top, weight)


@kernel
def _claim(walk: Walk, wire: int, op: int, end: int) -> None:
    """Make a vertex of the wire, aligned with the logical Z, into a record or a rotation."""
    wires, ends = walk.wires, walk.ends
    _align(walk, wire, 1 if wires[wire, CLAIMED] >= 0 else 0)
    ends[end, END_WIRE], ends[end, END_COLUMN] = wire, wires[wire, COLUMN]
    for k in range(RUNNING):
        ends[end, k] = wires[wire, k]
    if op == RESET:
        _note(walk, STOPPED, wire, 0, wire)
        _set_pending(walk, wire, (1, 0, 0, 0, 1, 0), (1, 0, 0, 0, 1, 0))
        wires[wire, RUNNING] = 0
        wires[wire, COLUMN] += 2
        return
    # The phases of the pending gate stay on the wire.
    ends[end, _XZ], ends[end, _XP], wires[wire, CLAIMED] = 0, 0, end
    if op == MEASURE:
        # At once, so that the record precedes every gate that it controls.
        _step(walk, wire, 0, 0)


@kernel
def walk_gates(walk: Walk, gate_list: Array, index: int, local_gates: Array, records: int, most_logged: int) -> int:
    """Go on from gate `index` until the log is full, and return the next. A one-qudit gate is local_gates[w]."""
    while index < len(gate_list) and walk.counts[LOGGED] < most_logged and not walk.counts[TOO_LONG]:
        op, a, b, w = gate_list[index, 0], gate_list[index, 1], gate_list[index, 2], np.int64(gate_list[index, 3])
        index += 1
        if op < CZ:
            _turn(walk, walk.wire_of[a], _pending(local_gates, w))
        elif op < SWAP:
            if op == CX:
                _turn(walk, walk.wire_of[b], _fourier(1, walk.d))
            _entangle(walk, walk.wire_of[a], walk.wire_of[b], w)
            if op == CX:
                _turn(walk, walk.wire_of[b], _fourier(3, walk.d))
        elif op == SWAP:
            _rename(walk, walk.wire_of[a], walk.wire_of[b])
        elif op <= RESET:
            _claim(walk, walk.wire_of[a], op, w + records * (op == ROTATE))
        elif op == START:
            _start(walk, np.int64(a))
        else:
            _step(walk, np.int64(a), w, np.int64(b))
    return index
