"""Google's processors, real and virtual."""

from __future__ import annotations

import math
import os
from typing import Any

import cirq
from qiskit import transpile
from qiskit.transpiler import CouplingMap

from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.to_qiskit import write_qiskit
from mbqc_compile.running.device import Prepared, Sites
from mbqc_compile.running.google_jobs import GoogleJobs
from mbqc_compile.running.placement import place_lattice
from mbqc_compile.running.simulators import dense_capacity
from mbqc_compile.support.errors import MBQCError, import_extra, listing

_GATES = {"cz": cirq.CZ, "sx": cirq.X**0.5, "x": cirq.X, "reset": cirq.ResetChannel()}


class GoogleProcessor(GoogleJobs):
    feedforward = False

    def __init__(self, processor: Any, sampler: Any = None, calibration: Any = None) -> None:
        super().__init__(processor, sampler, calibration)
        self.qubits = sorted(self.device.metadata.qubit_set)
        self.reset = cirq.ResetChannel() in self.device.metadata.gateset

    @classmethod
    def named(cls, name: str) -> GoogleProcessor:
        google = import_extra("cirq_google", "google")
        if not name.startswith("virtual_"):
            if "GOOGLE_CLOUD_PROJECT" not in os.environ:
                raise MBQCError("Set GOOGLE_CLOUD_PROJECT to your project's id, or pass the processor's sampler.")
            return cls(google.Engine(os.environ["GOOGLE_CLOUD_PROJECT"]).get_processor(name))
        factory, name = google.engine.virtual_engine_factory, name.removeprefix("virtual_")
        if name not in factory.list_virtual_processors():
            raise MBQCError(f"Google has no virtual '{name}'. It has {listing(factory.list_virtual_processors())}.")
        engine = factory.create_noiseless_virtual_engine_from_device(
            name, factory.create_device_from_processor_id(name)
        )
        return cls(engine.get_processor(name), calibration=factory.load_median_device_calibration(name))

    def capacity(self, d: int, is_clifford: bool) -> int:
        return len(self.qubits) if self.is_remote else min(len(self.qubits), dense_capacity(2))

    def _errors(self) -> tuple[dict[int, float], dict[frozenset[int], float]]:
        index = {qubit: q for q, qubit in enumerate(self.qubits)}
        errors = dict.fromkeys(index.values(), 0.0)
        couplers = {frozenset(index[qubit] for qubit in pair): 0.0 for pair in self.device.metadata.qubit_pairs}
        calibration = self.calibration or self.processor.get_current_calibration() or {}
        for metric in (name for name in calibration if "error" in name):
            for targets, values in calibration[metric].items():
                key = frozenset(index.get(qubit, -1) for qubit in targets)
                if key in couplers:
                    couplers[key] += values[0]
                elif len(key) == 1 and min(key) in errors:
                    errors[min(key)] += values[0]
        return errors, couplers

    def prepare(self, plan: Plan, sites: Sites, seed: int | None, like: Prepared | None = None) -> Prepared:
        errors, couplers = self._errors()
        grid = {(qubit.row, qubit.col): q for q, qubit in enumerate(self.qubits)}
        layout = (
            [self.qubits.index(q) for q in like.qubits] if like else place_lattice(plan, sites, grid, errors, couplers)
        )
        coupling = CouplingMap([sorted(pair) for pair in couplers])
        coupling.make_symmetric()
        # Qiskit's router keeps measurements and resets in their places, which Cirq's does not promise.
        routed = transpile(
            write_qiskit(plan),
            coupling_map=coupling,
            basis_gates=[*_GATES, "rz", "measure"],
            initial_layout=layout,
            optimization_level=1,
            seed_transpiler=seed or 0,
        )
        circuit, keys = self._native(routed)
        try:
            self.device.validate_circuit(circuit)
        except ValueError as error:
            raise MBQCError(f"{self.name} does not accept the circuit: {error}") from None
        placed = tuple(self.qubits[q] for q in routed.layout.initial_index_layout(filter_ancillas=True))
        return Prepared(circuit, placed, plan.decoder.bits, keys)

    def _native(self, routed: Any) -> tuple[cirq.Circuit, list[Any]]:
        operations: list[cirq.Operation] = []
        final: list[cirq.Operation] = []
        keys, busy = [], set()
        for item in reversed(routed.data):
            qubits = [self.qubits[routed.find_bit(qubit).index] for qubit in item.qubits]
            if item.name == "measure":
                bit = routed.find_bit(item.clbits[0]).index
                keys.append((f"m{bit}", [bit], [0]))
                (operations if qubits[0] in busy else final).append(cirq.measure(*qubits, key=f"m{bit}"))
            elif item.name != "barrier":
                operations.append(_GATES.get(item.name, cirq.Z ** (float(sum(item.params)) / math.pi)).on(*qubits))
                busy.update(qubits)
        has_cz = cirq.CZ in self.device.metadata.gateset
        gateset = cirq.CZTargetGateset() if has_cz else cirq.SqrtIswapTargetGateset(use_sqrt_iswap_inv=True)
        body = cirq.Circuit(reversed(operations))
        body = (
            cirq.merge_single_qubit_gates_to_phxz(body)
            if has_cz
            else cirq.optimize_for_target_gateset(body, gateset=gateset)
        )
        return cirq.drop_empty_moments(body) + cirq.Circuit(final), keys
