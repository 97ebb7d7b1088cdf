"""How kernels are compiled and cached."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

Array = np.ndarray[Any, Any]

ONE = np.uint64(1)
ZERO = np.uint64(0)


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    except RuntimeError:
        # Numba tries the package's folder and then the user's cache. Neither is writable.
        return numba.njit(nogil=True, error_model="numpy", **options)(function)


def kernel(function: Callable[..., Any]) -> Any:
    return _compile(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A kernel's helper, pasted into its caller so that arrays cross no call boundary."""
    return _compile(function, inline="always")


@intrinsic
def popcount(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), generate


def frozen(values: Any, dtype: Any) -> Array:
    """A read-only C array. The caller gives up `values`, which is not copied if it already fits."""
    array = np.ascontiguousarray(values, dtype=dtype)
    array.setflags(write=False)
    return array
