"""Show on standard error what a command is doing, once it has taken two seconds."""

from __future__ import annotations

import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from mbqc_compile.support.progress import watching

QUIET_SECONDS = 2.0
_SECONDS_PER_LINE = 5.0
_TICK = 0.1


class _Display(threading.Thread):
    """A thread, because most of the time passes inside kernels and SDKs that report nothing."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.latest: tuple[int, int, str] = (0, 0, "Working")
        self.finished = threading.Event()
        self._worker = threading.get_ident()

    def note(self, done: int, total: int, name: str) -> None:
        self.latest = (done, total, name) if done < total or not total else (0, 0, "Working")

    def run(self) -> None:
        if sys.stderr is not None:
            (self._draw_bar if sys.stderr.isatty() else self._print_lines)()

    def _draw_bar(self) -> None:
        if self.finished.wait(QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
        console, start = Console(stderr=True, soft_wrap=True), time.monotonic() - QUIET_SECONDS
        # Output that goes to the same terminal must be printed above the bar; any other must be left alone.
        with Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
            bar.add_task("")
            while not self.finished.wait(_TICK):
                (done, total, name), task = self.latest, bar.tasks[0]
                task.completed, task.total = done, total or None
                task.description = f"{name}, {time.monotonic() - start:.0f} s"

    def _print_lines(self) -> None:
        start = last = time.monotonic()
        due = start + QUIET_SECONDS
        while not self.finished.wait(_TICK):
            now = time.monotonic()
            due += (now - last) * self._is_starting_up()
            if (last := now) >= due:
                done, total, name = self.latest
                share = f" {100 * done // total}%" if total else ""
                print(f"[{now - start:.0f} s] {name}{share}", file=sys.stderr, flush=True)
                due = now + _SECONDS_PER_LINE

    def _is_starting_up(self) -> bool:
        """Importing an SDK and compiling a kernel are not worth lines in a log. The second has its own notice."""
        stack = traceback.walk_stack(sys._current_frames()[self._worker])
        return any(str(frame.f_globals.get("__name__")).startswith(("importlib", "numba")) for frame, _ in stack)


@contextmanager
def showing_progress() -> Iterator[None]:
    display = _Display()
    display.start()
    try:
        with watching(display.note):
            yield
    finally:
        display.finished.set()
        display.join()
