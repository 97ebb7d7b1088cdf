"""A symplectic matrix as n × n blocks of 2 × 2, and the two-qubit transvections that act on them.

blocks[j, i] holds what X_i and Z_i at the output are at input j: two Paulis coded x + 2z, in four bits.
A block weighs 0, 2 or 3 for rank 0, 1 or 2, and a line of blocks with total weight W needs at least
(W − 3)/2 gates, its *excess*. The move of kind m on lines a and b is the transvection along the Paulis
1 + m // 3 at a and 1 + m % 3 at b, and costs one CZ.
"""

from __future__ import annotations

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.records import record_type

MOVES = 9
# A move on the side 0 takes a gate off the start of the circuit, and one on the side 1 takes one off its end.
MOVE = record_type(side=np.int64, a=np.int64, b=np.int64, kind=np.int64)

_code = np.arange(16)
WEIGHT = np.where(_code == 0, 0, 2 + ((_code & 1) * (_code >> 3) ^ (_code >> 1 & 1) * (_code >> 2 & 1)))
# The blocks of the inverse matrix are the transposed array of these.
ADJUGATE = (_code & 6 | _code >> 3 | (_code & 1) << 3).astype(np.uint8)


def _moved_pairs() -> Array:
    pair, move = np.ogrid[:256, :MOVES]
    at_a, at_b = 1 + move // 3, 1 + move % 3
    result = pair
    for shift in (0, 2):
        u, v = pair >> 4 + shift & 3, pair >> shift & 3
        anticommutes = ((u != 0) & (u != at_a)) ^ ((v != 0) & (v != at_b))
        result = result ^ anticommutes * (at_a << 4 | at_b) << shift
    return result.astype(np.uint8)


# For the two blocks 16·a + b of one row, and each kind of move: the new pair, and the change in the row's excess.
MOVED = _moved_pairs()
CHANGE = (WEIGHT[MOVED >> 4] + WEIGHT[MOVED & 15] - np.add.outer(WEIGHT, WEIGHT).reshape(256, 1)) // 2


def _lanes(values: Array, bits: int, per_word: int) -> Array:
    return (values.reshape(256, -1, per_word).astype(np.int64) << bits * np.arange(per_word)).sum(axis=2)


# Several small sums share one word, so that a row scores all nine moves in a few additions: the tables have
# one word for each Pauli at a. A line's weight fits its lane up to 341 qubits.
LANE_BITS, WEIGHT_BITS = 21, 10
NOT_LOWERED, RAISED = _lanes(CHANGE >= 0, LANE_BITS, 3), _lanes(CHANGE > 0, LANE_BITS, 3)
NEW_WEIGHTS = _lanes(np.stack([WEIGHT[MOVED >> 4], WEIGHT[MOVED & 15]], axis=2), WEIGHT_BITS, 6)


def to_blocks(x: Array, z: Array) -> Array:
    """From the x and z parts of a frame's rows."""
    paulis = x + 2 * z
    return np.ascontiguousarray((paulis[: len(x) // 2] + 4 * paulis[len(x) // 2 :]).T)


def excess(blocks: Array, axis: int) -> Array:
    return (WEIGHT.astype(np.uint8)[blocks].sum(axis=axis, dtype=np.int64) - 3) // 2


def apply_move(blocks: Array, a: int, b: int, move: int) -> None:
    pairs = MOVED[16 * blocks[a] + blocks[b], move]
    blocks[a], blocks[b] = pairs >> 4, pairs & 15
