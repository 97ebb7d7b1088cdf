"""The Cirq transformer that replaces unitary gates by their pattern."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

import cirq

from mbqc_compile.backend.planning import plan_pattern
from mbqc_compile.backend.to_cirq import cirq_operations
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.stages import OBJECTIVES, Objective, compile
from mbqc_compile.support.errors import MBQCError, check_choice


def _is_unitary(operation: cirq.Operation) -> bool:
    """Whether a pattern can replace the operation, once its symbols have values."""
    gate = getattr(operation, "sub_operation", operation).gate
    if operation.gate is None or not operation.qubits or isinstance(gate, cirq.WaitGate | cirq.RandomGateChannel):
        return False
    return cirq.has_unitary(operation) or (cirq.is_parameterized(operation) and not cirq.is_measurement(operation))


class _Moments:
    """Packs operations as early as they can go, but the source's own never before one that came earlier."""

    def __init__(self) -> None:
        self.moments: list[list[cirq.Operation]] = []
        self._floor = 0
        # The first moment after the latest use of a qudit, and after the latest writing and reading of a key.
        self._free: dict[cirq.Qid | tuple[cirq.MeasurementKey, str], int] = {}

    def add(self, operation: cirq.Operation, keep_order: bool = False) -> None:
        written, read = cirq.measurement_key_objs(operation), cirq.control_keys(operation)
        after = [*operation.qubits, *((key, "written") for key in written | read), *((key, "read") for key in written)]
        index = max([self._floor * keep_order, *(self._free.get(thing, 0) for thing in after)])
        for thing in (*operation.qubits, *((key, "written") for key in written), *((key, "read") for key in read)):
            self._free[thing] = max(index + 1, self._free.get(thing, 0))
        self._floor = index if keep_order else self._floor
        if index == len(self.moments):
            self.moments.append([])
        self.moments[index].append(operation)


