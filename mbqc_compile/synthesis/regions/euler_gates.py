"""Runs of numeric single-qubit rotations as one gate `u`, where that adds no rotation."""

from __future__ import annotations

import cmath
import math

import numpy as np

from mbqc_compile.model.angles import Angle
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.regions.named_gates import MATRICES, Named
from mbqc_compile.synthesis.regions.two_qubit_blocks import euler_angles

_ROUNDING = 1e-13


def rotation_count(gate: Named) -> int:
    return gate[0] in ("t", "tdg") or sum(angle.quarter_turns is None for angle in gate[3])


def _matrix(gate: Named) -> Array:
    name, _, _, angles = gate
    if angles:
        half = angles[0].half_turns * math.pi / 2
        return math.cos(half) * np.eye(2) - 1j * math.sin(half) * MATRICES[name[1]]
    return MATRICES[name] if name in MATRICES else np.diag([1, cmath.exp(math.pi * (0.25j if name == "t" else -0.25j))])


def _as_one_gate(run: list[Named]) -> tuple[Named, float]:
    """The gate u(θ, φ, λ) and the phase γ in radians with run = exp(iγ)·u."""
    matrix = np.eye(2)
    for gate in run:
        matrix = _matrix(gate) @ matrix
    theta, phi, lam, phase = euler_angles(matrix)
    turns = tuple(Angle.of_radians(radians, _ROUNDING) for radians in (theta, phi, lam))
    return ("u", run[0][1], run[0][1], turns), phase - (phi + lam) / 2


def with_euler_gates(written: list[Named], fewest: int, keep_t: bool) -> tuple[list[Named], float]:
    """Merge each run that has `fewest` rotations or more. Also returns the phase that this leaves, in radians.

    Runs of Clifford and T gates alone stay, so that a Clifford+T circuit remains one; with `keep_t`, every T does.
    """
    runs: list[list[int]] = []
    current: dict[int, list[int]] = {}
    for index, (name, a, b, angles) in enumerate(written):
        if a != b or (angles and angles[0].terms) or (keep_t and name in ("t", "tdg")):
            runs += [current.pop(q) for q in {a, b} if q in current]
        else:
            current.setdefault(a, []).append(index)
    result: list[Named | None] = list(written)
    phase = 0.0
    for indices in [*runs, *current.values()]:
        run = [written[index] for index in indices]
        if len(run) >= fewest and any(gate[3] for gate in run) and (count := sum(map(rotation_count, run))) >= fewest:
            merged, shift = _as_one_gate(run)
            if rotation_count(merged) <= count:
                phase += shift
                for index in indices:
                    result[index] = merged if index == indices[0] else None
    return [gate for gate in result if gate], phase
