"""A gate's parameters as the key of a dictionary."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any


def parameter_key(values: Iterable[Any]) -> Hashable:
    """Equal only for equal parameters. Qiskit cannot hash an expression that cancels to a negative constant."""
    key = tuple(values)
    try:
        hash(key)
    except OverflowError:
        if len(key) > 1:
            return tuple(parameter_key([value]) for value in key)
        return key[0].numeric(strict=False), frozenset(key[0].parameters)
    return key
