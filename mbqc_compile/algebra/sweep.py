"""Kernels that pull the operators X_q and Z_q back through a gate list, one row operation per gate.

`rows[at[q, OF_X]]` holds U†X_qU and `rows[at[q, OF_Z]]` holds U†Z_qU, each as its x part and then its z part.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.field import reciprocal
from mbqc_compile.algebra.gates import CX, CZ, MUL, SWAP, SX, F, S, X, Y, Z
from mbqc_compile.kernels.jit import ZERO, inlined, kernel, popcount
from mbqc_compile.support.arrays import Array

OF_X, OF_Z = 0, 1
# The last entry of a qudit's row.
_PHASE = -1


class PackedFrame(NamedTuple):
    """The arguments of `sweep_qubits` after the gates."""

    rows: Array
    phases: Array
    at: Array


@inlined
def put_gate(gate_list: Array, count: int, op: int, a: int, b: int, w: int) -> int:
    """Append to the first `count` rows of a gate list, and return the new count."""
    gate_list[count, 0], gate_list[count, 1], gate_list[count, 2], gate_list[count, 3] = op, a, b, w
    return count + 1


@inlined
def multiply_by(rows: Array, target: int, factors: Array, source: int) -> int:
    """rows[target] ← rows[target] · factors[source], and return the power of i that this costs.

    (X^a Z^b)(X^c Z^e) = (−1)^(b·c) X^(a+c) Z^(b+e).
    """
    words = rows.shape[1] // 2
    crossings = ZERO
    for word in range(words):
        crossings ^= rows[target, np.uint64(words + word)] & factors[source, word]
    for word in range(2 * words):
        rows[target, word] ^= factors[source, word]
    return 2 * popcount(crossings)


@inlined
def multiply_rows(rows: Array, phases: Array, target: int, source: int) -> None:
    """target ← target · source."""
    phases[target] += phases[source] + multiply_by(rows, target, rows, source)


@kernel
def sweep_qubits(gates: Array, rows: Array, phases: Array, at: Array) -> None:
    """Bit-packed rows; row r stands for i^phases[r] X^x Z^z."""
    for index in range(len(gates)):
        op, a, b, w = gates[index, 0], gates[index, 1], gates[index, 2], gates[index, 3]
        if op == F:
            at[a, OF_X], at[a, OF_Z] = at[a, OF_Z], at[a, OF_X]
        elif op == CX:
            multiply_rows(rows, phases, at[a, OF_X], at[b, OF_X])
            multiply_rows(rows, phases, at[b, OF_Z], at[a, OF_Z])
        elif op == CZ:
            multiply_rows(rows, phases, at[a, OF_X], at[b, OF_Z])
            multiply_rows(rows, phases, at[b, OF_X], at[a, OF_Z])
        elif op in (S, SX):
            moved, kept = (OF_X, OF_Z) if op == S else (OF_Z, OF_X)
            phases[at[a, moved]] -= w
            if w & 1:
                multiply_rows(rows, phases, at[a, moved], at[a, kept])
        elif op == SWAP:
            at[a, OF_X], at[b, OF_X] = at[b, OF_X], at[a, OF_X]
            at[a, OF_Z], at[b, OF_Z] = at[b, OF_Z], at[a, OF_Z]
        else:
            if op in (Z, Y):
                phases[at[a, OF_X]] += 2
            if op in (X, Y):
                phases[at[a, OF_Z]] += 2


@inlined
def _combine(rows: Array, target: int, keep: int, source: int, factor: int, d: int) -> None:
    for k in range(rows.shape[1]):
        rows[target, k] = (keep * rows[target, k] + factor * rows[source, k]) % d


@kernel
def sweep_qudits(gates: Array, rows: Array, at: Array, d: int) -> None:
    """Odd d. A row (x, z, k) stands for ω^(k + x·z/2) X^x Z^z, which makes the phase k linear too."""
    for index in range(len(gates)):
        op, a, b, w = gates[index, 0], gates[index, 1], gates[index, 2], np.int64(gates[index, 3])
        if op == F:
            at[a, OF_X], at[a, OF_Z] = at[a, OF_Z], at[a, OF_X]
            negated = at[a, OF_X] if w == 1 else at[a, OF_Z]
            _combine(rows, negated, d - 1, negated, 0, d)
        elif op == CX:
            _combine(rows, at[a, OF_X], 1, at[b, OF_X], d - w, d)
            _combine(rows, at[b, OF_Z], 1, at[a, OF_Z], w, d)
        elif op in (CZ, S):
            _combine(rows, at[a, OF_X], 1, at[b, OF_Z], d - w, d)
            if op == CZ:
                _combine(rows, at[b, OF_X], 1, at[a, OF_Z], d - w, d)
        elif op == MUL:
            _combine(rows, at[a, OF_X], reciprocal(w, d), at[a, OF_X], 0, d)
            _combine(rows, at[a, OF_Z], w, at[a, OF_Z], 0, d)
        elif op == SWAP:
            at[a, OF_X], at[b, OF_X] = at[b, OF_X], at[a, OF_X]
            at[a, OF_Z], at[b, OF_Z] = at[b, OF_Z], at[a, OF_Z]
        elif op == X:
            rows[at[a, OF_Z], _PHASE] = (rows[at[a, OF_Z], _PHASE] + w) % d
        elif op == Z:
            rows[at[a, OF_X], _PHASE] = (rows[at[a, OF_X], _PHASE] + d - w) % d
