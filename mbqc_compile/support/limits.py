"""Limits that stop oversized input before it takes the memory."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from mbqc_compile.support.errors import LimitError, MBQCError, check_choice, check_integer

DEFAULTS = {
    "qubits": 20_000,
    "bits": 1_000_000,
    "gates": 50_000_000,
    "nesting": 100,
    "sites": 50_000_000,
    "amplitudes": 2**27,
    "entries": 2_000_000_000,
}

_overrides: ContextVar[dict[str, int] | None] = ContextVar("limits", default=None)


@contextmanager
def limits(**values: int) -> Iterator[None]:
    """Override limits inside a `with` block.

    Args:
        values: New values for any of qubits, bits, gates, nesting, sites, amplitudes and entries.

    >>> import stim, mbqc_compile as mbqc
    >>> with limits(qubits=2):
    ...     mbqc.compile(stim.Circuit("H 0 1 2"))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    mbqc_compile.support.errors.LimitError: The circuit needs 3 qubits, past the limit of 2. ...
    """
    for name, value in values.items():
        check_choice("limit", name, DEFAULTS)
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
    try:
        return int(os.environ.get(variable, DEFAULTS[name]))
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
