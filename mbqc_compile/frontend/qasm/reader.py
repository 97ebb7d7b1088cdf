"""Evaluate a program's files, one top-level statement at a time."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from openqasm import ast
from qiskit import QiskitError
from qiskit.circuit import CircuitInstruction

from mbqc_compile.frontend.qasm import control, gates, instructions, subroutines  # noqa: F401 (they register statements)
from mbqc_compile.frontend.qasm.context import Context
from mbqc_compile.frontend.qasm.library import INCLUDES
from mbqc_compile.frontend.qasm.program import Jump, Origin, Script
from mbqc_compile.frontend.qasm.shapes import Shape, shape_of
from mbqc_compile.frontend.qasm.syntax import Parser
from mbqc_compile.frontend.qasm.text import Dialect, prepare, statements
from mbqc_compile.frontend.qasm.translation import statement
from mbqc_compile.frontend.source_file import SourceFile
from mbqc_compile.support.errors import LimitError, MBQCError
from mbqc_compile.support.files import read_text
from mbqc_compile.support.limits import enforce, limit

# What Python and Qiskit raise for an operation on values that it does not fit, such as sin(1, 2) or sqrt(-1).
_MISFITS = (ArithmeticError, ValueError, TypeError, LookupError, QiskitError)
_FRAMES_PER_LEVEL = 200


@contextmanager
def _room_to_nest() -> Iterator[None]:
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(usual + _FRAMES_PER_LEVEL * min(limit("nesting"), 1000))
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)


def _located(error: Exception, where: str) -> MBQCError:
    if isinstance(error, RecursionError):
        return LimitError(f"{where}: this is nested too deeply. Split it, or raise MBQC_MAX_NESTING.")
    if isinstance(error, MBQCError):
        return type(error)(f"{where}: {error}")
    reason = "it divides by zero" if isinstance(error, ZeroDivisionError) else getattr(error, "message", error)
    return MBQCError(f"{where}: cannot evaluate this statement: {str(reason).rstrip('.')}.")


class _QasmReader:
    def __init__(self, dialect: Dialect) -> None:
        self.program = Script(dialect)
        self._open_files: list[Path] = []

    def read(self, text: str, version: int, name: str, folder: Path) -> Jump | None:
        program, parser, line = self.program, Parser(version), 1
        shapes: dict[str, Shape] = {}
        # For a gate call that has been seen before: its item, what it counts as, and the lines that it takes.
        repeated: dict[str, tuple[Any, int, int]] = {}
        items, budget = program.block.items, program.budget
        for piece in statements(text):
            if (seen := repeated.get(piece)) and budget.gates + seen[1] <= budget.most_gates:
                items.append(seen[0])
                budget.gates += seen[1]
                line += seen[2]
                continue
            code, lines = piece.lstrip(), piece.count("\n")
            start, line = line + lines - code.count("\n"), line + lines
            key, words = shape_of(code)
            if shape := shapes.get(key):
                shape.fill(words, name, start)
                before, spent = len(items), budget.gates
                self._run(shape.step, shape.origin)
                is_one_gate = len(items) == before + 1 and type(items[-1]) is CircuitInstruction
                if shape.is_fixed and is_one_gate and not program.subroutines:
                    repeated[piece] = items[-1], budget.gates - spent, lines
                continue
            origin = Origin(name, start)
            try:
                trees = parser.parse(code, origin)
            except RecursionError as error:
                raise _located(error, origin.where()) from None
            for tree in trees:
                if isinstance(tree, ast.Include):
                    jump = self._include(tree.filename, version, origin, folder)
                else:
                    step = self._run(lambda: statement(tree, Context(program, origin)), origin)  # noqa: B023
                    jump = self._run(step, origin)
                    if len(trees) == 1 and (shape := Shape.of(tree, words, step, origin)):
                        shapes[key] = shape
                        continue
                if jump:
                    return jump
                # A definition may change what a text means.
                repeated.clear()
        return None

    def _run(self, action: Any, origin: Origin) -> Any:
        try:
            return action()
        except (MBQCError, RecursionError, *_MISFITS) as error:
            raise _located(error, self.program.failed_at or origin.where()) from None

    def _include(self, filename: str, version: int, origin: Origin, folder: Path) -> Jump | None:
        if filename in INCLUDES:
            self.program.library |= INCLUDES[filename]()
            return None
        try:
            path = (folder / filename).resolve()
            is_there = path.is_file()
        except (OSError, RuntimeError):
            is_there = False
        if not is_there:
            raise MBQCError(
                f"{origin.where()}: the included file '{filename[:200]}' is missing. Put it beside the circuit."
            )
        if path in self._open_files:
            raise MBQCError(f"{origin.where()}: '{filename}' includes itself. Remove the include.")
        if path in self.program.source.included:
            return None
        enforce("nesting", len(self._open_files) + 1, f"{origin.where()}: the include")
        self.program.source.included.append(path)
        self._open_files.append(path)
        name = str(folder / filename)
        text, dialect = prepare(read_text(path), name, version)
        jump = self.read(text, dialect.version, name, path.parent)
        self._open_files.pop()
        return jump


def evaluate(text: str, dialect: Dialect, name: str, folder: Path) -> SourceFile:
    """The circuit of a program, as `prepare` has left it. Included files are sought in `folder`."""
    reader = _QasmReader(dialect)
    with _room_to_nest():
        try:
            reader.read(text, dialect.version, name, folder)
            return reader.program.finish()
        except (RecursionError, *_MISFITS) as error:
            raise _located(error, name) from None
        except MemoryError:
            reader.program.block.items.clear()
            raise LimitError(f"{name}: the circuit, once expanded, does not fit in memory. Split it.") from None
