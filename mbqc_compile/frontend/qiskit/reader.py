"""Read a Qiskit circuit."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    CASE_DEFAULT,
    BoxOp,
    CircuitInstruction,
    Clbit,
    ForLoopOp,
    IfElseOp,
    Measure,
    Reset,
    Store,
    SwitchCaseOp,
)
from qiskit.circuit.classical import expr

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.builder import CircuitBuilder, ReadOptions
from mbqc_compile.frontend.conditions import FALSE, TRUE
from mbqc_compile.frontend.qiskit.bits import ClassicalBits, readout_runs
from mbqc_compile.frontend.qiskit.conditions import QiskitConditions
from mbqc_compile.frontend.qiskit.definitions import unshared
from mbqc_compile.frontend.qiskit.gates import QiskitGates
from mbqc_compile.frontend.qiskit.parameter_keys import parameter_key
from mbqc_compile.frontend.qiskit.standard import PRIMITIVES
from mbqc_compile.model.angles import Symbol
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.support.errors import MBQCError

__all__ = ["measures_and_resets", "read_qiskit", "readout_runs"]

_NOISE = ("kraus", "quantum_channel", "roerror", "superop", "quantum_error")
_REMEDIES = {
    "while_loop": "A pattern has a fixed size, so unroll the while loop into if blocks.",
    "break_loop": "A pattern has a fixed size, so use an if block.",
    "continue_loop": "A pattern has a fixed size, so use an if block.",
}
# IBM's instructions as (measures, resets). A saved circuit keeps their names but not their classes.
_IBM_CLASSES = {"MidCircuitMeasure": (True, False), "MidCircuitReset": (False, True), "MeasureReset": (True, True)}
_IBM_NAMES = re.compile(r"(measure|reset|measure_reset)_\d+|measure_reset")


def _symbol(parameter: Any) -> Symbol:
    vector = getattr(parameter, "vector", None)
    if vector is None:
        return Symbol(parameter.name, parameter.uuid.hex)
    return Symbol(parameter.name, vector.uuid.hex, max(len(vector), parameter.index + 1))


def measures_and_resets(operation: Any) -> tuple[bool, bool]:
    """Whether an operation measures one qubit in Z, and whether it then resets it."""
    if isinstance(operation, Measure | Reset):
        return isinstance(operation, Measure), isinstance(operation, Reset)
    for kind in type(operation).__mro__:
        if kind.__name__ in _IBM_CLASSES and kind.__module__.startswith("qiskit_ibm_runtime."):
            return _IBM_CLASSES[kind.__name__]
    name = operation.name
    is_ibms = _IBM_NAMES.fullmatch(name) and (operation.num_qubits, operation.num_clbits) == (1, "measure" in name)
    return ("measure" in name, "reset" in name) if is_ibms and operation.definition is None else (False, False)


class _QiskitReader:
    def __init__(self, circuit: QuantumCircuit, options: ReadOptions) -> None:
        self.options, self.top = options, circuit
        self.builder, self.gates = CircuitBuilder(circuit.num_qubits), QiskitGates(options.tolerance)
        self.bits = ClassicalBits(self.builder, circuit.num_clbits)
        self.variables: dict[tuple[expr.Var, int], int] = {}
        self.size_is_checked = False

    def read(self, circuit: QuantumCircuit, wires: list[int], bits: list[int], condition: int) -> None:
        wire, bit = dict(zip(circuit.qubits, wires)), dict(zip(circuit.clbits, bits))
        flat, is_conditional, rows = self.builder.flat, condition != TRUE, dict[Hashable, gates.Gate]()
        for item in circuit.data:
            qubits = item.qubits
            if is_conditional or not item.is_standard_gate():
                self._read_item(item, [wire[qubit] for qubit in qubits], bit, condition)
            elif primitive := PRIMITIVES.get(name := item.name):
                flat += (primitive[0], wire[qubits[0]], wire[qubits[-1]], primitive[1])
            else:
                if (row := rows.get(key := (name, qubits, parameter_key(item.params)))) is None:
                    row = rows[key] = self.builder.use(self.gates.standard(item), [wire[qubit] for qubit in qubits])
                flat += row

    def _read_item(self, item: CircuitInstruction, wires: list[int], bit: dict[Clbit, int], condition: int) -> None:
        if item.is_standard_gate():
            self.builder.apply(self.gates.standard(item), wires, condition)
            return
        operation, bits = item.operation, [bit[clbit] for clbit in item.clbits]
        measures, resets = measures_and_resets(operation)
        if measures:
            self.bits.measure(bits[0], wires[0], condition)
        if resets:
            self.builder.reset(wires[0], condition)
        if measures or resets:
            return
        if not self.size_is_checked and item.name != "barrier":
            self.gates.check_size(self.top)
            self.size_is_checked = True
        if isinstance(operation, IfElseOp | SwitchCaseOp | ForLoopOp | BoxOp):
            for body, holds in self._bodies(operation, bit):
                if (both := self.builder.conditions.both(condition, holds)) != FALSE:
                    self.read(body, wires, bits, both)
        elif isinstance(operation, Store):
            self._store(operation, bit, condition)
        elif item.name in _NOISE and not hasattr(operation, "control"):
            self.options.refuse_noise(f"The instruction '{item.name}' on qubits {wires}")
        elif (template := self.gates.template(item)) is not None:
            self.builder.apply(template, wires, condition)
        elif (definition := self.gates.definition(operation)) is not None:
            self.read(definition, wires, bits, condition)
        else:
            remedy = _REMEDIES.get(item.name, "It has no definition: give it one, or remove it.")
            raise MBQCError(f"Cannot compile '{item.name}' on qubits {wires}. {remedy}")

    def _expressions(self, bit: dict[Clbit, int]) -> QiskitConditions:
        return QiskitConditions(self.builder.conditions, lambda clbit: self.bits.value(bit[clbit]), self.variables)

    def _store(self, store: Store, bit: dict[Clbit, int], condition: int) -> None:
        expressions = self._expressions(bit)
        for place, new in zip(expressions.place(store.lvalue), expressions.bits(store.rvalue)):
            if isinstance(place, Clbit):
                self.bits.store(bit[place], new, condition)
            else:
                self.variables[place] = self.builder.conditions.select(condition, new, self.variables.get(place, FALSE))

    def _bodies(self, operation: Any, bit: dict[Clbit, int]) -> Iterator[tuple[QuantumCircuit, int]]:
        """Each block of a control-flow operation, with the condition under which it runs."""
        conditions, expressions = self.builder.conditions, self._expressions(bit)
        if isinstance(operation, IfElseOp):
            holds = expressions.holds(operation.condition)
            yield from zip(operation.blocks, (holds, conditions.negate(holds)))
        elif isinstance(operation, SwitchCaseOp):
            target, unmatched = expressions.bits(operation.target), TRUE
            for values, body in operation.cases_specifier():
                before = unmatched
                for value in values:
                    matches = TRUE if value is CASE_DEFAULT else conditions.equals(target, int(value))
                    unmatched = conditions.both(unmatched, conditions.negate(matches))
                yield body, conditions.both(before, conditions.negate(unmatched))
        elif isinstance(operation, ForLoopOp):
            values, index, body = operation.params
            is_used = not isinstance(index, expr.Var) and index in body.parameters
            for value in values:
                if isinstance(index, expr.Var):
                    self.variables |= {(index, k): int(value) >> k & 1 for k in range(index.type.width)}
                yield unshared(body).assign_parameters({index: value}) if is_used else body, TRUE
        else:
            yield operation.blocks[0], TRUE


def read_qiskit(circuit: QuantumCircuit, options: ReadOptions) -> Circuit:
    reader = _QiskitReader(circuit, options)
    reader.read(circuit, list(range(circuit.num_qubits)), list(range(circuit.num_clbits)), TRUE)
    return reader.builder.finish(reader.bits.readout(circuit), tuple(map(_symbol, circuit.parameters)))
