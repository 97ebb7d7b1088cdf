"""Plain OpenQASM 2 through Qiskit's parser, which is compiled, but knows no dialect and no limit."""

from __future__ import annotations

import re

from qiskit import QuantumCircuit, qasm2

from mbqc_compile.frontend.qasm.library import standard_gates
from mbqc_compile.support.limits import limit

_STANDARD_INCLUDE = re.compile(r'include\s*"qelib1\.inc"\s*;')
_REGISTER = re.compile(r"reg\s+(\w+)\s*\[\s*([0-9]{1,9})\s*\]")
_DEFINITION = re.compile(r"gate\s+(\w+)[^{};]*\{([^{}]*)\}")
_WORD = re.compile(r"[^\W\d]\w*")
_WHOLE_REGISTER = re.compile(r"\w\s*[,;]")
# Qiskit's parser overflows on a long index.
_LONG_INDEX = re.compile(r"\[\s*[0-9]{10}|==\s*[0-9]{4000}")
# Qiskit tests the condition anew for each qubit of a register, after the earlier ones have changed it.
_CONDITIONAL_MEASURE = re.compile(r"\)\s*measure\s+\w+\s*->")
_FEWEST_STATEMENTS_WORTH_COMPARING = 40_000
# Only the evaluator checks that gates on whole registers fit in memory.
_WIDE_REGISTER, _MOST_BROADCAST_GATES = 1000, 5_000_000
_NOT_A_BRACKET = bytes(set(range(256)) - set(b"()"))


def _is_shallow(text: str) -> bool:
    brackets = text.encode(errors="replace").translate(None, _NOT_A_BRACKET)
    for _ in range(min(8, limit("nesting") // 2)):
        brackets = brackets.replace(b"()", b"")
    return not brackets


def _is_surely_small(text: str, widest: int) -> bool:
    """Whether an upper bound on the expanded circuit is within the limits."""
    sizes: dict[str, tuple[int, int]] = {}
    for name, body in _DEFINITION.findall(text):
        calls = [sizes[word] for word in _WORD.findall(body) if word in sizes]
        sizes[name] = body.count(";") + 1 + sum(size for size, _ in calls), 1 + max((k for _, k in calls), default=0)
        if sizes[name][0] > limit("gates") or sizes[name][1] > limit("nesting"):
            return False
    largest = max((size for size, _ in sizes.values()), default=1)
    if text.count(";") * widest * largest <= limit("gates") and widest < _WIDE_REGISTER:
        return True
    # No statement counts as more than `largest` gates, or `widest` times as many if it names a whole register.
    broadcasts = len(_WHOLE_REGISTER.findall(_DEFINITION.sub("", text)))
    if broadcasts * widest > _MOST_BROADCAST_GATES:
        return False
    return (text.count(";") + broadcasts * widest) * largest <= limit("gates")


def _is_repetitive(text: str) -> bool:
    """The evaluator is faster than Qiskit on a gate that it has seen before, and slower on anything else."""
    if text.count(";") < _FEWEST_STATEMENTS_WORTH_COMPARING:
        return False
    pieces = text.split(";")
    return 25 * (len(set(pieces)) + sum(map(text.count, ("measure", "reset", "barrier", "if", "{")))) < len(pieces)


def read_plain(text: str) -> QuantumCircuit | None:
    """None leaves the program to the evaluator: it is repetitive, not plain, maybe past the limits, or wrong."""
    if _is_repetitive(text):
        return None
    text = _STANDARD_INCLUDE.sub("", text)
    if "include" in text or "opaque" in text or _LONG_INDEX.search(text) or not _is_shallow(text):
        return None
    if "==" in text and _CONDITIONAL_MEASURE.search(text):
        return None
    registers = [(text[match.start() - 1], match[1], int(match[2])) for match in _REGISTER.finditer(text)]
    qubits, bits = ([size for kind, _, size in registers if kind == letter] for letter in "qc")
    if sum(qubits) > limit("qubits") or sum(bits) > limit("bits") or not _is_surely_small(text, max([1, *qubits])):
        return None
    declared = {name for _, name, _ in registers} | {name for name, _ in _DEFINITION.findall(text)} | {"U", "CX"}
    known = [
        qasm2.CustomInstruction(name, gate.angles, gate.qubits, gate.make, builtin=True)
        for name, gate in standard_gates().items()
        if name not in declared and name.islower()
    ]
    try:
        return qasm2.loads(text, include_path=(), custom_instructions=known)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in Qiskit's Rust code is no Exception
        return None
