"""Whether samples come from the source circuit's distribution, over one or more inputs and bases."""

from __future__ import annotations

from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.support.arrays import Array

# The chance that a right result is called wrong.
FALSE_ALARM = 1e-6
# So many samples more than its dimension span an affine space, but for a chance of 2^-64.
SPARE_SAMPLES = 65
_MOST_PAIRS = 2000
_MOST_BITS_FOR_ALL_PARITIES = 10
_STANDARD_ERRORS_OF_A_BIAS = 4


class Agreement(NamedTuple):
    """`consistent` says whether a noiseless run could have given the samples.

    `score` is the share of the source's biases that the samples keep: 1 without noise, and 0 for random bits.
    """

    score: float
    consistent: bool


class _Finding(NamedTuple):
    """The samples show `kept` of the `signal` that sets the reference apart from random bits."""

    kept: float
    signal: float
    consistent: bool


def agreement(references: list[Array], samples: list[Array], d: int, is_affine: bool) -> Agreement:
    """Judge each setting's samples by the reference's. `is_affine` is for the results of a stabilizer circuit."""
    if any(mine.shape[1] != theirs.shape[1] or not len(mine) for mine, theirs in zip(samples, references)):
        return Agreement(0.0, False)
    alarm = FALSE_ALARM / len(samples)
    findings = [
        _affine(reference, own, d, alarm) if is_affine else _two_samples(reference, own, alarm)
        for reference, own in zip(references, samples)
    ]
    kept, signal, consistent = (np.array(column) for column in zip(*findings))
    score = kept.sum() / signal.sum() if signal.sum() > 0 else consistent.all()
    return Agreement(float(np.clip(float(score), 0, 1)), bool(consistent.all()))


def _affine(reference: Array, samples: Array, d: int, alarm: float) -> _Finding:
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
    is_random = spans and bool((2 * len(free) * tails > alarm).all())
    by_chance = float(d) ** -len(checks)
    kept = inside - by_chance if is_random else min(inside - by_chance, (1 - by_chance) / 2)
    return _Finding(kept, 1 - by_chance, inside == 1 and is_random)


def _histograms(reference: Array, samples: Array) -> Array:
    labels = np.unique(np.vstack([reference, samples]), axis=0, return_inverse=True)[1].ravel()
    return np.array([np.bincount(part, minlength=labels.max() + 1) for part in np.split(labels, [len(reference)])])


def _odd_counts(samples: Array) -> Array:
    """How often each parity is odd: every parity of a few bits, or else those of single bits, pairs and all bits."""
    bits = samples.shape[1]
    if bits <= _MOST_BITS_FOR_ALL_PARITIES:
        values = np.arange(2**bits)
        counts = np.bincount(samples.astype(np.int64) @ (1 << np.arange(bits)), minlength=len(values))
        return (np.bitwise_count(values[1:, None] & values) & 1) @ counts
    first, second = np.array(list(islice(combinations(range(bits), 2), _MOST_PAIRS))).T
    singles, both = samples.sum(axis=0, dtype=np.int64), (samples.T.astype(float) @ samples).astype(np.int64)
    pairs = singles[first] + singles[second] - 2 * both[first, second]
    return np.concatenate([singles, pairs, [int((samples.sum(axis=1) % 2).sum())]])


def _two_samples(reference: Array, samples: Array, alarm: float) -> _Finding:
    """Whole outcomes where they repeat, and parities, which work when they do not."""
    from scipy.stats import chi2_contingency, hypergeom

    table = _histograms(reference, samples)
    rare = table.sum(axis=0) * table.sum(axis=1).min() < 8 * table.sum()
    pooled: Any = np.column_stack([table[:, ~rare], table[:, rare].sum(axis=1)])
    pooled = pooled[:, pooled.sum(axis=0) * table.sum(axis=1).min() >= 8 * table.sum()]
    by_outcomes = chi2_contingency(pooled).pvalue if pooled.shape[1] > 1 and pooled.sum(axis=1).all() else 1.0
    parts = reference[::2], reference[1::2], samples
    odd = [_odd_counts(part) for part in parts]
    totals, own = np.unique([sum(odd), odd[2]], axis=1)
    law = hypergeom(table.sum(), totals, len(samples))
    by_parities = 2 * len(odd[2]) * np.minimum(law.cdf(own), law.sf(own - 1)).min()
    # One half of the reference picks the parities that are biased, and the other sizes them, so the ratio is fair.
    picking, sizing, seen = (1 - 2 * counts / len(part) for counts, part in zip(odd, parts))
    weights = picking * (np.abs(picking) * np.sqrt(len(parts[0])) > _STANDARD_ERRORS_OF_A_BIAS)
    return _Finding(float(weights @ seen), float(weights @ sizing), bool(min(by_outcomes, by_parities) > alarm / 2))
