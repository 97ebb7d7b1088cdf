"""State vectors that change in one pass for each measurement or rotation."""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import ONE, kernel, popcount
from mbqc_compile.support.arrays import Array


@kernel
def linear_form(weights: Array, d: int, values: Array) -> None:
    """values[i] = Σ_j weights[j] · (digit j of i) modulo d, with digit 0 the least significant."""
    values[0], filled = 0, 1
    for j in range(len(weights)):
        weight = np.int32(weights[j])
        for digit in range(1, d):
            below, here = values[(digit - 1) * filled :], values[digit * filled :]
            for i in range(filled):
                value = below[i] + weight
                here[i] = value - d if value >= d else value
        filled *= d


@kernel
def _contract_qubit(state: Array, stride: np.uint64, table: Array, columns: Array, result: Array) -> None:
    """`contract` in one flat loop, since the digits of an index are its bits."""
    high, last = ~(stride - ONE), np.uint64(len(state) - 1)
    for to in range(np.uint64(len(result))):
        at, column = (to + (to & high)) & last, np.uint64(columns[to])
        result[to] = table[0, column] * state[at] + table[1, column] * state[at + stride]


@kernel
def contract(state: Array, stride: int, table: Array, columns: Array, result: Array) -> None:
    """result[new, high, low] = Σ_q table[q, columns[new, high, low]] · state[high, q, low], for low < stride.

    This entangles qudit q with its neighbours, some of them new, and projects it, without holding it beside them.
    """
    values, source = len(table), 0
    if values == 2:
        _contract_qubit(state, np.uint64(stride), table, columns, result)
        return
    for target in range(0, len(result), stride):
        for low in range(stride):
            at, to = np.uint64(source + low), np.uint64(target + low)
            column = np.uint64(columns[to])
            total = table[0, column] * state[at]
            for q in range(1, values):
                total += table[q, column] * state[at + np.uint64(q * stride)]
            result[to] = total
        source += values * stride
        if source == len(state):
            source = 0


@kernel
def add_pauli(state: Array, own: complex, other: complex, x: int, z: int, result: Array) -> None:
    """result = (own + other · X^x Z^z) state, where bit j of x, of z and of an index belongs to qubit j."""
    for i in range(len(state)):
        j = np.uint64(i ^ x)
        sign = 1.0 - 2.0 * (popcount(j & np.uint64(z)) & 1)
        moved = other * state[j]
        result[i] = own * state[i] + complex(sign * moved.real, sign * moved.imag)
