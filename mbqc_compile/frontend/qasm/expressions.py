"""Translate an expression's tree into a closure that gives its value."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from openqasm import ast
from openqasm.lexer import TYPE_KEYWORDS
from qiskit.circuit import Qubit

from mbqc_compile.frontend.qasm import bits
from mbqc_compile.frontend.qasm.bits import Word
from mbqc_compile.frontend.qasm.blocks import add_wires
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.operators import FUNCTIONS, ON_NUMBERS, binary, complement
from mbqc_compile.frontend.qasm.trees import contains
from mbqc_compile.frontend.qasm.values import Duration, Type, cast, integer, number, truth
from mbqc_compile.frontend.qasm.variables import Cell, Index, bits_in, concatenate, pick, read, undefined
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

Value = Callable[[], Any]
_REAL = (int, float)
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
        return lambda: pick(whole(), [index() for index in indices])
    position = expression(parts[0], context.dividing("whole"))

    def element() -> Any:
        collection, at = whole(), position()
        if type(collection) is tuple and type(at) is int and 0 <= at < len(collection):
            return collection[at]
        return pick(collection, [integer(at, "an index")])

    return element


def _within_limits(joined: Any) -> Any:
    enforce("qubits" if isinstance(joined, tuple) else "bits", len(joined), "the alias")
    return joined


def _with_width(node: Any, context: Context) -> Value:
    """The value, as a word if its type has a width, for the operations that depend on the width."""
    source = place(node, context)
    of = type_of(node.type, context) if isinstance(node, ast.Cast) else None

    def value() -> Any:
        found = Cell(of(), source()) if of else source()
        is_sized = isinstance(found, Cell) and found.type.width and found.type.kind in ("int", "uint")
        return bits_in(found) if is_sized else read(found)

    return value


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
    if node.op is ast.UnaryOperator.BIT_NOT:
        word = _with_width(node.operand, context)
        return lambda: complement(word())
    operand = expression(node.operand, context)
    if node.op is ast.UnaryOperator.LOGICAL_NOT:
        return lambda: bits.negate(truth(operand()))
    return lambda: -value if type(value := operand()) in _REAL else binary("*", value, -1)


def _logical(node: ast.BinaryExpression, context: Context) -> Value:
    left, right = expression(node.lhs, context), expression(node.rhs, context)
    decisive, join = (True, bits.any_of) if node.op is ast.BinaryOperator.LOGICAL_OR else (False, bits.all_of)
    return lambda: decisive if (first := truth(left())) is decisive else join([first, truth(right())])


def _division(node: ast.BinaryExpression, context: Context) -> Value:
    left, right, dialect = expression(node.lhs, context), expression(node.rhs, context), context.program.dialect
    is_real = context.division == "real" or (context.division == "warn" and dialect.version == 2)
    is_qiskits = dialect.is_from_qiskit and contains(node, ast.Identifier)

    def value() -> Any:
        a, b = left(), right()
        if type(a) is float and type(b) in _REAL:
            return a / b
        if is_real:
            return binary("/", binary("*", a, 1.0), b)
        quotient = binary("/", a, b)
        if context.division != "warn" or type(quotient) is not int or not (a := number(a)) % (b := number(b)):
            return quotient
        if is_qiskits:
            reading = f"is read as {a / b:g}, as Qiskit means it, though by the specification it is {quotient}"
        else:
            reading = f"is {quotient}. Write {a}.0/{b} if you mean {a / b:g}"
        context.program.warn(context.where(node), f"the integer division {a}/{b} {reading}.")
        return a / b if is_qiskits else quotient

    return value


def _binary(node: ast.BinaryExpression, context: Context) -> Value:
    symbol = node.op.value
    if symbol in ("&&", "||", "/"):
        return (_division if symbol == "/" else _logical)(node, context)
    left, right = (_with_width if symbol == "<<" else expression)(node.lhs, context), expression(node.rhs, context)
    on_numbers = ON_NUMBERS[symbol]

    def value() -> Any:
        a, b = left(), right()
        return on_numbers(a, b) if type(a) in _REAL and type(b) in _REAL else binary(symbol, a, b)

    return value


def _cast(node: ast.Cast, context: Context) -> Value:
    is_real = isinstance(node.type, ast.FloatType | ast.AngleType)
    of, operand = (
        type_of(node.type, context),
        expression(node.operand, context.dividing("warn" if is_real else "whole")),
    )
    return lambda: cast(operand(), of())


def _call(node: ast.FunctionCall, context: Context) -> Value:
    name, subroutines = node.name.name, context.program.subroutines
    if name in FUNCTIONS and name not in subroutines:
        translate = _with_width if name in ("rotl", "rotr", "popcount") else expression
        function, values = FUNCTIONS[name], [translate(argument, context) for argument in node.arguments]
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
        return _constant(Word(Word.of(node.value).resized(node.width), "bit"))
    if isinstance(node, ast.DurationLiteral):
        unit = node.unit.seconds
        return _constant(Duration(node.value * unit) if unit else Duration(cycles=node.value))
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
