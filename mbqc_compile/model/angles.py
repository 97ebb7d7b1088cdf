"""Rotation angles: exact multiples of π, plus symbolic terms held as plain data."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import add, mul
from typing import Any, NamedTuple

from mbqc_compile.support.errors import MBQCError

DEFAULT_TOLERANCE = 1e-11

# ("symbol", name), ("number", value), or (function, argument, ...).
Expression = tuple[Any, ...]

UNARY: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log")},
    "abs": abs,
    "sign": lambda value: (value > 0) - (value < 0),
}


class Symbol(NamedTuple):
    """A parameter. Qiskit knows its own by `uuid`, which for a vector's element is the vector's."""

    name: str
    uuid: str | None = None
    vector_length: int | None = None


def check_tolerance(tolerance: object) -> float:
    if not isinstance(tolerance, numbers.Real) or not 0 <= float(tolerance) < math.pi / 8:
        raise MBQCError(f"The tolerance must be an angle in radians from 0 to below π/8, not {tolerance!r}.")
    return float(tolerance)


def fold(expression: Expression, symbols: Mapping[str, Any], call: Callable[[str, Any], Any]) -> Any:
    """Evaluate in any arithmetic: `symbols` gives the leaves and `call` the unary functions."""
    head, *arguments = expression
    if head in ("symbol", "number"):
        return symbols[arguments[0]] if head == "symbol" else arguments[0]
    values = [fold(argument, symbols, call) for argument in arguments]
    if head == "pow":
        return values[0] ** values[1]
    return call(head, values[0]) if head in UNARY else reduce(add if head == "add" else mul, values)


def _substitute(expression: Expression, values: Mapping[str, float]) -> Expression:
    head, *arguments = expression
    if head in ("symbol", "number"):
        return ("number", values[arguments[0]]) if arguments[0] in values else expression
    result = (head, *(_substitute(argument, values) for argument in arguments))
    if any(argument[0] != "number" for argument in result[1:]):
        return result
    try:
        return ("number", float(fold(result, {}, lambda name, value: UNARY[name](value))))
    except (ArithmeticError, TypeError, ValueError):
        raise MBQCError(f"With these values, '{head}' in an angle has no real value. Bind others.") from None


@dataclass(frozen=True)
class Angle:
    """π · half_turns + Σ coefficient · expression. Binary floats add multiples of π/4 exactly."""

    half_turns: float = 0.0
    terms: tuple[tuple[Expression, float], ...] = ()

    @classmethod
    def of_radians(cls, radians: float, tolerance: float) -> Angle:
        if not math.isfinite(radians):
            raise MBQCError(f"An angle is {radians}. Use a finite number.")
        if abs(radians) > 100:
            # Dividing by the rounded π would lose the digits that decide the gate.
            radians = math.atan2(math.sin(radians), math.cos(radians))
        return cls(radians / math.pi).snapped(tolerance)

    def snapped(self, tolerance: float) -> Angle:
        """The constant part within [−π, π], made a multiple of π/4 if it is that near to one."""
        turns = math.remainder(self.half_turns, 2)
        nearest = round(4 * turns) / 4
        return Angle(nearest if abs(turns - nearest) * math.pi <= tolerance else turns, self.terms)

    @property
    def quarter_turns(self) -> int | None:
        """k if the rotation is the Clifford gate S^k, and otherwise None."""
        doubled = 2 * self.half_turns
        return None if self.terms or doubled != round(doubled) else round(doubled) % 4

    def __add__(self, other: Angle) -> Angle:
        terms = dict(self.terms)
        for expression, coefficient in other.terms:
            terms[expression] = terms.get(expression, 0.0) + coefficient
        return Angle(self.half_turns + other.half_turns, tuple(term for term in terms.items() if term[1]))

    def __mul__(self, factor: float) -> Angle:
        return Angle(self.half_turns * factor, tuple((e, c * factor) for e, c in self.terms if factor))

    def bind(self, values: Mapping[str, float]) -> Angle:
        total = Angle(self.half_turns)
        for expression, coefficient in self.terms:
            bound = _substitute(expression, values)
            if bound[0] == "number":
                total += Angle.of_radians(coefficient * bound[1], 0)
            else:
                total += Angle(0.0, ((bound, coefficient),))
        return total.snapped(DEFAULT_TOLERANCE) if self.terms else self

    def value(self, symbols: Mapping[str, Any], call: Callable[[str, Any], Any]) -> Any:
        """The angle in radians, in the arithmetic of `symbols`."""
        parts = [coefficient * fold(expression, symbols, call) for expression, coefficient in self.terms]
        return reduce(add, parts + [math.pi * self.half_turns] * (bool(self.half_turns) or not parts))


def symbol_names(angles: Iterable[Angle]) -> set[str]:
    names, pending = set(), [expression for angle in angles for expression, _ in angle.terms]
    while pending:
        head, *arguments = pending.pop()
        if head == "symbol":
            names.add(arguments[0])
        elif head != "number":
            pending += arguments
    return names


# A condition holds when one of its cubes does. Cubes exclude each other; each lists (record, value) pairs.
Cube = tuple[tuple[int, int], ...]
Condition = tuple[Cube, ...]
ALWAYS: Condition = ((),)


class Rotation(NamedTuple):
    """Rz(angle), applied when `condition` holds."""

    angle: Angle
    condition: Condition = ALWAYS

    @property
    def records(self) -> list[int]:
        return sorted({record for cube in self.condition for record, _ in cube})

    @property
    def clifford_power(self) -> int | None:
        return self.angle.quarter_turns if self.condition == ALWAYS else None

    @property
    def feedback(self) -> tuple[int, int] | None:
        """(record, value) if this is a Z gate that one record controls, which is a Clifford operation."""
        if self.angle.quarter_turns == 2 and len(self.condition) == 1 and len(self.condition[0]) == 1:
            return self.condition[0][0]
        return None


def controlling_records(rotations: Iterable[Rotation]) -> set[int]:
    return {record for rotation in rotations for record in rotation.records}
