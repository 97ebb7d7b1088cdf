"""The entry point: one message and a non-zero exit for each failure, and a prompt stop on Ctrl-C."""

from __future__ import annotations

import logging
import os
import sys
import warnings
from typing import Any, NoReturn

from mbqc_compile.cli.advice import for_command_line
from mbqc_compile.cli.commands import app
from mbqc_compile.cli.progress import showing_progress
from mbqc_compile.support.errors import MBQCError


def _fail(message: str, status: int = 1) -> NoReturn:
    print(f"error: {message}", file=sys.stderr)
    sys.exit(status)


def _stop_now() -> NoReturn:
    print("Interrupted.", file=sys.stderr, flush=True)
    # A simulator's thread may still be at work, and a normal exit would wait for it.
    os._exit(130)


def _on_unraisable(unraisable: Any) -> None:
    """Python drops a Ctrl-C that lands in a finaliser or a callback, and Numba's compiler has many."""
    if unraisable.exc_type is KeyboardInterrupt:
        _stop_now()
    sys.__unraisablehook__(unraisable)


def main() -> None:
    sys.unraisablehook = _on_unraisable
    handler = logging.StreamHandler()
    logging.getLogger("mbqc_compile").addHandler(handler)
    logging.getLogger("mbqc_compile").setLevel(logging.INFO)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {for_command_line(str(message))}\n"
    try:
        with showing_progress():
            app(prog_name="mbqc-compile")
    except SystemExit as stop:
        if stop.code == 130:
            _stop_now()
        raise
    except MBQCError as error:
        _fail(for_command_line(str(error)))
    except MemoryError:
        _fail("Out of memory. Try a smaller input, or --objective width.")
    except Exception as error:
        if os.environ.get("MBQC_DEBUG"):
            raise
        _fail(f"unexpected {type(error).__name__}: {error}. Set MBQC_DEBUG=1 for a traceback to report.")
