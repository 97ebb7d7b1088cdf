"""Fetch the jobs that a file records."""

from __future__ import annotations

from typing import Any

from mbqc_compile.running import jobs
from mbqc_compile.running.job_file import SavedJob
from mbqc_compile.running.result import Result, result_of
from mbqc_compile.running.vendors.providers import resolve_saved
from mbqc_compile.running.vendors.redaction import vendor_errors
from mbqc_compile.running.vendors.vendor import Vendor
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike


def fetch_results(saved: SavedJob, path: PathLike, backend: Any) -> list[Result]:
    """A result for each circuit that was sent. The vendor is asked only for those that the file lacks."""
    raw: list[Array] = []
    device = None
    for k, job_id in enumerate(saved.ids):
        if (stored := jobs.stored_bits(saved, k, path)) is not None:
            raw += stored
        elif job_id is not None:
            device = device or resolve_saved(saved.backend, backend)
            if isinstance(device, Vendor):
                pairs = zip(saved.decoders, saved.layouts)
                saved.layouts = [device.layout_of_version_1(one) if layout is None else layout for one, layout in pairs]
            with vendor_errors(device, f"finding job {job_id}"):
                job = device.retrieve(job_id)
            raw += jobs.wait_for(device, job, saved, k, path)
        else:
            problem = (
                f"{path} has no job id{' for its last job' * bool(k)}, since the vendor never confirmed the job. "
                'If the vendor\'s list of jobs has it, put its id under "job_id".'
            )
            if not k:
                raise MBQCError(problem)
            jobs.log.warning(problem)
            break
    if len(raw) < len(saved.decoders):
        jobs.log.warning("Only %d of the %d circuits were run.", len(raw), len(saved.decoders))
    pairs = zip(saved.decoders, raw)
    return [result_of(decoder, decoder.samples(rows), saved.backend, saved.shots) for decoder, rows in pairs]
