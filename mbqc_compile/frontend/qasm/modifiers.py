"""`inv`, `pow` and `ctrl` on Qiskit's gates, with the exact global phase."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, ParameterExpression, library
from qiskit.quantum_info import Operator

from mbqc_compile.frontend.qasm.budget import BYTES_PER_PACKED, Allowance
from mbqc_compile.frontend.qasm.library import ADDITIVE
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce, enforce_memory

_PHASES = {"z": math.pi, "s": math.pi / 2, "sdg": -math.pi / 2, "t": math.pi / 4, "tdg": -math.pi / 4}
# Past this many repeats, the matrix of a gate on one or two qubits makes the shorter circuit.
_MOST_REPEATS_OF_A_SMALL_GATE = 8
# Qiskit builds a controlled standard gate at once, from up to 240 gates for each control.
_BYTES_PER_CONTROL = 240 * BYTES_PER_PACKED


def gate_from(name: str, definition: QuantumCircuit, angles: Iterable[Any] = ()) -> Gate:
    """Qiskit binds only what a gate lists, so the list gets every input that the definition uses."""
    listed = list(angles)
    if definition.num_parameters:
        known = {p for angle in listed if isinstance(angle, ParameterExpression) for p in angle.parameters}
        listed += [parameter for parameter in definition.parameters if parameter not in known]
    gate = Gate(name, definition.num_qubits, listed)
    gate.definition = definition
    return gate


def _is_from_library(gate: Any) -> bool:
    return isinstance(gate, Gate) and type(gate) is not Gate


def _matrix_power(gate: Gate, exponent: float) -> Gate:
    """The principal power, in which the eigenvalue -1 has the angle +π."""
    from scipy.linalg import schur

    enforce("gates", 4**gate.num_qubits * 8, f"the power of '{gate.name}', as a dense gate,")
    triangle, basis = schur(Operator(gate).data, output="complex")
    angles = np.angle(np.diagonal(triangle))
    angles[angles < 1e-12 - math.pi] = math.pi
    return library.UnitaryGate(basis * np.exp(1j * exponent * angles) @ basis.conj().T)


def power(gate: Gate, size: int, exponent: Any, budget: Allowance) -> tuple[Gate, int]:
    """The power of a gate that counts as `size` gates, and what the power counts as."""
    is_whole = isinstance(exponent, float) and exponent.is_integer()
    if exponent in (1, -1):
        return gate if exponent == 1 else gate.inverse(), size
    if exponent == 0 and gate.num_qubits == 1:
        return library.IGate(), 1
    if _is_from_library(gate) and gate.name in _PHASES:
        gate = library.PhaseGate(_PHASES[gate.name])
    if _is_from_library(gate) and gate.name in ADDITIVE:
        angle = gate.params[0]
        if is_whole or isinstance(angle, ParameterExpression) or -math.pi < angle <= math.pi:
            return gate.base_class(angle * exponent), size
    if not is_whole:
        if gate.is_parameterized() or not isinstance(exponent, float):
            raise MBQCError(f"this power of '{gate.name}' needs its matrix, which depends on an input. Use a constant.")
        return _matrix_power(gate, exponent), size
    repeats = abs(int(exponent))
    budget.expect(repeats * size)
    if repeats > _MOST_REPEATS_OF_A_SMALL_GATE and gate.num_qubits <= 2 and not gate.is_parameterized():
        return _matrix_power(gate, exponent), size
    enforce_memory(repeats * BYTES_PER_PACKED, f"the power of '{gate.name}'")
    definition = QuantumCircuit(gate.num_qubits)
    if repeats:
        definition.append(gate if exponent > 0 else gate.inverse(), definition.qubits, copy=False)
        definition._data.extend([definition.data[0]] * (repeats - 1))
    return gate_from(f"{gate.name}_power", definition), max(1, repeats * size)


def controlled(gate: Any, states: list[bool]) -> Any:
    """The gate under one more control for each of `states`, which come first among its qubits."""
    count, state = len(states), sum(is_set << k for k, is_set in enumerate(states))
    done: dict[int, tuple[Any, Any]] = {}

    def phase(angle: Any) -> Gate:
        if states[-1]:
            shift = library.PhaseGate(angle)
            return (
                shift if count == 1 else shift.control(count - 1, ctrl_state=state % 2 ** (count - 1), annotated=False)
            )
        definition = QuantumCircuit(count)
        definition.x(-1)
        definition.append(controlled(library.GlobalPhaseGate(angle), [*states[:-1], True]), definition.qubits)
        definition.x(-1)
        return gate_from("controlled_phase", definition)

    def control(operation: Any) -> Any:
        if isinstance(operation, library.GlobalPhaseGate):
            return phase(operation.params[0])
        is_dense = isinstance(operation, library.UnitaryGate)
        if isinstance(operation, AnnotatedOperation) or (is_dense and operation.num_qubits > 1):
            return AnnotatedOperation(operation, ControlModifier(count, state))
        if _is_from_library(operation) and not is_dense:
            enforce_memory(count * _BYTES_PER_CONTROL, f"the gate with {count:,} controls")
            return operation.control(count, ctrl_state=state, annotated=False)
        if id(operation) not in done:
            done[id(operation)] = operation, step_by_step(operation)
        return done[id(operation)][1]

    # Qiskit's own `control` would take a program's gate for the standard one of the same name.
    def step_by_step(operation: Any) -> Gate:
        if not isinstance(operation, Gate) or (source := operation.definition) is None:
            raise MBQCError(f"'{operation.name}' cannot be controlled, because it is not made of gates.")
        definition, controls = QuantumCircuit(count + source.num_qubits), list(range(count))
        for item in source.data:
            if item.name != "barrier":
                targets = [count + source.find_bit(qubit).index for qubit in item.qubits]
                definition.append(control(item.operation), controls + targets, copy=False)
        if source.global_phase != 0:
            definition.append(phase(source.global_phase), controls)
        return gate_from(f"controlled_{operation.name}", definition)

    return control(gate)
