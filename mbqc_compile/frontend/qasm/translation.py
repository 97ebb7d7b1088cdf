"""Translate statements into closures. The modules for each kind of statement register theirs with `statement`."""

from __future__ import annotations

from dataclasses import replace
from functools import singledispatch
from typing import Any

from openqasm import ast

from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.program import Jump, Step
from mbqc_compile.frontend.qasm.trees import contains
from mbqc_compile.support.errors import MBQCError

_DECLARATIONS = (ast.ClassicalDeclaration, ast.ConstDeclaration, ast.AliasDeclaration)


@singledispatch
def statement(node: Any, context: Context, *rest: Step) -> Step:
    """The closure that runs a statement. Only an `if` takes `rest`, which runs the statements after it."""
    raise MBQCError("this describes pulses, but a pattern is made of gates. Remove it.")


def _translated(body: list[Any], context: Context) -> list[tuple[Any, Step]]:
    steps = []
    for position, node in enumerate(body):
        # After `if (result) return;`, the rest of the block belongs to the side that goes on.
        takes_rest = isinstance(node, ast.If) and contains(node, ast.Return, ast.Continue)
        rest = block(body[position + 1 :], context) if takes_rest else None
        try:
            steps.append((node, statement(node, context, rest) if rest else statement(node, context)))
        except Exception:
            context.blame(node)
            raise
        if rest:
            break
    return steps


def block(body: list[Any], context: Context, outliving: str | None = None) -> Step:
    """The statements in a scope of their own. Only a declaration of the name `outliving` stays when it ends."""
    context = replace(context, is_global=False) if context.is_global else context
    program, budget, steps = context.program, context.program.budget, _translated(body, context)
    declared = {node.name.name for node, _ in steps if isinstance(node, _DECLARATIONS)} - {outliving}

    def run() -> Jump | None:
        if budget.is_open_ended:
            budget.step(len(steps) or 1)
        for node, step in steps:
            try:
                if jump := step():
                    return jump
            except Exception:
                context.blame(node)
                raise
        return None

    def run_in_scope() -> Jump | None:
        hidden = program.names.hide(declared)
        jump = run()
        program.names.restore(hidden)
        return jump

    return run_in_scope if declared else run
