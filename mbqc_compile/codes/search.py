"""Exhaustive searches on small codes: the distance, and the lightest error for each syndrome."""

from __future__ import annotations

import math
from itertools import combinations, product

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.frame import Paulis
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import LimitError


def _responses(operators: Paulis) -> Array:
    """responses[q, 0] and [q, 1] are the operators' commutators with X_q and with Z_q."""
    return np.stack([operators.z.T, field.negative(operators.x.T, operators.d)], axis=1)


def distance(stabilizers: Paulis, logicals: Paulis, most_supports: int) -> int:
    """A set of qudits holds a logical operator when the logical commutators there have a pivot."""
    n, d, count = stabilizers.x.shape[1], stabilizers.d, len(stabilizers)
    table, tried = np.concatenate([_responses(stabilizers), _responses(logicals)], axis=2), 0
    for weight in range(1, n + 1):
        if (tried := tried + math.comb(n, weight)) > most_supports:
            raise LimitError(
                f"The distance is at least {weight}. Going on means trying {tried:,} sets of qudits, past the "
                f"limit of {most_supports:,}. Raise it with distance(limit=...)."
            )
        for support in combinations(range(n), weight):
            pivots = field.independent_columns(table[support,].reshape(2 * weight, -1), d)
            # With no logical qudit, the distance is the weight of the lightest stabilizer.
            if (pivots >= count).any() if len(logicals) else len(pivots) < 2 * weight:
                return weight
    raise AssertionError("all qudits together hold every logical operator")


def lightest_errors(stabilizers: Paulis, most_steps: int) -> dict[tuple[int, ...], Array]:
    """For each syndrome the vector (x|z) of a lightest error, by a breadth-first search over syndromes."""
    n, d = stabilizers.x.shape[1], stabilizers.d
    if (steps := d ** len(stabilizers) * n * (d * d - 1)) > most_steps:
        raise LimitError(
            f"A table of {d}^{len(stabilizers)} syndromes takes about 10^{math.log10(steps):.0f} steps, past the "
            f"limit of {most_steps:,}. Raise it with correction_table(limit=...), or use a decoder for large codes."
        )
    singles = np.zeros((n * (d * d - 1), 2 * n), np.int64)
    for row, (q, code) in enumerate(product(range(n), range(1, d * d))):
        singles[row, [n + q, q]] = divmod(code, d)
    shifts = singles @ _responses(stabilizers).transpose(1, 0, 2).reshape(2 * n, -1).astype(np.int64)
    table = {(0,) * len(stabilizers): np.zeros(2 * n, np.int64)}
    queue = list(table)
    for syndrome in queue:
        for single, reached in zip(singles, map(tuple, ((shifts + np.array(syndrome, int)) % d).tolist())):
            if reached not in table:
                table[reached] = (table[syndrome] + single) % d
                queue.append(reached)
    return table
