"""Read a Cirq circuit as items, and write it back with its regions replaced."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import groupby
from typing import Any

import cirq

from mbqc_compile.frontend.cirq.gates import CirqGates
from mbqc_compile.frontend.template import Template, recognise
from mbqc_compile.model.chip import Chip
from mbqc_compile.optimizing.cirq.moments import Schedule
from mbqc_compile.optimizing.cirq.new_gates import GateWriter
from mbqc_compile.optimizing.cirq.wide_gates import narrower_parts, too_wide
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.regions.device_regions import fits, rewrite_on_device
from mbqc_compile.synthesis.regions.items import Item
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter, Rewritten, new_gates
from mbqc_compile.synthesis.states.ends import IDLE, MEASURES, RESETS

_EFFECTS = {cirq.MeasurementGate: MEASURES, cirq.ResetChannel: RESETS, cirq.WaitGate: IDLE}
_UNCOUPLED = (cirq.MeasurementGate, cirq.WaitGate, cirq.IdentityGate)


def links(operation: cirq.Operation) -> Iterator[tuple[cirq.Qid, ...]]:
    """The qubits of each gate on several qubits that an operation is or holds."""
    inner = operation.without_classical_controls().untagged
    if isinstance(inner, cirq.CircuitOperation):
        for part in inner.circuit.all_operations():
            yield from (tuple(inner.qubit_map.get(qubit, qubit) for qubit in link) for link in links(part))
    elif len(inner.qubits) > 1 and not isinstance(inner.gate, _UNCOUPLED):
        yield from [inner.qubits] * (cirq.is_parameterized(inner) or cirq.has_unitary(inner))


def _is_channel(operation: cirq.Operation) -> bool:
    # Asked for its Kraus operators, a loop with a symbolic count raises.
    return not cirq.is_parameterized(operation) and not cirq.has_unitary(operation) and cirq.has_kraus(operation)


class CirqRewriter:
    """Operations with a tag in `ignored` stay as they are. With `deep`, nested circuits are rewritten too."""

    def __init__(self, rewriter: RegionRewriter, ignored: Collection[Hashable], deep: bool, routes: bool) -> None:
        self.rewriter, self.ignored, self.deep, self.routes = rewriter, ignored, deep, routes
        self.gates = CirqGates(2, rewriter.replacer.tolerance, dense=routes)
        # Neither Cirq's devices nor its density matrix simulator take an operation for the global phase.
        self._hides_phase = rewriter.rotations or routes

    def plan(
        self,
        circuit: cirq.AbstractCircuit,
        qubits: Sequence[cirq.Qid],
        chip: Chip | None,
        size: int | None = None,
        is_body: bool = False,
    ) -> Rewritten:
        """What to replace, with qubits[q] on wire q and the arguments of `rewrite_on_device`."""
        index = {qubit: q for q, qubit in enumerate(qubits)}
        items: list[Item] = []
        times: list[int] = []
        for time, moment in enumerate(self._narrowed(circuit) if self.routes else circuit):
            found = [self._item(operation, index, chip is not None) for operation in moment]
            # Such a moment means something by itself, so an item stands for it.
            items += found + [Item(moment, ())] * (not moment or bool(moment.tags))
            times += [time] * (len(items) - len(times))
        rewriter = self.rewriter.in_place() if is_body else self.rewriter
        return rewrite_on_device(rewriter, items, len(qubits), times, chip, size)

    def _is_ignored(self, operation: cirq.Operation) -> bool:
        return any(tag in self.ignored for tag in operation.tags)

    def _narrowed(self, circuit: cirq.AbstractCircuit) -> Iterator[cirq.Moment]:
        """The moments, with what is too wide for a coupler and cannot be synthesised taken apart."""
        for moment in circuit:
            if all(map(self._is_narrow, moment)):
                yield moment
                continue
            yield from cirq.Circuit(map(self._taken_apart, moment))

    def _taken_apart(self, operation: cirq.Operation) -> list[cirq.Operation]:
        if self._is_narrow(operation):
            return [operation]
        if self._is_ignored(operation):
            raise too_wide(operation)
        parts = narrower_parts(operation, self.gates, self.rewriter.replacer.only_cz)
        return [piece for part in parts for piece in self._taken_apart(part)]

    def _is_narrow(self, operation: cirq.Operation) -> bool:
        inner = operation.without_classical_controls().untagged
        if len(operation.qubits) < 3 or isinstance(inner, cirq.CircuitOperation):
            return True
        return all(len(link) < 3 for link in links(operation)) or self._template(operation) is not None

    def _template(self, operation: cirq.Operation) -> Template | None:
        """The gates of an operation, or None if it is to stay whole."""
        inner, expands_all = operation.untagged, self.rewriter.rotations or self.routes
        is_gate = inner.gate is not None or isinstance(inner, cirq.ControlledOperation)
        if not is_gate or set(cirq.qid_shape(inner)) != {2} or self._is_ignored(operation):
            return None
        if isinstance(inner.gate, cirq.MatrixGate) and len(inner.qubits) == 2 and not self.routes:
            return recognise(cirq.unitary(inner), 2, 2, self.gates.tolerance)
        if not expands_all and cirq.is_parameterized(inner):
            return None
        try:
            template = self.gates.template(inner)
        except MBQCError:
            if expands_all and (cirq.is_parameterized(inner) or cirq.has_unitary(inner)):
                return None  # such as a gate that borrows qubits
            raise
        return template if template is not None and template.is_exact else None

    def _item(self, operation: cirq.Operation, index: dict[cirq.Qid, int], on_chip: bool) -> Item:
        wires = tuple([index[qubit] for qubit in operation.qubits])
        if (template := self._template(operation)) is not None:
            terms, written = template.symbolic_phase.terms, 1 if len(wires) == 2 else None
            return Item(operation, wires, template.rows, template.phase, False, template.angles, terms, written)
        inner_links = [tuple(index[qubit] for qubit in link) for link in links(operation)] if on_chip else []
        is_classical = bool(cirq.measurement_keys_touched(operation))
        self._hides_phase |= not is_classical and _is_channel(operation)
        effect = None if self._is_ignored(operation) else _EFFECTS.get(type(operation.untagged.gate))
        return Item(operation, wires, is_classical=is_classical, inner_links=inner_links, effect=effect)

    def write(
        self, rewritten: Rewritten, qubits: Sequence[cirq.Qid], needed: Sequence[cirq.Qid], chip: Chip | None
    ) -> cirq.Circuit:
        """The circuit with wire w on qubits[w]. The `needed` qubits stay in it, even if all their gates cancel."""
        schedule, writer = Schedule(), GateWriter(qubits, rewritten.phase)
        steps: list[Any] = [s if isinstance(s, tuple) else writer.operations(new_gates(s)) for s in rewritten.steps]
        if self._hides_phase:
            writer.hide_phase([step for step in steps if isinstance(step, list)])
        for (is_new, time), group in groupby(zip(steps, rewritten.times), lambda s: (isinstance(s[0], list), s[1])):
            if is_new:
                schedule.add((operation for step, _ in group for operation in step))
            else:
                self._keep(schedule, [step for step, _ in group], time, qubits, chip)
        schedule.add_anywhere([cirq.IdentityGate(1, (q.dimension,))(q) for q in needed if not schedule.is_used(q)])
        schedule.add_anywhere(writer.phase_operations())
        return cirq.Circuit.from_moments(*schedule.moments())

    def _keep(
        self,
        schedule: Schedule,
        steps: list[tuple[Item, list[int]]],
        time: int | None,
        qubits: Sequence[cirq.Qid],
        chip: Chip | None,
    ) -> None:
        tags = next((item.operation.tags for item, _ in steps if isinstance(item.operation, cirq.Moment)), None)
        steps = [step for step in steps if not isinstance(step[0].operation, cirq.Moment)]
        operations = [self._moved(item, wires, qubits, chip) for item, wires in steps]
        if time is not None:
            return schedule.keep(operations, tags)
        for operation, (item, wires) in zip(operations, steps):
            schedule.add([operation], item.is_classical or not wires)

    def _moved(self, item: Item, wires: list[int], qubits: Sequence[cirq.Qid], chip: Chip | None) -> cirq.Operation:
        on = tuple(qubits[wire] for wire in wires)
        operation = item.operation if item.operation.qubits == on else item.operation.with_qubits(*on)
        inner = operation.without_classical_controls().untagged
        if not isinstance(inner, cirq.CircuitOperation):
            return operation
        is_on_chip = chip is None or fits([item], chip, dict(zip(item.qubits, wires)))
        if is_on_chip and (not self.deep or self._is_ignored(operation)):
            return operation
        if self._is_ignored(operation):
            raise MBQCError("A circuit with an ignored tag has gates that are not on couplers. Route it first.")
        own = sorted(inner.circuit.all_qubits())
        wire = dict(zip(on, wires))
        local = None if chip is None else chip.among([wire[inner.qubit_map.get(q, q)] for q in own])
        body = self.write(self.plan(inner.circuit, own, local, is_body=True), own, own, local)
        result = inner.replace(circuit=body.with_tags(*inner.circuit.tags).freeze())
        if result.circuit == inner.circuit:
            return operation
        return result.with_classical_controls(*operation.classical_controls).with_tags(*operation.tags)
