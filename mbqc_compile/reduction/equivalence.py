"""Compare two Clifford isometries exactly, each given as a unitary whose later wires start in |0>."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Frame, Paulis
from mbqc_compile.algebra.local import compose, from_word
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.removal import first_round_frame
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError


class Mismatch(NamedTuple):
    """Row r of `images` is what the reference makes of X_r, or of Z_(r − wires)."""

    images: Paulis
    differs: Array  # whether the other map relates that image to another operator
    signs: Array  # otherwise, the power of ω by which it is off


def compare_frames(reference: Frame, other: Frame, inputs: int) -> Mismatch:
    d, wires = reference.d, reference.wires
    images = reference.inverse().rows
    back = other.pull_back(images)
    # Z on a qudit in |0> is 1, and X on one is no part of the isometry.
    wrong = (back.vectors != field.identity(2 * wires, d))[:, : wires + inputs].any(axis=1)
    signs = back.phase // (field.phase_order(d) // d)
    wrong[inputs:wires], signs[inputs:wires] = False, 0
    return Mismatch(images, wrong, signs)


def with_signs_of(scheme: Scheme, reference: Frame) -> Scheme:
    """Add the Weyl operator on the ends that makes the scheme, right up to signs, equal to the reference."""
    d, wires = scheme.d, reference.wires
    images, differs, signs = compare_frames(reference, first_round_frame(scheme), len(scheme.inputs))
    if differs.any():
        raise MBQCError("Internal error: a rewritten graph lost its map. Please report the input.")
    fix = field.matmul(images.vectors.T, np.concatenate([-signs[wires:], signs[:wires]]), d).tolist()
    paulis = (from_word([(gates.X, x), (gates.Z, z)], d) for x, z in zip(fix[:wires], fix[wires:]))
    return replace(scheme, gates=tuple(compose(gate, pauli, d) for gate, pauli in zip(scheme.gates, paulis)))
