"""A Cirq circuit under Cirq's simulator."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import cirq
import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import gate_matrix
from mbqc_compile.backend.plan import Plan
from mbqc_compile.checking.probes import Probe
from mbqc_compile.checking.sdks import source
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.running.simulators import CirqRunner
from mbqc_compile.support.arrays import Array

_MOST_SAMPLED_AMPLITUDES = 2**22
# A qudit reading is applied through its matrix.
_MOST_QUDIT_AMPLITUDES = 2**8


def _unrolled(operations: Iterable[cirq.Operation]) -> Iterator[cirq.Operation]:
    for operation in operations:
        if isinstance(operation.untagged, cirq.CircuitOperation):
            yield from _unrolled(operation.untagged.mapped_circuit(deep=True).all_operations())
        else:
            yield operation.untagged


def _gate_operations(circuit: cirq.AbstractCircuit) -> Iterator[tuple[str, Any, cirq.Operation]]:
    for tagged in circuit.all_operations():
        operation = tagged.without_classical_controls().untagged
        if isinstance(operation, cirq.CircuitOperation):
            yield from _gate_operations(operation.circuit)
        elif (gate := operation.gate) is not None and operation.qubits:
            yield type(gate).__name__, id(gate), operation


def _surely_acts(gate: cirq.Gate | None) -> bool:
    return isinstance(gate, cirq.ResetChannel) or (isinstance(gate, cirq.EigenGate) and gate.exponent in (1, 0.5, 0.25))


class CirqSource(source.Source):
    sdk = "Cirq"

    def _fits(self, qudits: int, most: int) -> bool:
        return self.reading.d**qudits <= (most if self.reading.d == 2 else _MOST_QUDIT_AMPLITUDES)

    def whole(self) -> cirq.Circuit | None:
        reading = self.reading
        if reading.records or not self._fits(reading.wires, source.MOST_AMPLITUDES):
            return None
        if len(reading.gates) > source.MOST_OPERATIONS:
            return None
        operations = [
            op for op in _unrolled(self.circuit.all_operations()) if not isinstance(op.gate, cirq.MeasurementGate)
        ]
        if not all(map(cirq.has_unitary, operations)):
            return None
        return cirq.Circuit(operations, map(cirq.identity_each, self.circuit.all_qubits()))

    def pieces(self, rng: np.random.Generator) -> Iterator[tuple[str, cirq.Circuit]]:
        for name, found in source.some_of_each(_gate_operations(self.circuit)).items():
            small = [op for op in found if self._fits(len(op.qubits), 2**source.MOST_PIECE_QUBITS)]
            if chosen := list(filter(cirq.has_unitary, small)):
                width = max(len(op.qubits) for op in chosen)
                line = cirq.LineQid.range(
                    max(width, source.PIECE_QUBITS * (self.reading.d == 2)), dimension=self.reading.d
                )
                moved = (
                    op.with_qubits(*(line[k] for k in rng.permutation(len(line))[: len(op.qubits)])) for op in chosen
                )
                yield f"the gate {name}", cirq.Circuit(moved)

    def differs(self, unitary: cirq.Circuit, reading: Circuit, rng: np.random.Generator) -> bool:
        simulator = cirq.Simulator(dtype=np.complex128)
        return source.states_differ(
            lambda state: simulator.simulate(unitary, initial_state=state).final_state_vector, reading, rng
        )

    def practical_shots(self, plan: Plan) -> float:
        return CirqRunner().practical_shots(plan) if plan.d**plan.qubits <= _MOST_SAMPLED_AMPLITUDES else 0

    def sampler(self, read: list[int]) -> tuple[set[int], Callable[[Probe, int, int], Array]]:
        qudits, d = sorted(self.circuit.all_qubits()), self.reading.d
        operations, key = list(_unrolled(self.circuit.all_operations())), "outputs"
        while key in cirq.measurement_key_names(self.circuit):
            key += "_"
        wire = {qudit: q for q, qudit in enumerate(qudits)}
        steps = [
            (isinstance(op.gate, cirq.MeasurementGate), _surely_acts(op.gate), [wire[qudit] for qudit in op.qubits])
            for op in operations
        ]
        final = source.final_measurements(steps, read)
        operations += [cirq.measure([qudits[q] for q in read], key=key)] if read else []
        keys = [name for operation in operations for name in sorted(cirq.measurement_key_names(operation))]

        def on_qudit(gate: gates.Gate) -> cirq.Operation:
            return cirq.MatrixGate(gate_matrix(gate[0], gate[3], d), qid_shape=(d,)).on(qudits[gate[1]])

        def sample(probe: Probe, shots: int, seed: int) -> Array:
            probed = list(map(on_qudit, probe.before))
            for place, operation in enumerate(operations):
                probed += [*(on_qudit(gate) for gate in probe.after if final[gate[1]] == place), operation]
            records = cirq.Simulator(seed=seed).run(cirq.Circuit(probed), repetitions=shots).records
            columns, uses = [], Counter[str]()
            for name in keys:
                columns.append(records[name][:, uses[name]])
                uses[name] += 1
            return np.hstack(columns).astype(np.min_scalar_type(d))

        return set(final), sample
