"""OpenQASM 2 and 3 to a Qiskit circuit.

The `openqasm` package parses each statement. Its tree is translated once into a Python closure, and running the
closure appends to the circuit. Whatever is known while reading is evaluated; what depends on a measurement is
carried as a boolean function of the results, and becomes a condition of the circuit.
"""

from __future__ import annotations

from pathlib import Path

from mbqc_compile.frontend.qasm.plain import read_plain
from mbqc_compile.frontend.qasm.text import prepare
from mbqc_compile.frontend.source_file import SourceFile


def parse_qasm(text: str, name: str, folder: Path) -> SourceFile:
    """The circuit of a program that errors call `name`, and whose included files are in `folder`."""
    code, dialect = prepare(text, name)
    if dialect.version == 2 and (circuit := read_plain(code)) is not None:
        return SourceFile(circuit, qasm_version=2)
    from mbqc_compile.frontend.qasm.reader import evaluate

    return evaluate(code, dialect, name, folder)
