"""Run a circuit or a pattern, or fetch a job that was started earlier."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mbqc_compile.algebra.jit import Array
from mbqc_compile.backend.plan import Decoder, Plan
from mbqc_compile.execution import jobs
from mbqc_compile.execution.backend import Prepared
from mbqc_compile.execution.forms import choose_form, runnable
from mbqc_compile.execution.job_file import load_job
from mbqc_compile.execution.registry import resolve
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.readout import parities
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike


@dataclass(frozen=True, eq=False)
class Result:
    """`counts` has the keys that the source's SDK would give; `samples` has a row of its bits for each shot.

    `detectors` and `observables` hold the plain parities that a Stim source defines. `circuit` is what was sent, on
    the physical `qubits`. A dry run has no counts and no rows.
    """

    counts: dict[Hashable, int]
    backend: str
    shots: int
    samples: Array = field(repr=False)
    detectors: Array = field(repr=False)
    observables: Array = field(repr=False)
    circuit: Any = field(default=None, repr=False)
    qubits: tuple[Any, ...] = ()
    corrections: str | None = None
    reuse: bool | None = None


def _result(decoder: Decoder, samples: Array, backend: str, shots: int, **details: Any) -> Result:
    readout = decoder.readout
    detectors, observables = parities(samples, readout.detectors), parities(samples, readout.observables)
    return Result(readout.counts(samples, decoder.d), backend, shots, samples, detectors, observables, **details)


def run(
    circuit: Any,
    backend: Any = "aer",
    shots: int = 1024,
    seed: int | None = None,
    *,
    corrections: str | None = None,
    reuse: bool | None = None,
    dry_run: bool = False,
    job_file: PathLike | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    drop_noise: bool = False,
) -> Result:
    """Run a pattern, or a circuit as a pattern, on inputs in |0>. If it measures nothing, all outputs are read.

    `corrections` and `reuse` are as in `emit`, and by default suit the backend. A job that queues at a vendor
    is saved, to `job_file` or a new file in the working folder, before the wait. A `dry_run` sends nothing.
    """
    jobs.check_sampling(shots, seed)
    source, device = runnable(circuit, drop_noise, tolerance), resolve(backend)
    form = choose_form(source, device, corrections, reuse)
    plans: list[Plan] = [form.plan()]
    circuits = jobs.prepare_all(device, plans, form.sites, shots, seed)
    decoder = plans[0].decoder
    if dry_run:
        samples = np.zeros((0, len(decoder.corrections)), np.uint8)
    else:
        (samples,) = jobs.execute(device, plans, circuits, shots, seed, job_file)
    mode = "feedforward" if form.feedforward else "postprocess"
    details = {
        "circuit": circuits[0].circuit,
        "qubits": circuits[0].qubits,
        "corrections": mode,
        "reuse": form.reuse,
    }
    return _result(decoder, samples, device.name, shots, **details)


def fetch(job_file: PathLike, backend: Any = None) -> list[Result]:
    """Wait for a saved job, and decode each of its circuits. `backend` replaces the one that the file names."""
    saved = load_job(job_file)
    raw = saved.raw
    if raw is None:
        if saved.job_id is None:
            raise MBQCError(
                f"{job_file} has no job id, since the vendor never confirmed the job. If the vendor's list of jobs "
                'has it, put its id under "job_id".'
            )
        device = resolve(saved.backend if backend is None else backend)
        with jobs.vendor_errors(device, f"finding job {saved.job_id}"):
            job = device.retrieve(saved.job_id)
        circuits = [Prepared(None, (), decoder.bits, layout) for decoder, layout in zip(saved.decoders, saved.layouts)]
        raw = jobs.wait_for(device, job, circuits, saved, job_file)
    return [
        _result(decoder, decoder.samples(rows), saved.backend, saved.shots)
        for decoder, rows in zip(saved.decoders, raw)
    ]
