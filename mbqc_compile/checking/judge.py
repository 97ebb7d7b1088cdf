"""Run one form of a circuit on one backend, and judge it by the source."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Plan
from mbqc_compile.checking.agreement import agreement
from mbqc_compile.checking.audit import misreading
from mbqc_compile.checking.exact import check_shapes, clifford_frame, exact_check
from mbqc_compile.checking.fidelity import Setting, estimate
from mbqc_compile.checking.reference import Reference, sample_reference, sampling_source
from mbqc_compile.checking.subjects import Subjects, with_readout_of
from mbqc_compile.checking.trial import method_of, stabilizer_plans
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import Readout
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.running import jobs
from mbqc_compile.running.device import Device
from mbqc_compile.running.forms import Form, choose_form
from mbqc_compile.running.vendors.vendor import fewest_shots
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.sdks import sdk_of

_STABILIZERS, _PROBES = 8, 4
_FEWEST_SHOTS = 16


@dataclass(frozen=True)
class Row:
    """One form on one backend, where it `ran_as` the form named.

    If it could not be sent, `agrees` is None. If its job failed, `agrees` is False and there is no `agreement`.
    Unless it agrees, `reason` says why.
    """

    form: str
    backend: str
    qubits: int | None = None
    two_qubit_gates: int | None = None
    depth: int | None = None
    shots: int | None = None
    seconds: float | None = None
    agreement: float | None = None
    agrees: bool | None = None
    reason: str | None = None
    ran_as: str | None = None


def _two_qubit_size(circuit: Any) -> tuple[int, int]:
    """The count and the depth of the two-qubit gates in a circuit as it was sent."""
    sdk = sdk_of(circuit)
    if sdk == "qiskit":
        pairs = [item.qubits for item in circuit.data if not item.is_directive() and not item.is_control_flow()]
    elif sdk == "cirq":
        import cirq

        pairs = [op.qubits for op in circuit.all_operations() if not cirq.is_measurement(op)]
    else:
        groups = (group for item in circuit if item.name in ("CZ", "CX", "SWAP") for group in item.target_groups())
        pairs = [[target.value for target in group if target.is_qubit_target] for group in groups]
    wire: dict[Any, int] = {}
    rows = [(gates.CZ, *(wire.setdefault(q, len(wire)) for q in pair), 1) for pair in pairs if len(pair) == 2]
    return len(rows), gates.two_qudit_depth(gates.gate_array(rows))


class Judge:
    """Every form runs on |0> in Z, and then in the same few random settings, which can see a wrong phase."""

    def __init__(self, subjects: Subjects, shots: int, seed: int | None, threshold: float, drop_noise: bool) -> None:
        self.circuit, self.shots, self.seed, self.threshold = subjects.reference, shots, seed, threshold
        self.ideal = clifford_frame(self.circuit) if self.circuit.d == 2 and self.circuit.wires else None
        self.settings_seed = int(np.random.default_rng(seed).integers(2**31))
        self.source = sampling_source(subjects.source, self.circuit, drop_noise)
        faults = (misreading(circuit, reading, drop_noise) for circuit, reading in subjects.readings)
        self.misread = next((fault for fault in faults if fault is not None), None)
        self.reference = cache(self._reference)

    def _reference(self, inputs: int, own: Readout, count: int) -> Reference:
        shots = max(1, self.shots // count)
        return sample_reference(self.circuit, self.source, inputs, own, count, shots, self.settings_seed)

    def row(self, name: str, subject: Scheme | Circuit, backend: Device, place: bool = False) -> Row:
        """Raises if the form cannot be sent. With `place`, the subject becomes the pattern that suits the device."""
        form: Form | Circuit
        subject = with_readout_of(subject, self.circuit)
        if isinstance(subject, Circuit) and not place:
            form = subject
        else:
            form = choose_form(subject, backend, rewrite=place)
            subject = form.scheme if place else subject
        ran_as = "circuit" if isinstance(form, Circuit) else form.name
        plain = self.reference(0, self.circuit.readout, 1)
        (plan,) = plain.plans(form)
        if isinstance(form, Circuit):
            backend.require(plan)
        shots = int(min(self.shots, backend.practical_shots(plan)))
        if shots < min(self.shots, _FEWEST_SHOTS):
            raise MBQCError(f"{len(plan.steps):,} operations on {plan.qubits} qudits would take too long.")
        inputs = check_shapes(subject, self.circuit)
        expected, plans = self._random_settings(subject, form, inputs)
        each = max(fewest_shots(backend), shots // (2 * len(plans)))
        circuits = jobs.prepare_all(backend, [plan], shots, self.seed)
        further = jobs.prepare_all(backend, plans, each, self.seed)
        row = Row(name, backend.name, plan.qubits, *_two_qubit_size(circuits[0].circuit), shots, ran_as=ran_as)
        start = time.perf_counter()
        try:
            first = jobs.execute(backend, [plan], circuits, shots, self.seed)
            row = replace(row, seconds=time.perf_counter() - start)
            others = jobs.execute(backend, plans, further, each, self.seed)
        except MBQCError as error:
            return replace(row, agrees=False, reason=str(error))
        score, consistent = agreement(plain.samples, first, plan.d, plain.is_affine)
        method = method_of(plain)
        if isinstance(expected, Reference):
            score, holds = agreement(plain.samples + expected.samples[1:], first + others, plan.d, plain.is_affine)
        else:
            values = list(map(Setting.expectation, expected, others))
            score = min(score, estimate(values, each, inputs + self.circuit.outputs, 0.95)[0])
            holds, method = min(values) == 1, "stabilizers" if consistent else method
        agrees = (consistent and holds) or (not backend.is_ideal and score > self.threshold)
        exact = exact_check(subject, self.circuit) if self.misread is None else self.misread
        if exact.verdict == "refuted":
            return replace(row, agreement=min(score, exact.fidelity), agrees=False, reason=exact.reason)
        reason = f"its results fail the test by {method}" if backend.is_ideal else "its score is below the threshold"
        return replace(row, agreement=score, agrees=agrees, reason=None if agrees else reason)

    def _random_settings(
        self, subject: Scheme | Circuit, form: Form | Circuit, inputs: int
    ) -> tuple[list[Setting] | Reference, list[Plan]]:
        if self.ideal is not None and not subject.rotations and not subject.records:
            return stabilizer_plans(form, self.ideal, inputs, _STABILIZERS, self.settings_seed)
        reference = self.reference(inputs, subject.readout, 1 + _PROBES)
        return reference, reference.plans(form)[1:]
