"""Few single-qubit gates: carry them forward, and apply one only where a CZ or CX needs it."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.gates import CX, CZ, SWAP, SX, F, S
from mbqc_compile.algebra.local import IDENTITY, LocalGate, compose, primitive, qubit_words, word_gates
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
    for k in range(2):
        x, z = axes[q, k] & 1, axes[q, k] >> 1
        axes[q, k] = z + 2 * x if op == F else x + 2 * (z ^ x) if op == S else (x ^ z) + 2 * z


@kernel
def _carry_forward(gate_list: Array, axes: Array, wire: Array, result: Array) -> int:
    """Fill `result` with the same gate up to Paulis and a last layer, and return its length.

    axes[wire[q]] ends as the physical Paulis that are logical qubit q's X and Z.
    """
    count = 0
    for index in range(len(gate_list)):
        op, a, b = gate_list[index, 0], wire[gate_list[index, 1]], wire[gate_list[index, 2]]
        if op == F:
            axes[a, 0], axes[a, 1] = axes[a, 1], axes[a, 0]
        elif op in (S, SX) and gate_list[index, 3] & 1:
            axes[a, int(op == SX)] ^= axes[a, int(op == S)]
        elif op == SWAP:
            wire[gate_list[index, 1]], wire[gate_list[index, 2]] = b, a
        elif op >= CZ:
            target = int(op == CZ)
            for side in range(2):
                q, k, other = (b, target, axes[a, 1]) if side else (a, 1, axes[b, target])
                if axes[q, k] == _Y or (q == b and axes[q, k] == other == _X):
                    turn = F if axes[q, k] == _X else S if other == _Z else SX
                    _turn(axes, q, turn)
                    result[count, 0], result[count, 1], result[count, 2], result[count, 3] = turn, q, q, 1
                    count += 1
            result[count, 0], result[count, 3] = CZ if axes[a, 1] == axes[b, target] else CX, 1
            result[count, 1], result[count, 2] = (a, b) if axes[a, 1] == _Z else (b, a)
            count += 1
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
