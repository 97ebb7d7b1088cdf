"""Fetch a job that was started earlier, with its verdict if `verify` started it."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from mbqc_compile.checking.trial import Trial
from mbqc_compile.checking.verdict import Verification, undecided
from mbqc_compile.running.jobs.fetching import fetch_results
from mbqc_compile.running.jobs.job_file import load_job
from mbqc_compile.running.result import Result
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike, display_name

if TYPE_CHECKING:
    from mbqc_compile.running.registry import BackendLike


class Fetched(list[Result]):
    """A `Result` for each circuit. `verification` is the verdict if `verify` sent them, and otherwise None."""

    verification: Verification | None = None


def fetch(job_file: PathLike, backend: BackendLike | None = None) -> Fetched:
    """Wait for a saved job, and decode each of its circuits.

    Args:
        job_file: The file that `run`, `verify` or `compare` saved.
        backend: Replaces the backend that the file names. None is needed if the file has the result already.

    >>> import pathlib, tempfile, stim
    >>> import mbqc_compile as mbqc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "job.json")
    ...     _ = mbqc.verify(stim.Circuit("H 0\\nCX 0 1"), "stim", job_file=path)
    ...     fetch(path).verification.verdict
    'consistent'
    """
    saved = load_job(job_file)
    fetched = Fetched(fetch_results(saved, job_file, backend))
    if saved.check is None:
        return fetched
    if len(fetched) < min(2, len(saved.decoders)):
        fetched.verification = undecided("only one circuit of the check was run")
        return fetched
    try:
        verification = Trial.of_document(saved.check).judge([result.samples for result in fetched])
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise MBQCError(f'{display_name(job_file)} is not a valid job file: its "check" is damaged.') from None
    fetched.verification = replace(verification, jobs=sum(job_id is not None for job_id in saved.ids) or 1)
    return fetched
