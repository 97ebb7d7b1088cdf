"""Check a pattern against a circuit: exactly, or by what a backend makes of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.frame import Frame, Paulis
from mbqc_compile.execution import fidelity, jobs
from mbqc_compile.execution.agreement import Reference
from mbqc_compile.execution.backend import Backend
from mbqc_compile.execution.forms import Form, choose_form, runnable
from mbqc_compile.execution.registry import resolve
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.equivalence import compare_frames
from mbqc_compile.reduction.from_circuit import reduced_scheme
from mbqc_compile.reduction.fusion import reduce_scheme
from mbqc_compile.reduction.removal import first_round_frame
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import MBQCError, check_integer


@dataclass(frozen=True)
class Verification:
    """`method` is "exact", "stabilizers", "parities" or "distribution".

    For the first two, `fidelity` is the process fidelity; for the others it scores the measured distribution,
    and there is no `interval`. `witness` is a Pauli on which the two maps differ, and `reason` says how.
    """

    passed: bool
    fidelity: float
    interval: tuple[float, float] | None
    method: str
    witness: str | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        has_range = self.interval is not None and self.method != "exact"
        interval = " (interval {:.4f} to {:.4f})".format(*self.interval or ()) if has_range else ""
        verdict = "passed" if self.passed else f"FAILED: {self.reason}"
        return f"{verdict}\n{'fidelity' if self.interval else 'score'} {self.fidelity:.4f}{interval}, method: {self.method}"


def source_circuit(source: Any, drop_noise: bool) -> Circuit:
    """What to compare against: a circuit gate for gate, with nothing merged, or a pattern's own map."""
    if isinstance(source, Pattern | Graph):
        source._scheme.require_bound("verify")
        return as_circuit(source._scheme)
    circuit = read_unmerged(source, drop_noise=drop_noise)
    if circuit.symbols:
        raise MBQCError("The circuit has unbound parameters. Bind them first.")
    return circuit


def clifford_frame(source: Scheme | Circuit) -> Frame | None:
    """The frame of a Clifford isometry, and None for anything else."""
    if source.records:
        return None
    if isinstance(source, Circuit) and not source.rotations:
        return Frame.of(source.gates, source.wires, source.d)
    reduce = reduced_scheme if isinstance(source, Circuit) else reduce_scheme
    scheme = reduce(source, DEFAULT_TOLERANCE) if source.rotations else source  # type: ignore[arg-type]
    return None if scheme.rotations else first_round_frame(scheme)  # type: ignore[arg-type]


def _shape(source: Scheme | Circuit) -> tuple[int, int, int]:
    if isinstance(source, Circuit):
        return source.d, source.inputs, source.outputs
    return source.d, len(source.inputs), len(source.outputs)


def check_shapes(subject: Scheme | Circuit, reference: Circuit) -> int:
    """The number of inputs to compare on: none, if the pattern has fixed its inputs in |0>."""
    (d, inputs, outputs), wanted = _shape(subject), _shape(reference)
    if (d, inputs or wanted[1], outputs) != wanted:
        raise MBQCError(
            f"(dimension, inputs, outputs) is {_shape(subject)} for the pattern but {wanted} for the circuit."
        )
    return inputs


def exact_check(frame: Frame, ideal: Frame, inputs: int) -> Verification:
    d, n = ideal.d, ideal.wires
    images, differs, signs = compare_frames(ideal, frame, inputs)
    if not (wrong := np.flatnonzero(differs | (signs != 0))).size:
        return Verification(True, 1.0, (1.0, 1.0), "exact")
    rows = field.others(2 * n, np.arange(inputs, n))
    back = frame.pull_back(images[rows])
    # The fidelity is the share of the stabilizers that both maps have, or 0 if one has another sign.
    mismatch = field.add(back.vectors, field.negative(field.identity(2 * n, d)[rows], d), d)[:, : n + inputs]
    shared = field.null_space(mismatch.T, d)
    generators = Paulis(d, *np.hsplit(field.identity(2 * n, d)[rows], 2), np.zeros(len(rows), np.int64))
    agree = np.array_equal(back.products(shared).phase, generators.products(shared).phase)
    value, row = float(d) ** (len(shared) - len(rows)) * agree, int(wrong[0])
    if row % n >= inputs:
        witness = images.text(row)
        return Verification(
            False, value, (value, value), "exact", witness, f"{witness} stabilizes only the circuit's output"
        )
    unit = field.identity(2 * n, d)[[row]]
    witness = Paulis.canonical(unit[:, :inputs], unit[:, n : n + inputs], d).text(0)
    reason = f"the circuit takes {witness} to {images.text(row)}, and the pattern to {frame.inverse().rows.text(row)}"
    return Verification(False, value, (value, value), "exact", witness, reason)


