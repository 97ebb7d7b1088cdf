"""Gate definitions and gate calls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from openqasm import ast
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, Qubit

from mbqc_compile.frontend.qasm.blocks import Block
from mbqc_compile.frontend.qasm.budget import BYTES_PER_DEFINITION
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.expressions import expression, place
from mbqc_compile.frontend.qasm.library import GLOBAL_PHASE, KnownGate, quantinuum_primitives, standard_gates
from mbqc_compile.frontend.qasm.modifiers import controlled, gate_from, power
from mbqc_compile.frontend.qasm.pragmas import PREFIX, braket_operation
from mbqc_compile.frontend.qasm.program import Script, Step
from mbqc_compile.frontend.qasm.translation import block, statement
from mbqc_compile.frontend.qasm.trees import called_names, certain_cost, names_in
from mbqc_compile.frontend.qasm.type_rules import Type
from mbqc_compile.frontend.qasm.values import Sum, integer, number, real
from mbqc_compile.frontend.qasm.variables import Cell, Scope, cells_of, qubits_in
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_FLOAT = Type("float")
_REAL = frozenset([int, float])
_Kind = ast.GateModifierKind
_from_standard = CircuitInstruction.from_standard


class DefinedGate:
    """A program's own gate, with the interface of `KnownGate`. Calls with equal angles share one Qiskit gate."""

    standard, is_additive, defaults = None, False, ()

    def __init__(self, node: ast.GateDefinition, context: Context) -> None:
        program = self.program = context.program
        self.name, self.angles, self.qubits = node.name.name, len(node.parameters), len(node.qubits)
        self._names = [name.name for name in (*node.parameters, *node.qubits)]
        if len(set(self._names)) < len(self._names):
            raise MBQCError(f"two arguments of the gate '{self.name}' have the same name. Rename one.")
        self._body = block(node.body, replace(context, in_gate=True))
        self.cost = certain_cost(node.body, program.cost_of)
        inner = filter(None, map(program.find_gate, called_names(node.body)))
        self.levels: int = 1 + max((gate.levels for gate in inner), default=0)
        enforce("nesting", self.levels, f"the gate '{self.name}'")
        used = {name: program.globals.get(name) for name in names_in(node.body)}
        self._constants = {name: entry for name, entry in used.items() if _is_constant(entry)}
        self._wires = [Qubit() for _ in node.qubits]
        self._empty = QuantumCircuit(self._wires)._data
        self.modified: dict[str, KnownGate] = {}
        self._built: dict[tuple[Any, ...], tuple[Gate, int]] = {}

    def build(self, angles: Sequence[Any]) -> tuple[Gate, int]:
        if (key := tuple(angles)) not in self._built:
            program, budget = self.program, self.program.budget
            budget.expect(self.cost)
            outer, spent = (program.block, program.names), budget.gates
            program.block, program.names = Block(), Scope(self._constants)
            program.names.update(zip(self._names, [*(Cell(_FLOAT, angle) for angle in angles), *self._wires]))
            self._body()
            budget.spend(0, BYTES_PER_DEFINITION)
            definition = program.block.fill(
                QuantumCircuit._from_circuit_data(self._empty.copy_empty_like(), name=self.name)
            )
            gate = gate_from(self.name, definition, (angle for angle in angles if type(angle) is not complex))
            self._built[key] = gate, max(1, budget.gates - spent)
            (program.block, program.names), budget.gates = outer, spent
        return self._built[key]


def _is_constant(entry: Any) -> bool:
    return any(cell.is_constant for cell in cells_of(entry[:1] if isinstance(entry, list) else entry))


def _define(program: Script, name: str, gate: KnownGate | DefinedGate) -> None:
    if name in program.gates:
        raise MBQCError(f"the gate '{name}' is already defined. Rename one of the two.")
    program.gates[name] = gate


@statement.register
def _definition(node: ast.GateDefinition, context: Context) -> Step:
    return partial(_define, context.program, node.name.name, DefinedGate(node, context))


@statement.register
def _opaque(node: ast.OpaqueDefinition, context: Context) -> Step:
    name, angles, qubits = node.name.name, len(node.parameters), len(node.qubits)
    gate = standard_gates()[name] if name == "delay" else quantinuum_primitives().get(name)
    if gate is None or (gate.angles, gate.qubits) != (angles, qubits):
        gate = KnownGate(angles, qubits, lambda *values: Gate(name, qubits, list(values)))
    return partial(_define, context.program, name, gate)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


