"""Gates that take |0...0> to a given state of qubits, up to a global phase."""

from __future__ import annotations

import numpy as np
import stim

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import isometry
from mbqc_compile.algebra.jit import Array
from mbqc_compile.frontend.stim_scan import expansion
from mbqc_compile.frontend.template import ROUNDING, Template
from mbqc_compile.model.angles import Angle


def preparation(state: Array, tolerance: float) -> Template:
    """`state` is a unit vector with the first qubit most significant. A stabilizer state takes Clifford gates only."""
    wires = len(state).bit_length() - 1
    if (clifford := _stabilizer_preparation(state, wires, tolerance)) is not None:
        return clifford
    template = Template(wires)
    for q in range(wires):
        # For each value of the earlier qubits, share their weight between this qubit's 0 and 1.
        weights = np.linalg.norm(state.reshape(2**q, 2, -1), axis=2)
        _multiplexed(template, "Y", q, 2 * np.arctan2(weights[:, 1], weights[:, 0]), tolerance)
    for q in range(wires):
        phases = np.angle(state).reshape(2**q, 2, -1).mean(axis=2)
        _multiplexed(template, "Z", q, phases[:, 1] - phases[:, 0], tolerance)
    return template


def _stabilizer_preparation(state: Array, wires: int, tolerance: float) -> Template | None:
    try:
        circuit = stim.Tableau.from_state_vector(state, endian="big").to_circuit()
    except ValueError:
        return None
    template = Template(wires)
    for instruction in circuit:
        for group in instruction.target_groups():
            template.extend(Template(len(group), expansion(instruction.name)), [target.value for target in group])
    # Stim rounds generously.
    prepared = isometry(gates.gate_array(template.rows), wires, 0, 2).ravel()
    error = np.linalg.norm(state - prepared * np.vdot(prepared, state))
    return template if error <= tolerance + ROUNDING else None


def _multiplexed(template: Template, axis: str, q: int, radians: Array, tolerance: float) -> None:
    """Turn qubit q by radians[k] where the qubits before it spell k (Möttönen et al., quant-ph/0407010)."""
    for _ in range(q):
        even, odd = radians[0::2], radians[1::2]
        radians = np.concatenate([even + odd, even - odd]) / 2
    for step in range(1, 2**q + 1):
        parity = (step - 1) ^ (step - 1) >> 1
        template.rotate(axis, q, Angle.of_radians(float(radians[parity]), tolerance))
        template.rows += [(gates.CX, q - min((step & -step).bit_length(), q), q, 1)] * (q > 0)
