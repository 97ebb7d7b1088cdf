"""From a pattern to an SDK's circuit: the pattern itself, or the reduced circuit."""

from __future__ import annotations

from typing import Any

from mbqc_compile.backend.planning import plan_pattern
from mbqc_compile.backend.program import TARGETS, Program, write_program
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline import stages
from mbqc_compile.support.errors import check_choice

CORRECTIONS = ("feedforward", "postprocess")


def scheme_of(source: Any) -> Scheme:
    """A pattern's scheme; a circuit is compiled first."""
    return (source if isinstance(source, Pattern | Graph) else stages.compile(source))._scheme


def emit(
    pattern: Any,
    target: str = "qiskit",
    corrections: str = "feedforward",
    reuse: bool = False,
    *,
    measure: bool = False,
) -> Program:
    """The pattern as a circuit of "qiskit", "cirq" or "stim", or as "qasm3" text.

    With "feedforward" the circuit corrects the outputs itself. With "postprocess" it only measures, and
    `decode` corrects. `reuse` resets measured qubits and uses them again. If the source measures nothing,
    `measure` measures every output, as post-processing always does.
    """
    check_choice("target", target, TARGETS)
    check_choice("corrections", corrections, CORRECTIONS)
    feedforward = corrections == "feedforward"
    return write_program(plan_pattern(scheme_of(pattern), feedforward, bool(reuse), measure or not feedforward), target)
