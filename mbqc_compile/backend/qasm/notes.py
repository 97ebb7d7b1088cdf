"""Comments that hold what OpenQASM has no statement for. `load` reads them back, and other readers skip them."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

_WIRES = re.compile(r"^// The source's qubits (start|end) on wires \[([0-9]{1,9}(?:, [0-9]{1,9})*)\]\.$", re.M)
_INPUT = re.compile(r'^// The input (\w+) is the source\'s (".+")\.$', re.M)


def wire_notes(wires: Mapping[str, Sequence[int]]) -> list[str]:
    """`wires` says where the qubits "start", where they "end", or both."""
    return [f"// The source's qubits {moment} on wires {list(on)}." for moment, on in wires.items()]


def input_note(written: str, original: str) -> str:
    return f"// The input {written} is the source's {json.dumps(original, ensure_ascii=False)}."


def noted_wires(text: str) -> dict[str, list[int]]:
    return {moment: [int(wire) for wire in on.split(",")] for moment, on in _WIRES.findall(text)}


def noted_inputs(text: str) -> dict[str, str]:
    """The source's name for each input that was written under another."""
    names = {}
    for written, original in _INPUT.findall(text):
        with suppress(ValueError):
            names[written] = json.loads(original)
    return names
