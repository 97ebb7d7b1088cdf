"""Whether samples come from the source circuit's distribution."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.jit import Array
from mbqc_compile.backend.plan import Plan, plan_circuit
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.running import jobs
from mbqc_compile.running.registry import resolve

# The chance that a right result is called wrong.
FALSE_ALARM = 1e-6
_MOST_PAIRS = 2000


class Agreement(NamedTuple):
    """`score` runs from 0 to 1. `consistent` says whether a noiseless run could have given the samples."""

    score: float
    consistent: bool
    method: str


def measuring_plan(circuit: Circuit) -> Plan:
    readout = circuit.readout
    if not readout.has_results:
        readout = readout.of_all_outputs(circuit.outputs)
    return plan_circuit(replace(circuit, readout=readout))


class Reference:
    """Samples of the source circuit itself, from a noiseless simulator."""

    def __init__(self, circuit: Circuit, shots: int, seed: int | None) -> None:
        plan = measuring_plan(circuit)
        self.d, self.is_affine = circuit.d, plan.is_clifford
        backend = resolve("cirq" if circuit.d != 2 else "stim" if plan.is_clifford else "aer")
        backend.require(plan)
        # So many samples of an affine space span it, but for a chance of 2^-64.
        count = len(plan.decoder.corrections) + 65 if self.is_affine else 4 * shots
        # The reference must not share its random numbers with a run that has the same seed.
        self.samples = jobs.sample(backend, plan, None, count, None if seed is None else seed + 1)

    def judge(self, samples: Array) -> Agreement:
        if samples.shape[1] != self.samples.shape[1]:
            return Agreement(0.0, False, "number of bits")
        return _affine(self.samples, samples, self.d) if self.is_affine else _two_samples(self.samples, samples)


def _affine(reference: Array, samples: Array, d: int) -> Agreement:
    """A stabilizer circuit's results are uniform on an affine space, however large: check its parities."""
    from scipy.stats import binom

    def relative(rows: Array, origin: Array) -> Array:
        return field.mod(rows.astype(np.int64) - origin, d)

    directions = relative(reference, reference[0])
    free, checks = field.independent_columns(directions, d), field.null_space(directions, d)
    inside = float((~field.matmul(relative(samples, reference[0]), checks.T, d).any(axis=1)).mean())
    # The free bits must be random too: unbiased, and bound by no parity of their own.
    zeros = (samples[:, free] == 0).sum(axis=0)
    tails = np.minimum(binom.cdf(zeros, len(samples), 1 / d), binom.sf(zeros - 1, len(samples), 1 / d))
    tested = free[: max(0, len(samples) - 31)]
    spans = field.rank(relative(samples[:, tested], samples[0, tested]), d) == len(tested)
    is_random = spans and bool((2 * len(free) * tails > FALSE_ALARM).all())
    return Agreement(inside if is_random else min(inside, 0.5), inside == 1 and is_random, "parities")


def _histograms(reference: Array, samples: Array) -> Array:
    labels = np.unique(np.vstack([reference, samples]), axis=0, return_inverse=True)[1].ravel()
    return np.array([np.bincount(part, minlength=labels.max() + 1) for part in np.split(labels, [len(reference)])])


def _two_samples(reference: Array, samples: Array) -> Agreement:
    """Whole outcomes where they repeat, and the parities of single bits and pairs, which work when they do not."""
    from scipy.stats import chi2_contingency, hypergeom

    table = _histograms(reference, samples)
    rare = table.sum(axis=0) * table.sum(axis=1).min() < 8 * table.sum()
    pooled: Any = np.column_stack([table[:, ~rare], table[:, rare].sum(axis=1)])
    pooled = pooled[:, pooled.sum(axis=0) * table.sum(axis=1).min() >= 8 * table.sum()]
    chances = [chi2_contingency(pooled).pvalue] if pooled.shape[1] > 1 and pooled.sum(axis=1).all() else []
    groups = [
        *combinations(range(samples.shape[1]), 1),
        *islice(combinations(range(samples.shape[1]), 2), _MOST_PAIRS),
    ]
    groups.append(tuple(range(samples.shape[1])))
    ones = np.array(
        [[int((part[:, group].sum(axis=1) % 2).sum()) for group in groups] for part in (reference, samples)]
    )
    law = hypergeom(table.sum(), ones.sum(axis=0), len(samples))
    chances += (2 * np.minimum(law.cdf(ones[1]), law.sf(ones[1] - 1))).tolist()
    shares = pooled / np.maximum(1, pooled.sum(axis=1, keepdims=True))
    overlap = float(np.sqrt(shares[0] * shares[1]).sum() ** 2) if pooled.size else 1.0
    gap = float(np.abs(ones[0] / len(reference) - ones[1] / len(samples)).max())
    consistent = bool(min(chances) * len(chances) > FALSE_ALARM)
    return Agreement(min(1.0, overlap if consistent else min(overlap, 1 - gap)), consistent, "distribution")
