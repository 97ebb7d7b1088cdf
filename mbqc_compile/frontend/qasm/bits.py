"""Bits and whole numbers that may depend on measurement results."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count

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
    """Bits, least significant first, of the kind "bit", "uint", "int" (two's complement) or "angle"."""

    bits: tuple[Bit, ...]
    kind: str = "uint"

    @classmethod
    def of(cls, value: Word | Bit | int) -> Word:
        """The shortest word with that value."""
        if isinstance(value, Word):
            return value
        if isinstance(value, bool | frozenset):
            return cls((value,))
        width = max(1, value.bit_length() + (value < 0))
        digits = format(value % (1 << width), f"0{width}b")
        return cls(tuple(digit == "1" for digit in reversed(digits)), "int" if value < 0 else "uint")

    @property
    def is_known(self) -> bool:
        return frozenset not in map(type, self.bits)

    @property
    def is_signed(self) -> bool:
        # Programs count results with int[1](bit), and mean 1 by it.
        return self.kind == "int" and len(self.bits) > 1

    def __int__(self) -> int:
        value = int("0" + "".join("1" if bit else "0" for bit in reversed(self.bits)), 2)
        return value - (1 << len(self.bits)) if self.is_signed and self.bits[-1] else value

    def resized(self, width: int) -> tuple[Bit, ...]:
        return self.bits[:width] + (self.bits[-1] if self.is_signed else False,) * (width - len(self.bits))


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
    return Word(tuple(total), "int" if is_signed else "uint")


def multiply(left: Word, right: Word) -> Word:
    width, total = len(left.bits) + len(right.bits), Word((False,))
    for shift, bit in enumerate(right.resized(width)):
        if bit is not False:
            row = (False,) * shift + tuple(all_of([bit, other]) for other in left.resized(width - shift))
            total = Word(add(total, Word(row)).resized(width))
    return Word(total.resized(width), "int" if left.is_signed or right.is_signed else "uint")


def less(left: Word, right: Word) -> Bit:
    return add(left, right, subtract=True).bits[-1]


def equal(left: Word, right: Word) -> Bit:
    width = max(len(left.bits), len(right.bits)) + 1
    for word, other in ((left, right), (right, left)):
        # The specification's examples write int[2](bits) == 3 for "both are set".
        if word.is_signed and other.is_known and not other.is_signed and len(other.bits) == len(word.bits):
            width = len(word.bits)
    return all_of(negate(xor(a, b)) for a, b in zip(left.resized(width), right.resized(width)))
