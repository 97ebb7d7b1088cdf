"""The count of a search's work, and its random numbers. Both repeat exactly from run to run."""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import inlined
from mbqc_compile.synthesis.records import Record, record_type

# `draws` counts the random numbers from the seed on. A search gives up once its `work` exceeds `most_work`.
COUNTERS = record_type(draws=np.int64, work=np.int64, most_work=np.int64)


@inlined
def mixed(value: int) -> int:
    """A hash of a 64-bit word."""
    value = (value ^ value >> 31) * 0x2545F4914F6CDD1D
    return (value ^ value >> 29) * 0x5851F42D4C957F2D


@inlined
def random_word(counters: Record) -> int:
    counters.draws += 1
    return mixed(counters.draws)


@inlined
def random_below(counters: Record, stop: int) -> int:
    return (random_word(counters) >> 33 & 0x3FFFFFFF) * stop >> 30
