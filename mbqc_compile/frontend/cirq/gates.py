"""What each Cirq gate does. Only Cirq's own classes are known by type; others by matrix or decomposition."""

from __future__ import annotations

import cmath
import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

import cirq
import sympy

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.cirq.action import simulated_matrix
from mbqc_compile.frontend.cirq.classes import key_of, power_of
from mbqc_compile.frontend.cirq.decomposition import claimed_parts, missing_phase, name_of
from mbqc_compile.frontend.controlled import controlled
from mbqc_compile.frontend.dense_gates import shannon_decomposition
from mbqc_compile.frontend.template import (
    FEWEST_QUBITS_OF_A_DENSE_GATE,
    MOST_QUBITS_BY_MATRIX,
    MOST_QUBITS_OF_A_DENSE_GATE,
    Template,
    recognise,
)
from mbqc_compile.model.angles import Angle, symbol_names
from mbqc_compile.model.qudit_gates import QuditGate
from mbqc_compile.model.symbolic import split_constant
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_PRIMITIVES = {id(cirq.CNOT): gates.CX, id(cirq.CZ): gates.CZ, id(cirq.SWAP): gates.SWAP, id(cirq.H): gates.F}
_NOT_UNITARY = (cirq.MeasurementGate, cirq.ResetChannel, cirq.StatePreparationChannel)
_PAULI_OPS = {1: gates.X, 2: gates.Y, 3: gates.Z}


