"""The definitions that written files use: those that the package reads a gate by, so that they are as exact."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate

from mbqc_compile.algebra import gates
from mbqc_compile.backend.qasm.gates import Definer
from mbqc_compile.backend.to_qiskit import instructions
from mbqc_compile.frontend.dense_gates import shannon_decomposition
from mbqc_compile.frontend.qiskit.definitions import accurate_definition, has_matrix
from mbqc_compile.frontend.qiskit.gates import QiskitGates
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce


def _of_matrix(matrix: Array) -> QuantumCircuit:
    if (definition := accurate_definition(matrix)) is not None:
        return definition
    template = shannon_decomposition(matrix, 0.0)
    definition = QuantumCircuit(template.wires, global_phase=template.phase)
    qubits = definition.qubits[::-1]
    for row in template.rows:
        if row[0] == gates.ROTATE:
            definition.p(math.pi * template.angles[row[3]].half_turns, qubits[row[1]])
        else:
            definition._data.extend(instructions([row], qubits))
    return definition


def exact_definer() -> Definer:
    """Qiskit's own circuit for a matrix is rounded near a special gate, and now and then far off."""
    known, by_matrix = QiskitGates(0.0), dict[bytes, QuantumCircuit]()

    def define(operation: Any) -> QuantumCircuit | None:
        definition = None if isinstance(operation, UnitaryGate) else known.definition(operation)
        if definition is not None or not has_matrix(operation):
            return definition
        enforce("gates", 4**operation.num_qubits * 8, f"The dense gate '{operation.name}'")
        matrix = np.asarray(operation.to_matrix(), complex)
        if (key := matrix.tobytes()) not in by_matrix:
            by_matrix[key] = _of_matrix(matrix)
        return by_matrix[key]

    return define