def readout_difference(subject: Scheme | Circuit, reference: Circuit) -> str | None:
    mine, theirs = subject.readout, reference.readout
    if mine.measures and theirs.measures and (mine.sources, mine.flips) != (theirs.sources, theirs.flips):
        return "the final measurements read other qudits, or into other bits"
    return None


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
    circuits = jobs.prepare_all(
        backend, plans, subject.sites if isinstance(subject, Form) else None, shots, seed
    )
    return list(
        map(fidelity.Setting.expectation, chosen, jobs.execute(backend, plans, circuits, shots, seed))
    )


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
) -> Verification:
    """Check a pattern, or a circuit's pattern, against the circuit `against` (by default, against itself).

    With `backend=None` or `shots=0` the check of a Clifford pattern is exact. On a backend the shots are shared
    among random `settings`, and the pattern passes if it is exactly right and the whole interval lies above
    `threshold`; no wrong Clifford has a fidelity above 1/2. Other patterns are judged by their distribution.
    """
    subject, reference = (
        runnable(pattern, drop_noise),
        source_circuit(pattern if against is None else against, drop_noise),
    )
    inputs = check_shapes(subject, reference)
    if isinstance(subject, Circuit) and subject.is_clifford_unitary:
        subject = reduced_scheme(subject, DEFAULT_TOLERANCE)
    frame, ideal = clifford_frame(subject), clifford_frame(reference)
    exact = exact_check(frame, ideal, inputs) if frame is not None and ideal is not None else None
    if exact is not None and exact.passed and (difference := readout_difference(subject, reference)):
        exact = replace(exact, passed=False, reason=difference)
    if backend is None or shots == 0 or (exact is not None and reference.outputs == 0):
        if exact is None:
            raise MBQCError(
                "The exact check is for Clifford patterns without mid-circuit measurements. Name a backend."
            )
        return exact
    jobs.check_sampling(shots, seed)
    if not (0 < confidence < 1 and 0 <= threshold <= 1):
        raise MBQCError("confidence and threshold must lie between 0 and 1.")
    device = resolve(backend)
    if exact is not None and ideal is not None and ideal.d == 2:
        count = min(check_integer("settings", settings, 2), check_integer("shots", shots, 2))
        if subject.rotations:
            subject = (reduced_scheme if isinstance(subject, Circuit) else reduce_scheme)(
                subject, DEFAULT_TOLERANCE
            )  # type: ignore[operator]
        form = choose_form(subject, device, corrections, reuse)
        expectations = sample_settings(form, ideal, inputs, device, count, shots // count, seed)
        value, interval = fidelity.estimate(expectations, shots // count, inputs + ideal.wires, confidence)
        is_good = min(expectations) == 1 if device.is_ideal else interval[0] > threshold
        reason = exact.reason or (None if is_good else f"the fidelity on {device.name} is too low")
        return Verification(exact.passed and is_good, value, interval, "stabilizers", exact.witness, reason)
    if not subject.readout.measures and not subject.records and not reference.records:
        subject = replace(subject, readout=reference.readout)
    expected, form = Reference(reference, shots, seed), choose_form(subject, device, corrections, reuse)
    plans = [form.plan()]
    (samples,) = jobs.execute(
        device, plans, jobs.prepare_all(device, plans, form.sites, shots, seed), shots, seed and seed + 1
    )
    score, consistent, method = expected.judge(samples)
    is_good = consistent or (not device.is_ideal and score > threshold)
    result = Verification(
        is_good, score, None, method, reason=None if is_good else "the results differ from the circuit's"
    )
    return (
        result
        if exact is None or exact.passed
        else replace(result, passed=False, witness=exact.witness, reason=exact.reason)
    )
