"""Read a Qiskit circuit."""

from __future__ import annotations

from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, BoxOp, Clbit, ForLoopOp, IfElseOp, Measure, Reset, SwitchCaseOp

from mbqc_compile.frontend.builder import CircuitBuilder, ReadOptions
from mbqc_compile.frontend.conditions import FALSE, TRUE
from mbqc_compile.frontend.qiskit_conditions import QiskitConditions
from mbqc_compile.frontend.qiskit_gates import PRIMITIVES, QiskitGates, definition_of
from mbqc_compile.model.angles import Symbol
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.support.errors import MBQCError

_NOISE = ("kraus", "quantum_channel", "roerror", "superop", "quantum_error")
_REMEDIES = {
    "while_loop": "A pattern has a fixed size, so unroll the while loop into if blocks.",
    "break_loop": "A pattern has a fixed size, so use an if block.",
    "continue_loop": "A pattern has a fixed size, so use an if block.",
    "store": "Put the expression into the conditions that use it.",
}


def readout_runs(circuit: QuantumCircuit) -> list[tuple[str, list[Clbit]]]:
    """The registers, and then a nameless one for the bits that are in none."""
    runs = [(register.name, list(register)) for register in circuit.cregs]
    registered = {bit for _, bits in runs for bit in bits}
    loose = [bit for bit in circuit.clbits if bit not in registered]
    return runs + [("", loose)] * bool(loose)


def _symbol(parameter: Any) -> Symbol:
    vector = getattr(parameter, "vector", None)
    if vector is None:
        return Symbol(parameter.name, parameter.uuid.hex)
    return Symbol(parameter.name, vector.uuid.hex, max(len(vector), parameter.index + 1))


class _Reader:
    def __init__(self, circuit: QuantumCircuit, options: ReadOptions) -> None:
        self.options, self.top = options, circuit
        self.builder, self.gates = CircuitBuilder(circuit.num_qubits), QiskitGates(options.tolerance)
        self.written = [UNWRITTEN] * circuit.num_clbits
        self.size_is_checked = False

    def read(self, circuit: QuantumCircuit, wires: list[int], bits: list[int], condition: int) -> None:
        wire, bit = dict(zip(circuit.qubits, wires)), dict(zip(circuit.clbits, bits))
        flat, known = self.builder.flat, PRIMITIVES if condition == TRUE else {}
        for item in circuit.data:
            primitive = known.get(item.name)
            if primitive is not None and item.is_standard_gate():
                qubits = item.qubits
                flat += (primitive[0], wire[qubits[0]], wire[qubits[-1]], primitive[1])
            else:
                self._read_item(item, [wire[qubit] for qubit in item.qubits], bit, condition)

    def _read_item(self, item: Any, wires: list[int], bit: dict[Clbit, int], condition: int) -> None:
        operation = None if item.is_standard_gate() else item.operation
        bits = [bit[clbit] for clbit in item.clbits]
        if isinstance(operation, Measure | Reset):
            if condition != TRUE:
                raise MBQCError(f"The '{item.name}' on qubit {wires[0]} is inside an if block. Move it out.")
            if bits:
                self.written[bits[0]] = self.builder.measure(wires[0])
            else:
                self.builder.reset(wires[0])
            return
        if operation is not None and not self.size_is_checked and item.name != "barrier":
            self.gates.check_size(self.top)
            self.size_is_checked = True
        if isinstance(operation, IfElseOp | SwitchCaseOp | ForLoopOp | BoxOp):
            for body, holds in self._bodies(operation, bit):
                if (both := self.builder.conditions.both(condition, holds)) != FALSE:
                    self.read(body, wires, bits, both)
        elif item.name in _NOISE and not hasattr(operation, "control"):
            self.options.refuse_noise(f"The instruction '{item.name}' on qubits {wires}")
        elif (template := self.gates.template(item)) is not None:
            self.builder.apply(template, wires, condition)
        elif (definition := definition_of(operation)) is not None:
            self.read(definition, wires, bits, condition)
        else:
            remedy = _REMEDIES.get(item.name, "It has no definition: give it one, or remove it.")
            raise MBQCError(f"Cannot compile '{item.name}' on qubits {wires}. {remedy}")

    def _bodies(self, operation: Any, bit: dict[Clbit, int]) -> Any:
        """Each block of a control-flow operation, with the condition under which it runs."""
        conditions = self.builder.conditions

        def value_of(clbit: Clbit) -> int:
            measurement = self.written[bit[clbit]]
            return FALSE if measurement == UNWRITTEN else conditions.result(measurement)

        if isinstance(operation, IfElseOp):
            holds = QiskitConditions(conditions, value_of).holds(operation.condition)
            yield from zip(operation.blocks, (holds, conditions.negate(holds)))
        elif isinstance(operation, SwitchCaseOp):
            target, unmatched = QiskitConditions(conditions, value_of).bits(operation.target), TRUE
            for values, body in operation.cases_specifier():
                before = unmatched
                for value in values:
                    matches = TRUE if value is CASE_DEFAULT else conditions.equals(target, int(value))
                    unmatched = conditions.both(unmatched, conditions.negate(matches))
                yield body, conditions.both(before, conditions.negate(unmatched))
        elif isinstance(operation, ForLoopOp):
            values, parameter, body = operation.params
            for value in values:
                yield (
                    body.assign_parameters({parameter: value}) if parameter in body.parameters else body,
                    TRUE,
                )
        else:
            yield operation.blocks[0], TRUE


def read_qiskit(circuit: QuantumCircuit, options: ReadOptions) -> Circuit:
    reader = _Reader(circuit, options)
    reader.read(circuit, list(range(circuit.num_qubits)), list(range(circuit.num_clbits)), TRUE)
    runs, written = readout_runs(circuit), dict(zip(circuit.clbits, reader.written))
    sources = tuple(written[bit] for _, bits in runs for bit in bits)
    readout = Readout("qiskit", tuple((name, len(bits)) for name, bits in runs), sources, (0,) * len(sources))
    return reader.builder.finish(readout, tuple(map(_symbol, circuit.parameters)))
