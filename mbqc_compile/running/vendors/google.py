"""Google's processors, real and virtual."""

from __future__ import annotations

from typing import Any

import cirq

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Plan, Step
from mbqc_compile.backend.to_cirq import gate_on
from mbqc_compile.devices.reading import read_cirq_device
from mbqc_compile.model.chip import Chip
from mbqc_compile.running.device import Prepared, dense_capacity
from mbqc_compile.running.placing.by_qiskit import place
from mbqc_compile.running.placing.placed_plan import split_final_measurements, without_swaps
from mbqc_compile.running.vendors.google_jobs import GoogleJobs, open_engine
from mbqc_compile.running.vendors.google_moments import in_rounds
from mbqc_compile.support.errors import MBQCError, import_extra, listing


def _operations(step: Step, qubits: list[Any]) -> list[cirq.Operation]:
    op, a, b, w = step
    if op == gates.CX:
        return [cirq.H(qubits[b]), cirq.CZ(qubits[a], qubits[b]), cirq.H(qubits[b])]
    if op == gates.ROTATE:
        return [cirq.Z(qubits[a]) ** w.angle.half_turns]
    if op == gates.MEASURE:
        return [cirq.measure(qubits[a], key=f"m{w}")]
    return [cirq.reset(qubits[a]) if op == gates.RESET else gate_on(op, a, b, w, qubits)]


class GoogleProcessor(GoogleJobs):
    feedforward = False

    def __init__(self, processor: Any, sampler: Any = None, calibration: Any = None) -> None:
        super().__init__(processor, sampler, calibration)
        self.qubits = sorted(self.device.metadata.qubit_set)
        self.reset = cirq.ResetChannel() in self.device.metadata.gateset

    @classmethod
    def named(cls, name: str) -> GoogleProcessor:
        if not name.startswith("virtual_"):
            return cls(open_engine().get_processor(name))
        google = import_extra("cirq_google", "google")
        factory, name = google.engine.virtual_engine_factory, name.removeprefix("virtual_")
        if name not in factory.list_virtual_processors():
            raise MBQCError(f"Google has no virtual '{name}'. It has {listing(factory.list_virtual_processors())}.")
        engine = factory.create_noiseless_virtual_engine_from_device(
            name, factory.create_device_from_processor_id(name)
        )
        return cls(engine.get_processor(name), calibration=factory.load_median_device_calibration(name))

    def capacity(self, d: int, is_clifford: bool) -> int:
        has_room = self.is_remote or (is_clifford and self.is_ideal)
        return len(self.qubits) if has_room else min(len(self.qubits), dense_capacity(2))

    def read_chip(self) -> Chip:
        return read_cirq_device(self.device, self.calibration or self.processor.get_current_calibration())

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        assert self.chip is not None
        placed = place(plan, self.chip, seed)
        qubits = [self.chip.labels[site] for site in placed.sites]
        body, final = (
            cirq.Circuit(_operations(step, qubits) for step in without_swaps(steps))
            for steps in split_final_measurements(placed.steps)
        )
        if cirq.CZ in self.device.metadata.gateset:
            body = cirq.merge_single_qubit_gates_to_phxz(body)
        else:
            body = cirq.optimize_for_target_gateset(body, gateset=cirq.SqrtIswapTargetGateset(use_sqrt_iswap_inv=True))
        circuit = in_rounds(cirq.drop_negligible_operations(body, atol=1e-12)) + final
        try:
            self.device.validate_circuit(circuit)
        except ValueError as error:
            raise MBQCError(f"{self.name} does not accept the circuit: {error}") from None
        keys = [(f"m{bit}", [bit], [0]) for op, _, _, bit in placed.steps if op == gates.MEASURE]
        return Prepared(circuit, tuple(qubits), plan.decoder.bits, keys)
