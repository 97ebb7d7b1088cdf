"""What each Qiskit gate does. Only Qiskit's own standard gates are known by name."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Barrier, CircuitInstruction, ControlledGate, Delay, library
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Clifford
from qiskit.quantum_info.operators.predicates import is_unitary_matrix

from mbqc_compile.frontend.dense_gates import shannon_decomposition
from mbqc_compile.frontend.qiskit.definitions import accurate_definition, definition_of, has_matrix
from mbqc_compile.frontend.qiskit.parameter_keys import parameter_key
from mbqc_compile.frontend.qiskit.standard import (
    PRIMITIVES,
    Radians,
    evolution_size,
    evolution_template,
    standard_template,
)
from mbqc_compile.frontend.template import (
    FEWEST_QUBITS_OF_A_DENSE_GATE,
    MOST_QUBITS_OF_A_DENSE_GATE,
    Template,
    recognise,
)
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce, enforce_memory

__all__ = ["PRIMITIVES", "QiskitGates"]

_BYTES_PER_GATE = 300
_DENSE = (UnitaryGate, library.HamiltonianGate, library.Isometry, library.StatePreparation, library.UCGate)
_NAMED_BY_PARAMETERS = (library.MCXGate, library.MCPhaseGate, library.CXGate, library.CZGate, library.CCXGate)


def _size_key(operation: Any) -> Hashable:
    """Equal for uses of one definition. OpenQASM 2 makes a new object for each use, around one gate table."""
    return id(getattr(operation, "_gates", None) or operation)


def _key(operation: Any) -> Hashable:
    """Equal only for operations that do the same."""
    if getattr(operation, "_definition", True) is None:
        if getattr(operation, "_bytecode", None):
            return id(operation._bytecode), operation.name, parameter_key(operation.params)
        if operation.base_class in _NAMED_BY_PARAMETERS:
            return operation.base_class, operation.num_qubits, operation.ctrl_state, parameter_key(operation.params)
    return id(operation)


def _is_dense(operation: Any) -> bool:
    if isinstance(operation, AnnotatedOperation | ControlledGate):
        return _is_dense(operation.base_op if isinstance(operation, AnnotatedOperation) else operation.base_gate)
    return isinstance(operation, _DENSE)


class QiskitGates:
    """Expands unitary operations, and remembers what it has expanded.

    Without `dense`, a non-Clifford gate on three or more qubits that is known only by its matrix has no template.
    """

    def __init__(self, tolerance: float, dense: bool = True) -> None:
        self.tolerance, self.dense = tolerance, dense
        self._standard: dict[Hashable, Template] = {}
        # Each entry holds its operation too, so that no other object takes the same id.
        self._templates: dict[Hashable, tuple[Any, Template | None]] = {}
        self._definitions: dict[Hashable, tuple[Any, QuantumCircuit | None]] = {}
        self._sizes: dict[Hashable, tuple[Any, int, int]] = {}

    def definition(self, operation: Any) -> QuantumCircuit | None:
        if (key := _key(operation)) not in self._definitions:
            try:
                self._definitions[key] = operation, definition_of(operation)
            except (MBQCError, RecursionError):
                raise
            except Exception as error:
                raise MBQCError(
                    f"Qiskit cannot decompose the gate '{operation.name}' on its own qubits: {error}. "
                    "Transpile the circuit to standard gates first."
                ) from error
        return self._definitions[key][1]

    def check_size(self, circuit: QuantumCircuit) -> None:
        """Refuse a circuit that would expand past the limits, without expanding it."""
        enforce("gates", size := self._size(circuit, 0)[0], "The circuit, once expanded,")
        enforce_memory(_BYTES_PER_GATE * size, "The circuit, once expanded,")

    def _size(self, circuit: QuantumCircuit, depth: int) -> tuple[int, int]:
        """The number of gates, and the levels of nesting."""
        total, levels = 0, 0
        for item in circuit.data:
            if item.is_standard_gate():
                total += 1
                continue
            operation = item.operation
            if (key := _size_key(operation)) not in self._sizes:
                enforce("nesting", depth + 1, f"The gate '{item.name}'")
                rotations = evolution_size(operation)
                parts = [] if rotations is not None else [self._size(body, depth + 1) for body in self._bodies(item)]
                values = operation.params[0] if item.is_control_flow() and item.name == "for_loop" else [None]
                repeats = (
                    max(0, (values.stop - values.start) // values.step) if isinstance(values, range) else len(values)
                )
                size = repeats * (1 + sum(size for size, _ in parts)) + (rotations or 0)
                self._sizes[key] = operation, size, max((1 + below for _, below in parts), default=0)
            total, levels = total + self._sizes[key][1], max(levels, self._sizes[key][2])
        enforce("nesting", levels, "The circuit")
        return total, levels

    def _bodies(self, item: Any) -> list[QuantumCircuit]:
        if item.is_control_flow():
            return list(item.operation.blocks)
        if isinstance(item.operation, UnitaryGate | Clifford) or self._stays_whole(item.operation):
            return []
        definition = self.definition(item.operation)
        return [] if definition is None else [definition]

    def _stays_whole(self, operation: Any) -> bool:
        return not self.dense and operation.num_qubits >= FEWEST_QUBITS_OF_A_DENSE_GATE and _is_dense(operation)

    def template(self, item: CircuitInstruction) -> Template | None:
        """The expansion of a circuit instruction, or None if it is not unitary or has no definition."""
        if item.is_standard_gate():
            return self.standard(item)
        if (key := _key(operation := item.operation)) not in self._templates:
            template = self._custom(operation)
            self._templates[key] = operation, template and template.simplified(self.tolerance)
        return self._templates[key][1]

    def standard(self, item: CircuitInstruction) -> Template:
        if (template := self._standard.get(key := (item.name, parameter_key(item.params)))) is None:
            template = self._standard[key] = standard_template(item, self.tolerance)
        return template

    def _custom(self, operation: Any) -> Template | None:
        wires = operation.num_qubits
        if isinstance(operation, Barrier | Delay):
            # Nothing to compile, and the unknown phase keeps the optimiser from moving gates across.
            return Template(wires, phase=math.nan)
        if operation.num_clbits or getattr(operation, "blocks", None):
            return None
        if evolution_size(operation) is not None:
            return evolution_template(operation, self.tolerance)
        by_matrix = isinstance(operation, UnitaryGate)
        if not by_matrix and self._stays_whole(operation):
            return None
        definition = None if by_matrix else self.definition(operation)
        if definition is None and has_matrix(operation):
            if wires <= MOST_QUBITS_OF_A_DENSE_GATE and (
                found := recognise(np.asarray(operation.to_matrix(), complex), wires, 2, self.tolerance)
            ):
                return Template(wires).extend(found, range(wires - 1, -1, -1))
            if not self.dense and wires >= FEWEST_QUBITS_OF_A_DENSE_GATE:
                return None
            enforce("gates", 4**wires * 8, f"The dense gate '{operation.name}'")
            matrix = np.asarray(operation.to_matrix(), complex)
            if not is_unitary_matrix(matrix, atol=1e-6):
                raise MBQCError(f"The matrix of the gate '{operation.name}' is not unitary. Correct it.")
            if (definition := accurate_definition(matrix)) is None:
                return Template(wires).extend(shannon_decomposition(matrix, self.tolerance), range(wires - 1, -1, -1))
        return None if definition is None else self._of_circuit(definition)

    def _of_circuit(self, circuit: QuantumCircuit) -> Template | None:
        template = Template(circuit.num_qubits).shift(Radians.of(circuit.global_phase, circuit.name).times(1))
        index = {qubit: q for q, qubit in enumerate(circuit.qubits)}
        for item in circuit.data:
            if (inner := self.template(item)) is None:
                return None
            template.extend(inner, [index[qubit] for qubit in item.qubits])
        return template
