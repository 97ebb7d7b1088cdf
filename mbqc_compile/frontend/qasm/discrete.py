"""Operators on bits, whole numbers and angles.

Each is computed exactly, on Python's integers if the operands are known and on their bits if not, and the result is
then fitted to the type that `type_rules` gives it.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from mbqc_compile.frontend.qasm import bits
from mbqc_compile.frontend.qasm.bits import Bit, Word
from mbqc_compile.frontend.qasm.casts import cast
from mbqc_compile.frontend.qasm.type_rules import (
    BIT,
    BITWISE,
    COMPARISONS,
    INT,
    SHIFTS,
    UINT,
    Type,
    result_type,
)
from mbqc_compile.frontend.qasm.values import Fixed, Warn, describe, discrete_type, fitted, is_angle, word
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_HIGHEST_POWER_OF_RESULTS = 8
_MOST_BITS_OF_A_MEASURED_SHIFT = 8


def _divide(left: Any, right: Any) -> Any:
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
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": _divide, "%": _remainder, "**": _power},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor, "<<": _shift_left, ">>": operator.rshift},
}
_ON_BITS: dict[str, Callable[[Bit, Bit], Bit]] = {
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


def refusal(symbol: str, left: Any, right: Any) -> MBQCError:
    return MBQCError(f"cannot apply '{symbol}' to {describe(left)} and {describe(right)}.")


def _exact(value: Any) -> Any:
    """The number or the bit pattern, with no type: a Python integer if it is known, and a short word if not."""
    if type(value) is Fixed:
        return value.value
    if isinstance(value, int):
        return int(value)
    source = word(value)
    return int(source) if source.is_known else source.trimmed()


def _may_be_negative(value: Any) -> bool:
    return value.sign is not False if isinstance(value, Word) else value < 0


def _shifted(symbol: str, source: Word, places: int) -> Word:
    _check_length(places)
    moved = (False,) * places + source.bits if symbol == "<<" else (*source.bits[places:], source.sign)
    return Word(moved, INT, source.is_signed)


def _on_results(symbol: str, left: Any, right: Any) -> Any:
    a, b = word(left), word(right)
    if symbol in _ON_WORDS:
        return _ON_WORDS[symbol](a, b)
    if symbol in BITWISE:
        pairs, is_signed = bits.aligned(a, b)
        return Word(tuple(_ON_BITS[symbol](*pair) for pair in pairs), INT, is_signed)
    if symbol in SHIFTS and isinstance(right, int):
        return _shifted(symbol, a, right)
    if symbol in SHIFTS and len(b.bits) <= _MOST_BITS_OF_A_MEASURED_SHIFT:
        for k, bit in enumerate(b.bits):
            a = bits.select_word(bit, _shifted(symbol, a, 1 << k), a)
        return a
    if symbol in ("/", "%") and isinstance(right, int):
        return bits.divide(a, right)[symbol == "%"]
    if symbol == "**" and isinstance(right, int) and 0 <= right <= _HIGHEST_POWER_OF_RESULTS:
        power = Word.of(1)
        for _ in range(right):
            power = bits.multiply(power, a)
        return power
    raise refusal(symbol, left, right)


def _as_the_same_bits(symbol: str, signed: Word, other: Any, warn: Warn) -> Any:
    """The specification's examples write int[2](bits) == 3 for "both are set". Gives what `other` then means."""
    width = len(signed.bits)
    if symbol not in ("==", "!=") or type(other) is not int or other < 0 or other.bit_length() != width:
        return other
    meant = signed.type.wrap(other)
    if meant != other and bits.equal(signed, Word.of(meant)) is not False:
        warn(
            f"int[{width}] of these bits is read as equal to {other}, though by the specification it is {meant}. "
            f"Write uint[{width}]."
        )
    return meant


def _warn_of_sign(warn: Warn) -> None:
    warn(
        "a negative value is kept in arithmetic on a 'uint', though by the specification it wraps around. "
        "Use 'int', or cast the result to a uint[n]."
    )


def _operands(symbol: str, left: Any, right: Any, working: Type, warn: Warn) -> tuple[Any, Any]:
    """The two exact numbers, converted to the type in which the operator works."""
    if type(left) is Word and left.is_cast_from_bits:
        right = _as_the_same_bits(symbol, left, right, warn)
    if type(right) is Word and right.is_cast_from_bits:
        left = _as_the_same_bits(symbol, right, left, warn)
    if symbol in SHIFTS:
        places = _exact(right)
        if is_angle(right) or _may_be_negative(places):
            raise refusal(symbol, left, right)
        return _exact(left), min(places, working.size) if working != INT and isinstance(places, int) else places
    if working.kind == "angle" and is_angle(left) and is_angle(right):
        left, right = cast(left, working), cast(right, working)
    a, b = _exact(left), _exact(right)
    # The low bits of the other operators' results do not depend on how the operands are extended.
    if working.kind == "uint" and (symbol in COMPARISONS or symbol in ("/", "%")):
        if working != UINT:
            return _exact(fitted(a, working)), _exact(fitted(b, working))
        if _may_be_negative(a) or _may_be_negative(b):
            _warn_of_sign(warn)
    return a, b


def discrete_binary(symbol: str, left: Any, right: Any, working: Type, warn: Warn) -> Any:
    """`working` is the operator's `operand_type`."""
    if working == BIT:
        return _ON_BITS[symbol](left, right)
    a, b = _operands(symbol, left, right, working, warn)
    result = ON_NUMBERS[symbol](a, b) if type(a) is int and type(b) is int else _on_results(symbol, a, b)
    if symbol in COMPARISONS or type(result) is float:
        return result
    of = result_type(symbol, working, discrete_type(right) or INT)
    if of == UINT and symbol not in BITWISE and _may_be_negative(result):
        # Its width is the target's choice, so no program can count on the wrapped value, as in rz(-k * pi).
        _warn_of_sign(warn)
        of = INT
    # Overflow of an `int` is undefined, so it is exact until it is stored.
    return _exact(result) if of == INT else fitted(result, of)


def complement(value: Any) -> Any:
    if (of := discrete_type(value)) is None:
        raise MBQCError(f"cannot apply '~' to {describe(value)}.")
    if of == BIT:
        return bits.negate(value)
    source = _exact(value)
    flipped = ~source if isinstance(source, int) else _on_results("^", source, -1)
    return flipped if of == INT else fitted(flipped, of)
