"""How Numba compiles and caches a kernel."""

from __future__ import annotations

import gc
import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import intrinsic

from mbqc_compile.kernels.lean_compiler import LeanCompiler, ScalarCompiler

NOTICE = "Compiling kernels on first use; later runs reuse them. 'mbqc-compile warmup' compiles them all in advance."

_PACKAGE = __name__.partition(".")[0]
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def globals_of(function: Callable[..., Any]) -> Iterator[Any]:
    """The values that a function reads from its own module and from the package's others."""
    names = function.__code__.co_names
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        if not isinstance(value, ModuleType):
            yield value
        elif value.__name__.startswith(f"{_PACKAGE}."):
            yield from (getattr(value, name) for name in names if hasattr(value, name))


@cache
def _fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the code, constants and callees, all of which are frozen into the machine code."""
    code = function.__code__
    constants = [getattr(constant, "co_code", constant) for constant in code.co_consts]
    digest = hashlib.sha256(code.co_code + repr((constants, code.co_names)).encode())
    for value in globals_of(function):
        if isinstance(value, np.ndarray):
            digest.update(value.tobytes())
        elif isinstance(value, int | float | tuple | np.generic):
            digest.update(repr(value).encode())
        elif hasattr(value, "__wrapped__") and value.__wrapped__ is not function:
            digest.update(_fingerprint(value.__wrapped__).encode())
    return digest.hexdigest()[:10]


def entry_point(function: Callable[..., Any], is_scalar: bool = False) -> Any:
    """The dispatcher for calls from Python."""
    # Numba watches only a kernel's own file for changes, but it files the machine code under this name.
    named = FunctionType(function.__code__, function.__globals__, argdefs=function.__defaults__)
    named.__qualname__ = f"{function.__name__}_{_fingerprint(function)}"
    options = {**_OPTIONS, "pipeline_class": ScalarCompiler if is_scalar else LeanCompiler}
    try:
        return numba.njit(cache=True, **options)(named)
    except RuntimeError:
        # Numba tries the package's folder and then the user's cache. Neither is writable.
        return numba.njit(**options)(named)


def has_cache() -> bool:
    """Whether compiled kernels outlive this process."""
    return entry_point(has_cache).stats.cache_path is not None


@intrinsic
def popcount(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


class _WhileCompiling(event.Listener):
    """Says once, on standard error, why there is a pause, and holds off the garbage collector, which lengthens it."""

    is_notice_due, depth, was_collecting = True, 0, False

    def on_start(self, started: Any) -> None:
        if self.depth or started.data["dispatcher"].py_func.__module__.startswith(f"{_PACKAGE}."):
            if self.is_notice_due and sys.stderr is not None:
                print(NOTICE, file=sys.stderr, flush=True)
            self.was_collecting |= gc.isenabled()
            self.is_notice_due, self.depth = False, self.depth + 1
            gc.disable()

    def on_end(self, _: Any) -> None:
        self.depth = max(0, self.depth - 1)
        if self.was_collecting and not self.depth:
            self.was_collecting = False
            gc.enable()


event.register("numba:compile", _WhileCompiling())
