"""The language's operators and built-in functions."""

from __future__ import annotations

import cmath
import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from qiskit.circuit import ParameterExpression

from mbqc_compile.frontend.qasm import bits
from mbqc_compile.frontend.qasm.bits import Word
from mbqc_compile.frontend.qasm.values import Duration, Sum, Type, cast, describe, integer, is_measured, number, word
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}


def divide(left: Any, right: Any) -> Any:
    """Whole numbers divide as in C, toward zero."""
    if isinstance(left, int) and isinstance(right, int):
        return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    return left / right


def _remainder(left: Any, right: Any) -> Any:
    if isinstance(left, int) and isinstance(right, int):
        return left % abs(right) if left >= 0 else -(-left % abs(right))
    return math.fmod(left, right)


def _check_length(length: int) -> None:
    if length > 4096:
        enforce("bits", length, "the number")


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, int) and isinstance(exponent, int):
        _check_length((abs(base).bit_length() - 1) * exponent)
    return base**exponent


def _shift_left(value: int, places: int) -> int:
    _check_length(places)
    return value << places


ON_NUMBERS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": divide, "%": _remainder, "**": _power},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor, "<<": _shift_left, ">>": operator.rshift},
}
_ON_BITS: dict[str, Callable[[Any, Any], Any]] = {
    "&": lambda a, b: bits.all_of([a, b]),
    "|": lambda a, b: bits.any_of([a, b]),
    "^": bits.xor,
}
_ON_WORDS: dict[str, Callable[[Word, Word], Any]] = {
    **{"+": bits.add, "-": partial(bits.add, subtract=True), "*": bits.multiply, "==": bits.equal, "<": bits.less},
    "!=": lambda a, b: bits.negate(bits.equal(a, b)),
    ">": lambda a, b: bits.less(b, a),
    "<=": lambda a, b: bits.negate(bits.less(b, a)),
    ">=": lambda a, b: bits.negate(bits.less(a, b)),
}
_ARITHMETIC = ("+", "-", "*", "/", "**")


def _refusal(symbol: str, left: Any, right: Any) -> MBQCError:
    return MBQCError(f"cannot apply '{symbol}' to {describe(left)} and {describe(right)}.")


def _is_angle(value: Any) -> bool:
    return isinstance(value, Word) and value.kind == "angle"


def _bitwise(symbol: str, left: Any, right: Any) -> Any:
    if symbol in _ON_BITS:
        if isinstance(left, bool | frozenset) and isinstance(right, bool | frozenset):
            return _ON_BITS[symbol](left, right)
        a, b = word(left), word(right)
        width, kind = max(len(a.bits), len(b.bits)), (a if isinstance(left, Word) else b).kind
        return Word(tuple(map(_ON_BITS[symbol], a.resized(width), b.resized(width))), kind)
    source, places = word(left), integer(right, "a shift")
    width = len(source.bits)
    if places < 0:
        raise _refusal(symbol, left, right)
    places = min(places, width)
    shifted = ((False,) * places + source.bits)[:width] if symbol == "<<" else source.resized(width + places)[places:]
    return Word(shifted, source.kind)


def _on_durations(symbol: str, left: Any, right: Any) -> Any:
    if isinstance(left, Duration) and isinstance(right, Duration):
        apply = ON_NUMBERS[symbol]
        if symbol in ("+", "-"):
            return Duration(apply(left.seconds, right.seconds), apply(left.cycles, right.cycles))
        if not (left.cycles or right.cycles) or not (left.seconds or right.seconds):
            return apply(left.seconds + left.cycles, right.seconds + right.cycles)
    elif symbol == "*" or (symbol == "/" and isinstance(left, Duration)):
        length, factor = (left, right) if isinstance(left, Duration) else (right, left)
        factor = float(number(factor)) ** (1 if symbol == "*" else -1)
        return Duration(length.seconds * factor, length.cycles * factor)
    raise _refusal(symbol, left, right)


def _on_sums(symbol: str, left: Any, right: Any) -> Sum:
    if symbol in ("+", "-"):
        a, b = (value if isinstance(value, Sum) else Sum(value) for value in (left, right))
        b = b.times(-1) if symbol == "-" else b
        weights: dict[Any, Any] = {}
        for bit, weight in a.terms + b.terms:
            weights[bit] = weights.get(bit, 0) + weight
        return Sum(a.constant + b.constant, tuple(weights.items()))
    if symbol in ("*", "/") and not isinstance(right, Sum):
        return left.times(right if symbol == "*" else 1 / right)
    if symbol == "*" and not isinstance(left, Sum):
        return right.times(left)
    raise _refusal(symbol, left, right)


