"""The closure of a binary operation, with the readings that depend on how its operands are written."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from openqasm import ast
from qiskit.circuit import ParameterExpression

from mbqc_compile.frontend.qasm import bits
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.discrete import ON_NUMBERS
from mbqc_compile.frontend.qasm.operators import binary
from mbqc_compile.frontend.qasm.trees import contains, names_in
from mbqc_compile.frontend.qasm.type_rules import BIT, BITWISE, INT, constant_type, operand_type
from mbqc_compile.frontend.qasm.values import Fixed, discrete_type, fitted, is_angle, is_measured, truth
from mbqc_compile.frontend.qasm.variables import Cell, cells_of, read

Value = Callable[[], Any]
REAL = (int, float)
_SMALL = 2**62


def _logical(node: ast.BinaryExpression, left: Value, right: Value, context: Context) -> Value:
    decisive, join = (True, bits.any_of) if node.op is ast.BinaryOperator.LOGICAL_OR else (False, bits.all_of)
    return lambda: decisive if (first := truth(left())) is decisive else join([first, truth(right())])


def _cells_named(node: Any, context: Context) -> list[Any]:
    """For each name in the tree, its cell or the first one of its array. None if it has no cell."""
    names = context.program.names
    return [next(cells_of(names.get(name, names.outer.get(name))), None) for name in names_in(node)]


def _is_whole(value: Any) -> bool:
    return discrete_type(value) is not None and not is_angle(value)


def _divides_whole_inputs(node: ast.BinaryExpression, context: Context) -> bool:
    is_whole = all(cell and cell.type.kind in ("int", "uint") for cell in _cells_named(node, context))
    return is_whole and not contains(node, ast.FloatLiteral, ast.Cast)


def _division(node: ast.BinaryExpression, left: Value, right: Value, context: Context) -> Value:
    dialect = context.program.dialect
    warn, is_real = context.warner(node), context.division != "whole" and dialect.version == 2
    is_qiskits = dialect.is_from_qiskit and contains(node, ast.Identifier)

    def value() -> Any:
        a, b = left(), right()
        if type(a) is float and type(b) in REAL:
            return a / b
        if is_real:
            return binary("/", binary("*", a, 1.0, warn), b, warn)
        quotient = binary("/", a, b, warn)
        if isinstance(quotient, ParameterExpression) and _divides_whole_inputs(node, context):
            warn("this division of a whole-number input is read as real, though by the specification it is rounded.")
        if context.division == "whole" or not (_is_whole(a) and _is_whole(b)):
            return quotient
        if truth(binary("%", a, b, warn)) is False:
            return quotient
        ratio = binary("/", binary("*", a, 1.0, warn), b, warn)
        is_meant_as_real = is_qiskits or context.division == "real"
        if is_measured(a):
            reading = "is read as real, though by the specification it is" if is_meant_as_real else "is"
            warn(f"the integer division of measured results {reading} rounded. Write {int(b)}.0 for a real divisor.")
        elif is_meant_as_real:
            why = "as Qiskit means it" if is_qiskits else "as an exponent"
            reading = f"is read as {ratio:g}, {why}, though by the specification it is {int(quotient)}"
            warn(f"the integer division {int(a)}/{int(b)} {reading}.")
        else:
            remedy = f"Write {int(a)}.0/{int(b)} if you mean {ratio:g}"
            warn(f"the integer division {int(a)}/{int(b)} is {int(quotient)}. {remedy}.")
        return ratio if is_meant_as_real else quotient

    return value


def _bitwise(node: ast.BinaryExpression, left: Value, right: Value, context: Context) -> Value:
    on_numbers, warn = ON_NUMBERS[node.op.value], context.warner(node)

    def beside(other: Any, found: Any, tree: Any) -> Any:
        if type(found) is not int or (of := discrete_type(other)) in (None, INT):
            return found
        is_constant = all(cell and cell.is_constant for cell in _cells_named(tree, context))
        return fitted(found, to) if is_constant and (to := constant_type(found, of)) != INT else found

    def value() -> Any:
        a, b = left(), right()
        if type(a) is int and type(b) is int:
            return on_numbers(a, b)
        return binary(node.op.value, beside(b, a, node.lhs), beside(a, b, node.rhs), warn)

    return value


def _shift_left(node: ast.BinaryExpression, left: Value, right: Value, context: Context) -> Value:
    """`left` gives a cell where there is one, since only its type tells a `bit` from a `bool`."""
    warn = context.warner(node)
    is_indexed = isinstance(node.lhs, ast.IndexExpression)

    def value() -> Any:
        source, places = left(), right()
        if type(found := read(source)) is int and type(places) is int and places >= 0:
            return ON_NUMBERS["<<"](found, places)
        is_bit = source.type == BIT if type(source) is Cell else is_indexed and discrete_type(source) == BIT
        result = binary("<<", found, places, warn)
        if is_bit and truth(result) is not False and truth(places) is not False:
            warn("this bit is shifted as an int, though by the specification it falls off the end. Write int(bit).")
        return result

    return value


def membership(node: ast.BinaryExpression, left: Value, members: Value, context: Context) -> Value:
    warn = context.warner(node)

    def value() -> Any:
        found = left()
        return bits.any_of(truth(binary("==", found, member, warn)) for member in members())

    return value


_SPECIAL: dict[str, Callable[[Any, Value, Value, Context], Value]] = {
    **dict.fromkeys(BITWISE, _bitwise),
    **{"&&": _logical, "||": _logical, "/": _division, "<<": _shift_left},
}


def operation(node: ast.BinaryExpression, left: Value, right: Value, context: Context) -> Value:
    if (symbol := node.op.value) in _SPECIAL:
        return _SPECIAL[symbol](node, left, right, context)
    on_numbers, warn = ON_NUMBERS[symbol], context.warner(node)

    def value() -> Any:
        a, b = left(), right()
        if type(a) in REAL and type(b) in REAL:
            return on_numbers(a, b)
        # No type converts a small counter, so a loop over `uint` need not take the general way.
        x = a.value if type(a) is Fixed and 0 <= a.value < _SMALL and a.type.kind != "angle" else a
        y = b.value if type(b) is Fixed and 0 <= b.value < _SMALL and b.type.kind != "angle" else b
        if type(x) in REAL and type(y) in REAL and symbol != ">>":
            if type(x) is float or type(y) is float:
                return on_numbers(x, y)
            if 0 <= x < _SMALL and 0 <= y < _SMALL and 0 <= (result := on_numbers(x, y)) < _SMALL:
                of = operand_type(symbol, INT if x is a else a.type, INT if y is b else b.type)
                return Fixed(result, of) if of and of != INT and type(result) is int else result
        return binary(symbol, a, b, warn)

    return value
