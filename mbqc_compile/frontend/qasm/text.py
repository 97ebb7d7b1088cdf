"""What is settled before parsing: comments, the dialect, and where each top-level statement ends."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from mbqc_compile.frontend.qasm.pragmas import pragma_as_statement
from mbqc_compile.support.errors import MBQCError

_NOT_CODE = re.compile(
    r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)|(?:#[ \t]*pragma|^[ \t]*(?:pragma\b|@\w))[^\n]*', re.S | re.M
)
_VERSION = re.compile(r"\s*OPENQASM\s+([0-9]+)(?:\.[0-9]+)?\s*;")
_VERSION_3_ONLY = re.compile(
    r"\b(?:qubit|bit)\s*\[|\b(?:qubit|def|let)\s+\w+\s*[;(=]|stdgates\.inc|\$[0-9]|=\s*measure\b|@"
    r"|\b(?:const|input|for)\s+(?:u?int|float|angle)\b|\barray\s*\["
)
_NOT_WRITTEN_BY_QISKIT = re.compile(r"//|/\*|\bconst |\bdef |\w\[[^\W\d]|\{.*;")
_PIECE = re.compile(r"[^;{}]*[;{}]|[^;{}]+")
_ELSE = re.compile(r"\s*else\b")


@dataclass(frozen=True)
class Dialect:
    version: int = 3
    # Qiskit writes a loop's parameter as an `int`, and means real division by i/2.
    is_from_qiskit: bool = False
    # Braket's programs use its gates with no include.
    is_bare: bool = False


def _replacement(match: re.Match[str]) -> str:
    found = match[0].lstrip()
    if found[0] == '"':
        return found
    if found.startswith("/*") and (len(found) < 4 or not found.endswith("*/")):
        return "/*;"
    return " " + "\n" * found.count("\n") if found[0] in "/@" else pragma_as_statement(found.partition("//")[0])


def prepare(text: str, name: str, usual_version: int = 2) -> tuple[str, Dialect]:
    """The code alone, on its own lines and without the version, and the dialect that it is in."""
    is_from_qiskit = (
        text.startswith('OPENQASM 3.0;\ninclude "stdgates.inc";\n')
        and "\nfor int " in text.replace("  ", "")
        and not _NOT_WRITTEN_BY_QISKIT.search(text)
    )
    text = text.replace("\xa0", " ")
    if any(mark in text for mark in ("//", "/*", "pragma", "@")):
        text = _NOT_CODE.sub(_replacement, text)
    if header := _VERSION.match(text):
        text, version = "\n" * header[0].count("\n") + text[header.end() :], header[1]
        if version not in ("2", "3"):
            line = header[0].count("\n") + 1
            raise MBQCError(f"{name}, line {line}: this is OpenQASM {version[:20]}. Only versions 2 and 3 are read.")
    else:
        version = "3" if usual_version == 3 or _VERSION_3_ONLY.search(text) else "2"
    if "creg rec[" in text and "creg ms[" not in text:
        # Stim declares its results as `rec`, and then tests them as `ms`.
        text = text.replace("if (ms[", "if (rec[")
    if "gate pauli" in text:
        # Qiskit passes a Pauli gate its label, which the definition ignores.
        text = re.sub(r"\b(pauli\w*)\([IXYZ]+\)", r"\1(0)", text)
    return text, Dialect(int(version), is_from_qiskit, "stdgates.inc" not in text and "qelib1.inc" not in text)


def _opens_a_value(piece: str) -> bool:
    """Whether the brace that ends the piece begins a set or an array, after which the statement goes on."""
    words = piece[:-1].split()
    return bool(words) and (words[-1][-1] in "=[(" or (words[-1] == "in" and words[0] != "gate"))


def statements(text: str) -> Iterator[str]:
    """The top-level statements, which joined together are the text."""
    if "{" not in text and "else" not in text:
        *whole, rest = text.split(";")
        return iter([piece + ";" for piece in whole] + [rest])
    return _nested_statements(text)


def _nested_statements(text: str) -> Iterator[str]:
    pending: list[str] = []
    depth, is_value = 0, False
    for piece, following in pairwise([*_PIECE.findall(text), ""]):
        end = piece[-1]
        if end == "{":
            is_value = is_value if depth else _opens_a_value(piece)
            depth += 1
        elif end == "}":
            depth -= 1
        if depth > 0 or (end == "}" and is_value) or ("else" in following and _ELSE.match(following)):
            pending.append(piece)
        elif pending:
            yield "".join([*pending, piece])
            pending.clear()
        else:
            yield piece
    if pending:
        yield "".join(pending)