class CirqGates:
    """Expands unitary operations on qudits of one dimension, and remembers what it has expanded.

    Without `dense`, a non-Clifford gate on three or more qubits that is known only by its matrix has no template.
    """

    def __init__(self, d: int, tolerance: float, dense: bool = True) -> None:
        self.d, self.tolerance, self.dense = d, tolerance, dense
        # Each entry holds its gate too, so that no other object takes the same id.
        self._templates: dict[Hashable, tuple[Any, Template | None]] = {}
        self._by_matrix: dict[bytes, Template | None] = {}
        self.symbols: set[str] = set()

    def template(self, operation: cirq.Operation, depth: int = 0) -> Template | None:
        """The expansion of an operation, or None if it is not unitary."""
        operation = operation.untagged
        gate: Any = None if isinstance(operation, cirq.ControlledOperation) else operation.gate
        subject = operation if gate is None else gate
        try:
            if (key := key_of(subject)) not in self._templates:
                self._templates[key] = subject, self._expand(operation, gate, depth)
        except MBQCError:
            raise
        except (ArithmeticError, TypeError, ValueError) as error:
            raise MBQCError(
                f"Cirq cannot evaluate the {type(subject).__name__} on {list(operation.qubits)} ({error}). "
                "Check its parameters."
            ) from None
        return self._templates[key][1]

    def _angle(self, exponent: Any, gate: cirq.Gate, tolerance: float = 0.0, factor: float = 1.0) -> Angle:
        """π · exponent · factor."""
        try:
            if isinstance(exponent, sympy.Basic):
                self.symbols.update(symbol.name for symbol in exponent.free_symbols)
                constant, symbolic = split_constant(exponent * sympy.pi)
                return Angle.of_radians(constant * factor, tolerance) + symbolic * factor
            if math.isfinite(exponent):
                return Angle(float(exponent) * factor).snapped(tolerance)
            return Angle.of_radians(exponent, tolerance)
        except MBQCError as error:
            raise MBQCError(f"In the gate {type(gate).__name__} with the parameter {exponent}: {error}") from None

    def _expand(self, operation: cirq.Operation, gate: Any, depth: int) -> Template | None:
        enforce("nesting", depth, "A Cirq gate")
        wires = len(operation.qubits)
        if (known := self._known(gate, wires)) is not None:
            return known
        if type(gate) in _NOT_UNITARY or cirq.is_measurement(operation) or cirq.control_keys(operation):
            return None
        most = MOST_QUBITS_OF_A_DENSE_GATE if isinstance(gate, cirq.MatrixGate) else MOST_QUBITS_BY_MATRIX
        matrix = simulated_matrix(operation) if wires <= 2 or self.d**wires <= 2**most else None
        if matrix is not None:
            if (key := matrix.tobytes()) not in self._by_matrix:
                self._by_matrix[key] = recognise(matrix, wires, self.d, self.tolerance)
            if self._by_matrix[key] is not None:
                return self._by_matrix[key]
            if self.d != 2:
                raise MBQCError(f"{operation} is no Clifford gate. For d = {self.d}, use Clifford gates only.")
        if self.d == 2 and (power := power_of(type(gate))):
            return self._power(gate, *power)
        may_have_controls = self.d == 2 and (gate is None or type(gate) is cirq.ControlledGate)
        return (self._controlled(operation, depth) if may_have_controls else None) or self._decompose(operation, depth)

    def _known(self, gate: Any, wires: int) -> Template | None:
        """The gates that need no matrix."""
        kind = type(gate)
        if isinstance(gate, QuditGate):
            return Template(wires, [(gate.op, 0, wires - 1, gate.weight)] * bool(gate.weight))
        if kind is cirq.IdentityGate or isinstance(gate, cirq.WaitGate):
            return Template(wires, phase=0.0 if kind is cirq.IdentityGate else math.nan)
        if kind is cirq.GlobalPhaseGate:
            return self._scaled(Template(0), gate)
        if self.d != 2:
            return None
        if id(gate) in _PRIMITIVES:
            return Template(wires, [(_PRIMITIVES[id(gate)], 0, wires - 1, 1)])
        if power := power_of(kind):
            is_plain = wires == 1 or self._angle(gate.exponent, gate, self.tolerance).quarter_turns is None
            return self._power(gate, *power) if is_plain else None
        if kind is cirq.PhasedXZGate:
            return self._phased_xz(gate)
        if kind in (cirq.DensePauliString, cirq.MutableDensePauliString):
            rows = [(_PAULI_OPS[letter], q, q, 1) for q, letter in enumerate(gate.pauli_mask.tolist()) if letter]
            return self._scaled(Template(wires, rows), gate)
        # Cirq simulates an identity in the string by its decomposition, so that is left to it.
        if kind is cirq.PauliStringPhasorGate and wires and gate.dense_pauli_string.pauli_mask.all():
            letters = ["IXYZ"[letter] for letter in gate.dense_pauli_string.pauli_mask.tolist()]
            angle = self._angle(gate.exponent_neg - gate.exponent_pos, gate, self.tolerance)
            return (
                Template(wires).rotate_about(letters, range(wires), angle).shift(self._angle(gate.exponent_pos, gate))
            )
        return None

    def _power(self, gate: Any, controls: int, letters: str) -> Template:
        angle = self._angle(gate.exponent, gate, self.tolerance)
        template = Template(len(letters)).rotate_about(letters, range(len(letters)), angle)
        template = controlled(template, controls, self.tolerance) if controls else template
        if gate.global_shift:
            template.shift(self._angle(gate.exponent, gate, factor=float(gate.global_shift)))
        return template

    def _phased_xz(self, gate: cirq.PhasedXZGate) -> Template | None:
        """None if it may be a Clifford gate, which its matrix tells."""
        axis = gate.axis_phase_exponent
        exponents = -axis, gate.x_exponent, axis + gate.z_exponent
        before, x, after = (self._angle(exponent, gate, self.tolerance) for exponent in exponents)
        template = Template(1).rotate("Z", 0, before).rotate("X", 0, x).rotate("Z", 0, after)
        return template if x.quarter_turns is None else None

    def _scaled(self, template: Template, gate: Any) -> Template | None:
        """The template times the gate's coefficient, or None if that is no phase."""
        if not isinstance(gate.coefficient, sympy.Basic) or gate.coefficient.is_number:
            template.phase += cmath.phase(complex(gate.coefficient))
            return template if abs(abs(complex(gate.coefficient)) - 1) < 1e-6 else None
        for base, power in (factor.as_base_exp() for factor in sympy.Mul.make_args(gate.coefficient)):
            if base is sympy.E and not (turns := sympy.expand(power / sympy.I / sympy.pi)).has(sympy.I):
                template.shift(self._angle(turns, gate))
            elif base.is_number and abs(abs(complex(base)) - 1) < 1e-12 and not power.has(sympy.I):
                template.shift(self._angle(power * (cmath.phase(complex(base)) / math.pi), gate))
            else:
                self.symbols.update(cirq.parameter_names(gate.coefficient))
                template.phase = math.nan
        return template

    def _controlled(self, operation: Any, depth: int) -> Template | None:
        if isinstance(operation, cirq.GateOperation):
            operation = operation.gate.on(*operation.qubits)
        if not isinstance(operation, cirq.ControlledOperation):
            return None
        inner, count = self.template(operation.sub_operation, depth + 1), len(operation.controls)
        if inner is None or not inner.is_exact:
            return None
        cases = operation.control_values
        needed = [q for q in range(count) if not isinstance(cases, cirq.ProductOfSums) or len(set(cases[q])) < 2]
        template, core = Template(len(operation.qubits)), controlled(inner, len(needed), self.tolerance)
        for values in dict.fromkeys(tuple(case[q] for q in needed) for case in cases.expand()):
            flips = [(gates.X, q, q, 1) for q, value in zip(needed, values) if not value]
            template.rows += flips
            template.extend(core, [*needed, *range(count, template.wires)]).rows += flips
        return template

    def _decompose(self, operation: cirq.Operation, depth: int) -> Template | None:
        qubits = operation.qubits
        may_be_dense = self.dense or len(qubits) < FEWEST_QUBITS_OF_A_DENSE_GATE
        core = getattr(operation, "sub_operation", operation).gate
        if isinstance(core, cirq.MatrixGate) and not may_be_dense:
            return None
        parts = claimed_parts(operation)
        if parts is not None and (template := self._of_parts(operation, parts, depth)) is not None:
            return template
        if self.d != 2 or not may_be_dense or not cirq.has_unitary(operation):
            return None
        enforce("gates", 4 ** len(qubits) * 8, f"The dense gate {name_of(operation)}")
        return self._of_matrix(simulated_matrix(operation), list(qubits), depth)

    def _of_matrix(self, matrix: Any, qubits: list[cirq.Qid], depth: int) -> Template:
        """By Cirq's decomposition, which has fewer gates, where that succeeds."""
        if len(qubits) > 1:
            with suppress(ArithmeticError, ValueError):
                parts = list(cirq.quantum_shannon_decomposition(qubits, matrix))
                if template := self._of_parts(cirq.MatrixGate(matrix).on(*qubits), parts, depth):
                    return template
        return shannon_decomposition(matrix, self.tolerance)

    def _of_parts(self, operation: cirq.Operation, parts: Sequence[cirq.Operation], depth: int) -> Template | None:
        """None if a part is not unitary, or if the parts do not do what the simulator does."""
        template, index = Template(len(operation.qubits)), {qubit: q for q, qubit in enumerate(operation.qubits)}
        name = name_of(operation)
        for part in parts:
            if (inner := self.template(part, depth + 1)) is None:
                return None
            template.extend(inner, [index[qubit] for qubit in part.qubits])
            enforce("gates", len(template.rows), f"The gate {name}")
        symbols = symbol_names([*template.angles, template.symbolic_phase])
        if (phase := missing_phase(operation, parts, symbols)) is None:
            return None
        template.phase += phase
        return template
