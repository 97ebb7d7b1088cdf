"""Assignments and measurements."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

from openqasm import ast

from mbqc_compile.frontend.qasm.bits import Word
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.expressions import expression, index_of, place, split_index
from mbqc_compile.frontend.qasm.operators import binary
from mbqc_compile.frontend.qasm.program import Script, Step
from mbqc_compile.frontend.qasm.translation import statement
from mbqc_compile.frontend.qasm.trees import contains
from mbqc_compile.frontend.qasm.values import Warn, fitted, word
from mbqc_compile.frontend.qasm.variables import (
    Cell,
    OutOfRangeError,
    bits_in,
    cells_of,
    pick,
    positions,
    qubits_in,
    read,
)
from mbqc_compile.support.errors import MBQCError

# Computes the value that will be put in a place.
Source = Callable[[Any], Any]


class _SomeBits(NamedTuple):
    """Bits of a number, as the left side of an assignment."""

    cell: Cell
    positions: Any

    def read(self) -> Word:
        return pick(self.cell, [list(self.positions)])

    def assign(self, program: Script, value: Any) -> None:
        old = bits_in(self.cell)
        new = dict(zip(self.positions, word(value).resized(len(self.positions))))
        program.assign(self.cell, fitted(Word(tuple(new.get(k, bit) for k, bit in enumerate(old.bits))), old.type))


def _target(node: Any, context: Context) -> Callable[[], Any]:
    if isinstance(node, ast.Identifier):
        return place(node, context)
    base, parts = split_index(node)
    whole, indices, program = place(base, context), [index_of(part, context) for part in parts], context.program

    def target() -> Any:
        collection, at = whole(), [index() for index in indices]
        if isinstance(collection, Cell):
            return _SomeBits(collection, positions(at[0], len(bits_in(collection).bits), of_bits=True))
        try:
            return pick(collection, at)
        except OutOfRangeError as error:
            if type(collection) is not list or len(at) > 1 or type(at[0]) is not int or not collection:
                raise
            # The specification's own example does this, and nothing can read the value back.
            program.warn(context.where(node), f"{error} The assignment has no effect.")
            return copy.deepcopy(collection[0])

    return target


def _measurement(node: ast.MeasureExpression, context: Context) -> Source:
    program, operand = context.program, place(node.operand, context)

    def measure(destination: Any) -> Any:
        qubits = qubits_in(operand())
        row = qubits if type(qubits) is tuple else (qubits,)
        program.budget.measure(len(row))
        slots = program.slots_for(destination, len(row))
        results = tuple(map(program.measure, row, slots))
        return Word.row(results) if len(results) != 1 else results[0]

    return measure


def source_of(node: Any, context: Context) -> Source:
    """The right side of an assignment or a declaration, or what a subroutine returns."""
    if isinstance(node, ast.MeasureExpression):
        return _measurement(node, context)
    if isinstance(node, ast.QuantumCall) and node.name.name in context.program.subroutines:
        arguments: list[Any] = [*node.arguments, *node.operands]
        node = ast.FunctionCall(node.name, arguments, span=node.span)
    program, whole = context.program, expression(node, context.dividing("whole"))
    has_call = contains(node, ast.FunctionCall)
    has_division = contains(node, ast.BinaryExpression)
    in_angle = expression(node, context.dividing("warn")) if has_division else whole

    def value(destination: Any) -> Any:
        first = next(cells_of(destination), None) if type(destination) is list else destination
        evaluate = in_angle if type(first) is Cell and first.type.kind in ("float", "angle") else whole
        if not has_call:
            return evaluate()
        outer, program.destination = program.destination, destination
        result = evaluate()
        program.destination = outer
        return result

    return value


def _assign(program: Script, target: Any, value: Any) -> None:
    if type(target) is _SomeBits:
        target.assign(program, value)
    else:
        program.assign(target, value)


@statement.register
def _assignment(node: ast.Assignment, context: Context) -> Step:
    program, target, source = context.program, _target(node.target, context), source_of(node.value, context)
    symbol = node.op.value[:-1]
    # The variable wraps a sum or a product in any case.
    warn: Warn = (lambda _: None) if symbol in ("+", "-", "*") else context.warner(node)

    def step() -> None:
        destination = target()
        value = source(destination)
        if symbol:
            old = destination.read() if type(destination) is _SomeBits else read(destination)
            value = binary(symbol, old, value, warn)
        _assign(program, destination, value)

    return step


@statement.register
def _measure(node: ast.MeasureStatement, context: Context) -> Step:
    program, source = context.program, source_of(node.measure, context)
    target = node.target and _target(node.target, context)
    is_measurement = isinstance(node.measure, ast.MeasureExpression)

    def step() -> None:
        if not target:
            source(None)
            return
        destination = target()
        if is_measurement and type(destination) is _SomeBits and isinstance(node.target, ast.IndexedIdentifier):
            program.report_number(node.target.name.name, destination.cell)
        value = source(destination)
        if is_measurement:
            _check_sizes(destination, len(value.bits) if type(value) is Word else 1)
        _assign(program, destination, value)

    return step


def _check_sizes(destination: Any, qubits: int) -> None:
    if isinstance(destination, Cell):
        size = 1 if destination.type.kind in ("bit", "bool") else qubits
    else:
        size = len(destination.positions if type(destination) is _SomeBits else destination)
    if size != qubits:
        raise MBQCError(f"the measurement has {qubits} qubits but {size} bits. Make the sizes equal.")


def _is_a_gate(name: str, program: Script) -> bool:
    return name in program.gates and name not in program.subroutines


@statement.register
def _expression(node: ast.ExpressionStatement, context: Context) -> Step:
    call = node.expression
    name, arguments = (call.name, call.arguments) if isinstance(call, ast.FunctionCall) else (call, [])
    if isinstance(name, ast.Identifier) and _is_a_gate(name.name, context.program):
        # Qiskit writes its global phase gate as a gate on no qubits.
        return statement(ast.GateCall([], name, arguments, [], span=node.span), context)
    source = source_of(call, context)

    def step() -> None:
        source(None)

    return step
