"""Cirq's simulators, or any `cirq.Sampler`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.backend.plan import Plan
from mbqc_compile.running.device import Device, Prepared, dense_capacity, operation_count, seeds
from mbqc_compile.support.arrays import Array


def _sample_stabilizer_state(prepared: Prepared, shots: int, seed: int) -> dict[str, Array]:
    """Cirq evolves the state once. Its own sampling would copy and collapse that state for every shot."""
    import cirq

    operations = list(prepared.circuit.all_operations())
    unitary = cirq.Circuit(operation for operation in operations if not cirq.is_measurement(operation))
    state = cirq.CliffordSimulator().simulate(unitary, qubit_order=prepared.qubits).final_state.ch_form
    # The state is U H^v |s>, and U maps the basis state y to G·y.
    before = np.where(state.v, np.random.default_rng(seed).integers(2, size=(shots, state.n)), state.s)
    bits = field.matmul(before.astype(np.uint8), state.G.T.astype(np.uint8), 2)
    return {
        operation.gate.key: bits[:, [qubit.x for qubit in operation.qubits]]
        ^ np.array(operation.gate.full_invert_mask())
        for operation in filter(cirq.is_measurement, operations)
    }


class CirqRunner(Device):
    """Cirq's simulator that suits each circuit, or any sampler."""

    name = "cirq"
    qudits = True

    def __init__(self, sampler: Any = None) -> None:
        import cirq

        self.sampler = sampler
        if sampler is not None:
            self.name = type(sampler).__name__
            self.rotations = not isinstance(sampler, cirq.CliffordSimulator | cirq.StabilizerSampler)
            self.is_ideal = getattr(sampler, "noise", None) == cirq.NO_NOISE

    def capacity(self, d: int, is_clifford: bool) -> int:
        import cirq

        if isinstance(self.sampler, cirq.DensityMatrixSimulator):
            return dense_capacity(d) // 2
        is_dense = isinstance(self.sampler, cirq.Simulator) or d != 2 or not is_clifford
        return dense_capacity(d) if is_dense else 2000

    def static_capacity(self, d: int, is_clifford: bool) -> int:
        if not self.rotations or (self.sampler is None and d == 2 and is_clifford):
            return 600
        return min(self.capacity(d, is_clifford), int(math.log(2**22, d)))

    def _is_dense(self, plan: Plan) -> bool:
        return plan.d != 2 or not plan.is_clifford or plan.qubits <= 12

    def practical_shots(self, plan: Plan) -> float:
        if plan.is_static:
            return math.inf
        if self._is_dense(plan):
            return 5e4 / operation_count(plan) / (1 + plan.d**plan.qubits / 2e4)
        return 5e4 / (operation_count(plan) + plan.qubits * plan.decoder.bits / 4)

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        from mbqc_compile.backend.to_cirq import line_of, write_cirq

        qudits = line_of(plan.qubits, plan.d)
        circuit, keys = write_cirq(plan, qudits)
        return Prepared(circuit, tuple(qudits), plan.decoder.bits, (keys, self._is_dense(plan), plan.is_static))

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        import cirq

        results = []
        for prepared, own in zip(circuits, seeds(seed, len(circuits))):
            _, is_dense, is_static = prepared.layout
            if self.sampler is None and not is_dense and is_static:
                results.append(_sample_stabilizer_state(prepared, shots, own))
                continue
            simulator = cirq.Simulator(seed=own, dtype=np.complex128) if is_dense else cirq.CliffordSimulator(seed=own)
            results.append((self.sampler or simulator).run(prepared.circuit, repetitions=shots))
        return results

    def collect(self, job: Any, circuits: list[Prepared]) -> list[Array]:
        from mbqc_compile.backend.to_cirq import raw_from_cirq

        return [raw_from_cirq(result, c.layout[0], c.bits) for result, c in zip(job, circuits)]
