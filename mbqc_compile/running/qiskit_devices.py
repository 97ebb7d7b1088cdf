"""Bring a plan onto the gates and qubits of any Qiskit `BackendV2`."""

from __future__ import annotations

from typing import Any

from qiskit import transpile

from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.to_qiskit import write_qiskit
from mbqc_compile.running.device import Prepared, Sites
from mbqc_compile.running.placement import grid_coordinates, place_lattice
from mbqc_compile.running.provider_jobs import ProviderJobs


class QiskitDevice(ProviderJobs):
    is_ideal = False

    def __init__(self, device: Any, name: str | None = None) -> None:
        super().__init__(device, name)
        self.feedforward = "if_else" in device.target.operation_names
        self.reset = "reset" in device.target.operation_names

    def capacity(self, d: int, is_clifford: bool) -> int:
        return self.device.num_qubits

    def _errors(self) -> tuple[dict[int, float], dict[frozenset[int], float]]:
        target = self.device.target
        errors: dict[int, float] = {}
        couplers: dict[frozenset[int], float] = {}
        for name in target.operation_names:
            for qubits, properties in target[name].items():
                error = getattr(properties, "error", None) or 0.0
                if qubits and len(qubits) == 2:
                    couplers[frozenset(qubits)] = min(error, couplers.get(frozenset(qubits), 1.0))
                elif qubits and name in ("measure", "sx"):
                    errors[qubits[0]] = errors.get(qubits[0], 0.0) + error
        return errors, couplers

    def prepare(self, plan: Plan, sites: Sites, seed: int | None, like: Prepared | None = None) -> Prepared:
        errors, couplers = self._errors()
        grid = grid_coordinates(couplers, self.device.num_qubits)
        layout = list(like.qubits) if like else place_lattice(plan, sites, grid, errors, couplers)
        circuit = transpile(
            write_qiskit(plan),
            self.device,
            initial_layout=layout,
            optimization_level=1,
            seed_transpiler=seed or 0,
        )
        placed = circuit.layout.initial_index_layout(filter_ancillas=True) if circuit.layout else range(plan.qubits)
        return Prepared(circuit, tuple(placed), plan.decoder.bits)
