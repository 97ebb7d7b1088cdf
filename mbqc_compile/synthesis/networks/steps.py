"""A network's codes and steps (see `network.py`) as the search's kernels read them."""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import inlined
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.records import Record, record_type

STEP = record_type(a=np.int64, b=np.int64, number=np.int64)
# Masking an index with this changes nothing, but spares compiled code its test for a negative one.
NON_NEGATIVE = (1 << 31) - 1


def as_records(steps: Array) -> Array:
    """A network's steps as an array of STEP."""
    return np.ascontiguousarray(steps, np.int64).reshape(-1).view(STEP)


def as_rows(steps: Array) -> Array:
    """An array of STEP as a network's steps, in the same memory."""
    return steps.view(np.int64).reshape(-1, 3)


@inlined
def wire_of(code: int) -> int:
    return code >> 2 & NON_NEGATIVE


@inlined
def letter_of(code: int) -> int:
    return code & 3


@inlined
def code_of(wire: int, letter: int) -> int:
    return 4 * wire + letter


@inlined
def set_step(step: Record, a: int, b: int, number: int) -> None:
    step.a, step.b, step.number = a, b, number
