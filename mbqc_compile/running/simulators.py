"""Stim, Aer and Cirq's simulators, in this process."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.backend.plan import FEED, Plan
from mbqc_compile.running.device import Device, Prepared
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import limit

_MOST_MPS_QUBITS = 1000


def dense_capacity(d: int) -> int:
    return int(math.log(limit("amplitudes") + 0.5, d))


def seeds(seed: int | None, count: int) -> list[int]:
    return np.random.default_rng(seed).integers(2**31, size=count).tolist()


def _operations(plan: Plan) -> int:
    return sum(len(w.terms) if op == FEED else 1 for op, _, _, w in plan.steps) + 1


class StimSimulator(Device):
    name = "stim"
    rotations = False

    def capacity(self, d: int, is_clifford: bool) -> int:
        return limit("qubits")

    def static_capacity(self, d: int, is_clifford: bool) -> int:
        return 2000

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        from mbqc_compile.backend.to_stim import write_stim

        circuit, recorded = write_stim(plan)
        return Prepared(circuit, tuple(range(plan.qubits)), plan.decoder.bits, recorded)

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        pairs = zip(circuits, seeds(seed, len(circuits)))
        return [prepared.circuit.compile_sampler(seed=own).sample(shots) for prepared, own in pairs]

    def collect(self, job: Any, circuits: list[Prepared]) -> list[Array]:
        from mbqc_compile.backend.to_stim import raw_from_stim

        return [raw_from_stim(samples, c.layout, c.bits) for samples, c in zip(job, circuits)]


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
                (plan.qubits + 1) ** 2 * (plan.decoder.bits + 1) + 3000 * _operations(plan) * (not plan.is_static)
            )
        return math.inf if plan.is_static else 1e10 / (_operations(plan) * (2 ** min(plan.qubits, 18) + 3000))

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
            return 5e4 / _operations(plan) / (1 + plan.d**plan.qubits / 2e4)
        return 5e4 / (_operations(plan) + plan.qubits * plan.decoder.bits / 4)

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
