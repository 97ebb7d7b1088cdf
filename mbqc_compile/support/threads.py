"""Use a second core. Kernels release the GIL, so threads do."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Value = TypeVar("Value")

_THREADS = 2


def side_by_side(tasks: Sequence[Callable[[], Value]]) -> list[Value]:
    """The tasks' results, in their order. Tasks must share nothing that changes, so that timing decides nothing."""
    if len(tasks) < 2:
        return [task() for task in tasks]
    pool = ThreadPoolExecutor(_THREADS)
    try:
        return [future.result() for future in [pool.submit(task) for task in tasks]]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
