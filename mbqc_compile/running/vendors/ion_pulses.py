"""Merge the pulses of IonQ's native gate set, which neither Qiskit nor a verbatim job does.

GPi2(φ) and GPi(φ) turn by π/2 and by π about the equatorial axis at φ, which is given in whole turns. A rotation about
Z needs no pulse: it only shifts the axes of those after it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import RZGate
from qiskit.synthesis import OneQubitEulerDecomposer
from qiskit.transpiler import Target

from mbqc_compile.support.arrays import Array

PULSES = ("gpi", "gpi2")
# These commute with a rotation about Z, or make it a global phase.
_BLIND_TO_Z = ("rzz", "zz", "measure", "reset", "barrier")
_ROUNDING = 1e-10
_EULER = OneQubitEulerDecomposer("ZYZ")


def _pulses(matrix: Array) -> tuple[list[tuple[str, float]], float]:
    """At most two pulses with their axes in radians, and the angle about Z after them that completes the matrix."""
    theta, phi, lam = _EULER.angles(matrix)
    for angle, names in ((0, []), (math.pi / 2, ["gpi2"]), (math.pi, ["gpi"])):
        if abs(theta - angle) < _ROUNDING:
            return [(name, math.pi / 2 - lam) for name in names], phi + lam
    # Ry(θ) = Rx(−π/2) Rz(θ) Rx(π/2)
    return [("gpi2", -lam), ("gpi2", math.pi - theta - lam)], phi + theta + lam


def _turns(radians: float) -> float:
    return radians / math.tau % 1


def with_merged_pulses(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """A circuit with the same results, and at most two pulses between a qubit's other operations.

    It must end in its measurements. One with any other gates than IonQ's is returned as it is.
    """
    if not all(name in target for name in PULSES) or not set(circuit.count_ops()) <= {*PULSES, *_BLIND_TO_Z, "ms"}:
        return circuit
    kinds = {name: target.operation_from_name(name).base_class for name in PULSES}
    merged, owed = circuit.copy_empty_like(), dict.fromkeys(circuit.qubits, np.eye(2, dtype=complex))

    def write_pulses(qubits: Any) -> Iterator[float]:
        """Each qubit then owes only a rotation about Z, by the angle given."""
        for qubit in qubits:
            pulses, angle = _pulses(owed[qubit])
            for name, axis in pulses:
                merged.append(kinds[name](_turns(axis)), [qubit])
            owed[qubit] = RZGate(angle).to_matrix()
            yield angle

    for item in circuit.data:
        operation = item.operation
        if item.name in PULSES:
            owed[item.qubits[0]] = operation.to_matrix() @ owed[item.qubits[0]]
            continue
        angles = list(write_pulses(item.qubits))
        if item.name == "ms":
            *axes, strength = map(float, operation.params)
            operation = operation.base_class(*(_turns(math.tau * a - z) for a, z in zip(axes, angles)), strength)
        merged.append(operation, item.qubits, item.clbits)
    return merged
