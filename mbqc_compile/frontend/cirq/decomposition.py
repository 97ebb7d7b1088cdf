"""The one place that asks Cirq for an operation's parts. They count only if they do what its simulator does."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import cirq

from mbqc_compile.frontend.cirq.action import acts_by_decomposition, lost_phase
from mbqc_compile.frontend.cirq.classes import EXACT_DECOMPOSITIONS
from mbqc_compile.support.errors import MBQCError


def name_of(operation: cirq.Operation) -> str:
    return type(operation.gate or operation).__name__


def claimed_parts(operation: cirq.Operation) -> list[cirq.Operation] | None:
    """Cirq's decomposition, which `missing_phase` has yet to check."""
    gate = operation.gate
    if type(gate) is cirq.ThreeQubitDiagonalGate and cirq.is_parameterized(gate):
        # Its own parts reorder the qubits but not the angles, and with symbols no matrix can stand in.
        return [cirq.DiagonalGate(gate.diag_angles_radians).on(*operation.qubits)]
    parts = cirq.decompose_once(operation, None)
    if not set(operation.qubits) >= {qubit for part in parts or () for qubit in part.qubits}:
        raise MBQCError(f"{operation} decomposes onto extra qubits. Decompose it first.")
    return parts


def _needs_no_check(operation: cirq.Operation) -> bool:
    kind = type(operation.gate)
    if isinstance(operation, cirq.CircuitOperation) or kind in EXACT_DECOMPOSITIONS:
        return True
    # The parts of a matrix come from a numerical method, at any width.
    return kind is not cirq.MatrixGate and acts_by_decomposition(operation)


def missing_phase(operation: cirq.Operation, parts: Sequence[cirq.Operation], symbols: Collection[str]) -> float | None:
    """The global phase that the claimed parts lack, NaN if it is unknown, or None if they are wrong."""
    if _needs_no_check(operation):
        return 0.0
    symbols = {*symbols, *cirq.parameter_names(operation)}
    if not symbols and not cirq.has_unitary(operation):
        return math.nan
    if (phase := lost_phase(operation, parts, symbols)) is None and symbols:
        raise wrong_parts(operation, "Resolve its symbols first.")
    return phase


def checked_parts(operation: cirq.Operation, symbols: Collection[str]) -> list[cirq.Operation] | None:
    """Parts that do the same up to a global phase, or None if there are none. Wrong ones raise.

    `symbols` may name more than the operation's own, some of which Cirq does not report.
    """
    parts = claimed_parts(operation)
    if parts is not None and missing_phase(operation, parts, symbols) is None:
        raise wrong_parts(operation, "Correct it, or write the gate as others.")
    return parts


def wrong_parts(operation: cirq.Operation, remedy: str) -> MBQCError:
    return MBQCError(f"The decomposition of {name_of(operation)} does not do what the gate does. {remedy}")
