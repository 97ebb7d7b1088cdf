"""The quantum statements that are not gates or measurements."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from openqasm import ast
from qiskit.circuit import Delay, Reset

from mbqc_compile.frontend.qasm.blocks import WideBarrier
from mbqc_compile.frontend.qasm.casts import cast
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.expressions import expression, place
from mbqc_compile.frontend.qasm.program import Step
from mbqc_compile.frontend.qasm.translation import statement
from mbqc_compile.frontend.qasm.type_rules import Type
from mbqc_compile.frontend.qasm.variables import qubits_in


def _operands(nodes: list[Any], context: Context) -> Callable[[], list[Any]]:
    """No operand stands for every qubit."""
    operands, program = [place(node, context) for node in nodes], context.program
    return lambda: [qubits_in(operand()) for operand in operands] or list(program.visible_qubits(context.in_gate))


@statement.register
def _reset(node: ast.Reset, context: Context) -> Step:
    operands = _operands([node.operand], context)
    return lambda: context.program.broadcast(Reset(), operands(), 1, partial(context.where, node))


@statement.register
def _barrier(node: ast.Barrier, context: Context) -> Step:
    operands, program = _operands(node.operands, context), context.program

    def step() -> None:
        parts = [part if type(part) is tuple else (part,) for part in operands()]
        program.budget.spend(sum(map(len, parts)))
        program.block.items.append(WideBarrier(parts))

    return step


@statement.register
def _delay(node: ast.Delay, context: Context) -> Step:
    duration, operands = expression(node.duration, context), _operands(node.operands, context)

    def step() -> None:
        length = cast(duration(), Type("duration"))
        delay = Delay(max(0.0, float(length.seconds)), "s") if length.seconds else Delay(max(0, round(length.cycles)))
        for operand in operands():
            context.program.broadcast(delay, [operand], 1, partial(context.where, node))

    return step


@statement.register
def _nop(node: ast.Nop, context: Context) -> Step:
    operands = _operands(node.operands, context)

    def step() -> None:
        operands()

    return step
