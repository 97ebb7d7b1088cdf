"""The global phase of a Clifford circuit that is the identity up to that phase.

The state is kept as phase · U · H^v |s>, where U fixes |0...0> (the CH form of Bravyi and others).
U is a packed frame, so every gate but H and the Paulis is one step of the usual sweep.
"""

from __future__ import annotations

import math

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import in_chunks, packed_identity
from mbqc_compile.algebra.gf2 import bit, flip
from mbqc_compile.algebra.sweep import sweep_qubits
from mbqc_compile.kernels.jit import ZERO, inlined, kernel, lowest_bit, popcount, scalar_kernel
from mbqc_compile.support.arrays import Array

# The lines of `state`: v, s, two more basis states, and where those differ outside v and inside it.
_V, _S, _T, _U, _PLAIN, _TURNED = range(6)


@inlined
def _act(rows: Array, phases: Array, row: int, state: Array, target: int) -> int:
    """P H^v |s> = i^k H^v |state[target]> for the row's Pauli P; return k."""
    words, signs = state.shape[1], ZERO
    for word in range(words):
        x, z, v = rows[row, word], rows[row, words + word], state[_V, word]
        signs ^= (x & z & v) ^ (((x & v) | (z & ~v)) & state[_S, word])
        state[target, word] = state[_S, word] ^ ((z & v) | (x & ~v))
    return phases[row] + 2 * popcount(signs)


@kernel
def _hadamard(rows: Array, phases: Array, x_row: int, z_row: int, state: Array) -> int:
    """H = (X + Z)/√2 gives two basis states; gates on the right of U make them differ at one qubit."""
    words = state.shape[1]
    first, second = _act(rows, phases, x_row, state, _T), _act(rows, phases, z_row, state, _U)
    plain_at = turned_at = -1
    for word in range(words - 1, -1, -1):
        differing = state[_T, word] ^ state[_U, word]
        plain, turned = differing & ~state[_V, word], differing & state[_V, word]
        plain_at = 64 * word + lowest_bit(plain) if plain else plain_at
        turned_at = 64 * word + lowest_bit(turned) if turned else turned_at
        state[_S, word], state[_PLAIN, word], state[_TURNED, word] = state[_T, word], plain, turned
    is_plain = plain_at >= 0
    q = plain_at if is_plain else turned_at
    if q < 0:
        return 2 * first + (1 if (second - first) % 4 == 1 else -1)
    flip(state, _PLAIN if is_plain else _TURNED, q)
    if bit(state, _T, q):
        first, second = second, first
        for word in range(words):
            state[_S, word] = state[_U, word]
    relative, eighths, power = (second - first) % 4, 2 * first, (second - first) % 4
    if is_plain:
        flip(state, _V, q)
    elif relative % 2 == 0:
        flip(state, _V, q)
        power = 0
        if relative:
            flip(state, _S, q)
    else:
        eighths, power = eighths + 2 - relative, 4 - relative
    z_at = 64 * words + q
    for row in range(len(rows)):
        has_x, has_z, on_x, on_z = bit(rows, row, q), bit(rows, row, z_at), ZERO, ZERO
        for k in range(words):
            on_x ^= rows[row, k] & state[_TURNED, k]
            on_z ^= rows[row, words + k] & state[_PLAIN, k]
        if has_x if is_plain else has_z:
            for k in range(words):
                rows[row, k] ^= state[_PLAIN, k]
                rows[row, words + k] ^= state[_TURNED, k]
        if popcount(on_x ^ on_z) & 1:
            flip(rows, row, z_at if is_plain else q)
        if is_plain and has_x:
            phases[row] += 2 * popcount(on_x)
        if bit(rows, row, q):
            phases[row] -= power
            if power & 1:
                flip(rows, row, z_at)
    return eighths


@scalar_kernel
def _run(gate_list: Array, rows: Array, phases: Array, at: Array, state: Array) -> int:
    eighths = 0
    for index in range(len(gate_list)):
        op, q = gate_list[index, 0], gate_list[index, 1]
        if op == gates.F:
            eighths += _hadamard(rows, phases, at[q, 0], at[q, 1], state)
        elif op == gates.X:
            eighths += 2 * _act(rows, phases, at[q, 0], state, _S)
        else:
            sweep_qubits(gate_list[index : index + 1], rows, phases, at)
    return eighths % 8


def phase_of_identity(gate_list: Array, wires: int) -> float:
    """The φ for which the gates take |0...0> to exp(iφ)|0...0>."""
    op = gate_list[:, 0]
    # SX^w = H S^w H, and Y = i X Z.
    rows = np.repeat(gate_list[:, None], 3, axis=1)
    rows[op == gates.SX, :, 0] = gates.F, gates.S, gates.F
    rows[op == gates.Y, :2, 0] = gates.Z, gates.X
    used = np.column_stack([op != gates.MUL, (op == gates.SX) | (op == gates.Y), op == gates.SX])
    frame, state = packed_identity(wires), np.zeros((_TURNED + 1, -(-wires // 64)), np.uint64)
    eighths = sum(_run(chunk, *frame, state) for chunk in in_chunks(rows[used], 4 * wires * state.shape[1]))
    assert not state[[_V, _S]].any(), "the gates must fix |0...0>"
    return math.pi / 4 * ((eighths + 2 * int(np.count_nonzero(op == gates.Y))) % 8)
