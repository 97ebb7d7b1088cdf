"""Random numbers for kernels, by the generator of Park and Miller. Its state is an array of one number."""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import inlined
from mbqc_compile.support.arrays import Array

_MODULUS, _FACTOR = 2**31 - 1, 48271


def generator(seed: int) -> Array:
    return np.array([1 + (seed + 1) * 1_234_567_891 % (_MODULUS - 1)], np.int64)


@inlined
def draw(state: Array, below: int) -> int:
    state[0] = state[0] * _FACTOR % _MODULUS
    return state[0] * below >> 31
