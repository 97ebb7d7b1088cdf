"""Fetch the jobs that a file records."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from mbqc_compile.running.device import Device
from mbqc_compile.running.jobs.job_file import SavedJob
from mbqc_compile.running.jobs.waiting import log, stored_bits, wait_for
from mbqc_compile.running.registry import resolve_saved
from mbqc_compile.running.result import Result, result_of
from mbqc_compile.running.vendors.redaction import vendor_errors
from mbqc_compile.running.vendors.replies import is_from_vendor
from mbqc_compile.running.vendors.vendor import Archive
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import LimitError, MBQCError
from mbqc_compile.support.files import PathLike


def fetch_results(saved: SavedJob, path: PathLike, backend: Any) -> list[Result]:
    """A result for each circuit that was sent. The vendor is asked only for those that the file cannot give."""
    raw: list[Array] = []
    open_source = cache(lambda: resolve_saved(saved.backend, backend))
    for k in range(len(saved.ids)):
        if (bits := _bits_of_job(saved, k, path, open_source)) is None:
            problem = (
                f"{path} has no job id{' for its last job' * bool(k)}, since the vendor never confirmed the job. "
                'If the vendor\'s list of jobs has it, put its id under "job_id".'
            )
            if not k:
                raise MBQCError(problem)
            log.warning(problem)
            break
        raw += bits
    if len(raw) < len(saved.decoders):
        log.warning("Only %d of the %d circuits were run.", len(raw), len(saved.decoders))
    pairs = zip(saved.decoders, raw)
    return [result_of(decoder, decoder.samples(rows), saved.backend, saved.shots) for decoder, rows in pairs]


def _bits_of_job(
    saved: SavedJob, k: int, path: PathLike, open_source: Callable[[], Archive | Device]
) -> list[Array] | None:
    """None if the job has neither a result nor an id."""
    job_id = saved.ids[k]
    try:
        stored = stored_bits(saved, k, path)
    except MBQCError as error:
        if isinstance(error, LimitError) or job_id is None or not is_from_vendor(saved.replies[k] or {}):
            raise
        # The reply may have been cut short on its way, while the vendor still has all of it.
        try:
            return _ask(open_source(), job_id, saved, k, path)
        except MBQCError as later:
            raise MBQCError(f"{error} Asking again did not help: {later}") from None
    return stored if stored is not None or job_id is None else _ask(open_source(), job_id, saved, k, path)


def _ask(source: Archive | Device, job_id: str, saved: SavedJob, k: int, path: PathLike) -> list[Array]:
    if isinstance(source, Archive):
        pairs = zip(saved.decoders, saved.layouts)
        saved.layouts = [source.layout_of_version_1(one) if layout is None else layout for one, layout in pairs]
    with vendor_errors(source, f"finding job {job_id}"):
        job = source.retrieve(job_id)
    return wait_for(source, job, saved, k, path)
