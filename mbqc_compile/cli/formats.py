"""Write a pattern or a circuit in the format that a file's name asks for."""

from __future__ import annotations

import io
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mbqc_compile.frontend.source_file import SourceFile
from mbqc_compile.support.errors import MBQCError, check_choice, listing
from mbqc_compile.support.files import write_atomically

FORMATS = ("pattern", "qasm3", "qasm2", "qpy", "stim", "cirq")
_BY_ENDING = {
    ".cirq.json": "cirq",
    ".json": "pattern",
    ".qasm": "qasm3",
    **{f".{name}": name for name in FORMATS},
}
SDKS = {"qasm3": "qiskit", "qasm2": "qiskit", "qpy": "qiskit", "stim": "stim", "cirq": "cirq"}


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


def mention_version(source: SourceFile, path: Path, named: str | None) -> None:
    """The ending .qasm does not say which version the file has."""
    if source.qasm_version == 2 and named is None and path.name.lower().endswith(".qasm"):
        print(f"note: the input is OpenQASM 2, and {path} is OpenQASM 3. For 2, add --format qasm2.", file=sys.stderr)


def _as_qasm(circuit: Any, name: str, source: SourceFile | None, has_its_wires: bool) -> str:
    from mbqc_compile.backend.qasm.names import Naming
    from mbqc_compile.backend.to_qasm2 import write_qasm2
    from mbqc_compile.backend.to_qasm3 import write_qasm3
    from mbqc_compile.cli.definitions import exact_definer
    from mbqc_compile.frontend.qiskit.reports import ends_of_source

    naming = None
    if source is not None and has_its_wires:
        naming = Naming(source.inputs, source.qubit_names, source.bit_names)
    elif source is not None and name == "qasm3":
        naming = Naming(source.inputs)
    (start, end), unmoved = ends_of_source(circuit), list(range(circuit.num_qubits))
    wires = {} if start == end == unmoved else {"end": end}
    if wires and (circuit.layout is not None or start != unmoved):
        wires = {"start": start, "end": end}
    return (write_qasm3 if name == "qasm3" else write_qasm2)(circuit, naming, exact_definer(), wires)


def _as_qpy(circuit: Any, source: SourceFile | None) -> bytes:
    from qiskit import QiskitError, qpy

    if source is not None:
        used = {parameter.name.partition("[")[0] for parameter in circuit.parameters}
        unused = [each.name for each in source.inputs if each.name.partition("[")[0] not in used]
        if lost := [*source.qubit_names.values(), *source.bit_names.values(), *unused]:
            message = f"QPY has no names for single qubits and bits, and no unused inputs, so it lacks {listing(lost)}."
            warnings.warn(message, stacklevel=1)
    try:
        qpy.dump(circuit, data := io.BytesIO())
    except (QiskitError, TypeError) as error:
        raise MBQCError(f"QPY cannot hold this circuit: {error}. Write a .qasm file.") from None
    return data.getvalue()


def write_circuit(
    path: Path, name: str, build: Callable[[Any], Any], source: SourceFile | None = None, has_its_wires: bool = False
) -> None:
    """`build` makes the circuit for an SDK. It has the inputs of `source`, and if so stated its qubits and bits."""
    circuit = build(SDKS[name])
    if name == "qpy":
        write_atomically(path, _as_qpy(circuit, source))
    elif name == "cirq":
        import cirq

        write_atomically(path, cirq.to_json(circuit))
    elif name == "stim":
        from mbqc_compile.backend.stim_text import stim_text

        write_atomically(path, stim_text(circuit))
    else:
        write_atomically(path, _as_qasm(circuit, name, source, has_its_wires))
