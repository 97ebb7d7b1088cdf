"""How a kernel reads the tables of `blocks.py`, which score all nine moves on two lines at once."""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import inlined
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.blocks import CHANGE, MOVED

# The columns of a table of lanes: the move's Pauli at a.
X_AT_A, Z_AT_A, Y_AT_A = range(3)


@inlined
def pair_of(block_a: int, block_b: int) -> np.uint8:
    """The row of the tables for two blocks."""
    return np.uint8(block_a << 4 | block_b)


@inlined
def lane(x_at_a: int, z_at_a: int, y_at_a: int, kind: int, bits: int) -> int:
    """One move's part of three words of lanes."""
    return (x_at_a if kind < 3 else z_at_a if kind < 6 else y_at_a) >> bits * (kind % 3) & (1 << bits) - 1


@inlined
def move_lines(lines: Array, row_excess: Array, a: int, b: int, kind: int) -> None:
    for row in range(lines.shape[1]):
        pair = pair_of(lines[a, row], lines[b, row])
        lines[a, row], lines[b, row] = MOVED[pair, kind] >> 4, MOVED[pair, kind] & 15
        row_excess[row] += CHANGE[pair, kind]
