"""Local gates as users and files write them: (name, power) pairs in time order."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from typing import Any

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.local import LocalGate, from_word, to_word
from mbqc_compile.support.errors import MBQCError, listing


def named_word(gate: LocalGate, d: int) -> tuple[tuple[str, int], ...]:
    return tuple((gates.NAMES[op], w) for op, w in to_word(gate, d))


def parse_word(word: Any, d: int) -> LocalGate:
    names = gates.NAMES[: gates.CZ if d == 2 else gates.Y]
    letters = []
    for item in word if isinstance(word, Iterable) else [word]:
        name, power = item if isinstance(item, tuple | list) and len(item) == 2 else (None, None)
        if name not in names or not isinstance(power, numbers.Integral) or (name == "MUL" and not power % d):
            raise MBQCError(
                f"{item!r} is not a gate. Write (name, power) with one of the names {listing(names)}; "
                "the factor of MUL must not be 0."
            )
        op = names.index(name)
        if op in (gates.F, gates.Y):
            letters += [(op, 1)] * (int(power) % 4)
        else:
            letters.append((op, int(power) % field.phase_order(d)))
    return from_word(letters, d)
