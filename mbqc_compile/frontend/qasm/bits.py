"""Bits and whole numbers that may depend on measurement results."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count

from mbqc_compile.frontend.qasm.type_rules import INT, Type

_serials = count()


class Atom:
    """A term of a parity. Sorting by `serial` makes the written conditions the same on every run."""

    __slots__ = ("serial",)

    def __init__(self) -> None:
        self.serial = next(_serials)


# A known bit is a bool. Any other is the sum modulo 2 of its atoms: results, products, and the constant ONE.
Bit = bool | frozenset[Atom]
ONE = Atom()
_ONLY_ONE = frozenset([ONE])


class Product(Atom):
    __slots__ = ("factors",)

    def __init__(self, factors: list[frozenset[Atom]]) -> None:
        super().__init__()
        self.factors = factors


def xor(left: Bit, right: Bit) -> Bit:
    if isinstance(left, bool):
        return left != right if isinstance(right, bool) else xor(right, left)
    if isinstance(right, bool):
        return left ^ _ONLY_ONE if right else left
    atoms = left ^ right
    return bool(atoms) if atoms <= _ONLY_ONE else atoms


def negate(bit: Bit) -> Bit:
    return xor(bit, True)


def all_of(bits: Iterable[Bit]) -> Bit:
    distinct = dict.fromkeys(bits)
    if False in distinct:
        return False
    factors = [bit for bit in distinct if not isinstance(bit, bool)]
    return frozenset([Product(factors)]) if len(factors) > 1 else factors[0] if factors else True


def any_of(bits: Iterable[Bit]) -> Bit:
    return negate(all_of(map(negate, bits)))


def select(condition: Bit, if_true: Bit, if_false: Bit) -> Bit:
    return xor(if_false, all_of([condition, xor(if_true, if_false)]))


@dataclass(frozen=True)
class Word:
    """Bits, least significant first. If `is_signed`, they are in two's complement.

    A whole number with no written width keeps only the bits that it needs. Any other has all the bits of its type.
    """

    bits: tuple[Bit, ...]
    type: Type = INT
    is_signed: bool = False
    # Whether it comes straight from a cast such as int[2](bits).
    is_cast_from_bits: bool = False

    @classmethod
    def of(cls, value: int) -> Word:
        """The shortest word with that value."""
        width = max(1, value.bit_length() + (value < 0))
        digits = format(value % (1 << width), f"0{width}b")
        return cls(tuple(digit == "1" for digit in reversed(digits)), INT, value < 0)

    @classmethod
    def row(cls, bits: Iterable[Bit]) -> Word:
        """A `bit[n]`."""
        row = tuple(bits)
        return cls(row, Type("bit", len(row)))

    @property
    def is_known(self) -> bool:
        return frozenset not in map(type, self.bits)

    @property
    def sign(self) -> Bit:
        return self.is_signed and self.bits[-1]

    def __int__(self) -> int:
        value = int("0" + "".join("1" if bit else "0" for bit in reversed(self.bits)), 2)
        return value - (1 << len(self.bits)) if self.sign else value

    def resized(self, width: int) -> tuple[Bit, ...]:
        return self.bits[:width] + (self.sign,) * (width - len(self.bits))

    def trimmed(self) -> Word:
        """The same number as an `int`, without the leading bits that only repeat the sign."""
        sign, length = self.sign, len(self.bits)
        while length and self.bits[length - 1] == sign:
            length -= 1
        return Word(self.resized(max(1, length + (sign is not False))), INT, sign is not False)


def aligned(left: Word, right: Word) -> tuple[Iterable[tuple[Bit, Bit]], bool]:
    """The pairs of bits at a width that holds both numbers, and whether the last pair is of signs."""
    is_signed = left.is_signed or right.is_signed
    width = max(len(word.bits) + (is_signed and not word.is_signed) for word in (left, right))
    return zip(left.resized(width), right.resized(width)), is_signed


def select_word(condition: Bit, if_true: Word, if_false: Word) -> Word:
    pairs, is_signed = aligned(if_true, if_false)
    return Word(tuple(select(condition, *pair) for pair in pairs), INT, is_signed)


def add(left: Word, right: Word, subtract: bool = False) -> Word:
    """The sum or the difference, wide enough never to overflow."""
    is_signed = subtract or left.is_signed or right.is_signed
    width = max(len(left.bits), len(right.bits)) + 1 + is_signed
    carry: Bit = subtract
    total = []
    for a, b in zip(left.resized(width), right.resized(width)):
        b = xor(b, subtract)
        differ = xor(a, b)
        total.append(xor(differ, carry))
        carry = xor(all_of([a, b]), all_of([differ, carry]))
    return Word(tuple(total), INT, is_signed)


def _negated_if(condition: Bit, word: Word) -> Word:
    return word if condition is False else select_word(condition, add(Word.of(0), word, subtract=True), word)


def multiply(left: Word, right: Word) -> Word:
    width, total = len(left.bits) + len(right.bits), Word.of(0)
    for shift, bit in enumerate(right.bits):
        if bit is not False:
            row = Word((False,) * shift + tuple(all_of([bit, other]) for other in left.bits), INT, left.is_signed)
            is_sign = right.is_signed and shift == len(right.bits) - 1
            total = Word(add(total, row, subtract=is_sign).resized(width), INT, left.is_signed or is_sign).trimmed()
    return total


def divide(left: Word, divisor: int) -> tuple[Word, Word]:
    """The quotient, rounded toward zero, and the remainder."""
    digits, size = _negated_if(left.sign, left).bits[: len(left.bits)], abs(divisor).bit_length()
    if not divisor:
        raise ZeroDivisionError
    if divisor.bit_count() == 1:
        quotient, rest = digits[size - 1 :], Word((*digits[: size - 1], False))
    else:
        quotient, rest = (), Word(())
        for digit in reversed(digits):
            rest = Word((digit, *rest.bits))
            reduced = add(rest, Word.of(abs(divisor)), subtract=True)
            quotient = (negate(reduced.sign), *quotient)
            rest = Word(select_word(reduced.sign, rest, reduced).bits[:size]).trimmed()
    return _negated_if(xor(left.sign, divisor < 0), Word((*quotient, False))), _negated_if(left.sign, rest)


def less(left: Word, right: Word) -> Bit:
    return add(left, right, subtract=True).sign


def equal(left: Word, right: Word) -> Bit:
    return all_of(negate(xor(a, b)) for a, b in aligned(left, right)[0])
