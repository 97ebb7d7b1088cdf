"""Run a circuit or a pattern."""

from __future__ import annotations

from typing import Any

import numpy as np

from mbqc_compile.backend.plan import Plan
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.running import jobs
from mbqc_compile.running.forms import choose_form, runnable
from mbqc_compile.running.registry import resolve
from mbqc_compile.running.result import Result, result_of
from mbqc_compile.support.files import PathLike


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
    return result_of(decoder, samples, device.name, shots, **details)
