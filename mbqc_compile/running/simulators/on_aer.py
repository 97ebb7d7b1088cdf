"""Qiskit's simulator, Aer."""

from __future__ import annotations

import math
from typing import Any

from mbqc_compile.backend.plan import Plan
from mbqc_compile.running.device import Device, Prepared, dense_capacity, operation_count, seeds
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

_MOST_MPS_QUBITS = 1000


class AerRunner(Device):
    """Aer with the method that suits each circuit, or a simulator that the user has set up."""

    name = "aer"

    def __init__(self, simulator: Any = None) -> None:
        self.simulator = simulator
        if simulator is not None:
            self.name, self.is_ideal = simulator.name, simulator.options.noise_model is None
            self.rotations = simulator.options.method != "stabilizer"

    def capacity(self, d: int, is_clifford: bool) -> int:
        method = "automatic" if self.simulator is None else self.simulator.options.method
        if method not in ("automatic", "stabilizer"):
            return self.simulator.num_qubits
        return 10_000 if is_clifford else _MOST_MPS_QUBITS if self.simulator is None else dense_capacity(2)

    def static_capacity(self, d: int, is_clifford: bool) -> int:
        return min(self.capacity(d, is_clifford), 600 if is_clifford else 22)

    def practical_shots(self, plan: Plan) -> float:
        if plan.is_clifford:
            return 3e9 / (
                (plan.qubits + 1) ** 2 * (plan.decoder.bits + 1) + 3000 * operation_count(plan) * (not plan.is_static)
            )
        return math.inf if plan.is_static else 1e10 / (operation_count(plan) * (2 ** min(plan.qubits, 18) + 3000))

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        from qiskit import transpile

        from mbqc_compile.backend.to_qiskit import write_qiskit

        circuit = write_qiskit(plan)
        if self.simulator is not None and not set(circuit.count_ops()) <= set(self.simulator.operation_names):
            from qiskit.circuit.library import get_standard_gate_name_mapping

            known = {*get_standard_gate_name_mapping(), "if_else"}
            circuit = transpile(
                circuit, basis_gates=sorted(known & {*self.simulator.operation_names}), optimization_level=0
            )
        # A dynamic circuit is simulated once for each shot, so a state vector is too slow well before it is too large.
        is_dense = plan.qubits <= min(dense_capacity(2), 26 if plan.is_static else 18)
        method = "stabilizer" if plan.is_clifford else "statevector" if is_dense else "matrix_product_state"
        batch = int(min(max(self.practical_shots(plan) / 2, 4), 10**7))
        return Prepared(circuit, tuple(range(plan.qubits)), plan.decoder.bits, (method, batch))

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        from qiskit_aer import AerSimulator

        method, batch = circuits[0].layout
        simulator, starts = self.simulator or AerSimulator(method=method), range(0, shots, batch)
        # Aer gives shot k the seed plus k, so nearby seeds would share their shots.
        own_seed = getattr(simulator.options, "seed_simulator", None) if seed is None else seed
        memories: list[list[str]] = [[] for _ in circuits]
        # Aer holds the interpreter while it works, so Ctrl-C takes effect between batches.
        for start, own in zip(starts, seeds(own_seed, len(starts))):
            options = {"shots": min(batch, shots - start), "memory": True, "seed_simulator": own}
            result = simulator.run([prepared.circuit for prepared in circuits], **options).result()
            if not result.success:
                raise MBQCError(f"Aer could not run the circuit: {result.status}")
            for k, memory in enumerate(memories):
                memory += result.data(k)["memory"]
        return memories

    def collect(self, job: Any, circuits: list[Prepared]) -> list[Array]:
        from mbqc_compile.backend.to_qiskit import raw_from_keys

        return [raw_from_keys(memory, prepared.bits) for memory, prepared in zip(job, circuits)]
