"""Write a pattern or a circuit in the format that a file's name asks for."""

from __future__ import annotations

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mbqc_compile.support.errors import MBQCError, check_choice
from mbqc_compile.support.files import write_atomically

FORMATS = ("pattern", "qasm3", "qasm2", "qpy", "stim", "cirq")
_BY_ENDING = {
    ".cirq.json": "cirq",
    ".json": "pattern",
    ".qasm": "qasm3",
    **{f".{name}": name for name in FORMATS},
}
_TARGETS = {"qasm3": "qasm3", "qasm2": "qiskit", "qpy": "qiskit", "stim": "stim", "cirq": "cirq"}


def format_of(path: Path, named: str | None) -> str:
    if named is not None:
        check_choice("format", named, FORMATS)
        return named
    for ending, name in _BY_ENDING.items():
        if path.name.lower().endswith(ending):
            return name
    raise MBQCError(
        f"Cannot tell the format of {path}. End its name in .json, .qasm, .qpy, .stim or .cirq.json, or use --format."
    )


def write_circuit(path: Path, name: str, build: Callable[[Any], Any]) -> None:
    """`build` makes the circuit for one of `emit`'s targets."""
    circuit = build(_TARGETS[name])
    if name == "qpy":
        from qiskit import qpy

        qpy.dump(circuit, data := io.BytesIO())
        write_atomically(path, data.getvalue())
    elif name == "qasm2":
        from mbqc_compile.backend.to_qasm2 import write_qasm2

        write_atomically(path, write_qasm2(circuit))
    elif name == "cirq":
        import cirq

        write_atomically(path, cirq.to_json(circuit))
    else:
        write_atomically(path, f"{circuit}\n")
