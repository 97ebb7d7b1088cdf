"""Qiskit's classical expressions as boolean functions of measurement results."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from itertools import zip_longest
from operator import add, and_, eq, floordiv, lt, mul, or_, sub, xor
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from mbqc_compile.frontend.conditions import FALSE, TRUE, Conditions
from mbqc_compile.support.errors import MBQCError

_BITWISE = {"BIT_AND": and_, "LOGIC_AND": and_, "BIT_OR": or_, "LOGIC_OR": or_, "BIT_XOR": xor}
_ARITHMETIC = {"ADD": add, "SUB": sub, "MUL": mul, "DIV": floordiv}


def _spelled(value: int, width: int) -> list[int]:
    return [int(value) >> k & 1 for k in range(width)]


def _constant(bits: list[int]) -> int | None:
    """The number that the bits spell, if it depends on no measurement."""
    return sum(bit << k for k, bit in enumerate(bits)) if max(bits, default=FALSE) <= TRUE else None


class QiskitConditions:
    """`value_of` gives the function that a classical bit now holds, and `variables` that of a variable's bit."""

    def __init__(
        self, conditions: Conditions, value_of: Callable[[Clbit], int], variables: dict[tuple[expr.Var, int], int]
    ) -> None:
        self.conditions, self.value_of, self.variables = conditions, value_of, variables

    def place(self, node: Any) -> list[Clbit | tuple[expr.Var, int]]:
        """What a store writes to, least significant first: classical bits, or (variable, index)."""
        if isinstance(node, expr.Index) and (index := _constant(self.bits(node.index))) is not None:
            return self.place(node.target)[index : index + 1]
        if not isinstance(node, expr.Var) or not isinstance(node.type, types.Bool | types.Uint):
            raise _unsupported(node)
        if node.standalone:
            return [(node, k) for k in range(getattr(node.type, "width", 1))]
        return [node.var] if isinstance(node.var, Clbit) else list(node.var)

    def holds(self, condition: Any) -> int:
        if isinstance(condition, tuple):
            return self.conditions.equals(self.bits(condition[0]), int(condition[1]))
        return self.bits(condition)[0]

    def bits(self, node: Any) -> list[int]:
        """The bits of a value, least significant first."""
        conditions = self.conditions
        if isinstance(node, Clbit | ClassicalRegister):
            return [self.value_of(bit) for bit in ([node] if isinstance(node, Clbit) else node)]
        if not isinstance(node.type, types.Bool | types.Uint):
            raise _unsupported(node)
        width = getattr(node.type, "width", 1)
        if isinstance(node, expr.Value):
            return _spelled(node.value, width)
        if isinstance(node, expr.Var) and not node.standalone:
            return self.bits(node.var)
        if isinstance(node, expr.Var) and all((node, k) in self.variables for k in range(width)):
            return [self.variables[node, k] for k in range(width)]
        if isinstance(node, expr.Cast) and isinstance(node.type, types.Bool):
            return [conditions.negate(conditions.equals(self.bits(node.operand), 0))]
        if isinstance(node, expr.Cast):
            return (self.bits(node.operand) + [FALSE] * width)[:width]
        if isinstance(node, expr.Unary) and node.op.name.endswith("NOT"):
            return [conditions.negate(bit) for bit in self.bits(node.operand)]
        if isinstance(node, expr.Index) and (index := _constant(self.bits(node.index))) is not None:
            return [*self.bits(node.target)[index:], FALSE][:1]
        if isinstance(node, expr.Binary):
            return self._binary(node, width)
        raise _unsupported(node)

    def _binary(self, node: Any, width: int) -> list[int]:
        name, conditions, left = node.op.name, self.conditions, self.bits(node.left)
        right = self.bits(node.right)
        first, second = _constant(left), _constant(right)
        if name in _ARITHMETIC and first is not None and second is not None and (second or name != "DIV"):
            return _spelled(_ARITHMETIC[name](first, second), width)
        if name.startswith("SHIFT") and second is not None:
            padding = [FALSE] * min(width, second)
            return (padding + left)[:width] if name == "SHIFT_LEFT" else (left + padding)[-width:]
        pairs = list(zip_longest(left, right, fillvalue=FALSE))
        if name in _BITWISE:
            return [conditions.combine(_BITWISE[name], *pair) for pair in pairs]
        if name in ("EQUAL", "NOT_EQUAL"):
            result = reduce(conditions.both, (conditions.combine(eq, *pair) for pair in pairs), TRUE)
        elif name in ("LESS", "GREATER_EQUAL"):
            result = self._less(pairs)
        elif name in ("GREATER", "LESS_EQUAL"):
            result = self._less([(b, a) for a, b in pairs])
        else:
            raise _unsupported(node)
        return [result if name in ("EQUAL", "LESS", "GREATER") else conditions.negate(result)]

    def _less(self, pairs: list[tuple[int, int]]) -> int:
        combine, less = self.conditions.combine, FALSE
        for a, b in pairs:
            less = combine(or_, combine(lt, a, b), combine(and_, combine(eq, a, b), less))
        return less


def _unsupported(node: Any) -> MBQCError:
    return MBQCError(
        f"The classical expression {node} cannot control a pattern. Use logic and comparisons on measured bits."
    )
