"""Compare circuits whose symbols do not cancel, by giving them values."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from mbqc_compile.checking.equality import Pair
from mbqc_compile.checking.verdict import Verification, proved, undecided
from mbqc_compile.model.angles import Angle, Expression, symbol_names
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.support.errors import MBQCError

# The first range is within the domain of every function that an angle may use.
_SAFE, _WHOLE_TURN = (0.1, 0.9), (-math.pi, math.pi)
# A term with a tiny coefficient shows only far from 0.
_FAR = (-100.0, 100.0)
_ACROSS_BRANCHES = (_SAFE, (-0.9, -0.1), (1.0, 10.0), (-10.0, -1.0), *[_WHOLE_TURN] * 4, _FAR)
_WITHOUT_BRANCHES = ("add", "mul", "sin", "cos", "tan", "exp")

Check = Callable[[Pair], Verification]


def _angles(pair: Pair) -> list[Angle]:
    return [rotation.angle for circuit in pair.circuits for rotation in circuit.rotations if rotation.angle.terms]


def has_symbols(pair: Pair) -> bool:
    return bool(_angles(pair))


def _with_angles(circuit: Circuit, change: Callable[[Angle], Angle]) -> Circuit:
    rotations = tuple(rotation._replace(angle=change(rotation.angle)) for rotation in circuit.rotations)
    return replace(circuit, rotations=rotations, symbols=())


def _changed(pair: Pair, change: Callable[[Angle], Angle]) -> Pair:
    return replace(pair, subject=_with_angles(pair.subject, change), reference=_with_angles(pair.reference, change))


def bound(circuit: Circuit, values: dict[str, float]) -> Circuit:
    return _with_angles(circuit, lambda angle: angle.bind(values))


def _analytic(expression: Expression) -> Expression:
    """With a symbol of its own for each part that may have branches: abs, sign, roots, logarithms and the like."""
    head, *arguments = expression
    if head in ("symbol", "number"):
        return expression
    is_smooth = head in _WITHOUT_BRANCHES
    if head == "pow":
        base, power = arguments
        is_smooth = (power[0] == "number" and power[1] == round(power[1])) or (base[0] == "number" and base[1] > 0)
    return (head, *map(_analytic, arguments)) if is_smooth else ("symbol", repr(expression))


def at_random_values(pair: Pair, check: Check) -> Verification:
    """Maps that are analytic in their parameters agree everywhere if they agree at a random point.

    Other maps are proved equal only if that holds whatever values their functions with branches take.
    """
    free = _changed(pair, lambda angle: Angle(angle.half_turns, tuple((_analytic(e), c) for e, c in angle.terms)))
    is_linear = all(expression[0] == "symbol" for angle in _angles(free) for expression, _ in angle.terms)
    result = _sampled(free, check, (_WHOLE_TURN, _FAR) if is_linear else (_SAFE, _WHOLE_TURN, _WHOLE_TURN))
    if result.passed or _angles(free) == _angles(pair):
        return result
    result = _sampled(pair, check, _ACROSS_BRANCHES)
    if not result.passed:
        return result
    return undecided("the two agree at sample values, but an angle has branches, as abs has. Bind its parameters")


def _sampled(pair: Pair, check: Check, ranges: Iterable[tuple[float, float]]) -> Verification:
    rng, names, distances = np.random.default_rng(0), sorted(symbol_names(_angles(pair))), []
    for low, high in ranges:
        values = dict(zip(names, rng.uniform(low, high, len(names)).tolist()))
        try:
            numeric = replace(pair, subject=bound(pair.subject, values), reference=bound(pair.reference, values))
        except MBQCError:
            continue
        if not (result := check(numeric)).passed:
            return replace(result, witness=result.witness and f"{result.witness} at {values}")
        distances.append(result.distance or 0.0)
    return proved(max(distances), "random inputs") if distances else undecided("no values suit the parameters")
