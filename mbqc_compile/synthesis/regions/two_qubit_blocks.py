"""Write any numeric block on two qubits with three gates, by its Cartan (KAK) decomposition."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import isometry
from mbqc_compile.model.angles import Angle
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.blocks import LOOSE, grouped
from mbqc_compile.synthesis.networks.unitary import Stretch

_MOST_GATES = 3
_ACCURACY = 1e-12
_WHERE_ONE = (slice(2, 4), slice(1, 4, 2))  # the basis states in which each wire is 1


def euler_angles(matrix: Array) -> tuple[float, float, float, float]:
    """(θ, φ, λ, γ) with matrix = exp(iγ) · Rz(φ) · Ry(θ) · Rz(λ)."""
    (a, b), (c, d) = matrix.tolist()
    half = cmath.phase(a * d - b * c) / 2
    # The special unitary's lower row is (exp(i(φ − λ)/2)·sin, exp(i(φ + λ)/2)·cos).
    minus, plus = cmath.phase(c) - half, cmath.phase(d) - half
    minus, plus = (plus, plus) if abs(c) < 1e-13 else (minus, minus) if abs(d) < 1e-13 else (minus, plus)
    return 2 * math.atan2(abs(c), abs(d)), plus + minus, plus - minus, half


@cache
def _clifford_matrix(op: int, a: int, b: int, w: int) -> Array:
    return isometry(gates.gate_array([(op, a, b, w)]), 2, 2, 2)


def _matrix(rows: Array, angles: Sequence[Angle]) -> Array:
    """With wire 0 most significant, and ROTATE as a phase gate."""
    matrix = np.eye(4, dtype=complex)
    for op, a, b, w in rows.tolist():
        if op == gates.ROTATE:
            matrix[_WHERE_ONE[a]] *= cmath.exp(1j * math.pi * angles[w].half_turns)
        else:
            matrix = _clifford_matrix(op, a, b, w) @ matrix
    return matrix


def in_three_gates(matrix: Array) -> Stretch | None:
    """The same unitary, if Qiskit's decomposition is accurate.

    CX takes XX, YY and ZZ to X₀, −X₀Z₁ and Z₁. The CZ that then isolates the second joins that CX as one gate.
    """
    from qiskit import QiskitError
    from qiskit.synthesis import TwoQubitWeylDecomposition

    try:
        parts = TwoQubitWeylDecomposition(matrix, fidelity=1.0)
    except (QiskitError, ValueError):
        return None
    rows: list[gates.Gate] = []
    angles: list[Angle] = []

    def turn(q: int, radians: float, axis: int | None = None) -> None:
        angle = Angle.of_radians(radians, _ACCURACY / 10)
        core = (
            (gates.ROTATE, q, q, len(angles)) if angle.quarter_turns is None else (gates.S, q, q, angle.quarter_turns)
        )
        angles.extend([angle] * (angle.quarter_turns is None))
        if angle.quarter_turns != 0:
            rows.extend([core] if axis is None else [(axis, q, q, 1), core, (axis, q, q, 3)])

    def on_each(*matrices: Array) -> None:
        for q, local in enumerate(matrices):
            theta, phi, lam, _ = euler_angles(local)
            for radians, axis in ((lam, None), (theta, gates.SX), (phi, None)):
                turn(q, radians, axis)

    on_each(parts.K2l, parts.K2r)
    rows += [(gates.S, 1, 1, 3), (gates.CX, 0, 1, 1), (gates.S, 1, 1, 1), (gates.S, 0, 0, 1)]
    turn(0, 2 * parts.b, gates.F)
    rows.append((gates.CZ, 0, 1, 1))
    turn(0, -2 * parts.a, gates.F)
    turn(1, -2 * parts.c)
    rows.append((gates.CX, 0, 1, 1))
    on_each(parts.K1l, parts.K1r)
    found = _matrix(gates.gate_array(rows), angles)
    phase = cmath.phase(np.vdot(found, matrix))
    if np.abs(found * cmath.exp(1j * phase) - matrix).max() > _ACCURACY:
        return None
    return Stretch(2, gates.gate_array(rows), tuple(angles), Angle(phase / math.pi))


def _long_blocks(stretch: Stretch, only_generic: bool) -> list[tuple[list[int], list[int]]]:
    """The rows and wires of each numeric block with too many gates, with the one-qubit gates on both sides of it."""
    table = stretch.gates
    turning = np.flatnonzero(table[:, 0] == gates.ROTATE)
    symbolic = turning[[bool(stretch.angles[w].terms) for w in table[turning, 3].tolist()]] if len(turning) else turning
    # A symbolic rotation ends a block, as a gate with another wire would.
    codes = 4 * table[:, [1, 2, 0]].astype(np.int64)
    codes[symbolic, 1] = 4 * (stretch.wires + np.arange(len(symbolic)))
    of_row, wires = grouped(codes, stretch.wires + len(symbolic))
    is_pair = table[:, 1] != table[:, 2]
    counts = np.bincount(of_row[is_pair], np.where(table[is_pair, 0] == gates.SWAP, 3, 1), len(wires))
    if counts.max() <= _MOST_GATES:
        return []
    rotations = np.bincount(of_row[turning] + 1, minlength=len(wires) + 1)[1:]
    is_long = (counts > _MOST_GATES) & ((rotations > _MOST_GATES) | (not only_generic))
    rows: dict[int, list[int]] = {block: [] for block in np.flatnonzero(is_long).tolist()}
    latest, unclaimed = [LOOSE] * stretch.wires, dict[int, list[int]]()
    for row, (block, a, b) in enumerate(np.column_stack([of_row, table[:, 1:3]]).tolist() if rows else ()):
        if block == LOOSE:
            (rows[latest[a]] if latest[a] in rows else unclaimed.setdefault(a, [])).append(row)
            continue
        latest[a] = latest[b] = block
        rows.get(block, []).extend([*unclaimed.pop(a, ()), *unclaimed.pop(b, ()), row])
    return [(members, wires[block].tolist()) for block, members in rows.items()]


def with_short_blocks(stretch: Stretch, may_add_rotations: bool, only_generic: bool = False) -> Stretch:
    """The stretch itself if no block changes. Unless rotations may be added, a Clifford+T stretch stays one too.

    With `only_generic`, blocks of up to three rotations stay: the search shortens those and keeps their axes.
    """
    if gates.two_qudit_count(stretch.gates) <= _MOST_GATES:
        return stretch
    if not may_add_rotations and all(angle.terms or angle.half_turns % 0.25 == 0 for angle in stretch.angles):
        return stretch
    table, angles, phase = stretch.gates, list(stretch.angles), stretch.phase
    parts, times, is_kept = [], [], np.ones(len(table), bool)
    for rows, wires in _long_blocks(stretch, only_generic):
        block = table[rows]
        block[:, 1:3] = block[:, 1:3] == wires[1]
        found = in_three_gates(_matrix(block, angles))
        if found is not None and (
            may_add_rotations or len(found.angles) <= np.count_nonzero(block[:, 0] == gates.ROTATE)
        ):
            new = gates.relabel(found.gates, wires).copy()
            new[new[:, 0] == gates.ROTATE, 3] += len(angles)
            angles, phase, is_kept[rows] = angles + list(found.angles), phase + found.phase, False
            parts.append(new)
            times.append(np.full(len(new), rows[np.argmax(block[:, 1] != block[:, 2])]))
    if not parts:
        return stretch
    order = np.argsort(np.concatenate([np.flatnonzero(is_kept), *times]), kind="stable")
    table = np.concatenate([table[is_kept], *parts])[order]
    is_rotation = table[:, 0] == gates.ROTATE
    used = tuple(angles[w] for w in table[is_rotation, 3].tolist())
    table[is_rotation, 3] = np.arange(len(used))
    return replace(stretch, gates=gates.gate_array(table), angles=used, phase=phase)
