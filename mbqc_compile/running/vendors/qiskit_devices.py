"""Bring a plan onto the gates and qubits of any Qiskit `BackendV2`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Measure
from qiskit.circuit.classical import expr

from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.to_qiskit import write_qiskit
from mbqc_compile.model.chip import DEAD
from mbqc_compile.running.device import FEW_DENSE_QUBITS, Prepared
from mbqc_compile.running.placing.by_qiskit import place
from mbqc_compile.running.placing.placed_plan import PlacedPlan
from mbqc_compile.running.vendors.ion_pulses import with_merged_pulses
from mbqc_compile.running.vendors.provider_jobs import ProviderJobs

_MID_MEASURE = "measure_2"


def _with_mid_measurements(circuit: QuantumCircuit, target: Any) -> QuantumCircuit:
    """Where a gate or a condition waits for a measurement, take the device's quicker one."""
    if _MID_MEASURE not in target:
        return circuit
    quick = target.operation_from_name(_MID_MEASURE)
    waiting: set[Any] = set()
    working = {key for key, found in target[_MID_MEASURE].items() if (getattr(found, "error", None) or 0) < DEAD}
    for index, item in reversed(list(enumerate(circuit.data))):
        bits = {*item.qubits, *item.clbits}
        if item.name == "measure" and bits & waiting and (circuit.find_bit(item.qubits[0]).index,) in working:
            circuit.data[index] = item.replace(operation=quick)
        elif item.name not in ("measure", "barrier"):
            waiting |= bits | _bits_of_condition(item.operation)
    return circuit


def _bits_of_condition(operation: Any) -> set[Any]:
    condition = getattr(operation, "condition", None)
    if condition is None:
        return set()
    return {condition[0]} if isinstance(condition, tuple) else {leaf.var for leaf in expr.iter_vars(condition)}


def _for_simulator(circuit: QuantumCircuit) -> QuantumCircuit:
    """An offline backend lists the quick measurement, and its simulator does not know it."""
    if _MID_MEASURE not in circuit.count_ops():
        return circuit
    plain = circuit.copy()
    for index, item in enumerate(circuit.data):
        if item.name == _MID_MEASURE:
            plain.data[index] = item.replace(operation=Measure())
    return plain


class QiskitDevice(ProviderJobs):
    is_ideal = False

    def __init__(self, device: Any, name: str | None = None) -> None:
        super().__init__(device, name)
        self.models_noise = any(".fake_provider" in kind.__module__ for kind in type(device).__mro__)
        self.feedforward = "if_else" in device.target.operation_names
        self.reset = "reset" in device.target.operation_names

    def capacity(self, d: int, is_clifford: bool) -> int:
        return self.device.num_qubits

    def static_capacity(self, d: int, is_clifford: bool) -> int:
        return self.device.num_qubits if self.is_remote or is_clifford else FEW_DENSE_QUBITS

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        if self.chip is not None and not self.chip.is_uniform:
            plan = place(plan, self.chip, seed)
        sites = plan.sites if isinstance(plan, PlacedPlan) else tuple(range(plan.qubits))
        options = {"initial_layout": list(sites), "optimization_level": 1, "seed_transpiler": seed or 0}
        circuit = transpile(write_qiskit(plan), self.device, **options)
        circuit = with_merged_pulses(circuit, self.device.target)
        return Prepared(_with_mid_measurements(circuit, self.device.target), sites, plan.decoder.bits)

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        return super().submit(self.as_sent(circuits), shots, seed)

    def as_sent(self, circuits: list[Prepared]) -> list[Prepared]:
        return circuits if self.is_remote else [replace(c, circuit=_for_simulator(c.circuit)) for c in circuits]
