"""Kernels that pull the operators X_q and Z_q back through a gate list, one row operation per gate.

`rows[at[q, 0]]` holds U†X_qU and `rows[at[q, 1]]` holds U†Z_qU, each as its x part and then its z part.
"""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.field import reciprocal
from mbqc_compile.algebra.gates import CX, CZ, MUL, SWAP, SX, F, S, X, Y, Z
from mbqc_compile.kernels.jit import ZERO, inlined, kernel, popcount
from mbqc_compile.support.arrays import Array


@inlined
def put_gate(gate_list: Array, count: int, op: int, a: int, b: int, w: int) -> int:
    """Append to the first `count` rows of a gate list, and return the new count."""
    gate_list[count, 0], gate_list[count, 1], gate_list[count, 2], gate_list[count, 3] = op, a, b, w
    return count + 1


@inlined
def multiply_rows(rows: Array, phases: Array, target: int, source: int) -> None:
    """target ← target · source, by (X^a Z^b)(X^c Z^e) = (−1)^(b·c) X^(a+c) Z^(b+e)."""
    words = rows.shape[1] // 2
    crossings = ZERO
    for word in range(words):
        crossings ^= rows[target, np.uint64(words + word)] & rows[source, word]
    for word in range(2 * words):
        rows[target, word] ^= rows[source, word]
    phases[target] += phases[source] + 2 * popcount(crossings)


@kernel
def sweep_qubits(gates: Array, rows: Array, phases: Array, at: Array) -> None:
    """Bit-packed rows; row r stands for i^phases[r] X^x Z^z."""
    for index in range(len(gates)):
        op, a, b, w = gates[index, 0], gates[index, 1], gates[index, 2], gates[index, 3]
        if op == F:
            at[a, 0], at[a, 1] = at[a, 1], at[a, 0]
        elif op == CX:
            multiply_rows(rows, phases, at[a, 0], at[b, 0])
            multiply_rows(rows, phases, at[b, 1], at[a, 1])
        elif op == CZ:
            multiply_rows(rows, phases, at[a, 0], at[b, 1])
            multiply_rows(rows, phases, at[b, 0], at[a, 1])
        elif op in (S, SX):
            moved = 0 if op == S else 1
            phases[at[a, moved]] -= w
            if w & 1:
                multiply_rows(rows, phases, at[a, moved], at[a, 1 - moved])
        elif op == SWAP:
            at[a, 0], at[b, 0] = at[b, 0], at[a, 0]
            at[a, 1], at[b, 1] = at[b, 1], at[a, 1]
        else:
            if op in (Z, Y):
                phases[at[a, 0]] += 2
            if op in (X, Y):
                phases[at[a, 1]] += 2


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
            at[a, 0], at[a, 1] = at[a, 1], at[a, 0]
            negated = at[a, 0] if w == 1 else at[a, 1]
            _combine(rows, negated, d - 1, negated, 0, d)
        elif op == CX:
            _combine(rows, at[a, 0], 1, at[b, 0], d - w, d)
            _combine(rows, at[b, 1], 1, at[a, 1], w, d)
        elif op in (CZ, S):
            _combine(rows, at[a, 0], 1, at[b, 1], d - w, d)
            if op == CZ:
                _combine(rows, at[b, 0], 1, at[a, 1], d - w, d)
        elif op == MUL:
            _combine(rows, at[a, 0], reciprocal(w, d), at[a, 0], 0, d)
            _combine(rows, at[a, 1], w, at[a, 1], 0, d)
        elif op == SWAP:
            at[a, 0], at[b, 0] = at[b, 0], at[a, 0]
            at[a, 1], at[b, 1] = at[b, 1], at[a, 1]
        elif op == X:
            rows[at[a, 1], -1] = (rows[at[a, 1], -1] + w) % d
        elif op == Z:
            rows[at[a, 0], -1] = (rows[at[a, 0], -1] + d - w) % d
