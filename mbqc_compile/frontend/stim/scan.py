"""Turn the text of a Stim circuit into gates at the speed of reading it.

Iterating over Stim's instruction objects would cost more than the whole compilation.
"""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import stim

from mbqc_compile.algebra import gates
from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array

_PRIMITIVES = {
    **{"H": (gates.F, 1), "S": (gates.S, 1), "S_DAG": (gates.S, 3), "SQRT_X": (gates.SX, 1)},
    **{"SQRT_X_DAG": (gates.SX, 3), "X": (gates.X, 1), "Y": (gates.Y, 1), "Z": (gates.Z, 1)},
    **{"CX": (gates.CX, 1), "CZ": (gates.CZ, 1), "SWAP": (gates.SWAP, 1)},
}
_SLOTS = 1 << 12
# One line, and those after it that are surely no gates.
_OTHER_LINES = re.compile(rb".*\n(?:(?:DETECTOR|QUBIT_COORDS).*\n)*")
_NEWLINE, _SPACE, _DIGIT_0 = b"\n 0"


class _Expansions(NamedTuple):
    """A hash table of Stim's gates by the codes of their names. One is the rows expansions[first:stop]."""

    codes: Array  # 0 in an empty slot
    takes_pairs: Array
    firsts: Array
    stops: Array
    expansions: Array


@cache
def expansion(name: str) -> list[gates.Gate]:
    """The gates of one of Stim's unitary gates, on the wires 0 and 1."""
    targets = range(2 if stim.gate_data(name).is_two_qubit_gate else 1)
    if name in _PRIMITIVES:
        return [(_PRIMITIVES[name][0], 0, targets[-1], _PRIMITIVES[name][1])]
    return [
        (_PRIMITIVES[part.name][0], group[0].value, group[-1].value, 1)
        for part in stim.Circuit(f"{name} {' '.join(map(str, targets))}").decomposed()
        for group in part.target_groups()
    ]


@kernel
def _code(text: Array, start: int) -> tuple[int, int]:
    """The name at `start` as a number, exact for up to 12 capitals and underscores, and where it ends."""
    code = 0
    while 65 <= text[start] <= 95:
        code = (code << 5 | (text[start] - 64)) & (2**62 - 1)
        start += 1
    return code, start


@cache
def _gate_table() -> _Expansions:
    codes, takes_pairs, firsts, stops = np.zeros((4, _SLOTS), np.int64)
    rows: list[gates.Gate] = []
    for name, data in stim.gate_data().items():
        if data.is_unitary and not data.takes_pauli_targets:
            code = _code(np.frombuffer(f"{name} ".encode(), np.uint8), 0)[0]
            slot = code % _SLOTS
            while codes[slot]:
                slot = (slot + 1) % _SLOTS
            codes[slot], takes_pairs[slot], firsts[slot] = code, data.is_two_qubit_gate, len(rows)
            rows += expansion(name)
            stops[slot] = len(rows)
    return _Expansions(codes, takes_pairs, firsts, stops, np.array(rows, np.int32))


@inlined
def _number(text: Array, at: int) -> tuple[int, int]:
    """The integer after the space at `at` and its end, or −1 if something else is there."""
    value, end = 0, at + 1
    while text[at] == _SPACE and 0 <= text[end] - _DIGIT_0 < 10:
        value = 10 * value + text[end] - _DIGIT_0
        end += 1
    return (value, end) if end > at + 1 else (-1, at)


@kernel
def _scan(text: Array, start: int, table: _Expansions, found: Array) -> tuple[int, int, bool]:
    """Fill `found` from whole lines of plain gates; return the count, where it stopped, and if it is full."""
    count, expansions = 0, table.expansions
    while start < len(text):
        code, at = _code(text, start)
        slot = code % _SLOTS
        while table.codes[slot] != code and table.codes[slot] != 0:
            slot = (slot + 1) % _SLOTS
        before = count
        while table.codes[slot] != 0 and text[at] == _SPACE:
            a, end = _number(text, at)
            b = a
            if table.takes_pairs[slot]:
                b, end = _number(text, end)
            if a < 0 or b < 0:
                break
            if count + table.stops[slot] - table.firsts[slot] > len(found):
                return before, start, True
            for row in range(table.firsts[slot], table.stops[slot]):
                found[count, 0], found[count, 3] = expansions[row, 0], expansions[row, 3]
                found[count, 1] = b if expansions[row, 1] else a
                found[count, 2] = b if expansions[row, 2] else a
                count += 1
            at = end
        if table.codes[slot] == 0 or text[at] != _NEWLINE:
            return before, start, False
        start = at + 1
    return count, start, False


def scan(text: bytes) -> list[Array | str]:
    """Runs of plain gates as arrays, and every other line as text. The text ends with a newline."""
    data, start = np.frombuffer(text, np.uint8), 0
    pieces: list[Array | str] = []
    space = np.empty((len(text) // 4 + 1, 4), np.int32)
    while start < len(text):
        count, start, is_full = _scan(data, start, _gate_table(), space)
        pieces += [space[:count]] * (count > 0)
        space = np.empty((2 * len(space) + len(text) // 4, 4), np.int32) if is_full else space[count:]
        if not is_full and start < len(text):
            end = _OTHER_LINES.match(text, start).end()  # type: ignore[union-attr]
            pieces += text[start : end - 1].decode().split("\n")
            start = end
    return pieces
