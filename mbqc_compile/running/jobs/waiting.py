"""Wait for a job, and keep its result in the job's file before anything decodes it."""

from __future__ import annotations

import logging

from mbqc_compile.running.device import Device, Prepared
from mbqc_compile.running.jobs.job_file import SavedJob
from mbqc_compile.running.vendors.redaction import vendor_errors
from mbqc_compile.running.vendors.replies import Reply, decode_reply, is_empty
from mbqc_compile.running.vendors.vendor import Archive, JobFailedError
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike
from mbqc_compile.support.progress import report

log = logging.getLogger("mbqc_compile")
_UNSAVED = "The result was not added to the job file."


def try_to_save(saved: SavedJob, path: PathLike, warning: str) -> None:
    try:
        if path != "-":
            saved.save(path)
    except MBQCError as error:
        log.warning("%s %s", warning, error)


def wait_for(source: Archive | Device, job: object, saved: SavedJob, k: int, path: PathLike) -> list[Array]:
    """The raw bits of the file's job k. A reply that the file has already gives way only to one that decodes."""
    again = f"It was not sent again. To ask again, run: mbqc-compile result {path}"
    report(k, len(saved.sizes) * (len(saved.sizes) > 1), "Waiting for the job")
    try:
        with vendor_errors(source, f"job {saved.ids[k]}", again):
            if not isinstance(source, Archive):
                saved.raw[saved.span(k)] = raw = source.collect(job, _circuits(saved, k))
                try_to_save(saved, path, _UNSAVED)
                return raw
            reply = source.reply(job, saved.sizes[k])
    except JobFailedError as error:
        raise JobFailedError(f"Job {saved.ids[k]} failed on {source.name}: {error}") from None
    if is_empty(reply):
        raise MBQCError(f"{source.name} gave an empty result for job {saved.ids[k]}. {again}")
    if (kept := saved.replies[k]) is not None and not is_empty(kept):
        decode_reply(reply, _circuits(saved, k))
    saved.replies[k] = reply
    try_to_save(saved, path, _UNSAVED)
    return _decoded(reply, saved, k, path)


def stored_bits(saved: SavedJob, k: int, path: PathLike) -> list[Array] | None:
    """The raw bits of job k, if the file has its result."""
    if (reply := saved.replies[k]) is not None:
        return _decoded(reply, saved, k, path)
    raw = [rows for rows in saved.raw[saved.span(k)] if rows is not None]
    return raw if len(raw) == saved.sizes[k] else None


def _circuits(saved: SavedJob, k: int) -> list[Prepared]:
    pairs = zip(saved.decoders[saved.span(k)], saved.layouts[saved.span(k)])
    return [Prepared(None, (), decoder.bits, layout) for decoder, layout in pairs]


def _decoded(reply: Reply, saved: SavedJob, k: int, path: PathLike) -> list[Array]:
    try:
        return decode_reply(reply, _circuits(saved, k))
    except MBQCError as error:
        raise type(error)(f'{str(error).rstrip(".")}. It is kept under "replies" in {path}.') from None
