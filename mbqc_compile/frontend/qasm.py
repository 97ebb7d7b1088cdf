"""OpenQASM 2 and 3 text to a Qiskit circuit, with the limits checked before Qiskit's parsers run."""

from __future__ import annotations

import contextlib
import io
import math
import re
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import Gate
from qiskit.circuit.library import IGate, get_standard_gate_name_mapping

from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import read_text
from mbqc_compile.support.limits import enforce, limit

_STRING_OR_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)', re.S)
_INCLUDE = re.compile(r"""\binclude\s*["']([^"'\n]*)["']\s*;""")
_DEFINITION = re.compile(r"\bgate\s+(\w+)[^{};]*\{([^{}]*)\}")
_DECLARATION = re.compile(r"\b(qreg|creg|qubit|bit)\b\s*\w*\s*\[([^\]]*)\]|\$([0-9]+)")
_WORD = re.compile(r"[^\W\d]\w*")
_VERSION_3_ONLY = re.compile(r"\b(?:qubit|bit)\s*\[|\bqubit\s+\w+\s*;|stdgates\.inc|\$[0-9]")


def without_comments(text: str) -> str:
    return _STRING_OR_COMMENT.sub(lambda m: m[0] if m[0][0] == '"' else " " + "\n" * m[0].count("\n"), text)


def _place(text: str, offset: int, name: str) -> str:
    return f"{name}, line {text.count(chr(10), 0, offset) + 1}"


def _inline_includes(text: str, name: str, folder: Path, open_files: tuple[Path, ...], seen: set[Path]) -> str:
    """Put each included file on the line of its include statement, which keeps the line numbers."""

    def replacement(match: re.Match[str]) -> str:
        path, where = (folder / match[1]).resolve(), _place(text, match.start(), name)
        breaks = "\n" * match[0].count("\n")
        if match[1] == "stdgates.inc":
            return match[0]
        if match[1] == "qelib1.inc" or (path in seen and path not in open_files):
            return breaks
        if path in open_files:
            raise MBQCError(f"{where}: '{match[1]}' includes itself. Remove the include.")
        if not path.is_file():
            raise MBQCError(f"{where}: the included file '{match[1]}' is missing. Put it beside the circuit.")
        enforce("nesting", len(open_files) + 1, f"{where}: the include")
        seen.add(path)
        inner = _inline_includes(without_comments(read_text(path)), str(path), path.parent, (*open_files, path), seen)
        return inner.replace("\n", " ") + breaks

    return _INCLUDE.sub(replacement, text)


def _size_bound(expression: str) -> int:
    """A bound on a register's size, which OpenQASM 3 may write as arithmetic on whole numbers."""
    numbers = [int(digits[:30]) for digits in re.findall(r"[0-9]+", expression.replace("_", ""))]
    if "**" in expression or "<<" in expression:
        return max(2, *numbers[:1]) ** min(64, math.prod(numbers[1:])) if numbers else 0
    return math.prod(max(1, number) for number in numbers) if "*" in expression else sum(numbers)


def _check_limits(text: str, name: str) -> None:
    totals = {"qubits": 0, "bits": 0}
    for match in _DECLARATION.finditer(text):
        kind = "bits" if match[1] in ("creg", "bit") else "qubits"
        totals[kind] = (
            max(totals[kind], _size_bound(match[3]) + 1) if match[3] else totals[kind] + _size_bound(match[2])
        )
        if totals[kind] > limit(kind):
            enforce(kind, totals[kind], f"{_place(text, match.start(), name)}: the circuit")
    depth, deepest = 0, limit("nesting")
    for match in re.finditer(r"[(){}]", text):
        depth += 1 if match[0] in "({" else -1
        if depth > deepest:
            enforce("nesting", depth, f"{_place(text, match.start(), name)}: the expression")
    if huge := re.search(r"\[\s*[0-9]{19}|==\s*[0-9]{4000}", text):
        raise MBQCError(f"{_place(text, huge.start(), name)}: the number is out of range.")
    sizes: dict[str, tuple[int, int]] = {}
    for match in _DEFINITION.finditer(text):
        calls = [sizes[word] for word in _WORD.findall(match[2]) if word in sizes]
        size, levels = (
            match[2].count(";") + sum(s for s, _ in calls),
            1 + max((k for _, k in calls), default=0),
        )
        sizes[match[1]] = size, levels
        if size > limit("gates") or levels > deepest:
            subject = f"{_place(text, match.start(), name)}: the gate '{match[1]}'"
            enforce("gates", size, subject)
            enforce("nesting", levels, subject)
    if sizes:
        words = _WORD.findall(_DEFINITION.sub("", text))
        enforce("gates", sum(sizes[word][0] for word in words if word in sizes), f"{name}: the circuit")