def binary(symbol: str, left: Any, right: Any) -> Any:
    """Any operator but && and ||, on any two values."""
    if isinstance(left, Duration) or isinstance(right, Duration):
        return _on_durations(symbol, left, right)
    if symbol in _ON_BITS or symbol in ("<<", ">>"):
        is_plain = isinstance(left, int) and (isinstance(right, int) or (symbol not in _ON_BITS and right is not None))
        if is_plain:
            return ON_NUMBERS[symbol](left, right if isinstance(right, int) else integer(right, "a shift"))
        return _bitwise(symbol, left, right)
    is_whole = all(isinstance(value, int | Word | frozenset) for value in (left, right))
    if _is_angle(left) or _is_angle(right):
        angle = Type("angle", max(len(value.bits) for value in (left, right) if _is_angle(value)))
        if symbol == "*" and is_whole:
            return Word(bits.multiply(word(left), word(right)).resized(angle.width or 0), "angle")
        if symbol in _ON_WORDS and (is_whole or symbol not in _ARITHMETIC):
            result = _ON_WORDS[symbol](cast(left, angle), cast(right, angle))
            return Word(result.resized(angle.width), "angle") if symbol in _ARITHMETIC else result
    elif is_whole and (symbol in ("==", "!=") or is_measured(left) or is_measured(right)):
        if symbol in _ON_WORDS:
            return _ON_WORDS[symbol](word(left), word(right))
        return _divide_by_power_of_two(symbol, left, right)
    a, b = number(left), number(right)
    if isinstance(a, Sum) or isinstance(b, Sum):
        return _on_sums(symbol, a, b)
    if symbol not in _ARITHMETIC and any(isinstance(value, ParameterExpression) for value in (a, b)):
        raise _refusal(symbol, a, b)
    return ON_NUMBERS[symbol](a, b)


def _divide_by_power_of_two(symbol: str, left: Any, right: Any) -> Word:
    source = word(left)
    if (
        symbol not in ("/", "%")
        or source.is_signed
        or is_measured(right)
        or int(right) < 1
        or int(right).bit_count() > 1
    ):
        raise _refusal(symbol, left, right)
    places = int(right).bit_length() - 1
    return Word((*(source.bits[places:] if symbol == "/" else source.bits[:places]), False))


def complement(value: Any) -> Any:
    if isinstance(value, bool | frozenset):
        return bits.negate(value)
    return ~value if isinstance(value, int) else Word(tuple(map(bits.negate, word(value).bits)), value.kind)


def _analytic(name: str, method: str) -> Callable[[Any], Any]:
    """The function of `math` or `cmath` with that name, or the method of a parameter expression."""

    def apply(argument: Any) -> Any:
        value = number(argument)
        if isinstance(value, ParameterExpression):
            return value**0.5 if name == "sqrt" else getattr(value, method)()
        if isinstance(value, Sum):
            raise MBQCError(f"cannot take the {name} of {describe(value)}.")
        return getattr(cmath if isinstance(value, complex) else math, name)(value)

    return apply


def _rotate_left(value: Any, places: Any) -> Word:
    source = word(value)
    cut = -integer(places, "a rotation") % len(source.bits)
    return Word(source.bits[cut:] + source.bits[:cut], source.kind)


def _popcount(value: Any) -> Any:
    ones = word(value).bits
    width = len(ones).bit_length()
    return reduce(lambda total, bit: Word(bits.add(total, Word((bit,))).resized(width)), ones, Word((False,)))


def _sign(value: Any) -> Any:
    return value.sign() if isinstance(value, ParameterExpression) else (number(value) > 0) - (number(value) < 0)


def _size_of(value: Any, dimension: Any = 0) -> int:
    for _ in range(integer(dimension, "a dimension")):
        value = value[0]
    return len(value.bits if isinstance(value, Word) else value)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _analytic(name, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{prefix + name: _analytic(f"a{name}", f"arc{name}") for name in ("sin", "cos", "tan") for prefix in ("a", "arc")},
    **{"ln": _analytic("log", "log"), "mod": partial(binary, "%"), "pow": partial(binary, "**"), "sign": _sign},
    **{"popcount": _popcount, "rotl": _rotate_left, "sizeof": _size_of},
    "rotr": lambda value, places: _rotate_left(value, -integer(places, "a rotation")),
    "conj": lambda value: number(value).conjugate(),
    "abs": lambda value: abs(number(value)),
    "floor": lambda value: float(math.floor(number(value))),
    "ceiling": lambda value: float(math.ceil(number(value))),
    "real": lambda value: complex(number(value)).real,
    "imag": lambda value: complex(number(value)).imag,
}
