"""Conditions and loops. A known condition picks its side now; one on measured results runs both."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from openqasm import ast

from mbqc_compile.frontend.qasm import bits
from mbqc_compile.frontend.qasm.bits import Word
from mbqc_compile.frontend.qasm.casts import cast
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.expressions import expression, type_of
from mbqc_compile.frontend.qasm.operators import binary
from mbqc_compile.frontend.qasm.program import Jump, Step
from mbqc_compile.frontend.qasm.translation import block, statement
from mbqc_compile.frontend.qasm.trees import called_names, certain_cost, contains, names_in, walk
from mbqc_compile.frontend.qasm.values import describe, integer, is_measured, truth
from mbqc_compile.frontend.qasm.variables import Bits, bits_in, inclusive_range
from mbqc_compile.support.errors import MBQCError

_JUMPS = {ast.Break: Jump("break"), ast.Continue: Jump("continue"), ast.End: Jump("end")}


def _loop_on_results(keyword: str) -> MBQCError:
    return MBQCError(
        f"this '{keyword}' is a loop on measured results, but a pattern has a fixed size. "
        "Write a 'for' with a fixed number of turns, and put its body under an 'if'."
    )


@statement.register(ast.Break)
@statement.register(ast.Continue)
@statement.register(ast.End)
def _jump(node: ast.Break | ast.Continue | ast.End, context: Context) -> Step:
    return lambda: _JUMPS[type(node)]


@statement.register
def _block(node: ast.Block, context: Context) -> Step:
    return block(node.statements, context)


@statement.register
def _box(node: ast.Box, context: Context) -> Step:
    return block(node.body, context)


def _register_test(node: Any, context: Context) -> tuple[Any, int] | None:
    """(register, value) for `c == 3`, if the register's clbits hold `c` now. Devices and OpenQASM 2 know this form."""
    match node:
        case ast.BinaryExpression(ast.BinaryOperator.EQUAL, ast.Identifier(name), ast.IntegerLiteral(value)):
            cells = context.program.names[name]
            if isinstance(cells, Bits) and cells.register and all(cell.value == cell.slot.value for cell in cells):
                return cells.register, value
    return None


def _then(first: Step, second: Step | None) -> Step:
    return (lambda: first() or second()) if second else first


@statement.register
def _if(node: ast.If, context: Context, rest: Step | None = None) -> Step:
    program, condition = context.program, expression(node.condition, context.dividing("whole"))
    sides = _then(block(node.then_body, context), rest), _then(block(node.else_body, context), rest)

    def step() -> Jump | None:
        bit = truth(condition())
        return program.branch(bit, sides, None if type(bit) is bool else _register_test(node.condition, context))

    return step


@statement.register
def _switch(node: ast.Switch, context: Context) -> Step:
    program, target = context.program, expression(node.target, context.dividing("whole"))
    labels = [[expression(value, context) for value in case.values] for case in node.cases]
    bodies = [block(body, context) for body in (*(case.body for case in node.cases), node.default or [])]

    warn = context.warner(node)

    def step() -> Jump | None:
        value, cases = target(), [[integer(label(), "a case") for label in case] for case in labels]
        if sum(map(len, cases)) > len({label for case in cases for label in case}):
            raise MBQCError("two cases of this 'switch' have the same value. Remove one.")
        matches = [bits.any_of(truth(binary("==", value, label, warn)) for label in case) for case in cases]

        def one_of(first: int, end: int) -> Jump | None:
            """Halving keeps the nesting shallow. The default comes last, and so needs no test."""
            if end - first == 1:
                return bodies[first]()
            middle = (first + end) // 2
            halves = partial(one_of, first, middle), partial(one_of, middle, end)
            return program.branch(bits.any_of(matches[first:middle]), halves)

        return one_of(0, len(bodies))

    return step


def _loop_body(node: ast.For | ast.While, context: Context) -> Step:
    body, outliving = node.body, None
    if body and isinstance(last := body[-1], ast.AliasDeclaration) and last.name.name in names_in(body[:-1]):
        # As a new name it could never be used. The specification's teleportation example moves an alias this way.
        is_local = any(isinstance(part, ast.AliasDeclaration) and part.name == last.name for part in body[:-1])
        if not is_local:
            outliving = last.name.name
            context.program.warn(context.where(last), f"this 'let' ends a loop, so it is read as moving '{outliving}'.")
    return block([*body, ast.Continue()] if contains(body, ast.Continue) else body, context, outliving)


def _values(node: Any, context: Context) -> Callable[[], tuple[Iterable[Any], int]]:
    """The values of a loop's variable, and their number."""
    if isinstance(node, ast.Range):
        if node.start is None or node.end is None:
            raise MBQCError("the range of a loop needs both ends, as in [0:3].")
        ends = [expression(end or ast.IntegerLiteral(1), context) for end in (node.start, node.end, node.step)]

        def counted() -> tuple[range, int]:
            if any(map(is_measured, found := [end() for end in ends])):
                raise _loop_on_results("for")
            values = inclusive_range(*(integer(end, "a bound of a range") for end in found))
            return values, max(0, -((values.start - values.stop) // values.step))

        return counted
    source = expression(ast.ArrayLiteral(node.values) if isinstance(node, ast.DiscreteSet) else node, context)

    def listed() -> tuple[Iterable[Any], int]:
        if not isinstance(found := source(), list | Word):
            raise MBQCError(f"a loop runs over a range, a set, an array or bits, not over {describe(found)}.")
        values = bits_in(found).bits if isinstance(found, Word) else found
        return values, len(values)

    return listed


@statement.register
def _for(node: ast.For, context: Context) -> Step:
    program, budget, name = context.program, context.program.budget, node.variable.name
    is_real = isinstance(node.type, ast.FloatType | ast.AngleType)
    of, iterable = type_of(node.type, context), _values(node.iterable, context.dividing("warn" if is_real else "whole"))
    body, cost = _loop_body(node, context), certain_cost(node.body, program.cost_of)
    may_stop = contains(node.body, ast.Break, ast.Return, ast.End)

    def step() -> Jump | None:
        (values, count), cell, jump = iterable(), program.cell(of(), None), None
        hidden, start = program.names.hide([name]), budget.gates
        program.names[name] = cell
        with budget.open_ended() if may_stop else budget.repeating(count, cost):
            for done, value in enumerate(values):
                if not may_stop:
                    budget.project(start, done, count)
                cell.value = cast(value, cell.type)
                if (jump := body()) and jump.keyword != "continue":
                    break
        program.names.restore(hidden)
        return jump if jump and jump.keyword in ("return", "end") else None

    return step


def _waits_for_a_result(node: ast.While, context: Context) -> bool:
    """Whether the body puts the verdict of a subroutine that measures into a variable of the condition."""
    subroutines, tested = context.program.subroutines, names_in(node.condition)
    return any(
        name in subroutines and subroutines[name].returns_a_result
        for part in walk(node.body)
        if isinstance(part, ast.Assignment) and isinstance(part.target, ast.Identifier) and part.target.name in tested
        for name in called_names(part.value)
    )


@statement.register
def _while(node: ast.While, context: Context) -> Step:
    condition, body = expression(node.condition, context.dividing("whole")), _loop_body(node, context)
    waits = _waits_for_a_result(node, context)

    def step() -> Jump | None:
        with context.program.budget.open_ended():
            while (bit := truth(condition())) is not False:
                if waits or bit is not True:
                    raise _loop_on_results("while")
                if (jump := body()) and jump.keyword != "continue":
                    return None if jump.keyword == "break" else jump
        return None

    return step
