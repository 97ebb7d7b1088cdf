"""Kernels as plain Python, for debuggers and coverage, when NUMBA_DISABLE_JIT=1.

Compiled code reckons in 64 bits whatever an array holds, and lets words wrap around. NumPy would reckon in the
array's own width, so the kernels get views that behave as compiled code does.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

_WORD = (1 << 64) - 1
_NARROW = frozenset({np.int8, np.int16, np.int32, np.uint8, np.uint16, np.uint32})
_this_thread = threading.local()
# Kernels that seed NumPy's global generator borrow it in turn.
_one_at_a_time = threading.Lock()


class _WordArray(np.ndarray):
    """An integer is read as 64 bits, and is cut to the array's width when written."""

    def __getitem__(self, index: Any) -> Any:
        entry = super().__getitem__(index)
        return np.int64(entry) if type(entry) in _NARROW else entry

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            super().__setitem__(index, value)
        except OverflowError:
            super().__setitem__(index, np.uint64(int(value) & _WORD).astype(self.dtype))


def _with_arrays_as(kind: type, value: Any) -> Any:
    if isinstance(value, np.ndarray):
        is_plain = kind is _WordArray and value.dtype.kind not in "iu"
        return value if is_plain else value.view(kind)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(_with_arrays_as(kind, entry) for entry in value)
    # Compiled code returns Python's own numbers.
    return value.item() if kind is np.ndarray and isinstance(value, np.generic) else value


def popcount(word: Any) -> int:
    return (int(word) & _WORD).bit_count()


def entry_point(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **named: Any) -> Any:
        if getattr(_this_thread, "is_in_kernel", False):
            return function(*arguments, **named)
        named = {name: _with_arrays_as(_WordArray, value) for name, value in named.items()}
        with _one_at_a_time, np.errstate(all="ignore"):
            _this_thread.is_in_kernel, users_state = True, np.random.get_state()
            try:
                return _with_arrays_as(np.ndarray, function(*_with_arrays_as(_WordArray, arguments), **named))
            finally:
                _this_thread.is_in_kernel = False
                np.random.set_state(users_state)

    return call
