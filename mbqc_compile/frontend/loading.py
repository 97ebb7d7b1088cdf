"""Open a file by what it holds. Its extension only settles what the content leaves open."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING

from mbqc_compile.frontend.source_file import SourceFile
from mbqc_compile.model import saved_format
from mbqc_compile.model.edge_text import parse_with_edges
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike, decode_text, display_name, read_bytes
from mbqc_compile.support.limits import enforce, limit

if TYPE_CHECKING:
    import cirq
    import stim
    from qiskit import QuantumCircuit

_QASM = re.compile(r"^[ \t]*(?:OPENQASM|include|qreg|creg|qubit|gate|//|/\*|[a-z][^#;\n]*;)", re.M)
# Formats that are not read: how each begins, its usual endings, and a tool that makes OpenQASM of it.
_OTHER_FORMATS = {
    "the .qc format": (r"\.[vio][ \t]", (".qc",), "PyZX: pyzx.Circuit.load(path).to_qasm()"),
    "Quipper's ASCII format": (
        r"Inputs: *(?:[0-9]+:[QC]bit|none)|QGate\[",
        (".quipper", ".quip"),
        "PyZX: pyzx.Circuit.load(path).to_qasm()",
    ),
    "RevLib's .real format": (r"\.(?:version|numvars)\s", (".real",), "the tool that wrote it"),
    "Quil": (r"DECLARE +\w+ +(?:BIT|REAL)", (".quil",), "the tool that wrote it"),
}


def load(path: PathLike) -> QuantumCircuit | stim.Circuit | cirq.AbstractCircuit | Pattern:
    """The circuit or pattern in a file, whose format is told from its content.

    Args:
        path: The file, or "-" for standard input. OpenQASM's included files are sought beside it.

    Returns:
        A Qiskit circuit for OpenQASM 2 or 3 and QPY, a Stim circuit for Stim text, a Cirq circuit for Cirq JSON, and a
        `Pattern` for a saved pattern.

    Raises:
        MBQCError: The file is malformed, or needs something that a pattern cannot do. The message gives the line.
        LimitError: The circuit would expand past one of the `limits`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "ghz.qasm")
    ...     _ = path.write_text("qubit[4] q; h q[0]; for int i in [1:3] { cx q[i - 1], q[i]; }")
    ...     dict(load(path).count_ops())
    {'cx': 3, 'h': 1}
    """
    return load_source(path).content


def load_source(path: PathLike) -> SourceFile:
    """What `load` gives, with the includes and declarations that a circuit does not record."""
    data, name = read_bytes(path), display_name(path)
    if data.startswith(b"QISKIT"):
        return SourceFile(_parse_qpy(data, name))
    text, suffix = decode_text(data, name), Path(name).suffix.lower()
    # Stim writes an empty circuit as a blank line; a file of no bytes is a failed export.
    if not data or (not text.strip() and suffix != ".stim"):
        raise MBQCError(f"{name} is empty. Give a file with a circuit or a saved pattern.")
    if text.lstrip().startswith(("{", "[")) or suffix == ".json":
        content = parse_with_edges(text, name)
        if isinstance(content, dict) and "cirq_type" in content:
            return SourceFile(_parse_cirq(text, name))
        return SourceFile(pattern_of(saved_format.from_document(content, name)))
    _refuse_other_formats(text, name, suffix)
    if _QASM.search(text) or suffix.startswith(".qasm"):
        from mbqc_compile.frontend.qasm import parse_qasm
        from mbqc_compile.frontend.written_notes import with_notes

        return with_notes(parse_qasm(text, name, Path(name).parent), text, name)
    return SourceFile(_parse_stim(text, name))


def _refuse_other_formats(text: str, name: str, suffix: str) -> None:
    beginning = re.sub(r"(?m)^\s*#.*", "", text[:10_000]).lstrip()
    for title, (start, suffixes, converter) in _OTHER_FORMATS.items():
        if re.match(start, beginning) or (suffix in suffixes and not _QASM.search(text)):
            raise MBQCError(f"{name} is in {title}, which is not read. Convert it to OpenQASM with {converter}.")


def _parse_qpy(data: bytes, name: str) -> QuantumCircuit:
    from qiskit import qpy

    try:
        circuits = qpy.load(io.BytesIO(data))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Qiskit's Rust code is no Exception
        raise MBQCError(f"{name} is not a QPY file that Qiskit can read: {error}") from None
    if len(circuits) != 1:
        raise MBQCError(f"{name} holds {len(circuits)} circuits. Save one circuit to each file.")
    return circuits[0]


def _parse_cirq(text: str, name: str) -> cirq.AbstractCircuit:
    import cirq

    from mbqc_compile.model.qudit_gates import json_resolver

    try:
        circuit = cirq.read_json(json_text=text, resolvers=[json_resolver, *cirq.DEFAULT_RESOLVERS])
    except Exception as error:
        raise MBQCError(f"{name} is not JSON that Cirq can read: {error}") from None
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise MBQCError(f"{name} holds a Cirq {type(circuit).__name__}. Save a cirq.Circuit.")
    return circuit


def _parse_stim(text: str, name: str) -> stim.Circuit:
    import stim

    from mbqc_compile.frontend.stim.reader import expanded_size

    text = re.sub(r"#[^\n]*", "", text).replace("\xa0", " ")
    depth, deepest = 0, limit("nesting")
    for brace in re.findall(r"[{}]", text):
        depth += 1 if brace == "{" else -1
        if depth > deepest:
            enforce("nesting", depth, f"{name}: a REPEAT block")
    try:
        # Without a final newline, Stim's parser can read past the end of an unfinished tag.
        circuit = stim.Circuit(text + "\n")
    except (ValueError, IndexError) as error:
        raise MBQCError(_first_bad_line(text, name, error)) from None
    enforce("qubits", circuit.num_qubits, f"{name}: the circuit")
    if "{" in text:
        enforce("gates", expanded_size(circuit), f"{name}: the circuit, with its REPEAT blocks unrolled,")
    return circuit


def _first_bad_line(text: str, name: str, error: Exception) -> str:
    import stim

    lines, depth = text.split("\n"), 0
    for number, line in enumerate(lines, 1):
        opened = line.count("{") - line.count("}")
        try:
            stim.Circuit("REPEAT 1 {\n" * min(depth, 1) + line + "\n" + "}\n" * max(0, min(depth, 1) + opened))
        except (ValueError, IndexError) as cause:
            reason = "a character that is not ASCII" if isinstance(cause, UnicodeError) else str(cause).split("\n")[0]
            return f"{name}, line {number}: not valid Stim or OpenQASM: {reason}"
        depth += opened
    return f"{name}, line {len(text.rstrip().splitlines())}: not valid Stim: {error}"
