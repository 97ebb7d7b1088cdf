"""Read a Cirq circuit, on qubits or on qudits of one prime dimension."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

import cirq

from mbqc_compile.algebra import field
from mbqc_compile.frontend.builder import CircuitBuilder, ReadOptions
from mbqc_compile.frontend.cirq.conditions import CirqConditions
from mbqc_compile.frontend.cirq.decomposition import checked_parts
from mbqc_compile.frontend.cirq.gates import CirqGates
from mbqc_compile.frontend.conditions import TRUE
from mbqc_compile.frontend.dense_gates import preparation
from mbqc_compile.frontend.template import Template
from mbqc_compile.model.angles import Symbol
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.qudit_gates import GATE_OF_OP
from mbqc_compile.model.readout import Readout
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_PLAIN = (cirq.GateOperation, cirq.SingleQubitPauliStringGateOperation)


def dimension_of(qudits: Iterable[cirq.Qid]) -> int:
    examples = {qudit.dimension: qudit for qudit in qudits}
    if len(examples) > 1:
        mixture = " and ".join(f"{qudit!r}" for qudit in examples.values())
        raise MBQCError(f"The circuit has mixed dimensions: {mixture}. Give every qudit one prime dimension.")
    return field.check_prime(next(iter(examples), 2))


def _expanded_size(operation: cirq.CircuitOperation, depth: int, known: dict[int, int]) -> int:
    enforce("nesting", depth, "A CircuitOperation")
    if operation.repeat_until is not None or cirq.is_parameterized(operation.repetitions):
        raise MBQCError("A CircuitOperation with repeat_until or a symbolic count is a while loop. Unroll it.")
    if id(operation.circuit) not in known:
        inner = (part.untagged.without_classical_controls() for part in operation.circuit.all_operations())
        known[id(operation.circuit)] = 1 + sum(
            _expanded_size(part.untagged, depth + 1, known) if isinstance(part.untagged, cirq.CircuitOperation) else 1
            for part in inner
        )
    return abs(operation.repetitions) * known[id(operation.circuit)]


def _is_noise(operation: cirq.Operation) -> bool:
    if cirq.is_measurement(operation) or isinstance(operation.gate, cirq.BaseDensePauliString | cirq.GlobalPhaseGate):
        return False
    return isinstance(operation.gate, cirq.RandomGateChannel) or cirq.has_kraus(operation, allow_decompose=False)


class _CirqReader:
    def __init__(self, qudits: list[cirq.Qid], options: ReadOptions) -> None:
        self.options, self.wire = options, {qudit: q for q, qudit in enumerate(qudits)}
        self.builder = CircuitBuilder(len(qudits), dimension_of(qudits))
        self.gates = CirqGates(self.builder.d, options.tolerance)
        self.keys = CirqConditions(self.builder.conditions)
        # The gates are held so that no other object takes their ids.
        self._of_gate: dict[int, Template] = {}
        self._held: list[cirq.Gate | None] = []
        self.expanded = 0

    def read(self, operations: Iterable[cirq.Operation], condition: int) -> None:
        wire, builder, flat = self.wire, self.builder, self.builder.flat
        own_gates = set(GATE_OF_OP.values()) if condition == TRUE else ()
        for tagged in operations:
            if type(tagged) in _PLAIN:
                gate, qudits = tagged.gate, tagged.qubits
                if type(gate) in own_gates and gate.weight:
                    flat += (gate.op, wire[qudits[0]], wire[qudits[-1]], gate.weight)
                    continue
                if (template := self._of_gate.get(id(gate))) is not None:
                    builder.apply(template, [wire[qudit] for qudit in qudits], condition)
                    continue
            operation = tagged.untagged
            if isinstance(operation, cirq.ClassicallyControlledOperation):
                holds = reduce(builder.conditions.both, map(self.keys.holds, operation.classical_controls), condition)
                self.read([operation.without_classical_controls()], holds)
            elif isinstance(operation, cirq.CircuitOperation):
                self.expanded += _expanded_size(operation, 1, {})
                enforce("gates", self.expanded, "The circuit, once expanded,")
                self._read_block(operation, condition)
            elif (template := self.gates.template(operation)) is not None:
                builder.apply(template, [wire[qudit] for qudit in operation.qubits], condition)
                if type(operation) in _PLAIN:
                    self._of_gate[id(operation.gate)] = template
                    self._held.append(operation.gate)
            else:
                self._read_channel(operation, condition)

    def _read_block(self, block: cirq.CircuitOperation, condition: int) -> None:
        times = 1
        if abs(block.repetitions) > 1 and not (block.use_repetition_ids and cirq.is_measurement(block)):
            # Every turn is the same, so Cirq need only spell out one.
            times = int(abs(block.repetitions))
            block = block.replace(repetitions=block.repetitions // times, repetition_ids=None, use_repetition_ids=False)
        operations = list(block.mapped_circuit(deep=True).all_operations())
        for _ in range(times):
            self.read(operations, condition)

    def _read_channel(self, operation: cirq.Operation, condition: int) -> None:
        gate, wires = operation.gate, [self.wire[qudit] for qudit in operation.qubits]
        if isinstance(gate, cirq.MeasurementGate) and condition != TRUE:
            raise MBQCError(f"{operation} is classically controlled, which no pattern expresses. Move it out.")
        if isinstance(gate, cirq.MeasurementGate):
            if gate.confusion_map:
                self.options.refuse_noise(f"The confusion map of {operation}")
            if self.builder.d != 2 and any(gate.invert_mask):
                raise MBQCError(f"{operation} has an invert mask, which is for qubits. Remove it.")
            self.keys.record(gate.mkey, list(zip(map(self.builder.measure, wires), gate.full_invert_mask())))
        elif isinstance(gate, cirq.ResetChannel | cirq.StatePreparationChannel):
            for q in wires:
                self.builder.reset(q, condition)
            if isinstance(gate, cirq.StatePreparationChannel):
                self.builder.apply(preparation(gate.state, self.options.tolerance), wires, condition)
        elif (parts := checked_parts(operation, self.gates.symbols)) is not None:
            self.read(parts, condition)
        elif _is_noise(operation):
            self.options.refuse_noise(str(operation))
        else:
            raise MBQCError(
                f"Cannot compile {operation}: it has neither a unitary matrix nor a decomposition. "
                "Give it one, or remove it."
            )


def read_cirq(circuit: cirq.AbstractCircuit, options: ReadOptions) -> Circuit:
    reader = _CirqReader(sorted(circuit.all_qubits()), options)
    reader.read(circuit.all_operations(), TRUE)
    bits = [bit for _, measurement in reader.keys.measured for bit in measurement]
    readout = Readout(
        "cirq",
        tuple((str(key), len(measurement)) for key, measurement in reader.keys.measured),
        tuple(number for number, _ in bits),
        tuple(int(inverted) for _, inverted in bits),
    )
    names = sorted(reader.gates.symbols and reader.gates.symbols | cirq.parameter_names(circuit))
    return reader.builder.finish(readout, tuple(map(Symbol, names)))
