"""The type and width of every operation on bits, whole numbers and angles, by the OpenQASM 3 specification.

Known and measured values both take their types from here.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

MACHINE_WIDTH = 64
BITWISE, SHIFTS = frozenset("&|^"), frozenset(["<<", ">>"])
COMPARISONS = frozenset(["==", "!=", "<", "<=", ">", ">="])


class Type(NamedTuple):
    """`kind` is the type's keyword, and `width` its size in bits if the program gives one."""

    kind: str
    width: int | None = None

    @property
    def size(self) -> int:
        if self.width is not None:
            return self.width
        return 1 if self.kind in ("bit", "bool") else MACHINE_WIDTH

    @property
    def is_signed(self) -> bool:
        # Programs count results with int[1](bit), and mean 1 by it.
        return self.kind == "int" and self.width != 1

    def wrap(self, value: int) -> int:
        """The number of this type that has the same low bits."""
        size = self.size
        offset = (1 << size) // 2 if self.is_signed else 0
        return (value + offset) % (1 << size) - offset


BIT, INT, UINT = Type("bit"), Type("int"), Type("uint")


def _greater(left: Type, right: Type) -> Type:
    """The wider type. At equal widths, the unsigned one, and then the one whose width is written."""
    if left == right:
        return left
    return max(left, right, key=lambda of: (of.size, not of.is_signed, of.kind != "bit", of.width is not None))


def _promoted(of: Type) -> Type:
    """C99's integer promotion. Bits have no arithmetic of their own, and count as the number that they spell."""
    return INT if of.kind == "bit" or (of.width is not None and of.width < MACHINE_WIDTH) else of


@lru_cache(maxsize=1024)
def operand_type(symbol: str, left: Type, right: Type) -> Type | None:
    """The type in which the operator works. None if the specification has none, and the operands count as floats."""
    if symbol in SHIFTS:
        return INT if left == BIT else left
    if left.kind != "angle" and right.kind != "angle":
        return _greater(left, right) if symbol in BITWISE else _greater(_promoted(left), _promoted(right))
    if left.kind == right.kind:
        return None if symbol in ("*", "**") else _greater(left, right)
    if symbol in BITWISE or symbol == "*" or (symbol == "/" and left.kind == "angle"):
        return left if left.kind == "angle" else right
    return None


def result_type(symbol: str, working: Type, right: Type) -> Type:
    """What an operator that is no comparison gives, from its `operand_type` and the type of its right operand."""
    return Type("uint", working.width) if symbol == "/" and right.kind == "angle" else working


def constant_type(value: int, other: Type) -> Type:
    """The type of a constant beside `other` in &, | or ^. It takes that width if it fits, as in `~(c & 5)`."""
    return other if other.kind != "angle" and other.wrap(value) == value else INT
