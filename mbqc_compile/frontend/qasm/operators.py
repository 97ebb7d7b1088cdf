"""The language's operators, on any values."""

from __future__ import annotations

import math
from typing import Any

from mbqc_compile.frontend.qasm.casts import by_cases, cast, has_input
from mbqc_compile.frontend.qasm.discrete import ON_NUMBERS, discrete_binary, refusal
from mbqc_compile.frontend.qasm.type_rules import BIT, BITWISE, COMPARISONS, SHIFTS, operand_type
from mbqc_compile.frontend.qasm.values import (
    Duration,
    Sum,
    Warn,
    as_written,
    discrete_type,
    integer,
    is_angle,
    is_measured,
    number,
)


def _on_durations(symbol: str, left: Any, right: Any) -> Any:
    apply = ON_NUMBERS[symbol]
    if isinstance(left, Duration) and isinstance(right, Duration):
        if symbol in ("+", "-"):
            return Duration(apply(left.seconds, right.seconds), apply(left.cycles, right.cycles))
        has_one_unit = not (left.cycles or right.cycles) or not (left.seconds or right.seconds)
        if has_one_unit and (symbol == "/" or symbol in COMPARISONS):
            result = apply(left.seconds + left.cycles, right.seconds + right.cycles)
            return float(result) if symbol == "/" else result
    elif symbol == "*" or (symbol == "/" and isinstance(left, Duration)):
        length, factor = (left, number(right)) if isinstance(left, Duration) else (right, number(left))
        if isinstance(factor, int | float):
            factor = factor if isinstance(factor, int) else as_written(factor)
            return Duration(apply(length.seconds, factor), apply(length.cycles, factor))
    raise refusal(symbol, left, right)


def _on_sums(symbol: str, left: Any, right: Any) -> Any:
    if symbol in COMPARISONS:
        return by_cases(_on_sums("-", left, right), lambda difference: ON_NUMBERS[symbol](difference, 0), BIT)
    if symbol in ("+", "-"):
        a, b = (value if isinstance(value, Sum) else Sum(value) for value in (left, right))
        b = b.times(-1) if symbol == "-" else b
        weights: dict[Any, Any] = {}
        for bit, weight in a.terms + b.terms:
            weights[bit] = weights.get(bit, 0) + weight
        return Sum(a.constant + b.constant, tuple(weights.items()))
    if symbol == "/" and not isinstance(right, Sum):
        return Sum(left.constant / right, tuple((bit, weight / right) for bit, weight in left.terms))
    if symbol == "*" and not (isinstance(left, Sum) and isinstance(right, Sum)):
        return left.times(right) if isinstance(left, Sum) else right.times(left)
    raise refusal(symbol, left, right)


def _compared_as_angles(symbol: str, left: Any, right: Any, warn: Warn) -> Any:
    """The number beside an angle is cast to that angle's type, as in `a == pi`."""
    of, other = (left.type, right) if is_angle(left) else (right.type, left)
    if symbol not in ("==", "!=") and not is_measured(other) and not 0 <= number(other) < math.tau:
        warn(f"{number(other):g} is compared with an angle, and so counts as {number(other) % math.tau:g}.")
    return discrete_binary(symbol, cast(left, of), cast(right, of), of, warn)


def binary(symbol: str, left: Any, right: Any, warn: Warn) -> Any:
    """Any operator but && and ||, on any two values."""
    if (of_left := discrete_type(left)) and (of_right := discrete_type(right)):
        if working := operand_type(symbol, of_left, of_right):
            return discrete_binary(symbol, left, right, working, warn)
    elif isinstance(left, Duration) or isinstance(right, Duration):
        return _on_durations(symbol, left, right)
    elif symbol in SHIFTS and of_left:
        return binary(symbol, left, integer(right, "a shift"), warn)
    if symbol in BITWISE or symbol in SHIFTS:
        raise refusal(symbol, left, right)
    if symbol in COMPARISONS or symbol == "%":
        if has_input(left) or has_input(right):
            raise refusal(symbol, left, right)
        if symbol != "%" and (is_angle(left) or is_angle(right)):
            return _compared_as_angles(symbol, left, right, warn)
    a, b = number(left), number(right)
    return _on_sums(symbol, a, b) if isinstance(a, Sum) or isinstance(b, Sum) else ON_NUMBERS[symbol](a, b)
