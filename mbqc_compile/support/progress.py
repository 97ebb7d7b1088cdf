"""Long work says how far it is, to whoever is watching."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[int, int, str], None]

_watcher: ContextVar[Watcher | None] = ContextVar("progress", default=None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Inside the block, `watcher` is called with the steps done, the steps in all, and the name of the work."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(done: int, total: int, name: str) -> None:
    """A total of 0 names work whose length is not known."""
    if (watcher := _watcher.get()) is not None:
        watcher(done, total, name)
