"""What a file says beside its circuit, which the command line needs to write the same program again."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple


class InputDeclaration(NamedTuple):
    """An `input` of OpenQASM 3. An array has a `shape`, and its parameters are named `a[0]`, `a[1][2]` and so on."""

    name: str
    kind: str
    width: int | None = None
    shape: tuple[int, ...] = ()


@dataclass
class SourceFile:
    """`content` is what `load` returns. The other fields are filled for OpenQASM only."""

    content: Any
    qasm_version: int | None = None
    # The resolved paths of the included files, at any depth.
    included: list[Path] = field(default_factory=list)
    # Every input in the order of the file, used or not.
    inputs: list[InputDeclaration] = field(default_factory=list)
    # The names of the qubits and bits that are in no register, by their index in the circuit.
    qubit_names: dict[int, str] = field(default_factory=dict)
    bit_names: dict[int, str] = field(default_factory=dict)
