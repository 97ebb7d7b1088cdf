"""OpenQASM 3 with a circuit's own wires, names, inputs and phase, in the forms that Qiskit's reader takes."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, CircuitInstruction, ClassicalRegister, Clbit, Delay, Measure, Reset, Store
from qiskit.circuit.classical import expr

from mbqc_compile.backend.qasm.angles import AngleWriter, real_text
from mbqc_compile.backend.qasm.conditions import BitTest, decision_tree, expression_text, parity_bits, place_text
from mbqc_compile.backend.qasm.gates import Definer, GateTable, own_definition, phase_lines
from mbqc_compile.backend.qasm.names import Declarations, Naming, warn_of_renaming
from mbqc_compile.backend.qasm.notes import wire_notes
from mbqc_compile.support.errors import MBQCError

# The text of each bit that a block can see.
BitNames = Mapping[Clbit, str]


def _refusal(what: str) -> MBQCError:
    return MBQCError(f"OpenQASM 3 cannot hold {what}. Write a .qpy file.")


def _braced(head: str, body: Iterable[str]) -> list[str]:
    return [f"{head} {{", *("  " + line for line in body), "}"]


def _if_else(test: str, when_true: list[str], when_false: list[str]) -> list[str]:
    lines = _braced(f"if ({test})", when_true)
    return lines[:-1] + _braced("} else", when_false) if when_false else lines


def _duration(length: Any, unit: str) -> str:
    if not isinstance(length, int | float):
        raise _refusal(f"the duration {length}, which is no number")
    if unit == "ps":
        length, unit = length / 1000, "ns"
    return f"{round(length) if unit == 'dt' else real_text(length)}{unit}"


class _Qasm3Writer:
    def __init__(self, circuit: QuantumCircuit, naming: Naming, define: Definer) -> None:
        self.names, self.define = Declarations(circuit, naming), define
        self.gates, self.angle = GateTable(self.names, define), AngleWriter(self.names.parameters)

    def block(self, circuit: QuantumCircuit, qubits: Sequence[str], clbits: Sequence[str]) -> list[str]:
        qubit, bit = dict(zip(circuit.qubits, qubits)), dict(zip(circuit.clbits, clbits))
        lines = [self.names.declare_variable(variable) for variable in circuit.iter_declared_vars()]
        phase = circuit.global_phase
        for item in circuit.data:
            operands = [qubit[q] for q in item.qubits]
            if item.is_control_flow():
                lines += self._control_flow(item.operation, operands, [bit[c] for c in item.clbits], bit)
            elif (call := self.gates.call(item)) is not None:
                lines.append(call.text(self.angle, operands))
                phase = phase + call.phase if call.phase else phase
            else:
                lines += self._instruction(item, operands, bit)
        return lines + phase_lines(phase, self.angle)

    def _instruction(self, item: CircuitInstruction, qubits: list[str], bit: BitNames) -> list[str]:
        operation, clbits = item.operation, [bit[c] for c in item.clbits]
        if isinstance(operation, Measure):
            return [f"{clbits[0]} = measure {qubits[0]};"]
        if isinstance(operation, Reset):
            return [f"reset {qubits[0]};"]
        if isinstance(operation, Delay):
            return [f"delay[{_duration(operation.duration, operation.unit)}] {qubits[0]};"]
        if isinstance(operation, Store):
            self.names.unread.add("assignments")
            name_of = partial(self._name_of, bit)
            return [f"{place_text(operation.lvalue, name_of)} = {expression_text(operation.rvalue, name_of)};"]
        if item.name == "barrier" and item.is_directive():
            return [f"barrier {', '.join(qubits)};"] * bool(qubits)
        if item.name in ("break_loop", "continue_loop"):
            return [item.name.replace("_loop", ";")]
        if (definition := self.define(operation)) is None:
            raise _refusal(f"'{item.name}', which has no definition")
        return self.block(definition, qubits, clbits)

    def _name_of(self, bit: BitNames, part: Any) -> str:
        if isinstance(part, Clbit):
            return bit[part]
        if not isinstance(part, ClassicalRegister):
            return self.names.variables[part]
        if (name := self._register_name(bit, part)) is None:
            raise _refusal(f"an expression in '{part.name}', which is no register of the whole circuit")
        return name

    def _register_name(self, bit: BitNames, register: ClassicalRegister) -> str | None:
        return self.names.registers.get(tuple(bit[c] for c in register))

    def _control_flow(self, operation: Any, qubits: list[str], clbits: list[str], bit: BitNames) -> list[str]:
        if operation.name == "for_loop":
            return self._for(operation, qubits, clbits)
        bodies = [self.block(body, qubits, clbits) for body in operation.blocks]
        if operation.name == "if_else":
            if _is_one_pauli(operation.blocks) and (summed := parity_bits(operation.condition)):
                return [line for c in summed for line in _if_else(bit[c], bodies[0], [])]
            return self._if(operation.condition, bodies[0], bodies[1] if bodies[1:] else [], bit)
        if operation.name == "while_loop":
            return _braced(f"while ({self._test(operation.condition, bit)})", bodies[0])
        if operation.name == "switch_case":
            return self._switch(operation, bodies, bit)
        if operation.annotations:
            warnings.warn("The annotations of a box are left out. QPY keeps them.", stacklevel=1)
        length = "" if operation.duration is None else f"[{_duration(operation.duration, operation.unit)}]"
        return _braced(f"box{length}", bodies[0])

    def _for(self, loop: Any, qubits: list[str], clbits: list[str]) -> list[str]:
        values, index, body = loop.params
        name, outer = self.names.unused("i"), self.angle.names
        if isinstance(index, expr.Var):
            self.names.variables[index] = name
        elif index is not None:
            self.angle.names = {**outer, index.name: name}
        lines, self.angle.names = self.block(body, qubits, clbits), outer
        if not values:
            return []
        if isinstance(values, range):
            return _braced(f"for int {name} in [{values[0]}:{values.step}:{values[-1]}]", lines)
        return _braced(f"for int {name} in {{{', '.join(map(str, values))}}}", lines)

    def _switch(self, switch: Any, bodies: list[list[str]], bit: BitNames) -> list[str]:
        """A chain of ifs, since Qiskit's reader has no switch."""
        target, lines = switch.target, list[str]()
        for (values, _), body in reversed(list(zip(switch.cases_specifier(), bodies))):
            if any(value is CASE_DEFAULT for value in values):
                lines = body
            elif len(values) == 1 and not isinstance(target, expr.Expr):
                lines = self._if((target, values[0]), body, lines, bit)
            else:
                lines = self._if(reduce(expr.logic_or, (_equals(target, value) for value in values)), body, lines, bit)
        return lines

    def _plain_test(self, condition: Any, bit: BitNames) -> str | None:
        """The two forms that Qiskit reads: a bit, or a register against a number."""
        if isinstance(condition, expr.Binary) and condition.op.name == "EQUAL":
            left, right = condition.left, condition.right
            if isinstance(left, expr.Var) and not left.standalone and isinstance(right, expr.Value):
                condition = left.var, right.value
        if not isinstance(condition, tuple):
            return None
        tested, value = condition
        if isinstance(tested, Clbit):
            return "!" * (not value) + bit[tested]
        name = self._register_name(bit, tested)
        return name and f"{name} == {int(value)}"

    def _test(self, condition: Any, bit: BitNames) -> str:
        if test := self._plain_test(condition, bit):
            return test
        self.names.unread.add("conditions that are expressions")
        return expression_text(_as_expression(condition), partial(self._name_of, bit))

    def _if(self, condition: Any, when_true: list[str], when_false: list[str], bit: BitNames) -> list[str]:
        if test := self._plain_test(condition, bit):
            return _if_else(test, when_true, when_false)
        condition = _as_expression(condition)
        if (tree := decision_tree(condition)) is None:
            return _if_else(self._test(condition, bit), when_true, when_false)

        def lines_of(node: BitTest | bool) -> list[str]:
            if isinstance(node, bool):
                return when_true if node else when_false
            if_set, if_clear = lines_of(node.if_set), lines_of(node.if_clear)
            return _if_else(bit[node.bit], if_set, if_clear) if if_set else _if_else("!" + bit[node.bit], if_clear, [])

        return lines_of(tree)


