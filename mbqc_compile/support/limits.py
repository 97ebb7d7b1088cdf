"""Limits that stop oversized input before it takes the memory."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from mbqc_compile.support.errors import LimitError, MBQCError, check_choice, check_integer
from mbqc_compile.support.memory import available_memory

DEFAULTS = {
    "qubits": 20_000,
    "bits": 1_000_000,
    "gates": 50_000_000,
    "nesting": 100,
    "sites": 50_000_000,
    "amplitudes": 2**27,
    "entries": 2_000_000_000,
}
# The limit "memory" has no fixed default. A step that takes less than this is not worth asking the system about.
_FEWEST_BYTES_CHECKED = 2**24

_overrides: ContextVar[dict[str, int] | None] = ContextVar("limits", default=None)


@contextmanager
def limits(**values: int) -> Iterator[None]:
    """Override limits inside a `with` block.

    Args:
        values: New values for any of qubits, bits, gates, nesting, sites, amplitudes, entries and memory.

    >>> import stim, mbqc_compile as mbqc
    >>> with limits(qubits=2):
    ...     mbqc.compile(stim.Circuit("H 0 1 2"))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    mbqc_compile.support.errors.LimitError: The circuit needs 3 qubits, past the limit of 2. ...
    """
    for name, value in values.items():
        check_choice("limit", name, [*DEFAULTS, "memory"])
        check_integer(f"The limit {name}", value, 1)
    token = _overrides.set({**(_overrides.get() or {}), **values})
    try:
        yield
    finally:
        _overrides.reset(token)


def limit(name: str) -> int:
    overrides = _overrides.get()
    if overrides and name in overrides:
        return overrides[name]
    variable = f"MBQC_MAX_{name.upper()}"
    if variable not in os.environ:
        return available_memory() if name == "memory" else DEFAULTS[name]
    try:
        return int(os.environ[variable])
    except ValueError:
        raise MBQCError(f"{variable} must be a whole number, not {os.environ[variable]!r}.") from None


def enforce(name: str, amount: int, subject: str, remedy: str = "") -> None:
    """Raise unless `amount`, which `subject` needs, is within the limit `name`."""
    if amount > limit(name):
        needed = f"{amount:,}" if amount < 10**15 else f"about 10^{math.log10(amount):.0f}"
        raise LimitError(
            f"{subject} needs {needed} {'levels of nesting' if name == 'nesting' else name}, past the limit "
            f"of {limit(name):,}. {remedy + ' ' if remedy else ''}To raise the limit, set "
            f"MBQC_MAX_{name.upper()} or use mbqc_compile.limits({name}=...)."
        )


def enforce_memory(size: int, subject: str, remedy: str = "") -> None:
    """Raise unless the process can get the `size` bytes that `subject` is about to take."""
    if size > _FEWEST_BYTES_CHECKED and size > (most := limit("memory")):
        raise LimitError(
            f"{subject} needs about {size / 1e9:,.2f} GB of memory, past the limit of {most / 1e9:,.2f} GB. "
            f"{remedy + ' ' if remedy else ''}The limit is what the process can still get, unless you set "
            "MBQC_MAX_MEMORY or use mbqc_compile.limits(memory=...), in bytes."
        )


@contextmanager
def within_memory(subject: str) -> Iterator[None]:
    """For the allocations that no estimate foresaw."""
    try:
        yield
    except MemoryError:
        raise LimitError(f"{subject} does not fit in memory. Split it, or give the process more.") from None
