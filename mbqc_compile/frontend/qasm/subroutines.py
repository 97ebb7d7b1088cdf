"""Subroutines, which are expanded at each call."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from openqasm import ast
from qiskit.circuit import Qubit

from mbqc_compile.frontend.qasm.assignments import source_of
from mbqc_compile.frontend.qasm.casts import cast
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.declarations import storage
from mbqc_compile.frontend.qasm.expressions import size_of, type_of
from mbqc_compile.frontend.qasm.program import Jump, Step
from mbqc_compile.frontend.qasm.translation import block, statement
from mbqc_compile.frontend.qasm.trees import called_names, certain_cost, contains
from mbqc_compile.frontend.qasm.values import describe
from mbqc_compile.frontend.qasm.variables import Cell, Scope, qubits_in, read
from mbqc_compile.support.errors import MBQCError

# Ordinary programs call this deep. Calls must go deeper to multiply without bound.
_SHALLOW_CALLS = 2


def _binder(node: Any, context: Context) -> Callable[[Any], Any]:
    """Gives what the argument's name stands for: qubits and arrays by reference, anything else as a copy."""
    name = node.name.name
    if isinstance(node, ast.QuantumArgument):
        size = node.size and size_of(node.size, context, "qubits")

        def qubits(given: Any) -> Any:
            if size is None and type(given) is Qubit:
                return given
            row = given if type(qubits_in(given)) is tuple else (given,)
            if len(row) != (needed := size() if size else 1):
                raise MBQCError(f"the argument '{name}' is declared with {needed} qubits, but gets {len(row)}.")
            return row if size else row[0]

        return qubits

    def array(given: Any) -> Any:
        if not isinstance(given, list):
            raise MBQCError(f"the argument '{name}' must be an array, not {describe(read(given))}.")
        return given

    if isinstance(node.type, ast.ArrayReferenceType):
        return array
    if not isinstance(node.type, ast.BitType):
        of = type_of(node.type, context)
        return lambda given: context.program.cell(found := of(), cast(read(given), found))
    new = storage(node.type, context)

    def copy(given: Any) -> Any:
        context.program.assign(variable := new(), read(given))
        return variable

    return copy


class Subroutine:
    def __init__(self, node: ast.SubroutineDefinition, context: Context) -> None:
        program = self.program = context.program
        self.name, self.arity = node.name.name, len(node.arguments)
        self._binders = [(argument.name.name, _binder(argument, context)) for argument in node.arguments]
        returns = type_of(node.return_type, context) if node.return_type else None
        self._body = block([*node.body, ast.Return()], replace(context, returns=returns))
        self.cost = certain_cost(node.body, program.cost_of)
        names = set(called_names(node.body))
        callees = [program.subroutines[name] for name in names if name in program.subroutines]
        self.measures: bool = contains(node.body, ast.MeasureExpression) or any(other.measures for other in callees)
        self.returns_a_result = self.measures and isinstance(node.return_type, ast.BitType | ast.BoolType)
        # What its calls will cost is certain only if none is under a condition, or is to a subroutine not yet seen.
        has_conditions = contains(node.body, ast.If, ast.Switch)
        self._is_unpredictable = any(not program.is_known(name) for name in names) or (callees and has_conditions)

    def call(self, arguments: list[Any]) -> Any:
        if len(arguments) != self.arity:
            raise MBQCError(f"'{self.name}' takes {self.arity} arguments, not {len(arguments)}.")
        program, budget = self.program, self.program.budget
        budget.enter(self.name, self.cost)
        outer, program.names = program.names, Scope(program.globals)
        for (name, bind), argument in zip(self._binders, arguments):
            program.names[name] = bind(argument)
        if self._is_unpredictable and budget.calls > _SHALLOW_CALLS:
            with budget.open_ended():
                jump = self._body()
        else:
            jump = self._body()
        program.names = outer
        budget.calls -= 1
        if jump and jump.keyword == "end":
            raise MBQCError(f"'end' inside the subroutine '{self.name}' is not read. Use 'return'.")
        return jump.result.value if jump and jump.result else None


@statement.register
def _definition(node: ast.SubroutineDefinition, context: Context) -> Step:
    subroutines, subroutine = context.program.subroutines, Subroutine(node, context)

    def step() -> None:
        if subroutines.setdefault(subroutine.name, subroutine) is not subroutine:
            raise MBQCError(f"the subroutine '{subroutine.name}' is already defined. Rename one of the two.")

    return step


@statement.register
def _return(node: ast.Return, context: Context) -> Step:
    if node.value is None:
        nothing = Jump("return")
        return lambda: nothing
    if (returns := context.returns) is None:
        raise MBQCError("this subroutine returns a value but declares no type for it. Add one, as in '-> bit'.")
    program, source = context.program, source_of(node.value, context)

    def step() -> Jump:
        result = Cell(returns(), None)
        is_real = result.type.kind in ("float", "angle")
        result.value = cast(source(result if is_real else program.destination), result.type)
        return Jump("return", result)

    return step
