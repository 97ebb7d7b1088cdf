"""The circuits that define Qiskit's operations, found without changing them."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from qiskit import QiskitError, QuantumCircuit
from qiskit.circuit import AnnotatedOperation, Barrier, Gate, Instruction, library
from qiskit.quantum_info import Clifford, random_statevector

from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce, enforce_memory

_ACCURACY = 1e-9
_BYTES_PER_CONTROLLED_ROTATION = 1500


def has_matrix(operation: Any) -> bool:
    is_gate = isinstance(operation, Gate) and not operation.is_parameterized()
    return is_gate and (hasattr(operation, "__array__") or type(operation).to_matrix is not Gate.to_matrix)


def _is_from_library(operation: Any) -> bool:
    return isinstance(operation, Gate) and operation.base_class.__module__.startswith(library.__name__)


def _check_controls(operation: Any) -> None:
    """With no spare qubit Qiskit takes 2n² controlled rotations for n controls, and aborts if they do not fit."""
    if isinstance(operation, library.MCXGate | library.MCPhaseGate) and operation._definition is None:
        controls = operation.num_ctrl_qubits
        if operation.num_qubits == controls + 1:
            subject, rotations = f"The gate '{operation.name}' with {controls:,} controls", 2 * controls**2
            enforce("gates", 4 * rotations, subject, "Build it from smaller gates and ancillas.")
            enforce_memory(_BYTES_PER_CONTROLLED_ROTATION * rotations, subject)


def definition_of(operation: Any) -> QuantumCircuit | None:
    _check_controls(operation)
    if isinstance(operation, Clifford):
        return operation.to_circuit()
    if isinstance(operation, AnnotatedOperation):
        return _synthesised(operation)
    if isinstance(operation, Instruction) and operation._definition is None:
        # Qiskit stores a definition in its gate, and a random product formula changes as it is used.
        operation = copy.copy(operation)
        if isinstance(operation, library.PauliEvolutionGate):
            operation.synthesis = copy.deepcopy(operation.synthesis)
    definition = getattr(operation, "definition", None)
    # Some of the library's gates leave their definition to the transpiler.
    return _synthesised(operation) if definition is None and _is_from_library(operation) else definition


def accurate_definition(matrix: Array) -> QuantumCircuit | None:
    """Qiskit's circuit for a matrix, if it is right. Near a special gate it rounds, and now and then it is far off."""
    try:
        definition = library.UnitaryGate(matrix).definition
    except (QiskitError, ValueError):
        return None
    state = random_statevector(len(matrix), seed=0)
    return definition if np.linalg.norm(state.evolve(definition).data - matrix @ state.data) < _ACCURACY else None


def _synthesised(operation: Any) -> QuantumCircuit:
    from qiskit.circuit import SessionEquivalenceLibrary
    from qiskit.transpiler.passes import HighLevelSynthesis

    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(_renamed(operation), circuit.qubits)
    options = {"equivalence_library": SessionEquivalenceLibrary, "qubits_initially_zero": False}
    return HighLevelSynthesis(basis_gates=["u", "cx", "swap", "unitary"], **options)(circuit)


def _renamed(operation: Any) -> Any:
    """A copy in which no custom gate has the name of one of Qiskit's, for which the transpiler would take it."""
    if isinstance(operation, AnnotatedOperation):
        return AnnotatedOperation(_renamed(operation.base_op), list(operation.modifiers))
    if not isinstance(operation, Instruction) or isinstance(operation, Barrier) or _is_from_library(operation):
        return copy.deepcopy(operation)
    definition, result = definition_of(operation), Gate(f"custom {operation.name}", operation.num_qubits, [])
    if definition is None:
        return library.UnitaryGate(operation.to_matrix()) if has_matrix(operation) else result
    result.definition = definition.copy_empty_like()
    for item in definition.data:
        result.definition._append(item if item.is_standard_gate() else item.replace(operation=_renamed(item.operation)))
    return result


def unshared(circuit: QuantumCircuit) -> QuantumCircuit:
    """A copy that shares no gate at any depth: `assign_parameters` writes into the gates of nested blocks."""
    result = circuit.copy_empty_like()
    for item in circuit.data:
        if item.is_control_flow():
            item = item.replace(operation=item.operation.replace_blocks(map(unshared, item.operation.blocks)))
        elif not item.is_standard_gate():
            operation = copy.deepcopy(item.operation)
            if getattr(operation, "_definition", None) is not None:
                operation._definition = unshared(operation._definition)
            item = item.replace(operation=operation)
        result._append(item)
    return result
