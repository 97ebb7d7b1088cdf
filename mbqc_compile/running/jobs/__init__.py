"""Jobs: sent once, saved before the wait, and fetched again from their file."""

from mbqc_compile.running.jobs.sending import check_sampling, execute, job_sizes, prepare_all, sample
from mbqc_compile.running.jobs.waiting import log

__all__ = ["check_sampling", "execute", "job_sizes", "log", "prepare_all", "sample"]
