"""The gate list: an int32 array with one row (op, a, b, w) per gate. One-qudit gates have b = a."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.support.arrays import Array, frozen

F = 0  # the Fourier transform (H), with w = 1, or its inverse, with w = 3
S = 1  # |q> -> τ(w|q)|q>
X = 2  # |q> -> |q + w>
Z = 3  # |q> -> ω^(wq)|q>
MUL = 4  # |q> -> |wq>
Y = 5  # qubits only
SX = 6  # H S^w H, qubits only
CZ = 7  # |a, b> -> ω^(wab)|a, b>
CX = 8  # |a, b> -> |a, b + wa>
SWAP = 9
ROTATE = 10  # Rz by the angle of rotation number w
MEASURE = 11  # read the qudit into record w
RESET = 12  # read the qudit into record w, and leave |0>

NAMES = ("F", "S", "X", "Z", "MUL", "Y", "SX", "CZ", "CX", "SWAP")

Gate = tuple[int, int, int, int]


def gate_array(rows: Iterable[Sequence[int]] | Array) -> Array:
    return frozen(rows if isinstance(rows, np.ndarray) else list(rows), np.int32).reshape(-1, 4)


def layer(op: int, a: Array, b: Array | None = None, w: Array | int = 1) -> Array:
    """One gate of the same kind for each entry of `a`."""
    rows = np.empty((len(a), 4), np.int32)
    rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3] = op, a, a if b is None else b, w
    return rows


def powers(op: int, wires: Array, exponents: Array) -> Array:
    """A one-qudit gate on each wire whose exponent is not zero."""
    used = np.flatnonzero(exponents)
    return layer(op, wires[used], w=exponents[used])


def join(parts: Iterable[Array]) -> Array:
    return gate_array(np.concatenate([np.zeros((0, 4), np.int32), *parts]))


def relabel(gates: Array, wires: Array | Sequence[int]) -> Array:
    """The same gates with wire q renamed to wires[q]."""
    moved = gates.copy()
    moved[:, 1:3] = np.asarray(wires, np.int32)[gates[:, 1:3]]
    return gate_array(moved)


def inverted(gates: Array, d: int) -> Array:
    """The inverse of a list of Clifford gates, global phase included."""
    result = gates[::-1].copy()
    op, w = result[:, 0], result[:, 3].astype(np.int64)
    order = np.select([op == F, (op == S) | (op == SX)], [4, field.phase_order(d)], d)
    result[:, 3] = -w % order
    result[op == MUL, 3] = [pow(factor, -1, d) for factor in w[op == MUL].tolist()]
    return gate_array(result)


def two_qudit_count(gates: Array) -> int:
    """The number of CZ and CX gates, with a SWAP counted as three."""
    op = gates[:, 0]
    return int(np.count_nonzero((op == CZ) | (op == CX)) + 3 * np.count_nonzero(op == SWAP))


def two_qudit_depth(gates: Array) -> int:
    """The depth in CZ and CX gates, with a SWAP counted as three."""
    level: dict[int, int] = {}
    for op, a, b, _ in gates[gates[:, 1] != gates[:, 2]].tolist():
        level[a] = level[b] = max(level.get(a, 0), level.get(b, 0)) + (3 if op == SWAP else 1)
    return max(level.values(), default=0)
