"""The classical values of a program, each of which knows its type.

A Python `int` is an `int`, and a `Fixed` is any other known whole number or angle. A `Bit` is a `bit` or a `bool`. A
`Word` is a `bit[n]`, or a whole number or angle that depends on results; a `Sum` is a float that does. The rest are
floats, complex numbers, Qiskit's parameter expressions, `Duration`s, and lists for arrays. A qubit is Qiskit's, and a
register of qubits is a tuple.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from qiskit.circuit import ParameterExpression, Qubit

from mbqc_compile.frontend.qasm.bits import Bit, Word, any_of
from mbqc_compile.frontend.qasm.polynomials import weighted_bits
from mbqc_compile.frontend.qasm.type_rules import BIT, INT, MACHINE_WIDTH, Type
from mbqc_compile.support.errors import MBQCError

# Tells the user of a reading that is not the specification's, and that changes a value.
Warn = Callable[[str], None]


@dataclass(slots=True, unsafe_hash=True)
class Fixed:
    """A known whole number of that type. For an angle it counts steps of 2π / 2^size."""

    value: int
    type: Type

    def __int__(self) -> int:
        return self.value


@dataclass(frozen=True)
class Sum:
    """A real number that depends on results: `constant`, plus the weight of each bit that is set."""

    constant: Any
    terms: tuple[tuple[Bit, Any], ...] = ()

    def times(self, factor: Any) -> Sum:
        return Sum(self.constant * factor, tuple((bit, weight * factor) for bit, weight in self.terms))


@dataclass(frozen=True)
class Duration:
    """Seconds plus cycles of the device's clock, both exact. A `stretch` has no length."""

    seconds: Fraction = Fraction(0)
    cycles: Fraction = Fraction(0)


def as_written(value: float) -> Fraction:
    """The decimal that a float stands for, so that 0.1 * 1us is 100ns."""
    return Fraction(repr(value))


def describe(value: Any) -> str:
    if isinstance(value, Qubit | tuple):
        return "a qubit"
    if isinstance(value, ParameterExpression):
        return f"'{value}', an input that has no value yet"
    if is_measured(value):
        return "a value that depends on measured results"
    if isinstance(value, Fixed):
        return "an angle" if is_angle(value) else describe(value.value)
    names = {list: "an array", Duration: "a duration", Word: "a row of bits", type(None): "nothing"}
    return names.get(type(value)) or str(value)[:40]


def is_measured(value: Any) -> bool:
    return isinstance(value, frozenset | Sum) or (isinstance(value, Word) and not value.is_known)


def discrete_type(value: Any) -> Type | None:
    """The type of bits, a whole number or an angle. None for any other value."""
    kind = type(value)
    if kind is Fixed or kind is Word:
        return value.type
    return INT if kind is int else BIT if kind is bool or kind is frozenset else None


def is_angle(value: Any) -> bool:
    return isinstance(value, Fixed | Word) and value.type.kind == "angle"


def number(value: Any) -> Any:
    """The value as a Python number or a parameter expression, or as a `Sum` if it depends on results."""
    if isinstance(value, int | float | complex | ParameterExpression | Sum):
        return value
    if (of := discrete_type(value)) is None:
        raise MBQCError(f"expected a number, but found {describe(value)}.")

    def scaled(steps: int) -> Any:
        return steps / (1 << of.size) * math.tau if of.kind == "angle" else steps

    if not is_measured(value):
        return scaled(int(value))
    constant, weights = weighted_bits(word(value))
    return Sum(scaled(constant), tuple((bit, scaled(weight)) for bit, weight in weights.items()))


def integer(value: Any, role: str) -> int:
    """The whole number that `role`, such as "an index", needs while the file is read."""
    if isinstance(value, int) or (isinstance(value, Fixed | Word) and not is_measured(value) and not is_angle(value)):
        return int(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    raise MBQCError(f"{role} must be a whole number that is known before the circuit runs, not {describe(value)}.")


def real(value: Any) -> Any:
    """A gate's argument: a finite float, a parameter expression or a `Sum`."""
    if type(value) is float and math.isfinite(value):
        return value
    value = number(value)
    if isinstance(value, ParameterExpression | Sum):
        return value
    if value.imag or not math.isfinite(value.real):
        raise MBQCError(f"an angle must be a finite real number, not {value}.")
    return float(value.real)


def truth(value: Any) -> Bit:
    if isinstance(value, bool | frozenset):
        return value
    if isinstance(value, Word):
        return any_of(value.bits)
    if isinstance(value, int | float | Fixed):
        return bool(value.value if isinstance(value, Fixed) else value)
    raise MBQCError(f"a condition cannot test {describe(value)}. Use bits, or numbers that the file gives.")


def word(value: Any) -> Word:
    """The value as bits, which may be fewer than its type has."""
    if isinstance(value, Word):
        return value
    if isinstance(value, bool | frozenset):
        return Word((value,), BIT)
    if not isinstance(value, int | Fixed):
        raise MBQCError(f"expected bits or a whole number, but found {describe(value)}.")
    return Word.of(int(value))


def all_bits(value: Any) -> Word:
    """As many bits as the value's type has."""
    source, of = word(value), discrete_type(value) or INT
    return Word(source.resized(of.size), of, of.is_signed)


def fitted(value: int | Word, to: Type) -> Any:
    """The value of that type which has the same low bits."""
    if to.kind == "bit":
        row = word(value).resized(to.size)
        return row[0] if to.width is None else Word.row(row)
    if not isinstance(value, Word) or value.is_known:
        return to.wrap(int(value)) if to == INT else Fixed(to.wrap(int(value)), to)
    if to.width is None and to.kind != "angle":
        short = value.trimmed()
        if len(short.bits) < MACHINE_WIDTH and (to.is_signed or not short.is_signed):
            return replace(short, type=to)
    return Word(value.resized(to.size), to, to.is_signed)
