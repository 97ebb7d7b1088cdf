"""The global phase of a Clifford circuit that is the identity up to that phase.

The state is kept as phase · U · H^v |s>, where U fixes |0...0> (the CH form of Bravyi and others).
U is a packed frame, so every gate but H and the Paulis is one step of the usual sweep.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import in_chunks, packed_identity
from mbqc_compile.algebra.sweep import OF_X, OF_Z, PackedFrame, sweep_qubits
from mbqc_compile.kernels.jit import ONE, ZERO, inlined, kernel, popcount, scalar_kernel
from mbqc_compile.support.arrays import Array

_X_PART, _Z_PART = range(2)


class _ChForm(NamedTuple):
    """The state's U, v and s, and the words of qubits that one H gate works with."""

    paulis: Array  # [row, part, word]: the frame's rows
    phases: Array
    v: Array
    s: Array
    after_x: Array  # the basis states that the gate's X and its Z make of s
    after_z: Array
    plain: Array  # where those differ outside v
    turned: Array  # and inside it


@inlined
def _act(form: _ChForm, row: int, result: Array) -> int:
    """P H^v |s> = i^k H^v |result> for the row's Pauli P; return k."""
    signs = ZERO
    for word in range(len(result)):
        x, z, v, s = form.paulis[row, _X_PART, word], form.paulis[row, _Z_PART, word], form.v[word], form.s[word]
        signs ^= (x & z & v) ^ (((x & v) | (z & ~v)) & s)
        result[word] = s ^ ((z & v) | (x & ~v))
    return form.phases[row] + 2 * popcount(signs)


@kernel
def _gather(form: _ChForm, word: int, qubit: np.uint64, is_plain: bool, power: int) -> None:
    """Put gates on the right of U: two-qubit ones from this qubit to those in `plain` and `turned`, and S^power."""
    paulis = form.paulis
    control, target = (_X_PART, _Z_PART) if is_plain else (_Z_PART, _X_PART)
    for row in range(len(paulis)):
        is_controlled, on_x, on_z = paulis[row, control, word] & qubit != ZERO, ZERO, ZERO
        for k in range(len(form.s)):
            on_x ^= paulis[row, _X_PART, k] & form.turned[k]
            on_z ^= paulis[row, _Z_PART, k] & form.plain[k]
        if is_controlled:
            for k in range(len(form.s)):
                paulis[row, _X_PART, k] ^= form.plain[k]
                paulis[row, _Z_PART, k] ^= form.turned[k]
            form.phases[row] += 2 * popcount(on_x) * is_plain
        if popcount(on_x ^ on_z) & 1:
            paulis[row, target, word] ^= qubit
        if paulis[row, _X_PART, word] & qubit:
            form.phases[row] -= power
            paulis[row, _Z_PART, word] ^= qubit if power & 1 else ZERO


@kernel
def _hadamard(form: _ChForm, x_row: int, z_row: int) -> int:
    """H = (X + Z)/√2 gives two basis states; gates on the right of U make them differ at one qubit.

    Return the phase in eighths of a turn.
    """
    first, second = _act(form, x_row, form.after_x), _act(form, z_row, form.after_z)
    word, qubit, is_plain = 0, ZERO, False
    for k in range(len(form.s)):
        differing = form.after_x[k] ^ form.after_z[k]
        plain, turned = differing & ~form.v[k], differing & form.v[k]
        form.s[k], form.plain[k], form.turned[k] = form.after_x[k], plain, turned
        # The first qubit at which they differ outside v, or else the first inside it.
        if (plain != ZERO and not is_plain) or (turned != ZERO and qubit == ZERO):
            word, is_plain, chosen = k, plain != ZERO, plain if plain else turned
            qubit = chosen & ~(chosen - ONE)
    if not qubit:
        return 2 * first + (1 if (second - first) & 3 == 1 else -1)
    form.plain[word] &= ~qubit
    form.turned[word] &= ~qubit
    if form.after_x[word] & qubit:
        first, second = second, first
        for k in range(len(form.s)):
            form.s[k] = form.after_z[k]
    eighths, power = 2 * first, (second - first) & 3
    if is_plain:
        form.v[word] ^= qubit
    elif power & 1:
        eighths, power = eighths + 2 - power, 4 - power
    else:
        form.v[word] ^= qubit
        form.s[word] ^= qubit if power else ZERO
        power = 0
    _gather(form, word, qubit, is_plain, power)
    return eighths


@scalar_kernel
def _run(gate_list: Array, frame: PackedFrame, form: _ChForm) -> int:
    """Apply the gates, and return their phase in eighths of a turn."""
    eighths = 0
    for index in range(len(gate_list)):
        op, q = gate_list[index, 0], gate_list[index, 1]
        if op == gates.F:
            eighths += _hadamard(form, frame.at[q, OF_X], frame.at[q, OF_Z])
        elif op == gates.X:
            eighths += 2 * _act(form, frame.at[q, OF_X], form.s)
        else:
            sweep_qubits(gate_list[index : index + 1], frame.rows, frame.phases, frame.at)
    return eighths & 7


def phase_of_identity(gate_list: Array, wires: int) -> float:
    """The φ for which the gates take |0...0> to exp(iφ)|0...0>."""
    op = gate_list[:, 0]
    # SX^w = H S^w H, and Y = i X Z.
    rows = np.repeat(gate_list[:, None], 3, axis=1)
    rows[op == gates.SX, :, 0] = gates.F, gates.S, gates.F
    rows[op == gates.Y, :2, 0] = gates.Z, gates.X
    used = np.column_stack([op != gates.MUL, (op == gates.SX) | (op == gates.Y), op == gates.SX])
    frame, words = packed_identity(wires), -(-wires // 64)
    paulis = frame.rows.reshape(2 * wires, 2, words)
    form = _ChForm(paulis, frame.phases, *(np.zeros(words, np.uint64) for _ in _ChForm._fields[2:]))
    eighths = sum(_run(chunk, frame, form) for chunk in in_chunks(rows[used], 4 * wires * words))
    assert not (form.v | form.s).any(), "the gates must fix |0...0>"
    return math.pi / 4 * ((eighths + 2 * int(np.count_nonzero(op == gates.Y))) % 8)
