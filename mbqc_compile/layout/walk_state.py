"""The state of a walk along wires, for any prime d. A vertex is named by its wire and its column along that wire.

A single-qudit gate is a tuple with the fields of `LocalGate`.
"""

from __future__ import annotations

from typing import NamedTuple

from mbqc_compile.algebra.gates import RESET
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array

Gate = tuple[int, int, int, int, int, int]

# The columns of `wires`, after the six of the pending gate. A wire that is not RUNNING holds |0>, and has no vertex
# until a gate needs one. CLAIMED is the end that its current vertex is, or −1. QUDIT is the one that it carries.
XZ, XP, ZX, ZZ, ZP = range(1, 6)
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


class Walk(NamedTuple):
    wires: Array
    wire_of: Array
    ends: Array
    log: Array
    counts: Array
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
def pending_gate(wires: Array, wire: int) -> Gate:
    return wires[wire, 0], wires[wire, 1], wires[wire, 2], wires[wire, 3], wires[wire, 4], wires[wire, 5]


@kernel
def set_pending(walk: Walk, wire: int, first: Gate, second: Gate) -> None:
    wires = walk.wires
    wires[wire, 0], wires[wire, 1], wires[wire, 2] = _pull_back(first, second[0], second[1], second[2], walk.d)
    wires[wire, 3], wires[wire, 4], wires[wire, 5] = _pull_back(first, second[3], second[4], second[5], walk.d)


@kernel
def fourier(power: int, d: int) -> Gate:
    return (0, d - 1, 0, 1, 0, 0) if power == 1 else (0, 1, 0, d - 1, 0, 0)


@kernel
def turn(walk: Walk, wire: int, gate: Gate) -> None:
    set_pending(walk, wire, pending_gate(walk.wires, wire), gate)


@kernel
def absorb(walk: Walk, wire: int, s: int, z: int) -> None:
    """Put S^s Z^z before the pending gate."""
    d = walk.d
    phase = (-s - 2 * z) & 3 if d == 2 else (-s * ((d + 1) // 2) - z) % d
    set_pending(walk, wire, (1, residue(-s, d), phase, 0, 1, 0), pending_gate(walk.wires, wire))


@kernel
def note(walk: Walk, kind: int, wire: int, weight: int, other: int) -> None:
    log, row = walk.log, walk.counts[LOGGED]
    log[row, 0], log[row, 1], log[row, 2] = kind, wire, walk.wires[wire, COLUMN]
    log[row, 3], log[row, 4], log[row, 5] = weight, other, walk.wires[other, COLUMN]
    walk.counts[LOGGED] += 1


@kernel
def start(walk: Walk, wire: int) -> None:
    if not walk.wires[wire, RUNNING]:
        walk.wires[wire, RUNNING] = 1
        set_pending(walk, wire, fourier(3, walk.d), pending_gate(walk.wires, wire))


@kernel
def step(walk: Walk, wire: int, weight: int, idle: int) -> None:
    """Measuring in the y-type basis of this weight applies S^−weight and then F, which the pending gate undoes."""
    wires, end = walk.wires, walk.wires[wire, CLAIMED]
    if end >= 0:
        walk.ends[end, WEIGHT], wires[wire, CLAIMED] = weight, -1
    if walk.most_columns < 0 or (weight and end < 0):
        note(walk, STEPPED, wire, weight * (end < 0), wire)
    absorb(walk, wire, weight, 0)
    set_pending(walk, wire, fourier(3, walk.d), pending_gate(wires, wire))
    wires[wire, COLUMN] += 1 + idle