def _is_one_pauli(blocks: Sequence[QuantumCircuit]) -> bool:
    """Applied twice it does nothing, so a parity can control it bit by bit."""
    items = blocks[0].data
    return len(blocks) == len(items) == 1 and items[0].is_standard_gate() and items[0].name in ("x", "y", "z")


def _equals(target: Any, value: int) -> expr.Expr:
    if isinstance(target, ClassicalRegister):
        if value >> len(target):
            return expr.lift(False)
        return reduce(expr.logic_and, (_equals(c, value >> k & 1) for k, c in enumerate(target)))
    lifted = expr.lift(target)
    if hasattr(lifted.type, "width"):
        return expr.equal(lifted, value)
    return lifted if value else expr.logic_not(lifted)


def _as_expression(condition: Any) -> expr.Expr:
    return _equals(*condition) if isinstance(condition, tuple) else condition


def _last_wire(circuit: QuantumCircuit, wires: Mapping[str, list[int]], lines: list[str]) -> list[str]:
    """Physical qubits are not declared, so a reader counts up to the last that is named."""
    if circuit.layout is None or not circuit.num_qubits:
        return []
    last = max(wires["start"] + wires["end"], default=0) if "start" in wires else circuit.num_qubits - 1
    is_named = any(f"${last}," in line or f"${last};" in line for line in lines)
    return [f"barrier ${last};"] * (not is_named)


def write_qasm3(
    circuit: QuantumCircuit,
    naming: Naming | None = None,
    define: Definer = own_definition,
    wires: Mapping[str, list[int]] | None = None,
) -> str:
    """A circuit with a layout is written on physical qubits. `wires` is where the source's qubits start and end."""
    writer = _Qasm3Writer(circuit, naming or Naming(), define)
    names = writer.names
    body = writer.block(circuit, names.qubits, names.bits)
    warn_of_renaming("OpenQASM 3", names.renamed)
    if unread := names.unread | ({"functions of inputs"} if writer.angle.uses_functions else set()):
        warnings.warn(
            f"The file has {' and '.join(sorted(unread))}, which Qiskit's own reader of OpenQASM 3 refuses. "
            "For Qiskit, open it with mbqc_compile.load, or write a .qpy file.",
            stacklevel=1,
        )
    head = ["OPENQASM 3.0;", *writer.gates.lines, *names.lines, *_last_wire(circuit, wires or {}, body)]
    return "\n".join([*head, *body, *names.notes, *wire_notes(wires or {})]) + "\n"
