"""The memory of a search, and its random numbers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.scoring import SUMS
from mbqc_compile.synthesis.networks.table import BLOCKERS, LEVELS, mixed

# The entries of `counters`: the random state, the work so far and the most allowed, and the last result's length.
RANDOM, WORK, MOST_WORK, LENGTH = range(4)
# The line of `spanned` for the first state of the beam.
FIRST_LINE = 3


class Workspace(NamedTuple):
    """The arrays of one search, made once because kernels allocate nothing."""

    tables: Array
    costs: Array
    states: Array
    slots: Array
    axes: Array
    spanned: Array
    values: Array
    focus: Array
    scores: Array
    moves: Array
    history: Array
    seen: Array
    counters: Array
    found: Array
    codes: Array

    @classmethod
    def of(cls, wires: int, words: int, width: int, rotations: int, gates: int, seed: int) -> Workspace:
        """Room for that many rotations and two-qubit gates."""
        rows, steps = 64 * words, rotations + gates + 1

        def zeros(*shape: int) -> Array:
            return np.zeros(shape, np.int64)

        return cls(
            tables=zeros(2 * width + 1, 2 * words * (wires + 1) + LEVELS + wires),
            costs=np.zeros((2 * width + 1, rows), np.int16),
            states=zeros(width),
            slots=zeros(rows, BLOCKERS + 2 * words + 1),
            axes=zeros(rotations, 1 + 2 * (-(-wires // 32))),
            spanned=zeros(FIRST_LINE + width, wires * words),
            values=np.zeros((SUMS + 2, max(rows, 4 * wires))),
            focus=zeros(2 * words + 1),
            scores=np.zeros(2 * width + 2),
            moves=zeros(2 * width + 2),
            history=np.empty((2 * width * steps + 2 * rows * (width + 1), 4), np.int32),
            seen=zeros(1 << min(18, (8 * width * (gates + 1)).bit_length())),
            counters=np.array([seed, 0, 1 << 62, 0], np.int64),
            found=zeros(steps, 3),
            codes=zeros(4 * wires),
        )


@kernel
def random_below(counters: Array, stop: int) -> int:
    counters[RANDOM] += 1
    return (mixed(counters[RANDOM]) >> 33 & 0x3FFFFFFF) * stop >> 30
