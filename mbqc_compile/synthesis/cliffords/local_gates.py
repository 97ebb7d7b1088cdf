"""Few single-qubit gates: carry them forward, and apply one only where a CZ or CX needs it."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.gates import CX, CZ, SWAP, SX, F, S
from mbqc_compile.algebra.local import IDENTITY, LocalGate, compose, primitive, qubit_words, word_gates
from mbqc_compile.algebra.sweep import OF_X, OF_Z, put_gate
from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array

_X, _Z, _Y = 1, 2, 3


class Synthesised(NamedTuple):
    """The gates do what was asked, and leave logical qubit i on wire permutation[i]."""

    gates: Array
    permutation: Array

    def inverse(self) -> Synthesised:
        undone = np.argsort(self.permutation)
        return Synthesised(gates.relabel(gates.inverted(self.gates, 2), undone), undone)


def merge_local_gates(gate_list: Array, d: int) -> Array:
    """Each run of single-qudit gates as one short word. The global phase may change."""
    pending: dict[int, LocalGate] = {}
    rows: list[gates.Gate] = []
    for op, a, b, w in gate_list.tolist():
        if op < CZ:
            pending[a] = compose(pending.get(a, IDENTITY), primitive(op, w, d), d)
        else:
            rows += [row for q in (a, b) if q in pending for row in word_gates(pending.pop(q), q, d)]
            rows.append((op, a, b, w))
    return gates.gate_array(rows + [row for q, gate in pending.items() for row in word_gates(gate, q, d)])


@inlined
def _turn(axes: Array, q: int, op: int) -> None:
    """Account for a gate that is applied to the physical qubit."""
    for pauli in (OF_X, OF_Z):
        x, z = axes[q, pauli] & 1, axes[q, pauli] >> 1
        axes[q, pauli] = z + 2 * x if op == F else x + 2 * (z ^ x) if op == S else (x ^ z) + 2 * z


@kernel
def _carry_forward(gate_list: Array, axes: Array, wire: Array, result: Array) -> int:
    """Fill `result` with the same gate up to Paulis and a last layer, and return its length.

    axes[wire[q]] ends as the physical Paulis that are logical qubit q's X and Z.
    """
    count = 0
    for index in range(len(gate_list)):
        op, first, second, power = gate_list[index, 0], gate_list[index, 1], gate_list[index, 2], gate_list[index, 3]
        a, b = wire[first], wire[second]
        if op == F:
            axes[a, OF_X], axes[a, OF_Z] = axes[a, OF_Z], axes[a, OF_X]
        elif op in (S, SX) and power & 1:
            moved, kept = (OF_X, OF_Z) if op == S else (OF_Z, OF_X)
            axes[a, moved] ^= axes[a, kept]
        elif op == SWAP:
            wire[first], wire[second] = b, a
        elif op >= CZ:
            at_b = OF_Z if op == CZ else OF_X
            for side in range(2):
                q, letter, other = (b, axes[b, at_b], axes[a, OF_Z]) if side else (a, axes[a, OF_Z], axes[b, at_b])
                if letter == _Y or (q == b and letter == other == _X):
                    turn = F if letter == _X else S if other == _Z else SX
                    _turn(axes, q, turn)
                    count = put_gate(result, count, turn, q, q, 1)
            control, target = (a, b) if axes[a, OF_Z] == _Z else (b, a)
            count = put_gate(result, count, CZ if axes[a, OF_Z] == axes[b, at_b] else CX, control, target, 1)
    return count


@cache
def gate_with_axes(x: int, z: int) -> LocalGate:
    """A gate that pulls X and Z back to these Paulis, coded x + 2z, up to sign."""
    return next(g for g in qubit_words() if (g.xx + 2 * g.xz, g.zx + 2 * g.zz) == (x, z))


def polish(gate_list: Array, permutation: Array, target: Frame) -> Synthesised:
    """From gates that match the target up to Paulis to tidy ones, free of SWAPs, that match its signs too."""
    n = target.wires
    axes, wire = np.tile([_X, _Z], (n, 1)), np.arange(n)
    body = np.empty((3 * np.count_nonzero(gate_list[:, 0] >= CZ), 4), np.int32)
    body = body[: _carry_forward(gates.gate_array(gate_list), axes, wire, body)]
    permutation = wire[permutation]
    last = [gate_with_axes(x, z) for x, z in axes.tolist()]
    words = gates.gate_array(row for q, gate in enumerate(last) for row in word_gates(gate, q, 2))
    reached = Frame.of(gates.join([body, words]), n, 2, permutation).rows
    assert np.array_equal(reached.vectors, target.rows.vectors), "synthesis must reproduce its target"
    for row in np.flatnonzero(reached.phase != target.rows.phase).tolist():
        q = int(permutation[row % n])
        last[q] = compose(last[q], primitive(gates.Z if row < n else gates.X, 1, 2), 2)
    words = gates.gate_array(row for q, gate in enumerate(last) for row in word_gates(gate, q, 2))
    return Synthesised(gates.join([body, words]), permutation)
