"""Stim, for Clifford circuits of any size."""

from __future__ import annotations

from typing import Any

from mbqc_compile.backend.plan import Plan
from mbqc_compile.running.device import Device, Prepared, seeds
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import limit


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
