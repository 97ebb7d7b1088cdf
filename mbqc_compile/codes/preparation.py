"""Circuits that encode into a qubit code or prepare one of its logical states, from the checks as they were given."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.frame import Frame, stack
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.states.all_coupled import synthesise_isometry
from mbqc_compile.synthesis.states.isometry import Isometry


def encoding_gates(decoding: Frame, k: int, checks: Array, effort: int, state: str | None = None) -> Array:
    """Gates that encode the first k wires, or with `state` that make the logical "zero" or "plus" of |0...0>."""
    n, rows = decoding.wires, decoding.rows
    xs, zs, stabilizers = rows[:k], rows[n : n + k], rows[n + k :]
    if state is None:
        target = Isometry(stabilizers, stack(xs, zs), np.arange(k), checks)
    else:
        fixed = zs if state == "zero" else xs
        target = Isometry(stack(stabilizers, fixed), rows[:0], np.arange(0), np.vstack([checks, fixed.vectors]))
    return synthesise_isometry(target, SynthesisOptions(effort)).gates