class _Converter:
    """Hands out fresh qudits of the circuit's own type, and fresh keys."""

    def __init__(self, circuit: cirq.AbstractCircuit, context: cirq.TransformerContext, objective: Objective) -> None:
        self.context, self.objective = context, objective
        self.taken, self.keys = set(circuit.all_qubits()), circuit.all_measurement_key_names()
        self.pools: dict[int, list[cirq.Qid]] = {}
        self.numbers = count()

    def _fresh(self, like: cirq.Qid) -> cirq.Qid:
        is_qubit, d = isinstance(like, cirq.LineQubit | cirq.GridQubit | cirq.NamedQubit), like.dimension
        if isinstance(like, cirq.LineQubit | cirq.LineQid):
            x = 1 + max(q.x for q in self.taken if isinstance(q, cirq.LineQubit | cirq.LineQid))
            return cirq.LineQubit(x) if is_qubit else cirq.LineQid(x, d)
        if isinstance(like, cirq.GridQubit | cirq.GridQid):
            row = 1 + max(
                q.row for q in self.taken if isinstance(q, cirq.GridQubit | cirq.GridQid) and q.col == like.col
            )
            return cirq.GridQubit(row, like.col) if is_qubit else cirq.GridQid(row, like.col, dimension=d)
        name = f"mbqc_{len(self.taken)}"
        while any(getattr(q, "name", None) == name for q in self.taken):
            name += "_"
        return cirq.NamedQubit(name) if d == 2 else cirq.NamedQid(name, d)

    def _emit(
        self, scheme: Scheme, inputs: list[cirq.Qid], others: list[cirq.Qid]
    ) -> tuple[list[cirq.Operation], list[cirq.Qid]]:
        """The operations of a pattern on these qudits, and those that hold its outputs."""
        plan = plan_pattern(scheme, feedforward=True, reuse=self.objective == "width", measure=False)
        spare, given = iter(others), dict(zip(plan.inputs, inputs))
        qudits = [given[q] if q in given else next(spare) for q in range(plan.qubits)]
        prefixes = (f"mbqc{number}_" for number in self.numbers)
        prefix = next(name for name in prefixes if not any(key.startswith(name) for key in self.keys))
        return cirq_operations(plan, qudits, prefix)[0], [qudits[q] for q in plan.outputs]

    def _segment(self, segment: list[cirq.Operation]) -> Iterator[cirq.Operation]:
        """A run of unitary gates as a pattern, teleported back so that each result is on its own qudit."""
        qudits = sorted({qudit for operation in segment for qudit in operation.qubits})
        scheme, d = compile(cirq.Circuit(segment), self.objective)._scheme, qudits[0].dimension
        needed = 1 if self.objective == "width" else scheme.size - len(qudits)
        pool = self.pools.setdefault(d, [])
        yield from map(cirq.reset, pool[:needed])
        while len(pool) < needed:
            pool.append(self._fresh(qudits[len(pool) % len(qudits)]))
            self.taken.add(pool[-1])
        operations, outputs = self._emit(scheme, qudits, pool[:needed])
        yield from operations
        hop = compile(cirq.Circuit(cirq.IdentityGate(qid_shape=(d,)).on(qudits[0])))._scheme
        while moves := [k for k in range(len(qudits)) if outputs[k] != qudits[k]]:
            # A result goes home if home is free, and otherwise steps aside to the spare qudit.
            k = next((k for k in moves if qudits[k] not in outputs), moves[0])
            goal = qudits[k] if qudits[k] not in outputs else pool[0]
            yield cirq.reset(goal)
            yield from self._emit(hop, [outputs[k]], [goal])[0]
            outputs[k] = goal

    def convert(self, circuit: cirq.AbstractCircuit) -> cirq.Circuit:
        result = _Moments()
        segment: list[cirq.Operation] = []
        waiting: list[cirq.Operation] = []
        blocked: set[cirq.Qid] = set()

        def flush() -> None:
            for step in self._segment(segment) if segment else ():
                result.add(step)
            for step in waiting:
                result.add(step, keep_order=True)
            for collection in (segment, waiting, blocked):
                collection.clear()

        for operation in circuit.all_operations():
            inner = operation.untagged
            is_ignored = any(tag in self.context.tags_to_ignore for tag in operation.tags)
            if not is_ignored and _is_unitary(inner):
                if blocked.intersection(operation.qubits):
                    flush()
                segment.append(operation)
                continue
            if isinstance(inner, cirq.CircuitOperation) and self.context.deep and not is_ignored:
                operation = self._nested(inner).with_tags(*operation.tags)
            waiting.append(operation)
            blocked.update(operation.qubits)
        flush()
        return cirq.Circuit(map(cirq.Moment, result.moments), tags=circuit.tags)

    def _nested(self, operation: cirq.CircuitOperation) -> cirq.CircuitOperation:
        """The body gets qudits of its own, reset at its start since it may repeat."""
        times = operation.repetitions
        is_inverted = isinstance(times, int) and times < 0
        body = cirq.inverse(operation.circuit) if is_inverted else operation.circuit
        self.taken |= body.all_qubits()
        outer_pools, self.pools = self.pools, {}
        converted = self.convert(body)
        resets = cirq.Circuit(cirq.reset(qudit) for pool in self.pools.values() for qudit in pool)
        self.pools = outer_pools
        changes = {
            "circuit": (resets + converted).untagged.with_tags(*body.tags).freeze(),
            "repetitions": -times if is_inverted else times,
        }
        if isinstance(times, int) and not cirq.is_measurement(operation):
            # A key that repeats would break `result.measurements` for the source's keys too.
            changes |= {"use_repetition_ids": True, "repetition_ids": None}
        elif not cirq.is_measurement(operation):
            # Cirq cannot number the turns of a symbolic count.
            changes |= {"use_repetition_ids": False}
        return operation.replace(**changes)


@cirq.transformer
def to_pattern(
    circuit: cirq.AbstractCircuit,
    *,
    context: cirq.TransformerContext | None = None,
    objective: Objective = "vertices",
) -> cirq.Circuit:
    """Replace each run of unitary gates by its pattern, with feed-forward, ending on the same qudits.

    Measurements, channels, waits and annotations stay as they are, and in their order. The added keys start with
    "mbqc".

    Args:
        circuit: A circuit on qubits, or on qudits of one prime dimension. It is not changed.
        context: Operations with a tag in its `tags_to_ignore` stay too, and `deep` converts inside a
            `CircuitOperation`.
        objective: That of `compile`. "width" adds a single qudit.

    >>> q = cirq.LineQubit(0)
    >>> circuit = to_pattern(cirq.Circuit(cirq.X(q), cirq.measure(q, key="m")))
    >>> cirq.Simulator().run(circuit, repetitions=5).histogram(key="m")
    Counter({1: 5})
    """
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise MBQCError(f"to_pattern takes a Cirq circuit, not a {type(circuit).__name__}. Use compile for others.")
    check_choice("objective", objective, OBJECTIVES)
    return _Converter(circuit, context or cirq.TransformerContext(), objective).convert(circuit)
