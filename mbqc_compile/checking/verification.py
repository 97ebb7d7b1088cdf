"""Check a pattern against a circuit: exactly, or by what a backend makes of it."""

from __future__ import annotations

import math
import numbers
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from mbqc_compile.backend.plan import Plan, plan_circuit
from mbqc_compile.checking.audit import misreading
from mbqc_compile.checking.exact import DEFAULT_DISTANCE, clifford_frame, exact_check, reduced
from mbqc_compile.checking.reference import sample_reference, sampling_source
from mbqc_compile.checking.subjects import Subjects, is_transpiled, on_zero_inputs, read_subjects, transpiled_distance
from mbqc_compile.checking.trial import Trial, method_of, probe_count, stabilizer_plans
from mbqc_compile.checking.verdict import Verification
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import Readout
from mbqc_compile.reduction.merging import merge_rotations
from mbqc_compile.running import jobs
from mbqc_compile.running.device import Device
from mbqc_compile.running.forms import Form, choose_form
from mbqc_compile.running.registry import resolve
from mbqc_compile.running.vendors.vendor import fewest_shots
from mbqc_compile.support.errors import MBQCError, check_choice, check_integer
from mbqc_compile.support.files import PathLike

if TYPE_CHECKING:
    from mbqc_compile.checking.subjects import Checkable
    from mbqc_compile.devices.reading import DeviceLike
    from mbqc_compile.running.registry import BackendLike


