"""Kernels: functions of scalar loops, which Numba compiles when they are first called."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any

import numpy as np

from mbqc_compile.kernels import compiling, lean_compiler
from mbqc_compile.kernels.compiling import popcount

__all__ = ["ONE", "ZERO", "inlined", "kernel", "lowest_bit", "popcount", "scalar_kernel"]

ONE = np.uint64(1)
ZERO = np.uint64(0)


class Kernel:
    """A function with two compiled forms: one for calls from Python, and a cheaper one for calls from kernels."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool = False, is_scalar: bool = False) -> None:
        update_wrapper(self, function)
        self._function, self._is_inlined, self._is_scalar = function, is_inlined, is_scalar

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._entry_point(*arguments, **named)

    @cached_property
    def _entry_point(self) -> Any:
        return compiling.entry_point(self._function, self._is_scalar)

    @cached_property
    def _numba_type_(self) -> Any:
        """What Numba sees when a kernel calls this one."""
        return lean_compiler.callee_type(self._function, self._is_inlined)


def kernel(function: Callable[..., Any]) -> Any:
    return Kernel(function)


def scalar_kernel(function: Callable[..., Any]) -> Any:
    """A kernel whose loops are too short to gain from vector instructions. It compiles sooner without them."""
    return Kernel(function, is_scalar=True)


def inlined(function: Callable[..., Any]) -> Any:
    """A kernel's helper, pasted into its caller so that arrays cross no call boundary."""
    return Kernel(function, is_inlined=True)


@inlined
def lowest_bit(word: np.uint64) -> int:
    """The position of the lowest one, or 64."""
    return popcount(~word & (word - ONE))
