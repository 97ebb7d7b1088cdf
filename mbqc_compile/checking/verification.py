"""Check a pattern against a circuit: exactly, or by what a backend makes of it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.checking import fidelity
from mbqc_compile.checking.agreement import Reference
from mbqc_compile.checking.exact import DEFAULT_DISTANCE, check_shapes, clifford_frame, exact_check, reduced
from mbqc_compile.checking.subjects import read_subjects
from mbqc_compile.checking.verdict import Verification
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.merging import merge_rotations
from mbqc_compile.running import jobs
from mbqc_compile.running.device import Backend
from mbqc_compile.running.forms import Form, choose_form
from mbqc_compile.running.registry import resolve
from mbqc_compile.support.errors import MBQCError, check_integer


def sample_settings(
    subject: Form | Circuit,
    ideal: Frame,
    inputs: int,
    backend: Backend,
    settings: int,
    shots: int,
    seed: int | None,
) -> list[float]:
    """The expectation of each of `settings` random stabilizers of the ideal map, from `shots` each."""
    chosen = fidelity.draw_settings(ideal, inputs, settings, np.random.default_rng(seed))
    plans = list(map(fidelity.setting_planner(subject), chosen))
    circuits = jobs.prepare_all(backend, plans, subject.sites if isinstance(subject, Form) else None, shots, seed)
    return list(map(fidelity.Setting.expectation, chosen, jobs.execute(backend, plans, circuits, shots, seed)))


def verify(
    pattern: Any,
    backend: Any = "aer",
    shots: int = 1024,
    against: Any = None,
    *,
    seed: int | None = None,
    settings: int = 32,
    confidence: float = 0.95,
    threshold: float = 0.5,
    corrections: str | None = None,
    reuse: bool | None = None,
    drop_noise: bool = False,
    tolerance: float = DEFAULT_DISTANCE,
) -> Verification:
    """Check a pattern, or a circuit's pattern, against the circuit `against` (by default, against itself).

    With `backend=None` or `shots=0` the check is exact. On a backend the shots are shared
    among random `settings`, and the pattern passes if it is exactly right and the whole interval lies above
    `threshold`; no wrong Clifford has a fidelity above 1/2. Other patterns are judged by their distribution.
    """
    subjects = read_subjects(pattern, pattern if against is None else against, drop_noise)
    subject, reference = subjects.subject, subjects.reference
    exact = exact_check(subject, reference, tolerance)
    if backend is None or shots == 0 or (exact.passed and reference.outputs == 0):
        return exact
    if isinstance(subject, Circuit):
        subject = reduced(subject) if subject.is_clifford_unitary else merge_rotations(subject, 1e-11)
    jobs.check_sampling(shots, seed)
    if not (0 < confidence < 1 and 0 <= threshold <= 1):
        raise MBQCError("confidence and threshold must lie between 0 and 1.")
    device, ideal = resolve(backend), clifford_frame(reference)
    if ideal is not None and ideal.d == 2 and clifford_frame(subject) is not None:
        count = min(check_integer("settings", settings, 2), check_integer("shots", shots, 2))
        inputs = check_shapes(subject, reference)
        form = choose_form(reduced(subject) if subject.rotations else subject, device, corrections, reuse)
        expectations = sample_settings(form, ideal, inputs, device, count, shots // count, seed)
        value, interval = fidelity.estimate(expectations, shots // count, inputs + ideal.wires, confidence)
        passed = min(expectations) == 1 if device.is_ideal else interval[0] > threshold
        result = Verification(
            passed, value, interval, "stabilizers", verdict="consistent" if passed else "inconsistent"
        )
    else:
        expected, form = Reference(reference, shots, seed), choose_form(subject, device, corrections, reuse)
        score, consistent, method = expected.judge(jobs.sample(device, form.plan(), form.sites, shots, seed))
        result = Verification(consistent or (not device.is_ideal and score > threshold), score, None, method)
    if exact.verdict == "refuted":
        return replace(result, passed=False, witness=exact.witness, reason=exact.reason)
    return result if result.passed else replace(result, reason=f"the results on {device.name} are too far off")