def verify(
    pattern: Checkable,
    backend: BackendLike | None = "aer",
    shots: int = 1024,
    against: Checkable | None = None,
    *,
    seed: int | None = None,
    settings: int = 32,
    confidence: float = 0.95,
    threshold: float = 0.5,
    corrections: Literal["feedforward", "postprocess"] | None = None,
    reuse: bool | None = None,
    drop_noise: bool = False,
    tolerance: float | None = None,
    inputs: Literal["any", "zero", "open"] = "any",
    noise: DeviceLike | None = None,
    dry_run: bool = False,
    job_file: PathLike | None = None,
) -> Verification:
    """Check that a pattern or a circuit does what `against` does.

    Equal means: for every input, the same distribution of named results, and with each result the same state of the
    qubits. Results are matched by bit, key, detector and observable, and qubits by identity.

    Args:
        pattern: A pattern or a circuit. The layout or output permutation that a circuit reports is undone.
        backend: Where to run the pattern on random inputs. With None the maps are compared exactly instead.
        shots: The shots in all, which the settings share. 0 is the same as no backend.
        against: The reference. By default a circuit's pattern is checked against that circuit.
        seed: Makes the settings, and a simulation, repeatable.
        settings: The most circuits to send, each with its own input and bases.
        confidence: The coverage of the interval around a Clifford pattern's fidelity.
        threshold: What a noisy backend's score, or whole interval, must exceed. No wrong Clifford exceeds 1/2.
        corrections: As in `run`.
        reuse: As in `run`.
        drop_noise: Leave out noise channels instead of refusing them.
        tolerance: The distance between the two maps, in operator norm, that still counts as equal. The default is
            1e-8, or 1e-3 for a transpiled Qiskit circuit, since Qiskit rounds small rotations away. That grows to at
            most 4e-3 with the reference's own rotations of that size.
        inputs: With "zero" the only input is |0...0>, and a qubit that `against` ends by measuring counts by its
            result alone. "open" is another name for "any".
        noise: A device whose noise the simulator takes on, as in `run`.
        dry_run: Count the jobs and shots, and send nothing.
        job_file: Where to save the jobs, so that `fetch` can give the verdict after an interruption.

    >>> from qiskit import QuantumCircuit
    >>> import mbqc_compile as mbqc
    >>> toffoli = QuantumCircuit(3)
    >>> _ = toffoli.ccx(0, 1, 2)
    >>> verify(mbqc.compile(toffoli), None, against=toffoli).verdict
    'proved'
    >>> verify(mbqc.compile(toffoli), None, against=QuantumCircuit(3)).witness
    '+XII'
    """
    check_choice("inputs", "any" if inputs == "open" else inputs, ("any", "zero"))
    if tolerance is not None and (not isinstance(tolerance, numbers.Real) or not 0 < tolerance < math.inf):
        raise MBQCError(f"The tolerance must be a distance above 0, not {tolerance!r}.")
    is_exact = backend is None or shots == 0
    if is_exact and noise is not None:
        raise MBQCError("The exact check has no noise. With noise, name a simulator, such as backend='stim'.")
    related = read_subjects(pattern, pattern if against is None else against, drop_noise, inputs == "zero")
    if tolerance is None:
        is_rounded = against is not None and is_transpiled(pattern)
        tolerance = transpiled_distance(related[0].reference) if is_rounded else DEFAULT_DISTANCE
    if is_exact and (only := related[0]).subject is only.reference:
        related = [replace(only, subject=reduced(merge_rotations(only.reference, DEFAULT_TOLERANCE)))]
    if inputs == "zero":
        related = list(map(on_zero_inputs, related))
    if is_exact or related[0].reference.outputs == 0:
        return checked_exactly(related, tolerance, drop_noise)

    jobs.check_sampling(shots, seed)
    if not (0 < confidence < 1 and 0 <= threshold <= 1):
        raise MBQCError("confidence and threshold must lie between 0 and 1.")
    related[0].require_bound()
    device = resolve(backend, noise)
    most = min(check_integer("settings", settings, 2), shots // fewest_shots(device))
    if most < 2:
        raise MBQCError(f"A check on {device.name} needs at least {2 * fewest_shots(device):,} shots, not {shots:,}.")
    subjects = related[0] if len(related) == 1 else _best_relation(related, tolerance)[0]
    exact = checked_exactly([subjects], tolerance, drop_noise)
    if exact.verdict == "refuted" and device.is_remote:
        return replace(exact, reason=f"{exact.reason}, so nothing was sent")
    form = _form(subjects, device, corrections, reuse)
    method, expected, plans = _settings(
        subjects, form, most, shots, seed, drop_noise, _may_turn(subjects, exact, tolerance)
    )
    each, qudits = shots // len(plans), subjects.inputs + subjects.reference.outputs
    circuits = jobs.prepare_all(device, plans, each, seed)
    count, name = len(jobs.job_sizes(device, circuits, each)), form.name
    if dry_run:
        result = Verification(False, 0.0, None, "dry run", reason="this was a dry run, and nothing was sent")
        return replace(result, form=name, jobs=count, circuits=len(plans), shots=each * len(plans))
    rule = device.name, device.is_ideal, name, exact, threshold, confidence
    trial = Trial(method, expected, subjects.reference.d, qudits, *rule)
    samples = jobs.execute(device, plans, circuits, each, seed, job_file, trial.to_document)
    return replace(trial.judge(samples), jobs=count)


def _best_relation(related: list[Subjects], tolerance: float) -> tuple[Subjects, Verification]:
    found = []
    for subjects in related:
        result = exact_check(subjects.subject, subjects.reference, tolerance, subjects.discarded, subjects.rounding)
        found.append((subjects, result))
        if result.passed:
            break
    return min(found, key=lambda tried: ("proved", "undecided", "refuted").index(tried[1].verdict))


def checked_exactly(related: list[Subjects], tolerance: float, drop_noise: bool) -> Verification:
    """The exact check, and then whether each circuit was read as its own SDK simulates it."""
    subjects, result = _best_relation(related, tolerance)
    for circuit, reading in subjects.readings:
        if result.verdict != "refuted" and (fault := misreading(circuit, reading, drop_noise)) is not None:
            return fault
    return result


def _may_turn(subjects: Subjects, exact: Verification, tolerance: float) -> bool:
    """Whether final measurements may be made in other bases, where a phase before them would show."""
    if exact.verdict == "refuted" or not subjects.reference.readout.measures:
        return True
    subject, reference = replace(subjects.subject, readout=Readout()), replace(subjects.reference, readout=Readout())
    return exact_check(subject, reference, tolerance).passed


def _form(subjects: Subjects, device: Device, corrections: str | None, reuse: bool | None) -> Form:
    subject = subjects.subject
    if isinstance(subject, Circuit):
        subject = merge_rotations(subject, DEFAULT_TOLERANCE)
    elif subject.rotations and clifford_frame(subject) is not None:
        subject = reduced(subject)
    return choose_form(subject, device, corrections, reuse)


def _settings(
    subjects: Subjects, form: Form, most: int, shots: int, seed: int | None, drop_noise: bool, may_turn: bool
) -> tuple[str, list, list[Plan]]:
    """The method, what each circuit should give, and their plans."""
    reference, inputs = subjects.reference, subjects.inputs
    ideal = clifford_frame(reference) if reference.d == 2 and may_turn else None
    if ideal is not None and clifford_frame(subjects.subject) is not None:
        return "stabilizers", *stabilizer_plans(form, ideal, inputs, most, seed)
    count = probe_count(shots, most, plan_circuit(reference).is_clifford)
    source = sampling_source(subjects.source, subjects.readings[0][1], drop_noise) if subjects.readings else None
    own = subjects.subject.readout if may_turn else None
    sampled = sample_reference(reference, source, inputs, own, count, shots // count, seed)
    return method_of(sampled), sampled.samples, sampled.plans(form)
