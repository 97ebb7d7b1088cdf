"""Direct estimation of the process fidelity of a Clifford isometry.

The fidelity is the mean expectation of the stabilizers of the ideal map's Choi state (after Flammia and Liu).
A setting takes one at random, prepares a random eigenstate of its input half, and measures the other.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Frame, Paulis
from mbqc_compile.checking.probes import Probe
from mbqc_compile.support.arrays import Array

# By x + 2z: the gate that takes that Pauli to Z.
_TURNS = {1: gates.F, 3: gates.SX}


class Setting(NamedTuple):
    """On `flipped` inputs turned to the Pauli `before`, the parity of the outputs in `after` should be `parity`."""

    before: list[int]
    flipped: list[int]
    after: list[int]
    parity: int

    def expectation(self, samples: Array) -> float:
        wrong = (samples[:, np.flatnonzero(self.after)].sum(axis=1) + self.parity) % 2
        return 1 - 2 * float(wrong.mean())

    @property
    def probe(self) -> Probe:
        flips = [(gates.X, q, q, 1) for q, flip in enumerate(self.flipped) if flip]
        before = [(_TURNS[code], q, q, 3) for q, code in enumerate(self.before) if code in _TURNS]
        return Probe(flips + before, [(_TURNS[code], q, q, 1) for q, code in enumerate(self.after) if code in _TURNS])


def draw_settings(frame: Frame, inputs: int, count: int, rng: np.random.Generator) -> list[Setting]:
    """Uniform over the stabilizers other than the identity."""
    n = frame.wires
    vectors = np.zeros((count, 2 * n), np.uint8)
    while (empty := ~vectors.any(axis=1)).any():
        vectors[empty] = rng.integers(2, size=(empty.sum(), 2 * n))
        vectors[:, inputs:n] = 0
    chosen = Paulis.canonical(vectors[:, :n], vectors[:, n:], 2)
    images = frame.inverse().pull_back(chosen)
    before, flips = (
        (chosen.x + 2 * chosen.z)[:, :inputs],
        rng.integers(2, size=(count, inputs)).astype(np.uint8),
    )
    parities = (images.signs + field.row_dots(flips, (before > 0).astype(np.uint8), 2)) % 2
    return list(map(Setting, before.tolist(), flips.tolist(), (images.x + 2 * images.z).tolist(), parities.tolist()))


def estimate(
    expectations: list[float], shots: int, qubits: int, confidence: float
) -> tuple[float, tuple[float, float]]:
    """The fidelity and its interval, from each setting's mean over `shots`; `qubits` counts inputs and outputs.

    The spread between settings holds both kinds of randomness. It sets the effective number of trials of a
    Wilson interval, which stays valid at a fidelity of 1, where that spread is 0.
    """
    from scipy import stats

    rates = (1 + np.array(expectations)) / 2
    count, rate = len(rates), float(rates.mean())
    variance = max(float(rates.var(ddof=1)) / count, 1e-300)
    trials = count * shots if rate in (0, 1) else min(count * shots, rate * (1 - rate) / variance)
    t = float(stats.t.ppf((1 + confidence) / 2, count - 1))
    centre = (rate + t * t / (2 * trials)) / (1 + t * t / trials)
    radius = t * math.sqrt(rate * (1 - rate) / trials + (t / (2 * trials)) ** 2) / (1 + t * t / trials)
    share = 0.5**qubits
    value, low, high = (
        min(1.0, max(0.0, share + (1 - share) * (2 * p - 1))) for p in (rate, centre - radius, centre + radius)
    )
    return value, (min(low, value), max(high, value))
