"""Gates for a matrix or a state of qubits that is given by its numbers, first qubit most significant."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import isometry
from mbqc_compile.frontend.template import ROUNDING, Template
from mbqc_compile.model.angles import Angle
from mbqc_compile.support.arrays import Array


def shannon_decomposition(matrix: Array, tolerance: float) -> Template:
    """A unitary by the recursion of Shende et al., quant-ph/0406176. With no shortcuts, it stays accurate."""
    template = Template(len(matrix).bit_length() - 1)
    _split(template, np.asarray(matrix, complex), 0, tolerance)
    return template


def _split(template: Template, matrix: Array, q: int, tolerance: float) -> None:
    """Append a unitary on the wires from q on."""
    from scipy.linalg import cossin, schur

    if len(matrix) == 1:
        template.phase += float(np.angle(matrix[0, 0]))
        return
    half, others = len(matrix) // 2, range(q + 1, template.wires)
    after, angles, before = cossin(matrix, half, half, separate=True)
    for upper, lower in (before, after):
        # diag(upper, lower) = V · diag(D, D†) · W, where upper · lower† = V D² V†.
        squares, vectors = schur(upper @ lower.conj().T, output="complex")
        turns = np.angle(np.diag(squares))
        _split(template, np.exp(0.5j * turns)[:, None] * (vectors.conj().T @ lower), q + 1, tolerance)
        _multiplexed(template, "Z", q, others, -turns, tolerance)
        _split(template, vectors, q + 1, tolerance)
        if upper is before[0]:
            _multiplexed(template, "Y", q, others, 2 * angles, tolerance)


def preparation(state: Array, tolerance: float) -> Template:
    """Gates from |0...0> to a unit vector, up to a phase. A stabilizer state takes Clifford gates only."""
    wires = len(state).bit_length() - 1
    if (clifford := _stabilizer_preparation(state, wires, tolerance)) is not None:
        return clifford
    template = Template(wires)
    for q in range(wires):
        # For each value of the earlier qubits, share their weight between this qubit's 0 and 1.
        weights = np.linalg.norm(state.reshape(2**q, 2, -1), axis=2)
        _multiplexed(template, "Y", q, range(q), 2 * np.arctan2(weights[:, 1], weights[:, 0]), tolerance)
    for q in range(wires):
        phases = np.angle(state).reshape(2**q, 2, -1).mean(axis=2)
        _multiplexed(template, "Z", q, range(q), phases[:, 1] - phases[:, 0], tolerance)
    return template


def _stabilizer_preparation(state: Array, wires: int, tolerance: float) -> Template | None:
    import stim  # only here, so that the Qiskit plugin starts without it

    from mbqc_compile.frontend.stim.scan import expansion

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


def _multiplexed(template: Template, axis: str, q: int, controls: range, radians: Array, tolerance: float) -> None:
    """exp(−i·radians[k]·axis/2) on qubit q where the controls spell k (Möttönen et al., quant-ph/0407010)."""
    for _ in controls:
        even, odd = radians[0::2], radians[1::2]
        radians = np.concatenate([even + odd, even - odd]) / 2
    for step in range(1, len(radians) + 1):
        parity = (step - 1) ^ (step - 1) >> 1
        template.rotate(axis, q, Angle.of_radians(float(radians[parity]), tolerance))
        if controls:
            template.rows.append((gates.CX, controls[-min((step & -step).bit_length(), len(controls))], q, 1))
    template.phase -= float(radians.sum()) / 2
