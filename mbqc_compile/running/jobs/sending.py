"""Submit circuits once, and save the job before waiting for it."""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from mbqc_compile.backend.plan import Plan
from mbqc_compile.running.device import Device, Prepared, RejectedError, seeds
from mbqc_compile.running.jobs.job_file import SavedJob
from mbqc_compile.running.jobs.waiting import log, try_to_save, wait_for
from mbqc_compile.running.simulators.noisy import stand_in
from mbqc_compile.running.vendors.redaction import cause_of, redacted, vendor_errors
from mbqc_compile.running.vendors.vendor import Vendor
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError, check_integer
from mbqc_compile.support.files import PathLike
from mbqc_compile.support.limits import enforce


def check_sampling(shots: int, seed: int | None) -> None:
    check_integer("shots", shots, 1)
    if seed is not None:
        check_integer("The seed", seed, 0)


def job_sizes(device: Device, circuits: list[Prepared], shots: int) -> list[int]:
    """How many of the circuits go into each job, for as few jobs as the vendor's limits allow."""
    sizes, room = [0], 1.0
    for circuit in circuits:
        share = device.share_of_job(circuit, shots) if isinstance(device, Vendor) else 0.0
        if sizes[-1] and share > room + 1e-9:
            sizes, room = [*sizes, 0], 1.0
        sizes[-1], room = sizes[-1] + 1, room - share
    return sizes


def prepare_all(device: Device, plans: list[Plan], shots: int, seed: int | None) -> list[Prepared]:
    """The circuits as they would be sent, within the vendor's limits."""
    enforce("entries", shots * sum(plan.decoder.bits for plan in plans), "The result", "Use fewer shots.")
    with vendor_errors(device, "converting the circuit"):
        circuits = [device.prepare(plan, seed) for plan in plans]
        for circuit in circuits:
            device.check_limits([circuit], shots)
    return circuits


def execute(
    device: Device,
    plans: list[Plan],
    circuits: list[Prepared],
    shots: int,
    seed: int | None,
    job_file: PathLike | None = None,
    check: Callable[[], Any] | None = None,
) -> list[Array]:
    """The source's results for each plan, a row for each shot. `check` gives what to save for a later verdict."""
    if not plans[0].decoder.readout.measures:
        return [np.tile(np.array(plan.decoder.readout.flips, np.uint8), (shots, 1)) for plan in plans]
    if (other := stand_in(device, plans)) is not None:
        device, circuits = other, prepare_all(other, plans, shots, seed)
    sizes, name = job_sizes(device, circuits, shots), device.address if isinstance(device, Vendor) else device.name
    decoders, layouts = [plan.decoder for plan in plans], [circuit.layout for circuit in circuits]
    saved = SavedJob(name, shots, decoders, layouts, sizes, [], [None] * len(sizes), [None] * len(plans))
    own_seeds = [None if seed is None else own for own in seeds(seed, len(sizes))]
    raw: list[Array] = []
    if job_file is None and not device.is_remote:
        for k, own in enumerate(own_seeds):
            with vendor_errors(device, "the simulation"):
                raw += device.collect(device.submit(circuits[saved.span(k)], shots, own), circuits[saved.span(k)])
    else:
        path = job_file or f"mbqc-job-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}.json"
        if Path(path).exists():
            raise MBQCError(
                f"{path} exists and may be another job's only record. Fetch it, or choose another job file."
            )
        if device.is_remote and len(plans) > 1:
            notice = "Sending %d circuits of %d shots each to %s: %d job(s), %d shots in all."
            log.warning(notice, len(plans), shots, device.name, len(sizes), len(plans) * shots)
        saved.check = check and check()
        # All jobs queue at once, and an interruption of the wait leaves none unsent.
        sent = [_submit(device, circuits[saved.span(k)], saved, own, path) for k, own in enumerate(own_seeds)]
        log.info("The job is saved. After an interruption, run: mbqc-compile result %s", path)
        for k, job in enumerate(sent):
            try:
                raw += wait_for(device, job, saved, k, path)
            except RejectedError as error:
                raise _refusal(device, str(error), saved, k, path) from None
    return [plan.decoder.samples(rows) for plan, rows in zip(plans, raw)]


def sample(device: Device, plan: Plan, shots: int, seed: int | None) -> Array:
    return execute(device, [plan], prepare_all(device, [plan], shots, seed), shots, seed)[0]


def _submit(device: Device, circuits: list[Prepared], saved: SavedJob, seed: int | None, path: PathLike) -> object:
    saved.ids.append(None)
    # Writing first proves that the id can be saved, before any money is spent.
    saved.save(path)
    try:
        job = device.submit(circuits, saved.shots, seed)
    except Exception as error:
        is_refusal = isinstance(error, RejectedError) or (isinstance(device, Vendor) and device.is_refusal(error))
        cause = redacted(str(error), device) if isinstance(error, MBQCError) else cause_of(error, device)
        if is_refusal or not device.is_remote:
            raise _refusal(device, cause, saved, len(saved.ids) - 1, path) from None
        raise MBQCError(
            f"{device.name}: submitting failed ({cause}). It is unclear whether the job was created, so it was not "
            'sent again. Look in the vendor\'s list of jobs; if it is there, put its id under "job_id" in '
            f"{path} and run: mbqc-compile result {path}"
        ) from None
    with vendor_errors(device, "reading the job's id"):
        saved.ids[-1] = device.job_id(job)
    try_to_save(saved, path, f"Job {saved.ids[-1]} is running on {device.name}, but its id was not saved.")
    return job


def _refusal(device: Device, cause: str, saved: SavedJob, job: int, path: PathLike) -> RejectedError:
    """Take a job that was never created out of the file. A file with no other job would only block the rerun."""
    message = f"{device.name} refused the job ({cause.rstrip('.')})."
    if job == len(saved.ids) - 1:
        saved.ids.pop()
    if not saved.ids:
        Path(path).unlink(missing_ok=True)
        return RejectedError(f"{message} No job was created.")
    try_to_save(saved, path, "The refusal was not noted in the job file.")
    return RejectedError(f"{message} For the jobs that were sent before it, run: mbqc-compile result {path}")
