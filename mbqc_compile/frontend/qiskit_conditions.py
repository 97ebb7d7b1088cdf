"""Qiskit's classical expressions as boolean functions of measurement results."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from itertools import zip_longest
from operator import and_, eq, lt, or_, xor
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from mbqc_compile.frontend.conditions import FALSE, TRUE, Conditions
from mbqc_compile.support.errors import MBQCError

_BITWISE = {"BIT_AND": and_, "LOGIC_AND": and_, "BIT_OR": or_, "LOGIC_OR": or_, "BIT_XOR": xor}


class QiskitConditions:
    """`value_of` gives the function that a classical bit holds at this point of the circuit."""

    def __init__(self, conditions: Conditions, value_of: Callable[[Clbit], int]) -> None:
        self.conditions, self.value_of = conditions, value_of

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
            return [int(node.value) >> k & 1 for k in range(width)]
        if isinstance(node, expr.Var) and not node.standalone:
            return self.bits(node.var)
        if isinstance(node, expr.Cast) and isinstance(node.type, types.Bool):
            return [conditions.negate(conditions.equals(self.bits(node.operand), 0))]
        if isinstance(node, expr.Cast):
            return (self.bits(node.operand) + [FALSE] * width)[:width]
        if isinstance(node, expr.Unary) and node.op.name.endswith("NOT"):
            return [conditions.negate(bit) for bit in self.bits(node.operand)]
        if isinstance(node, expr.Index) and isinstance(node.index, expr.Value):
            return [*self.bits(node.target)[node.index.value :], FALSE][:1]
        if isinstance(node, expr.Binary):
            return self._binary(node, width)
        raise _unsupported(node)

    def _binary(self, node: Any, width: int) -> list[int]:
        name, conditions, left = node.op.name, self.conditions, self.bits(node.left)
        if name.startswith("SHIFT") and isinstance(node.right, expr.Value):
            padding = [FALSE] * min(width, node.right.value)
            return (padding + left)[:width] if name == "SHIFT_LEFT" else (left + padding)[-width:]
        pairs = list(zip_longest(left, self.bits(node.right), fillvalue=FALSE))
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
