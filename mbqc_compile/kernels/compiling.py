"""How a kernel is compiled: by the lean pipeline where that is tested, and by plain `njit` anywhere else."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import resources
from types import FunctionType
from typing import Any

import llvmlite
import numba
from llvmlite import binding
from numba.extending import intrinsic, overload

from mbqc_compile.kernels.fingerprint import digest, fingerprint
from mbqc_compile.kernels.store import Store, folders_for

# The lean pipeline extends Numba's private compiler. Add a version here once the tests pass with it.
TESTED_VERSIONS = ("0.68",)

IS_INTERPRETED = bool(numba.config.DISABLE_JIT)
IS_LEAN = (
    ".".join(numba.__version__.split(".")[:2]) in TESTED_VERSIONS
    and os.environ.get("MBQC_PLAIN_NJIT", "0") in ("", "0")
    and not IS_INTERPRETED
)

if IS_LEAN:
    from mbqc_compile.kernels import lean_compiler

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def _processor() -> tuple[Any, ...]:
    """The kind of processor that Numba writes code for."""
    features = numba.config.CPU_FEATURES
    if features is None:
        # LLVM cannot list the features on every platform.
        with suppress(RuntimeError):
            features = binding.get_host_cpu_features().flatten(), numba.config.ENABLE_AVX
    return binding.get_process_triple(), numba.config.CPU_NAME or binding.get_host_cpu_name(), features


@cache
def _toolchain() -> str:
    """A hash of all that shapes the machine code, other than the kernel itself."""
    versions = sys.implementation.cache_tag, getattr(sys, "abiflags", ""), numba.__version__, llvmlite.__version__
    switches = [repr(getattr(numba.config, name, None)) for name in ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT")]
    files = resources.files(__package__).iterdir() if IS_LEAN else ()
    pipeline = sorted(file.read_bytes() for file in files if file.name.startswith("lean_"))
    return digest((versions, switches, _OPTIONS, pipeline, _processor()))


def entry_point(function: Callable[..., Any], is_scalar: bool) -> Any:
    """The dispatcher for calls from Python."""
    named = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    identity = function.__module__, fingerprint(function), is_scalar, _toolchain()
    named.__qualname__ = f"{function.__name__}_{digest(identity)}"
    dispatcher = numba.njit(**_OPTIONS, **(lean_compiler.options(is_scalar) if IS_LEAN else {}))(named)
    if Store.fits(dispatcher):
        dispatcher._cache = Store(named.__qualname__, function.__code__.co_filename)
        return dispatcher
    try:
        # Numba files the code under the function's name, so here too no entry is stale or another processor's.
        return numba.njit(cache=True, **_OPTIONS)(named)
    except RuntimeError:
        # It found no folder to write in.
        return dispatcher


def register_callee(kernel: Any, function: Callable[..., Any], is_inlined: bool) -> None:
    """For plain `njit`. Unlike a dispatcher, an overload gets no wrapper for Python, and no copy for each constant."""
    if not IS_LEAN and not IS_INTERPRETED:
        options = {"forceinline": is_inlined, **_OPTIONS}
        overload(kernel, jit_options=options, strict=False)(lambda *arguments, **named: function)


def callee_type(function: Callable[..., Any], is_inlined: bool) -> Any:
    """The function as another kernel sees it. With None, Numba looks among its overloads."""
    return lean_compiler.callee_type(function, is_inlined) if IS_LEAN else None


def has_cache() -> bool:
    """Whether compiled kernels outlive this process."""
    writable, _ = folders_for(__file__)
    return writable is not None


@intrinsic
def popcount(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate
