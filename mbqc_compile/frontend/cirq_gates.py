"""What each Cirq gate does, from its matrix or its decomposition."""

from __future__ import annotations

import math
from typing import Any

import cirq
import numpy as np
import sympy

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.template import MOST_QUBITS_BY_MATRIX, MOST_QUBITS_OF_A_DENSE_GATE, Template, recognise
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.qudit_gates import QuditGate
from mbqc_compile.model.symbolic import from_sympy
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_AXES = {cirq.XPowGate: "X", cirq.YPowGate: "Y", cirq.ZPowGate: "Z"}
_PRIMITIVES = {cirq.CNOT: gates.CX, cirq.CZ: gates.CZ, cirq.SWAP: gates.SWAP}


class CirqGates:
    """Expands unitary operations on qudits of one dimension, and remembers what it has expanded."""

    def __init__(self, d: int, tolerance: float) -> None:
        self.d, self.tolerance = d, tolerance
        # Each entry holds its gate too, so that no other object takes the same id.
        self._by_id: dict[int, tuple[Any, Template | None]] = {}
        self._by_matrix: dict[bytes, Template | None] = {}
        self.has_symbols = False

    def template(self, operation: cirq.Operation, depth: int = 0) -> Template | None:
        """The expansion of an operation, or None if it is not unitary."""
        gate = operation.gate
        if gate is None:
            return self._expand(operation, depth)
        if id(gate) not in self._by_id:
            try:
                self._by_id[id(gate)] = gate, self._expand(operation, depth)
            except (ArithmeticError, TypeError, ValueError) as error:
                raise MBQCError(
                    f"Cirq cannot evaluate the {type(gate).__name__} on {list(operation.qubits)} ({error}). "
                    "Check its parameters."
                ) from None
        return self._by_id[id(gate)][1]

    def _angle(self, exponent: Any, gate: cirq.Gate) -> Angle:
        try:
            if isinstance(exponent, sympy.Basic):
                self.has_symbols = True
                return from_sympy(exponent * sympy.pi, self.tolerance)
            if math.isfinite(exponent):
                return Angle(float(exponent)).snapped(self.tolerance)
            return Angle.of_radians(exponent, self.tolerance)
        except MBQCError as error:
            raise MBQCError(f"In the gate {gate!r}: {error}") from None

    def _expand(self, operation: cirq.Operation, depth: int) -> Template | None:
        gate, wires = operation.gate, len(operation.qubits)
        if isinstance(gate, QuditGate):
            return Template(wires, [(gate.op, 0, wires - 1, gate.weight)] * bool(gate.weight))
        if isinstance(gate, cirq.IdentityGate | cirq.WaitGate | cirq.GlobalPhaseGate):
            return Template(wires, phase=0.0 if isinstance(gate, cirq.IdentityGate) else math.nan)
        for known, op in _PRIMITIVES.items():
            if gate is known:
                return Template(2, [(op, 0, 1, 1)])
        axis = next((axis for kind, axis in _AXES.items() if isinstance(gate, kind)), None)
        if axis is not None and self.d == 2:
            template = Template(1).rotate(axis, 0, self._angle(gate.exponent, gate))
            template.phase = math.nan if template.angles else math.pi * gate.global_shift * float(gate.exponent)
            return template
        if cirq.is_measurement(operation) or cirq.control_keys(operation):
            return None
        most = MOST_QUBITS_OF_A_DENSE_GATE if isinstance(gate, cirq.MatrixGate) else MOST_QUBITS_BY_MATRIX
        is_small = wires <= 2 or self.d**wires <= 2**most
        matrix = cirq.unitary(operation, None) if is_small else None
        if matrix is not None:
            key = np.asarray(matrix, complex).tobytes()
            if key not in self._by_matrix:
                self._by_matrix[key] = recognise(matrix, wires, self.d, self.tolerance)
            if self._by_matrix[key] is not None:
                return self._by_matrix[key]
        if self.d != 2 and matrix is not None:
            raise MBQCError(f"{operation} is no Clifford gate. For d = {self.d}, use Clifford gates only.")
        if isinstance(gate, cirq.CZPowGate):
            half = self._angle(gate.exponent, gate) * 0.5
            template = Template(2, phase=math.nan).rotate("Z", 0, half).rotate("Z", 1, half)
            template.rows.append((gates.CX, 0, 1, 1))
            template.rotate("Z", 1, half * -1).rows.append((gates.CX, 0, 1, 1))
            return template
        return self._decompose(operation, depth)

    def _decompose(self, operation: cirq.Operation, depth: int) -> Template | None:
        enforce("nesting", depth + 1, f"The gate {operation.gate!r}")
        qubits = operation.qubits
        parts = cirq.decompose_once(operation, None)
        if parts is None and self.d == 2 and cirq.has_unitary(operation):
            enforce("gates", 4 ** len(qubits) * 8, f"The dense gate {operation.gate!r}")
            matrix = cirq.unitary(operation)
            if len(qubits) == 1:
                template = Template(1, phase=math.nan)
                for axis, radians in zip("ZYZ", cirq.deconstruct_single_qubit_matrix_into_angles(matrix)):
                    template.rotate(axis, 0, Angle.of_radians(radians, self.tolerance))
                return template
            parts = list(cirq.quantum_shannon_decomposition(list(qubits), matrix))
        if parts is None:
            return None
        # Cirq's decompositions do not all keep the global phase.
        template, index = Template(len(qubits), phase=math.nan), {qubit: q for q, qubit in enumerate(qubits)}
        for part in parts:
            if not index.keys() >= set(part.qubits):
                raise MBQCError(f"{operation} decomposes onto extra qubits. Decompose it before compiling.")
            if (inner := self.template(part.untagged, depth + 1)) is None:
                return None
            template.extend(inner, [index[qubit] for qubit in part.qubits])
            enforce("gates", len(template.rows), f"The gate {operation.gate!r}")
        return template
