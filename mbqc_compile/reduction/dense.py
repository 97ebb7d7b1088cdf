"""The dense matrix of a pattern."""

from __future__ import annotations

import math

from mbqc_compile.algebra.dense import check_dense, isometry
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError


def circuit_matrix(circuit: Circuit, inputs: int) -> Array:
    """The isometry of a circuit without measurements, when its wires after the first `inputs` are in |0>."""
    angles = [math.pi * rotation.angle.half_turns for rotation in circuit.rotations]
    return isometry(circuit.gates, circuit.wires, inputs, circuit.d, angles)


def dense_map(scheme: Scheme) -> Array:
    scheme.require_bound("build a matrix")
    if scheme.records:
        raise MBQCError("A pattern with mid-circuit measurements or resets has no matrix. Run it instead.")
    inputs, outputs = len(scheme.inputs), len(scheme.outputs)
    check_dense(scheme.d, inputs + outputs, f"The matrix from {inputs} to {outputs} qudits")
    return circuit_matrix(as_circuit(scheme), inputs)
