"""The classical values of a program, and the conversions between their types.

A value is a Python number or bool, a Qiskit parameter expression, a `Bit`, a `Word`, a `Sum`, a `Duration`, or a
list for an array. A qubit is Qiskit's, and a register of qubits is a tuple.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from qiskit.circuit import ParameterExpression, Qubit

from mbqc_compile.frontend.qasm.bits import Bit, Word, any_of, select
from mbqc_compile.support.errors import MBQCError

_DEFAULT_WIDTH = 64


class Type(NamedTuple):
    """`kind` is the type's keyword, and `width` its size in bits if the program gives one."""

    kind: str
    width: int | None = None


@dataclass(frozen=True)
class Sum:
    """A real number that depends on results: `constant`, plus the weight of each bit that is set."""

    constant: Any
    terms: tuple[tuple[Bit, Any], ...] = ()

    def times(self, factor: Any) -> Sum:
        return Sum(self.constant * factor, tuple((bit, weight * factor) for bit, weight in self.terms))


@dataclass(frozen=True)
class Duration:
    """Seconds plus cycles of the device's clock. A `stretch` has no length."""

    seconds: float = 0.0
    cycles: float = 0.0


def describe(value: Any) -> str:
    if isinstance(value, Qubit | tuple):
        return "a qubit"
    if isinstance(value, ParameterExpression):
        return f"'{value}', an input that has no value yet"
    if is_measured(value):
        return "a value that depends on measured results"
    names = {list: "an array", Duration: "a duration", Word: "a row of bits", type(None): "nothing"}
    return names.get(type(value)) or str(value)[:40]


def is_measured(value: Any) -> bool:
    return isinstance(value, frozenset | Sum) or (isinstance(value, Word) and not value.is_known)


def number(value: Any) -> Any:
    """The value as a Python number or a parameter expression, or as a `Sum` if it depends on results."""
    if isinstance(value, int | float | complex | ParameterExpression | Sum):
        return value
    if not isinstance(value, Word | frozenset):
        raise MBQCError(f"expected a number, but found {describe(value)}.")
    word = Word.of(value)
    unit = math.tau * 0.5 ** len(word.bits) if word.kind == "angle" else 1
    if word.is_known:
        return int(word) * unit
    known = Word(tuple(bit is True for bit in word.bits), word.kind)
    sign_at = len(word.bits) - 1 if word.is_signed else None
    unknown = [(k, bit) for k, bit in enumerate(word.bits) if not isinstance(bit, bool)]
    return Sum(int(known) * unit, tuple((bit, unit * 2**k * (-1 if k == sign_at else 1)) for k, bit in unknown))


def integer(value: Any, role: str) -> int:
    """The whole number that `role`, such as "an index", needs while the file is read."""
    if isinstance(value, int) or (isinstance(value, Word) and value.is_known and value.kind != "angle"):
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
    if isinstance(value, int | float):
        return bool(value)
    raise MBQCError(f"a condition cannot test {describe(value)}. Use bits, or numbers that the file gives.")


def word(value: Any) -> Word:
    if not isinstance(value, Word | frozenset | int):
        raise MBQCError(f"expected bits or a whole number, but found {describe(value)}.")
    return Word.of(value)


def _to_integer(value: Any, to: Type) -> Any:
    if isinstance(value, Word | frozenset):
        source = Word.of(value)
        if not source.is_known or (source.kind == "bit" and to.width):
            return Word(source.resized(to.width), to.kind) if to.width else _unsized(source)
    if not isinstance(value, int | float | Word):
        raise MBQCError(f"cannot make a whole number of {describe(value)}.")
    width = to.width or _DEFAULT_WIDTH
    offset = 1 << width - 1 if to.kind == "int" and width > 1 else 0
    return (int(value) + offset) % (1 << width) - offset


def _unsized(source: Word) -> Word:
    bits = source.bits[:_DEFAULT_WIDTH] if source.kind != "bit" else source.bits
    return Word(bits, "int" if source.is_signed else "uint")


def _to_angle(value: Any, width: int | None) -> Any:
    if isinstance(value, Word) and value.kind in ("angle", "bit"):
        width = width or len(value.bits)
        return Word(((False,) * width + value.bits)[-width:], "angle")
    value = real(value)
    if not isinstance(value, float):
        return value
    if width is None:
        return value % math.tau
    return Word(Word.of(round(math.ldexp(value / math.tau % 1, width))).resized(width), "angle")


def cast(value: Any, to: Type) -> Any:
    """The value in another type. Floats of every width are held in double precision."""
    kind, width = to
    if kind in ("int", "uint"):
        if type(value) is int and value >= 0 and value.bit_length() < (width or _DEFAULT_WIDTH):
            return value
        return _to_integer(value, to)
    if kind == "float":
        return real(value)
    if kind == "bool":
        return truth(value)
    if kind == "bit":
        if width is None and type(value) in (bool, frozenset):
            return value
        return word(value).resized(1)[0] if width is None else Word(word(value).resized(width), "bit")
    if kind == "angle":
        return _to_angle(value, width)
    if kind == "complex":
        return complex(number(value))
    if not isinstance(value, Duration):
        raise MBQCError(f"expected a duration, such as 100ns, but found {describe(value)}.")
    return value


def zero(of: Type) -> Any:
    return Duration() if of.kind in ("duration", "stretch") else cast(0, of)


def either(condition: Bit, if_true: Any, if_false: Any, of: Type) -> Any:
    """The value that a variable of that type has after an `if` on measured results."""
    if type(if_true) is type(if_false) and if_true == if_false:
        return if_true
    if of.kind in ("bit", "bool") and of.width is None:
        return select(condition, if_true, if_false)
    if all(isinstance(value, int | Word) for value in (if_true, if_false)):
        left, right = Word.of(if_true), Word.of(if_false)
        is_signed = left.is_signed or right.is_signed
        width = of.width or max(len(left.bits), len(right.bits)) + is_signed
        bits = tuple(select(condition, *pair) for pair in zip(left.resized(width), right.resized(width)))
        return Word(bits, of.kind if of.width else "int" if is_signed else "uint")
    return _either_number(condition, if_true, if_false)


def _either_number(condition: Bit, if_true: Any, if_false: Any) -> Sum:
    left, right = (value if isinstance(value, Sum) else Sum(value) for value in map(number, (if_true, if_false)))
    change = [(True, left.constant - right.constant), *left.terms, *right.times(-1).terms]
    weights: dict[Bit, Any] = {}
    for bit, weight in change:
        weights[bit] = weights.get(bit, 0) + weight
    added = tuple((select(condition, bit, False), weight) for bit, weight in weights.items() if weight != 0)
    return Sum(right.constant, right.terms + added)
