"""Dense matrices of gates, with the first qudit most significant."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce


def check_dense(d: int, qudits: int, subject: str) -> None:
    """Refuse an array with one index for each of `qudits` if it is too large."""
    enforce("amplitudes", d**qudits, subject, "Dense arrays are for small cases.")


def root_powers(exponents: Array | int, order: int) -> Array:
    return np.exp(2j * np.pi * (np.asarray(exponents) % order) / order)


def configurations(size: int, d: int) -> Array:
    """Every vector of F_d^size, one a row, in the order of the basis states."""
    return (np.arange(d**size)[:, None] // d ** np.arange(size - 1, -1, -1) % d).astype(field.dtype(d))


def gate_matrix(op: int, w: int, d: int) -> Array:
    check_dense(d, 4 if op >= gates.CZ else 2, f"The matrix of a gate of dimension {d}")
    q = np.arange(d)
    if op == gates.F:
        return root_powers(np.outer(q, q) * (1 if w == 1 else -1), d) / np.sqrt(d)
    if op == gates.S:
        return np.diag(root_powers(q * q % field.phase_order(d) * w * field.half(d), field.phase_order(d)))
    if op == gates.Z:
        return np.diag(root_powers(w * q, d))
    if op == gates.CZ:
        return np.diag(root_powers(w * np.outer(q, q).ravel(), d))
    if op == gates.Y:
        return np.array([[0, -1j], [1j, 0]])
    if op == gates.SX:
        return gate_matrix(gates.F, 1, 2) @ gate_matrix(gates.S, w, 2) @ gate_matrix(gates.F, 1, 2)
    if op in (gates.X, gates.MUL):
        images = (q + w if op == gates.X else q * w) % d
    else:
        a, b = np.divmod(np.arange(d * d), d)
        images = b * d + a if op == gates.SWAP else a * d + (b + w * a) % d
    return np.eye(len(images), dtype=complex)[:, images]


def apply_matrix(state: Array, matrix: Array, axes: list[int]) -> Array:
    front = np.moveaxis(state, axes, range(len(axes)))
    product = (matrix @ front.reshape(len(matrix), -1)).reshape(front.shape)
    return np.moveaxis(product, range(len(axes)), axes)


def isometry(gate_list: Array, wires: int, inputs: int, d: int, angles: list[float] | None = None) -> Array:
    """The matrix of a gate list whose wires after the first `inputs` start in |0>."""
    check_dense(d, wires + inputs, f"The matrix from {inputs} to {wires} qudits")
    state = np.zeros((d**inputs, d ** (wires - inputs), d**inputs), complex)
    state[:, 0, :] = np.eye(d**inputs)
    tensor: Array = state.reshape((d,) * wires + (-1,))
    for op, a, b, w in gate_list.tolist():
        if op == gates.ROTATE and angles is not None:
            matrix = np.diag(np.exp([-0.5j * angles[w], 0.5j * angles[w]]))
        else:
            matrix = gate_matrix(op, w, d)
        tensor = apply_matrix(tensor, matrix, [a] if a == b else [a, b])
    return tensor.reshape(d**wires, -1)
