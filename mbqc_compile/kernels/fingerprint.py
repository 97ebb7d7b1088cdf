"""A hash of everything in the source that is frozen into a kernel's machine code."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from enum import EnumType
from functools import cache
from types import CodeType, ModuleType
from typing import Any

import numpy as np

_PACKAGE = __name__.partition(".")[0]


def _names(code: CodeType) -> list[str]:
    inner = (name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant))
    return [*code.co_names, *inner]


def globals_of(function: Callable[..., Any]) -> Iterator[Any]:
    """The values that a function reads from its own module and from the package's others."""
    names = _names(function.__code__)
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        if not isinstance(value, ModuleType):
            yield value
        elif value.__name__.startswith(f"{_PACKAGE}."):
            yield from (getattr(value, name) for name in names if hasattr(value, name))


def _described(value: Any) -> Any:
    """The value in terms whose `repr` is whole, and the same in every process."""
    if isinstance(value, CodeType):
        return value.co_code, value.co_argcount, value.co_names, _described(value.co_consts)
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple | list):
        return getattr(value, "_fields", None), [_described(entry) for entry in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, EnumType):
        return repr(value.__members__)
    if isinstance(value, type):
        return value, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
    if hasattr(value, "__wrapped__"):
        return getattr(value, "is_inlined", None), fingerprint(value.__wrapped__)
    return value.__qualname__ if callable(value) and hasattr(value, "__qualname__") else value


def digest(value: Any) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:20]


@cache
def fingerprint(function: Callable[..., Any]) -> str:
    """Covers the function's code, the constants and named tuples that it reads, and the same for all that it calls."""
    used = [value for value in globals_of(function) if getattr(value, "__wrapped__", None) is not function]
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    return digest(_described([function.__code__, function.__defaults__, used, enclosed]))
