"""Check matrices of well-known codes, from their definitions."""

from __future__ import annotations

from itertools import product

import numpy as np

from mbqc_compile.support.arrays import Array


def five_qudit_checks() -> Array:
    """The cyclic shifts of X Z Z⁻¹ X⁻¹ I."""
    x, z = [1, 0, 0, -1, 0], [0, 1, -1, 0, 0]
    return np.array([[*np.roll(x, k), *np.roll(z, k)] for k in range(4)])


def steane_checks() -> tuple[Array, Array]:
    """The Hamming code's checks, whose columns count from 1 to 7, for both X and Z."""
    hamming = np.arange(1, 8) >> np.arange(3)[:, None] & 1
    return hamming, hamming


def shor_checks() -> tuple[Array, Array]:
    """A repetition code against X errors inside one against Z errors."""
    repetition = np.array([[1, 1, 0], [0, 1, 1]])
    return np.kron(repetition, np.ones(3, int)), np.kron(np.eye(3, dtype=int), repetition)


def surface_checks(distance: int) -> tuple[Array, Array]:
    """Faces of a square of qubits, in a checkerboard, with half faces of X above and below and of Z at the sides."""
    checks: tuple[list[Array], list[Array]] = ([], [])
    for row, column in product(range(distance + 1), repeat=2):
        kind = (row + column) % 2
        if 0 < (row if kind else column) < distance:
            face = np.zeros((distance + 2, distance + 2), np.uint8)
            face[row : row + 2, column : column + 2] = 1
            checks[kind].append(face[1:-1, 1:-1].ravel())
    return np.array(checks[0]).reshape(-1, distance**2), np.array(checks[1]).reshape(-1, distance**2)
