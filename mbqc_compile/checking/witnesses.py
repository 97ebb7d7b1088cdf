"""Look for a Pauli that two circuits move differently, by pulling it back while it stays a short sum of Paulis."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import pairwise

from mbqc_compile.algebra.running_frame import Pauli
from mbqc_compile.checking.leftover import Leftover, ones, times
from mbqc_compile.checking.matching import Side, commuting_products
from mbqc_compile.checking.verdict import Verification, refuted
from mbqc_compile.support.errors import listing

_MOST_TERMS = 256
_MOST_TERM_STEPS = 300_000

# The weight of each X^x Z^z.
PauliSum = dict[tuple[int, int], complex]


class _Puller:
    """Pulls operators back through the rotations of a leftover, for a bounded number of steps in all."""

    def __init__(self, leftover: Leftover) -> None:
        is_short = leftover.alive.bit_count() <= _MOST_TERM_STEPS // 30
        self.steps_left = _MOST_TERM_STEPS if is_short else -1
        rows = ones(leftover.alive if is_short else 0)
        self.rotations = [(leftover.axis(row), leftover.radians(row)) for row in rows][::-1]

    def __call__(self, operator: Pauli) -> PauliSum | None:
        terms = {operator[:2]: 1j ** operator[2]}
        for (x, z, phase), radians in self.rotations:
            self.steps_left -= len(terms)
            if len(terms) > _MOST_TERMS or self.steps_left < 0:
                return None
            terms = _pulled_back(terms, x, z, 1j**phase, radians)
        return None if self.steps_left < 0 else terms


def _gap(mine: PauliSum, theirs: PauliSum, zeros: int, vanishing: int = 0) -> float:
    """A lower bound on the norm of the difference, where Z is 1 on the wires `zeros`, and X is 0 on `vanishing`."""
    difference: PauliSum = defaultdict(complex)
    for terms, sign in ((mine, 1), (theirs, -1)):
        for (x, z), weight in terms.items():
            if not x & vanishing:
                difference[x, z & ~zeros] += sign * weight
    return math.hypot(*map(abs, difference.values()))


def pauli_witness(leftover: Leftover, inputs: int, tolerance: float) -> Verification | None:
    """An X or Z of the input that a leftover moves, although it should be the identity."""
    n, pull = leftover.wires, _Puller(leftover)
    for row in (*range(inputs), *range(n, 2 * n)):
        if (terms := pull(leftover.axis(row))) is not None:
            wanted = (1 << row, 0) if row < n else (0, 1 << row - n)
            if (gap := _gap(terms, {wanted: 1}, -1 << inputs) - 2 * leftover.error) > 2 * tolerance:
                witness = "+" + "".join("XZ"[row >= n] if q == row % n else "I" for q in range(n))
                reason = f"the two maps take the Pauli {witness} on the input to different operators"
                return refuted(witness, reason, 1 - gap**2 / 4)
    return None


def observable_witness(sides: Sequence[Side], names: Sequence[str], tolerance: float) -> Verification | None:
    """A product of observables whose mean differs between the two sides, on some input."""
    pulls, zeros = [_Puller(side.leftover) for side in sides], sides[0].zeros
    error = sum(side.leftover.error for side in sides)
    for factors in _worth_trying(sides):
        products = (reduce(times, (side.observables[k] for k in ones(factors))) for side in sides)
        mine, theirs = (pull(product) for pull, product in zip(pulls, products))
        if mine is not None and theirs is not None and _gap(mine, theirs, zeros, zeros) > 2 * (tolerance + error):
            chosen = [names[k] for k in sorted(ones(factors))]
            return refuted(" ".join(chosen), f"the two differ in the mean of the product of {listing(chosen)}")
    return None


def _worth_trying(sides: Sequence[Side]) -> Iterable[int]:
    """Masks of observables: those products whose mean need not be 0, and then those of neighbours among them."""
    found = [commuting_products(side.observables, side.stabilizers(side.leftover.alive)) for side in sides]
    singles = list(dict.fromkeys(found[0] + found[1]))
    return singles + [one ^ other for one, other in pairwise(singles)]


def _pulled_back(terms: PauliSum, x: int, z: int, phase: complex, radians: float) -> PauliSum:
    """R†AR = A (cos θ − i sin θ P) for each term A = X^x Z^z that anticommutes with the axis P."""
    result: PauliSum = defaultdict(complex)
    for (own_x, own_z), weight in terms.items():
        crossings = (own_z & x).bit_count()
        if (crossings + (own_x & z).bit_count()) % 2:
            result[own_x ^ x, own_z ^ z] += weight * -1j * math.sin(radians) * phase * (-1) ** crossings
            weight *= math.cos(radians)
        result[own_x, own_z] += weight
    return {term: weight for term, weight in result.items() if abs(weight) > 1e-15}
