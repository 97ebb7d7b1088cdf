"""The state of a walk along wires, for any prime d. A vertex is named by its wire and its column along that wire.

A single-qudit gate is a tuple with the fields of `LocalGate`.
"""

from __future__ import annotations

from typing import NamedTuple

from mbqc_compile.algebra.gates import RESET
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array

Gate = tuple[int, int, int, int, int, int]

# The columns of a table of gates.
XX, XZ, XP, ZX, ZZ, ZP = range(6)
# The kinds of entry in the log: a measured vertex that its wire goes on from, the last vertex of a wire, and an edge
# or a bridge between two wires.
STEPPED, STOPPED, LINKED = range(3)
# Two more rows for a gate list: (START, wire, _, _), and (STEP, wire, columns to idle afterwards, weight).
START, STEP = RESET + 1, RESET + 2


class WalkWires(NamedTuple):
    pending: Array  # a table of gates: the logical state is the pending gate applied to the physical one
    is_running: Array  # a wire that is not holds |0>, and has no vertex until a gate needs one
    claimed: Array  # the end that its current vertex is, or −1
    column: Array  # of that vertex
    next_bridge: Array  # the first column that is free for a bridge to the next wire
    qudit: Array  # the one that it carries


class WalkEnds(NamedTuple):
    """The records and then the rotations. Each gets S^−weight and then its gate."""

    gates: Array
    weight: Array
    wire: Array
    column: Array


class WalkLog(NamedTuple):
    """What was done at which vertex. A link has a second one."""

    kind: Array
    wire: Array
    column: Array
    weight: Array
    other_wire: Array
    other_column: Array


class Walk(NamedTuple):
    wires: WalkWires
    wire_of: Array  # each qudit
    ends: WalkEnds
    log: WalkLog
    logged: Array  # one number: the length of the log
    is_too_long: Array  # one flag
    d: int
    most_columns: int  # −1 for bare wires, where any two can be joined


@kernel
def residue(value: int, d: int) -> int:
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
def gate_at(table: Array, row: int) -> Gate:
    return table[row, XX], table[row, XZ], table[row, XP], table[row, ZX], table[row, ZZ], table[row, ZP]


@kernel
def set_pending(walk: Walk, wire: int, first: Gate, second: Gate) -> None:
    pending, (xx, xz, xp, zx, zz, zp) = walk.wires.pending, second
    pending[wire, XX], pending[wire, XZ], pending[wire, XP] = _pull_back(first, xx, xz, xp, walk.d)
    pending[wire, ZX], pending[wire, ZZ], pending[wire, ZP] = _pull_back(first, zx, zz, zp, walk.d)


@kernel
def fourier(power: int, d: int) -> Gate:
    return (0, d - 1, 0, 1, 0, 0) if power == 1 else (0, 1, 0, d - 1, 0, 0)


@kernel
def turn(walk: Walk, wire: int, gate: Gate) -> None:
    set_pending(walk, wire, gate_at(walk.wires.pending, wire), gate)


@kernel
def absorb(walk: Walk, wire: int, s: int, z: int) -> None:
    """Put S^s Z^z before the pending gate."""
    d = walk.d
    phase = (-s - 2 * z) & 3 if d == 2 else (-s * ((d + 1) // 2) - z) % d
    set_pending(walk, wire, (1, residue(-s, d), phase, 0, 1, 0), gate_at(walk.wires.pending, wire))


@kernel
def note(walk: Walk, kind: int, wire: int, weight: int, other: int) -> None:
    log, columns, k = walk.log, walk.wires.column, walk.logged[0]
    log.kind[k], log.wire[k], log.column[k] = kind, wire, columns[wire]
    log.weight[k], log.other_wire[k], log.other_column[k] = weight, other, columns[other]
    walk.logged[0] += 1


@kernel
def start(walk: Walk, wire: int) -> None:
    if not walk.wires.is_running[wire]:
        walk.wires.is_running[wire] = True
        set_pending(walk, wire, fourier(3, walk.d), gate_at(walk.wires.pending, wire))


@kernel
def step(walk: Walk, wire: int, weight: int, idle: int) -> None:
    """Measuring in the y-type basis of this weight applies S^−weight and then F, which the pending gate undoes."""
    wires, end = walk.wires, walk.wires.claimed[wire]
    if end >= 0:
        walk.ends.weight[end], wires.claimed[wire] = weight, -1
    if walk.most_columns < 0 or (weight and end < 0):
        note(walk, STEPPED, wire, weight * (end < 0), wire)
    absorb(walk, wire, weight, 0)
    set_pending(walk, wire, fourier(3, walk.d), gate_at(wires.pending, wire))
    wires.column[wire] += 1 + idle
