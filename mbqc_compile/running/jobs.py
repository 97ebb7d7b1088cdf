"""Submit circuits once, save the job before waiting, and decode what comes back."""

from __future__ import annotations

import logging
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from mbqc_compile.algebra.jit import Array
from mbqc_compile.backend.plan import Plan
from mbqc_compile.running.device import Backend, Prepared, RejectedError, Sites
from mbqc_compile.running.job_file import SavedJob
from mbqc_compile.running.simulators import seeds
from mbqc_compile.support.errors import MBQCError, check_integer
from mbqc_compile.support.files import PathLike
from mbqc_compile.support.limits import enforce

log = logging.getLogger("mbqc_compile")


def check_sampling(shots: int, seed: int | None) -> None:
    check_integer("shots", shots, 1)
    if seed is not None:
        check_integer("The seed", seed, 0)


def _redacted(message: str, backend: Backend) -> str:
    marks = ("KEY", "TOKEN", "SECRET", "PASSWORD")
    found = [value for name, value in os.environ.items() if len(value) >= 8 and any(m in name.upper() for m in marks)]
    for secret in [*backend.secrets(), *found]:
        message = message.replace(secret, "***")
    return message


@contextmanager
def vendor_errors(backend: Backend, action: str, advice: str = "") -> Iterator[None]:
    """Turn whatever a vendor's client raises into one message, with no credential in it."""
    try:
        yield
    except MBQCError as error:
        if (message := _redacted(str(error), backend)) == str(error):
            raise
        raise type(error)(message) from None
    except Exception as error:
        # Redact before shortening, since half a credential would no longer be found.
        cause = f"{type(error).__name__}: {_redacted(str(error), backend)[:500]}".rstrip(".")
        raise MBQCError(f"{backend.name}: {action} failed ({cause}). {advice}".strip()) from None


def prepare_all(backend: Backend, plans: list[Plan], sites: Sites, shots: int, seed: int | None) -> list[Prepared]:
    """The circuits as they would be sent, all on the same qubits and within the vendor's limits."""
    enforce("entries", shots * sum(plan.decoder.bits for plan in plans), "The result", "Use fewer shots.")
    circuits: list[Prepared] = []
    with vendor_errors(backend, "converting the circuit"):
        for plan in plans:
            circuits.append(backend.prepare(plan, sites, seed, circuits[0] if circuits else None))
    for batch in [circuits] if backend.batches else [[circuit] for circuit in circuits]:
        backend.check_limits(batch, shots)
    return circuits


def execute(
    backend: Backend,
    plans: list[Plan],
    circuits: list[Prepared],
    shots: int,
    seed: int | None,
    job_file: PathLike | None = None,
) -> list[Array]:
    """The source's results for each plan, a row for each shot."""
    if not plans[0].decoder.readout.measures:
        return [np.tile(np.array(plan.decoder.readout.flips, np.uint8), (shots, 1)) for plan in plans]
    size = len(plans) if backend.batches else 1
    raw: list[Array] = []
    for start, own in zip(range(0, len(plans), size), seeds(seed, len(plans))):
        batch = slice(start, start + size)
        saved = SavedJob(backend.name, shots, [p.decoder for p in plans[batch]], [c.layout for c in circuits[batch]])
        raw += _run_job(backend, circuits[batch], saved, None if seed is None else own, job_file)
    return [plan.decoder.samples(rows) for plan, rows in zip(plans, raw)]


def sample(backend: Backend, plan: Plan, sites: Sites, shots: int, seed: int | None) -> Array:
    return execute(backend, [plan], prepare_all(backend, [plan], sites, shots, seed), shots, seed)[0]


def _run_job(
    backend: Backend, circuits: list[Prepared], saved: SavedJob, seed: int | None, path: PathLike | None
) -> list[Array]:
    if path is None and not backend.is_remote:
        with vendor_errors(backend, "the simulation"):
            return backend.collect(backend.submit(circuits, saved.shots, seed), circuits)
    path = path or f"mbqc-job-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}.json"
    if Path(path).exists():
        raise MBQCError(f"{path} exists and may be another job's only record. Fetch it, or choose another job file.")
    # Writing first proves that the id can be saved, before any money is spent.
    saved.save(path)
    unclear = (
        "It is unclear whether the job was created, so it was not sent again. Look in the vendor's list of jobs; "
        f'if it is there, put its id under "job_id" in {path} and run: mbqc-compile result {path}'
    )
    try:
        with vendor_errors(backend, "submitting", unclear):
            job = backend.submit(circuits, saved.shots, seed)
            saved = replace(saved, job_id=backend.job_id(job))
    except RejectedError:
        Path(path).unlink()
        raise
    try:
        saved.save(path)
    except MBQCError as error:
        log.warning("Job %s is running on %s, but its id was not saved. %s", saved.job_id, backend.name, error)
    log.info("Job %s is saved. After an interruption, run: mbqc-compile result %s", saved.job_id, path)
    return wait_for(backend, job, circuits, saved, path)


def wait_for(backend: Backend, job: object, circuits: list[Prepared], saved: SavedJob, path: PathLike) -> list[Array]:
    with vendor_errors(
        backend,
        f"job {saved.job_id}",
        f"It was not sent again. To ask again, run: mbqc-compile result {path}",
    ):
        raw = backend.collect(job, circuits)
    try:
        if path != "-":
            replace(saved, raw=raw).save(path)
    except MBQCError as error:
        log.warning("The result was not added to the job file. %s", error)
    return raw
