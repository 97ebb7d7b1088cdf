"""Statements that differ only in their numbers share one tree and one closure, which spares most of the parsing."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from openqasm import ast

from mbqc_compile.frontend.qasm.program import Origin, Step
from mbqc_compile.frontend.qasm.trees import walk

# The groups are a name with a digit in it, a real number, and a whole number or the number of a physical qubit.
_VARYING = re.compile(
    r"(?<![\w.\"])(?:([A-Za-z_]+[0-9]\w*)|([0-9]+\.[0-9]*(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)|([0-9]{1,18}))(?![\w.])"
)
_FIELDS = {
    ast.Identifier: ("name", str),
    ast.FloatLiteral: ("value", float),
    ast.IntegerLiteral: ("value", int),
    ast.HardwareQubit: ("index", int),
}
# The closures of these read each name and number from the tree when they run, and keep none.
_REUSABLE = (
    *(ast.GateCall, ast.GlobalPhase, ast.MeasureStatement, ast.Reset, ast.Barrier),
    *(ast.Assignment, ast.ExpressionStatement, ast.If),
)


def shape_of(text: str) -> tuple[str, list[str]]:
    """The text with a mark for the kind of each varying word, and those words."""
    parts = _VARYING.split(text)
    words = []
    for at in range(1, len(parts), 4):
        name, real, whole = parts[at : at + 3]
        words.append(name or real or whole)
        parts[at : at + 3] = "\0", "n" if name else "r" if real else "w", ""
    return "".join(parts), words


@dataclass
class Shape:
    step: Step
    origin: Origin
    slots: list[tuple[Any, str, type]]
    # Whether it is one gate whose meaning the words alone decide.
    is_fixed: bool

    @classmethod
    def of(cls, tree: ast.Statement, words: list[str], step: Step, origin: Origin) -> Shape | None:
        """None unless the tree can be reused, and its nodes match the words one by one."""
        nodes = list(walk(tree))
        if not all(isinstance(node, _REUSABLE) for node in nodes if isinstance(node, ast.Statement)):
            return None
        varying = [node for node in nodes if type(node) in _FIELDS and _varies(node)]
        varying.sort(key=lambda node: (node.span.start_line, node.span.start_column))
        slots = [(node, *_FIELDS[type(node)]) for node in varying]
        try:
            if [getattr(node, field) for node, field, _ in slots] != [
                kind(w) for (*_, kind), w in zip(slots, words, strict=True)
            ]:
                return None
        except ValueError:
            return None
        return cls(step, origin, slots, isinstance(tree, ast.GateCall) and _has_only_literals(tree))

    def fill(self, words: list[str], name: str, line: int) -> None:
        self.origin.name, self.origin.line = name, line
        for (node, field, kind), word in zip(self.slots, words):
            setattr(node, field, kind(word))


def _varies(node: Any) -> bool:
    return not isinstance(node, ast.Identifier) or bool(_VARYING.fullmatch(node.name))


def _has_only_literals(call: ast.GateCall) -> bool:
    numbers = [call.modifiers, call.arguments, [getattr(operand, "indices", []) for operand in call.qubits]]
    return all(node.name in ("pi", "π") for node in walk(numbers) if isinstance(node, ast.Identifier))
