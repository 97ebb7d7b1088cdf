"""Fetch a job that was started earlier."""

from __future__ import annotations

from typing import Any

from mbqc_compile.running import jobs
from mbqc_compile.running.device import Prepared
from mbqc_compile.running.job_file import load_job
from mbqc_compile.running.registry import resolve
from mbqc_compile.running.result import Result, result_of
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike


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
        result_of(decoder, decoder.samples(rows), saved.backend, saved.shots)
        for decoder, rows in zip(saved.decoders, raw)
    ]
