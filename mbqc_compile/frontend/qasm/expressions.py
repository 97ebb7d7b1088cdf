"""Translate an expression's tree into a closure that gives its value."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from openqasm import ast
from openqasm.lexer import TYPE_KEYWORDS
from qiskit.circuit import Qubit

from mbqc_compile.frontend.qasm import bits
from mbqc_compile.frontend.qasm.bits import Word
from mbqc_compile.frontend.qasm.blocks import add_wires
from mbqc_compile.frontend.qasm.casts import written_cast
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.discrete import complement
from mbqc_compile.frontend.qasm.functions import FUNCTIONS, WARNING_FUNCTIONS
from mbqc_compile.frontend.qasm.operations import REAL, Value, membership, operation
from mbqc_compile.frontend.qasm.operators import binary
from mbqc_compile.frontend.qasm.type_rules import Type
from mbqc_compile.frontend.qasm.values import (
    Duration,
    Fixed,
    as_written,
    integer,
    truth,
)
from mbqc_compile.frontend.qasm.variables import Cell, Index, concatenate, pick, read, undefined
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_EMPTY: tuple[Any, ...] = ((), [], Word.row([]))
_KINDS = {getattr(ast, f"{kind.title()}Type"): kind for kind in TYPE_KEYWORDS - {"array"}}


def size_of(node: Any, context: Context, kind: str = "bits") -> Callable[[], int]:
    value = expression(node, context.dividing("whole"))

    def size() -> int:
        if (found := integer(value(), "a size")) < 0:
            raise MBQCError(f"a size cannot be {found}.")
        enforce(kind, found, "the declaration")
        return found

    return size


def type_of(node: Any, context: Context) -> Callable[[], Type]:
    if type(node) not in _KINDS:
        raise MBQCError("cannot cast to an array. Assign it to an array variable.")
    unsized = Type(_KINDS[type(node)])
    if getattr(node, "size", None) is None or unsized.kind == "float":
        return lambda: unsized
    size = size_of(node.size, context)
    return lambda: Type(unsized.kind, size())


def index_of(node: Any, context: Context) -> Callable[[], Index]:
    context = context.dividing("whole")
    if isinstance(node, ast.DiscreteSet):
        members = [expression(part, context) for part in node.values]
        return lambda: [integer(member(), "an index") for member in members]
    if isinstance(node, ast.Range):
        ends = [part and expression(part, context) for part in (node.start, node.end, node.step)]
        return lambda: slice(*(end and integer(end(), "a bound of a range") for end in ends))
    value = expression(node, context)
    return lambda: integer(value(), "an index")


def split_index(node: Any) -> tuple[Any, list[Any]]:
    """What is indexed, and the parts of the last index."""
    if isinstance(node, ast.IndexExpression):
        return node.collection, node.index if isinstance(node.index, list) else [node.index]
    *earlier, index = node.indices
    base = ast.IndexedIdentifier(node.name, earlier) if earlier else node.name
    return base, index if isinstance(index, list) else [index]


def place(node: Any, context: Context) -> Value:
    """The qubits or cells that an expression names, or else its value."""
    program = context.program
    if isinstance(node, ast.Identifier):
        return lambda: program.names[node.name]
    if isinstance(node, ast.Concatenation):
        left, right = place(node.lhs, context), place(node.rhs, context)
        return lambda: _within_limits(concatenate(left(), right()))
    if not isinstance(node, ast.IndexExpression | ast.IndexedIdentifier):
        return expression(node, context)
    base, parts = split_index(node)
    whole = place(base, context)
    if len(parts) > 1 or isinstance(parts[0], ast.Range | ast.DiscreteSet):
        indices = [index_of(part, context) for part in parts]

        def part() -> Any:
            if (picked := pick(whole(), [index() for index in indices])) in _EMPTY:
                context.warner(node)("this range is empty. To count down, give a step, as in [3:-1:0].")
            return picked

        return part
    position = expression(parts[0], context.dividing("whole"))

    def element() -> Any:
        collection, at = whole(), position()
        if type(at) is Fixed and at.type.kind != "angle":
            at = at.value
        if type(collection) is tuple and type(at) is int and 0 <= at < len(collection):
            return collection[at]
        return pick(collection, [integer(at, "an index")])

    return element


def _within_limits(joined: Any) -> Any:
    enforce("qubits" if isinstance(joined, tuple) else "bits", len(joined), "the alias")
    return joined


def _identifier(node: ast.Identifier, context: Context) -> Value:
    program = context.program

    def value() -> Any:
        entry = program.names[node.name]
        return entry.value if type(entry) is Cell else read(entry)

    return value


def _physical_qubit(node: ast.HardwareQubit, context: Context) -> Value:
    circuit, physical = context.program.circuit, context.program.physical

    def qubit() -> Qubit:
        if node.index >= len(physical):
            enforce("qubits", node.index + 1, "the circuit")
            if circuit.num_qubits > len(physical):
                raise MBQCError("physical qubits such as $0 cannot be mixed with declared ones. Use one kind.")
            added = [Qubit() for _ in range(node.index + 1 - len(physical))]
            add_wires(circuit, added)
            physical.extend(added)
        return physical[node.index]

    return qubit


def _unary(node: ast.UnaryExpression, context: Context) -> Value:
    operand, warn = expression(node.operand, context), context.warner(node)
    if node.op is ast.UnaryOperator.BIT_NOT:
        return lambda: complement(operand())
    if node.op is ast.UnaryOperator.LOGICAL_NOT:
        return lambda: bits.negate(truth(operand()))
    return lambda: -value if type(value := operand()) in REAL else binary("*", value, -1, warn)


def _binary(node: ast.BinaryExpression, context: Context) -> Value:
    if isinstance(node.rhs, ast.FunctionCall) and node.rhs.name.name == "in":
        members = expression(ast.ArrayLiteral(node.rhs.arguments), context)
        return membership(node, expression(node.lhs, context), members, context)
    left = (place if node.op is ast.BinaryOperator.SHIFT_LEFT else expression)(node.lhs, context)
    return operation(node, left, expression(node.rhs, context), context)


def _cast(node: ast.Cast, context: Context) -> Value:
    is_real = isinstance(node.type, ast.FloatType | ast.AngleType)
    of, operand = (
        type_of(node.type, context),
        expression(node.operand, context.dividing("warn" if is_real else "whole")),
    )
    warn = context.warner(node)
    return lambda: written_cast(operand(), of(), warn)


def _call(node: ast.FunctionCall, context: Context) -> Value:
    name, subroutines = node.name.name, context.program.subroutines
    if name in FUNCTIONS and name not in subroutines:
        function, values = FUNCTIONS[name], [expression(argument, context) for argument in node.arguments]
        if name in WARNING_FUNCTIONS:
            function = partial(function, warn=context.warner(node))
        return lambda: function(*[value() for value in values])
    arguments = [place(argument, context.dividing("warn")) for argument in node.arguments]

    def value() -> Any:
        if node.name.name not in subroutines:
            raise undefined(node.name.name)
        return subroutines[node.name.name].call([argument() for argument in arguments])

    return value


def _constant(value: Any) -> Value:
    return lambda: value


def expression(node: Any, context: Context) -> Value:
    if isinstance(node, ast.IntegerLiteral | ast.FloatLiteral | ast.BooleanLiteral):
        # Read at each run, because a statement's closure is reused with other numbers.
        return lambda: node.value
    if isinstance(node, ast.ImaginaryLiteral):
        return _constant(node.value * 1j)
    if isinstance(node, ast.BitstringLiteral):
        return _constant(Word.row(Word.of(node.value).resized(node.width)))
    if isinstance(node, ast.DurationLiteral):
        length, unit = as_written(node.value), node.unit.seconds
        return _constant(Duration(length * as_written(unit)) if unit else Duration(cycles=length))
    if isinstance(node, ast.ArrayLiteral):
        parts = [expression(part, context) for part in node.values]
        return lambda: [part() for part in parts]
    if isinstance(node, ast.IndexExpression | ast.IndexedIdentifier | ast.Concatenation):
        source = place(node, context)
        return lambda: read(source())
    if type(node) not in _TRANSLATORS:
        is_length = isinstance(node, ast.DurationOf)
        what = "'durationof' asks for the length of pulses" if is_length else f"'{node.name.name}' calls pulses"
        raise MBQCError(f"{what}, but a pattern is made of gates. Remove it.")
    return _TRANSLATORS[type(node)](node, context)


_TRANSLATORS: dict[type, Callable[[Any, Context], Value]] = {
    ast.Identifier: _identifier,
    ast.HardwareQubit: _physical_qubit,
    ast.UnaryExpression: _unary,
    ast.BinaryExpression: _binary,
    ast.Cast: _cast,
    ast.FunctionCall: _call,
}
