"""One statement's syntax tree. What exporters write outside the grammar is respelled for the parser."""

from __future__ import annotations

import re
from collections.abc import Callable

import openqasm
from openqasm import ast
from openqasm.lexer import KEYWORDS

from mbqc_compile.frontend.qasm.program import Origin
from mbqc_compile.frontend.qasm.trees import walk
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce, limit

# A letter that no program uses, which turns a keyword into a name until the tree is built.
_ESCAPE = "ᐟ"
_FREE_IN_VERSION_2 = KEYWORDS - {"OPENQASM", "include", "qreg", "creg", "gate", "measure", "reset", "barrier", "if"}
_WORD = re.compile(r"\b[a-z]+\b")
_DECLARATION = re.compile(r"\s*(?:qreg|creg|gate|opaque)\b[^;{]*")
_ASSIGNMENT = re.compile(r"[\w\]]\s*=[^=]|\bif\s*\([^()]*\^")
_UNSUPPORTED = re.compile(r"\s*(extern|defcalgrammar|defcal|cal)\b\s*[\w\"{]")


def _as_subroutine(match: re.Match[str]) -> str:
    angles, qubits = (re.findall(r"\w+", names or "") for names in match.group(2, 3))
    return f"def {match[1]}({', '.join([f'complex {a}' for a in angles] + [f'qubit {q}' for q in qubits])}) {{"


def _as_concatenation(match: re.Match[str]) -> str:
    """One bit of a register in braces is a register of its own."""
    parts = match[2].replace(",", "++")
    return match[1] + (parts if "++" in parts else re.sub(r"\[(.*)\]", r"[{\1}]", parts))


_RESPELLINGS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    # Qiskit: `initialize` as a gate with a reset in it, Python's complex numbers, empty registers, and aliases.
    (r"(?s)^gate\s+(\w+)\s*(?:\(([^()]*)\))?([\w\s,]*)\{(?=.*\breset\b)", _as_subroutine),
    (r"(?<![\w.])([0-9.]+(?:e[-+]?[0-9]+)?)j\b", r"\1im"),
    (r"^([qc]reg\s+\w+\s*\[)\s*0\s*\]", r"\g<1>0+0]"),
    (r"^(let\s+\w+\s*=\s*)\{([^{}]*)\}", _as_concatenation),
    # Qiskit and CUDA-Q: a gate on no qubits.
    (r"^(gate\s+\w+\s*(?:\([^()]*\)\s*)?)\{", rf"\1 {_ESCAPE} {{"),
    # OpenQASM 2: a plus sign before a number, and an empty statement.
    (r"([(,*/^-]\s*|[\w)]\s*\+\s+)\+", r"\1"),
    (r"([;{]\s*);", r"\1"),
    # IBM's older files declare their physical qubits.
    (r"^qubit\s+(?=\$[0-9]+\s*;)", "nop "),
    # Drafts of OpenQASM 3, and spellings that the grammar gives to something else.
    (r"\bfor(\s+\w+\s+in\b)", r"for int\1"),
    (r"\b(qubit|bit)\s+(\w+)\s*(\[[^\]]*\])", r"\1\3 \2"),
    (r"\bpow(?=\s*\((?:[^(),;]|\([^()]*\))*,)", f"pow{_ESCAPE}"),
    (r"@", "@ "),
    # The specification has `i in {0, 3}`, but its grammar does not. It becomes a comparison with a call of "in".
    (r"\bfor\b[^;{}]*?\bin\b|\bin\s*\{([^{}]*)\}", lambda m: m[0] if m[1] is None else f"== in{_ESCAPE}({m[1]})"),
]


class Parser:
    def __init__(self, version: int) -> None:
        self.version = version
        self._keywords_used_as_names: set[str] = set()

    def parse(self, text: str, origin: Origin) -> list[ast.Statement]:
        """The statement that begins at the first character of `text`; none if it is empty."""
        if text in ("", ";"):
            return []
        if text.startswith("/*"):
            raise MBQCError(f"{origin.where()}: this comment never ends. Close it with */.")
        _check_nesting(text, origin)
        if self.version == 2:
            text = self._escape_names(text)
        if refused := _UNSUPPORTED.match(text):
            raise _refusal(refused[1], origin)
        try:
            return self._tree(text)
        except openqasm.QasmError:
            for pattern, replacement in _RESPELLINGS:
                text = re.sub(pattern, replacement, text)
        try:
            return self._tree(text)
        except openqasm.QasmError as error:
            where = Origin(origin.name, origin.line + (error.line or 1) - 1).where()
            raise MBQCError(f"{where}: {error.message.replace(_ESCAPE, '')}.") from None

    def _escape_names(self, text: str) -> str:
        """OpenQASM 2 may name a register `input` or an argument `angle`."""
        taken = self._keywords_used_as_names
        if declaration := _DECLARATION.match(text):
            found = _FREE_IN_VERSION_2.intersection(_WORD.findall(declaration[0]))
            taken |= found
        if not taken or text.startswith("include"):
            return text
        return _WORD.sub(lambda word: word[0] + _ESCAPE * (word[0] in taken), text)

    def _tree(self, text: str) -> list[ast.Statement]:
        # In OpenQASM 2 a caret is a power, except in Quantinuum's classical expressions.
        is_version_2 = text.startswith("opaque") or (self.version == 2 and not _ASSIGNMENT.search(text))
        try:
            tree = openqasm.parse("OPENQASM 2.0;" + text if is_version_2 else "OPENQASM 3.0;" + text)
        except (ValueError, OverflowError, AssertionError):
            raise openqasm.QasmError("the number is too long, or has a digit that is not 0 to 9") from None
        if _ESCAPE in text:
            for node in walk(tree):
                if isinstance(node, ast.Identifier):
                    node.name = node.name.removesuffix(_ESCAPE)
                elif isinstance(node, ast.GateDefinition) and node.qubits[0].name == _ESCAPE:
                    node.qubits.clear()
        return tree.statements


def _check_nesting(text: str, origin: Origin) -> None:
    depth, deepest = 0, limit("nesting")
    for bracket in re.findall(r"[][(){}]", text) if len(text) > deepest else ():
        depth += 1 if bracket in "[({" else -1
        # The innermost statement has brackets of its own, as in rz(sin(a[0])).
        if depth > deepest + 3:
            enforce("nesting", depth, f"{origin.where()}: the statement")


def _refusal(keyword: str, origin: Origin) -> MBQCError:
    if keyword == "extern":
        reason = "declares a function that runs outside the circuit, which a pattern cannot call. Write it as a 'def'"
    else:
        reason = "describes pulses, but a pattern is made of gates. Remove it, and define any gate of its with 'gate'"
    return MBQCError(f"{origin.where()}: '{keyword}' {reason}.")