class _Call:
    """The general case of a gate call: with modifiers, on registers, or with angles that depend on results."""

    def __init__(self, node: ast.GateCall | ast.GlobalPhase, context: Context) -> None:
        self.program, self.where = context.program, partial(context.where, node)
        self.modifiers = [
            (modifier.kind, modifier.argument and expression(modifier.argument, context.dividing("real")))
            for modifier in node.modifiers
        ]
        self._last: tuple[Any, Any] = None, None

    def _exponents_and_controls(self) -> tuple[list[Any], list[bool]]:
        """Controls commute with powers, so only the order within each list matters."""
        exponents: list[Any] = []
        states: list[bool] = []
        for kind, argument in self.modifiers:
            if kind in (_Kind.INV, _Kind.POW):
                exponents.insert(0, real(argument()) if argument else -1.0)
                continue
            if (count := integer(argument(), "the number of controls") if argument else 1) < 1:
                raise MBQCError(f"a gate cannot have {count} controls.")
            enforce("qubits", count, "the gate")
            states += [kind is _Kind.CTRL] * count
        return exponents, states

    def __call__(self, name: str, gate: Any, values: list[Any], operands: Sequence[Any]) -> None:
        exponents, states = self._exponents_and_controls()
        if len(values) + len(gate.defaults) == gate.angles:
            values = [*values, *gate.defaults]
        if len(values) != gate.angles:
            raise MBQCError(f"the gate '{name}' takes {_counted(gate.angles, 'angle')}, not {len(values)}.")
        operands = operands[: len(states)] if gate is GLOBAL_PHASE else operands
        if len(operands) != (needed := gate.qubits + len(states)):
            raise MBQCError(f"the gate '{name}' acts on {_counted(needed, 'qubit')} here, not {len(operands)}.")
        # Qiskit writes the amplitudes of a state as the arguments of a gate that ignores them.
        angles = [value if type(value) is complex and gate.levels else real(value) for value in values]
        self._split(gate, [*angles, *exponents], states, operands)

    def _split(self, gate: Any, numbers: list[Any], states: list[bool], operands: Sequence[Any]) -> None:
        """Turn each angle or exponent that depends on results into conditions on gates with known numbers."""
        at = next((k for k, value in enumerate(numbers) if type(value) is Sum), None)
        if at is None:
            return self._apply(gate, numbers, states, operands)
        constant, terms = numbers[at].constant, numbers[at].terms

        def with_value(value: Any) -> Step:
            return partial(self._split, gate, [*numbers[:at], real(value), *numbers[at + 1 :]], states, operands)

        if not terms:
            with_value(constant)()
        elif gate.is_additive and all(type(k) is float and k.is_integer() for k in numbers[1:]):
            if constant != 0:
                with_value(constant)()
            for bit, weight in terms:
                self.program.branch(bit, (with_value(weight), lambda: None))
        else:
            self.program.budget.step(2 ** len(terms))
            (bit, weight), rest = terms[0], terms[1:]
            self.program.branch(bit, (with_value(Sum(constant + weight, rest)), with_value(Sum(constant, rest))))

    def _apply(self, gate: Any, numbers: list[Any], states: list[bool], operands: Sequence[Any]) -> None:
        if self._last[0] != (key := (id(gate), numbers, states)):
            operation, size = gate.build(numbers[: gate.angles])
            for exponent in numbers[gate.angles :]:
                operation, size = power(operation, size, exponent, self.program.budget)
            self._last = key, (controlled(operation, states) if states else operation, size)
        operation, size = self._last[1]
        if operands:
            self.program.broadcast(operation, operands, size, self.where)
        else:
            self.program.block.phase += operation.definition.global_phase


@statement.register
def _global_phase(node: ast.GlobalPhase, context: Context) -> Step:
    angle, call = expression(node.argument, context.dividing("warn")), _Call(node, context)
    operands = [place(operand, context) for operand in node.qubits]
    return lambda: call("gphase", GLOBAL_PHASE, [angle()], tuple(qubits_in(operand()) for operand in operands))


def _pragma(node: ast.GateCall, context: Context) -> Step:
    numbers = [expression(argument, context.dividing("real")) for argument in node.arguments]
    operands = [place(operand, context) for operand in node.qubits]

    def step() -> None:
        qubits = tuple(qubits_in(operand()) for operand in reversed(operands))
        values = [complex(number(value())) for value in numbers]
        operation = braket_operation(node.name.name.removeprefix(PREFIX), values, len(qubits))
        context.program.broadcast(operation, qubits, 1, partial(context.where, node))

    return step


def _gate_named(program: Script, name: str) -> Any:
    if (gate := program.find_gate(name)) is None:
        raise MBQCError(f"the gate '{name}' is not defined. Define it with 'gate', or include the file that does.")
    return gate


@statement.register
def _gate_call(node: ast.GateCall, context: Context) -> Step:
    if node.name.name.startswith(PREFIX):
        return _pragma(node, context)
    program, spend, identifier = context.program, context.program.budget.spend, node.name
    arguments = [expression(argument, context.dividing("warn")) for argument in node.arguments]
    operands = [place(operand, context) for operand in node.qubits]
    call, subroutines = _Call(node, context), program.subroutines
    # A gate's body keeps the gates that it was defined with, even if the program redefines a standard one later.
    bound = _gate_named(program, identifier.name) if context.in_gate else None
    keywords = " ".join(modifier.kind.value + "()" * bool(modifier.argument) for modifier in node.modifiers)
    counts, all_single, where = (len(arguments), len(operands)), [Qubit] * len(operands), partial(context.where, node)

    def step() -> None:
        name, values, qubits = identifier.name, [value() for value in arguments], [operand() for operand in operands]
        if name in subroutines and not node.modifiers and not bound and subroutines[name].arity == sum(counts):
            # Drafts of OpenQASM 3 call a subroutine like a gate.
            subroutines[name].call([*values, *qubits])
            return
        gate = bound or _gate_named(program, name)
        plain = gate.modified.get(keywords) if keywords else gate
        is_single = [*map(type, qubits)] == all_single and len(set(qubits)) == len(qubits)
        if (
            plain
            and is_single
            and qubits
            and (plain.angles, plain.qubits) == counts
            and _REAL.issuperset(map(type, values))
        ):
            if plain.standard is None:
                operation, size = plain.build([*map(real, values)])
                program.broadcast(operation, qubits, size, where)
            else:
                spend(1)
                program.block.items.append(_from_standard(plain.standard, qubits, [*map(real, values)]))
        else:
            call(name, gate, values, qubits if is_single else [*map(qubits_in, qubits)])

    return step
