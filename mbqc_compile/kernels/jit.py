"""Kernels: functions of scalar loops, which Numba compiles when they are first called."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any

import numpy as np

from mbqc_compile.kernels import compiling, interpreting

__all__ = ["ONE", "ZERO", "inlined", "kernel", "lowest_bit", "popcount", "scalar_kernel"]

ONE = np.uint64(1)
ZERO = np.uint64(0)

popcount: Any = interpreting.popcount if compiling.IS_INTERPRETED else compiling.popcount

_making_entry_point = threading.Lock()


class Kernel:
    """A function with two compiled forms: one for calls from Python, and a cheaper one for calls from kernels.

    Any thread may call it. Compiled code releases the GIL, and Numba compiles one function at a time.
    """

    def __init__(self, function: Callable[..., Any], is_inlined: bool = False, is_scalar: bool = False) -> None:
        update_wrapper(self, function)
        self._function, self.is_inlined, self._is_scalar = function, is_inlined, is_scalar
        self._entry_point: Any = interpreting.entry_point(function) if compiling.IS_INTERPRETED else None
        self._callee_type: Any = None
        compiling.register_callee(self, function, is_inlined)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._entry_point is None:
            with _making_entry_point:
                if self._entry_point is None:
                    self._entry_point = compiling.entry_point(self._function, self._is_scalar)
        return self._entry_point(*arguments, **named)

    @property
    def _numba_type_(self) -> Any:
        """What Numba sees when a kernel calls this one. It asks while it holds its compiler's lock."""
        if self._callee_type is None:
            self._callee_type = compiling.callee_type(self._function, self.is_inlined)
        return self._callee_type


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