def _known_gates(text: str) -> list[qasm2.CustomInstruction]:
    """The gates that exporters take for granted, less any name that the file declares itself."""
    known = {
        name: (len(gate.params), gate.num_qubits, gate.base_class)
        for name, gate in get_standard_gate_name_mapping().items()
        if isinstance(gate, Gate) and gate.num_qubits
    }
    known |= {c.name: (c.num_params, c.num_qubits, c.constructor) for c in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
    known["u0"] = (1, 1, lambda _: IGate())
    declared = set(re.findall(r"\b(?:gate|qreg|creg)\s+(\w+)", text))
    declared |= set(re.findall(r"\bopaque\s+(\w+)", text)) - {"delay"}
    return [
        qasm2.CustomInstruction(name, *entry, builtin=True) for name, entry in known.items() if name not in declared
    ]


def _with_missing_definitions(text: str) -> str:
    """Define the standard gates that OpenQASM 3 exporters use although stdgates.inc lacks them."""
    include = _INCLUDE.search(text)
    if include is None:
        return text
    used = set(re.findall(r"[;{}@]\s*(\w+)\s*(?:\([^;]*\))?\s*[\w$]", text))
    declared = {name for name, _ in _DEFINITION.findall(text)}
    definitions: dict[str, str] = {}
    for name, gate in get_standard_gate_name_mapping().items():
        if name in used - declared and isinstance(gate, Gate):
            alone = QuantumCircuit(gate.num_qubits)
            alone.append(gate, alone.qubits)
            found = _DEFINITION.finditer(qasm3.dumps(alone))
            definitions |= {match[1]: match[0].replace("\n", " ") for match in found if match[1] not in declared}
    return " ".join([text[: include.end()], *definitions.values(), text[include.end() :]])


def _describe(error: BaseException, printed: str, name: str) -> str:
    message = str(getattr(error, "message", error)) or printed.strip()
    cause: Any = error.__cause__
    token = getattr(cause.args[0], "offendingToken", None) if cause is not None and cause.args else None
    if token is not None:
        return f"{name}, line {token.line}: unexpected '{token.text}'."
    if match := re.search(r"(?:<input>:|^L|^line |^)([0-9]+)[,:]C?[0-9]+:? ?(.*)", message, re.S):
        return f"{name}, line {match[1]}: {match[2].rstrip('.')}."
    return f"{name}: not valid OpenQASM: {message or type(error).__name__}."


def parse_qasm(text: str, name: str, folder: Path) -> QuantumCircuit:
    text = without_comments(text).replace("\xa0", " ")
    version = re.match(r"\s*OPENQASM\s+([0-9]+)", text)
    is_version_3 = version[1] == "3" if version else bool(_VERSION_3_ONLY.search(text))
    if is_version_3:
        text = text.replace('"qelib1.inc"', '"stdgates.inc"')
    text = _inline_includes(text, name, folder, (), set())
    _check_limits(text, name)
    printed = io.StringIO()
    try:
        if not is_version_3:
            return qasm2.loads(text, include_path=(), custom_instructions=_known_gates(text))
        with contextlib.redirect_stderr(printed):
            return qasm3.loads(_with_missing_definitions(text))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Qiskit's Rust code is no Exception
        raise MBQCError(_describe(error, printed.getvalue(), name)) from None
