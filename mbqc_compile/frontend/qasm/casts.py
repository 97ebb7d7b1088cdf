"""Conversions between the types of classical values."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qiskit.circuit import ParameterExpression

from mbqc_compile.frontend.qasm.bits import Bit, Word, add, select, select_word
from mbqc_compile.frontend.qasm.type_rules import MACHINE_WIDTH, Type
from mbqc_compile.frontend.qasm.values import (
    Duration,
    Fixed,
    Sum,
    Warn,
    all_bits,
    describe,
    discrete_type,
    fitted,
    is_angle,
    number,
    real,
    truth,
    word,
)
from mbqc_compile.support.errors import MBQCError

_MOST_TERMS_BY_CASES = 8


def has_input(value: Any) -> bool:
    parts = [value.constant, *(weight for _, weight in value.terms)] if isinstance(value, Sum) else [value]
    return any(isinstance(part, ParameterExpression) for part in parts)


def by_cases(value: Sum, function: Callable[[Any], Any], of: Type) -> Any:
    """A function of a float that depends on results, which gives a value of the type `of`."""
    if not value.terms:
        return function(value.constant)
    if len(value.terms) > _MOST_TERMS_BY_CASES:
        raise MBQCError(
            f"this float depends on {len(value.terms)} measured bits, but only one on up to {_MOST_TERMS_BY_CASES} can "
            "be rounded or compared. Compute with whole numbers or angles."
        )
    (bit, weight), rest = value.terms[0], value.terms[1:]
    if_true, if_false = (by_cases(Sum(value.constant + extra, rest), function, of) for extra in (weight, 0))
    return either(bit, if_true, if_false, of)


def _to_integer(value: Any, to: Type) -> Any:
    if is_angle(value) and value.type.width is None:
        value = number(value)
    if isinstance(value, Sum):
        return by_cases(value, lambda case: _to_integer(case, to), to)
    if isinstance(value, int | float | Fixed):
        return fitted(int(value), to)
    if not isinstance(value, Word | frozenset):
        raise MBQCError(f"cannot make a whole number of {describe(value)}.")
    source = word(value)
    if to.width is None and source.type.kind == "bit" and len(source.bits) >= MACHINE_WIDTH:
        # `int(c) == 0` must see all of a long register.
        return Word(source.bits, to)
    return fitted(source, to)


def _steps(radians: float, to: Type) -> int:
    """The nearest number of an angle's steps; the even one at a tie."""
    turns = math.ldexp(math.fmod(radians, math.tau) / math.tau, min(to.size, 1000))
    return round(turns) << max(0, to.size - 1000)


def _sum_to_angle(value: Sum, to: Type) -> Any:
    def is_whole_steps(radians: float) -> bool:
        return to.width is None or math.ldexp(radians / math.tau, min(to.size, MACHINE_WIDTH)).is_integer()

    if not all(map(is_whole_steps, [value.constant, *(weight for _, weight in value.terms)])):
        return by_cases(value, lambda case: _to_angle(case, to), to)
    total = fitted(_steps(value.constant, to), to)
    for bit, weight in value.terms:
        total = fitted(add(word(total), select_word(bit, Word.of(to.wrap(_steps(weight, to))), Word.of(0))), to)
    return total


def _to_angle(value: Any, to: Type) -> Any:
    if isinstance(value, Fixed | Word) and value.type.kind in ("angle", "bit"):
        if value.type == to:
            return value
        return fitted(Word(((False,) * to.size + all_bits(value).bits)[-to.size :]), to)
    value = real(value)
    if has_input(value):
        return value
    return _sum_to_angle(value, to) if isinstance(value, Sum) else fitted(_steps(value, to), to)


def cast(value: Any, to: Type) -> Any:
    """The value in another type. Floats of every width are held in double precision."""
    kind, width = to
    if kind in ("int", "uint"):
        if type(value) is Fixed and value.type.kind != "angle":
            value = value.value
        elif type(value) is not int:
            return _to_integer(value, to)
        if value < 0 or value.bit_length() >= (width or MACHINE_WIDTH):
            value = to.wrap(value)
        return value if width is None and kind == "int" else Fixed(value, to)
    if kind == "float":
        return real(value)
    if kind == "bool":
        return by_cases(value, truth, to) if isinstance(value, Sum) else truth(value)
    if kind == "bit":
        return value if width is None and type(value) in (bool, frozenset) else fitted(word(value), to)
    if kind == "angle":
        return _to_angle(value, to)
    if kind == "complex":
        return complex(number(value))
    if not isinstance(value, Duration):
        raise MBQCError(f"expected a duration, such as 100ns, but found {describe(value)}.")
    return value


def written_cast(value: Any, to: Type, warn: Warn) -> Any:
    """A cast that the program spells out."""
    result = cast(value, to)
    if to.kind != "int" or to.width is None:
        return result
    if to.width == 1 and truth(result) is not False:
        warn("int[1] of a set bit is read as 1, though by the specification it is -1. Write uint[1].")
    is_from_bits = isinstance(value, Word) and value.type.kind == "bit"
    return replace(all_bits(result), is_cast_from_bits=True) if is_from_bits else result


def zero(of: Type) -> Any:
    return Duration() if of.kind in ("duration", "stretch") else cast(0, of)


def either(condition: Bit, if_true: Any, if_false: Any, of: Type) -> Any:
    """The value that a variable of that type has after an `if` on measured results."""
    if type(if_true) is type(if_false) and if_true == if_false:
        return if_true
    if of.kind in ("bit", "bool") and of.width is None:
        return select(condition, if_true, if_false)
    if discrete_type(if_true) and discrete_type(if_false):
        return fitted(select_word(condition, word(if_true), word(if_false)), of)
    return _either_number(condition, if_true, if_false)


def _either_number(condition: Bit, if_true: Any, if_false: Any) -> Sum:
    left, right = (value if isinstance(value, Sum) else Sum(value) for value in map(number, (if_true, if_false)))
    change = [(True, left.constant - right.constant), *left.terms, *right.times(-1).terms]
    weights: dict[Bit, Any] = {}
    for bit, weight in change:
        weights[bit] = weights.get(bit, 0) + weight
    added = tuple((select(condition, bit, False), weight) for bit, weight in weights.items() if weight != 0)
    return Sum(right.constant, right.terms + added)
