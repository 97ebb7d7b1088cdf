"""Weyl operators, and the unitaries that implement the paper's two symplectic transformations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.dense import check_dense, configurations, root_powers
from mbqc_compile.algebra.frame import Paulis
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True, init=False)
class Weyl:
    """φ^phase · w(p|q), with w(p|q) = z(p) x(q), and φ = i for qubits and exp(2πi/d) otherwise.

    Args:
        p: The power of Z on each qudit.
        q: The power of X on each qudit.
        d: The dimension of each qudit, a prime.
        phase: The power of φ.

    >>> Weyl([0], [1], d=3) * Weyl([1], [0], d=3)
    Weyl(p=(1,), q=(1,), d=3, phase=2)
    """

    p: tuple[int, ...]
    q: tuple[int, ...]
    d: int
    phase: int

    def __init__(self, p: ArrayLike, q: ArrayLike, d: int = 2, phase: int = 0) -> None:
        d = field.check_prime(d)
        momentum, position = field.integers(p, "p") % d, field.integers(q, "q") % d
        if momentum.ndim != 1 or momentum.shape != position.shape:
            raise MBQCError("p and q must be vectors of one length, with an entry for each qudit.")
        exponent = int(field.integers(phase, "phase")) % field.phase_order(d)
        self.__dict__.update(p=tuple(momentum.tolist()), q=tuple(position.tolist()), d=d, phase=exponent)

    def _pairing(self, other: Weyl) -> int:
        """<other.p, self.q>."""
        if (self.d, len(self.p)) != (other.d, len(other.p)):
            raise MBQCError(f"{self} and {other} differ in dimension or in their number of qudits.")
        return sum(p * q for p, q in zip(other.p, self.q)) % self.d

    def __mul__(self, other: Weyl) -> Weyl:
        phase = self.phase + other.phase - field.phase_order(self.d) // self.d * self._pairing(other)
        return Weyl(np.add(self.p, other.p), np.add(self.q, other.q), self.d, phase)

    def __pow__(self, exponent: int) -> Weyl:
        order = field.phase_order(self.d)
        k = exponent % order
        phase = (self.phase * k - order // self.d * self._pairing(self) * (k * (k - 1) // 2)) % order
        return Weyl(np.multiply(self.p, k), np.multiply(self.q, k), self.d, phase)

    def commutator(self, other: Weyl) -> int:
        """The c with self · other = ω^c · other · self, for a Weyl operator `other` on the same qudits.

        >>> Weyl([1], [0], d=3).commutator(Weyl([0], [1], d=3))
        1
        """
        return (other._pairing(self) - self._pairing(other)) % self.d

    def to_matrix(self) -> Array:
        """The dense matrix, with the first qudit most significant.

        >>> Weyl([0], [1]).to_matrix().real.tolist()
        [[0.0, 1.0], [1.0, 0.0]]
        """
        d, size = self.d, len(self.p)
        check_dense(d, 2 * size, f"The matrix of a Weyl operator on {size} qudits")
        images = (configurations(size, d) + np.array(self.q, int)) % d
        matrix = np.zeros((d**size, d**size), complex)
        rows = images @ d ** np.arange(size - 1, -1, -1)
        matrix[rows, np.arange(d**size)] = root_powers(images @ np.array(self.p, int), d)
        return matrix * root_powers(self.phase, field.phase_order(d))

    def __str__(self) -> str:
        return to_paulis([self], len(self.p), self.d).text(0)


def to_paulis(operators: list[Weyl], size: int, d: int) -> Paulis:
    x = field.mod(np.array([w.q for w in operators], int).reshape(len(operators), size), d)
    z = field.mod(np.array([w.p for w in operators], int).reshape(len(operators), size), d)
    return Paulis(d, x, z, np.array([w.phase for w in operators], int)).times_omega(field.row_dots(x, z, d))


def from_paulis(rows: Paulis) -> tuple[Weyl, ...]:
    phases = rows.times_omega(-field.row_dots(rows.x, rows.z, rows.d)).phase
    return tuple(Weyl(z, x, rows.d, phase) for x, z, phase in zip(rows.x, rows.z, phases))


def square_matrix(matrix: Any, what: str) -> Array:
    values = field.integers(matrix, what)
    if values.shape == (0,):
        values = values.reshape(0, 0)
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise MBQCError(f"{what} must be square, but has the shape {values.shape}.")
    return values


def symmetric_matrix(matrix: Any, d: int) -> Array:
    """A user's adjacency matrix, reduced: edges modulo d, and a qubit's self-links modulo 4."""
    values = square_matrix(matrix, "The adjacency matrix")
    reduced = field.mod(values, d)
    if (reduced != reduced.T).any():
        i, j = np.argwhere(reduced != reduced.T)[0]
        raise MBQCError(
            f"The adjacency matrix is not symmetric: entry ({i}, {j}) is {values[i, j]} but ({j}, {i}) is "
            f"{values[j, i]}. Give both the same weight."
        )
    np.fill_diagonal(reduced, np.diagonal(values) % field.phase_order(d))
    return reduced


def shear_phases(matrix: Array, d: int) -> Array:
    """τ(Γ|q) for every configuration q."""
    check_dense(d, len(matrix) + 2, f"The state of a graph on {len(matrix)} vertices")
    exponents = field.quadratic_form(configurations(len(matrix), d), matrix, np.diagonal(matrix), d)
    return root_powers(exponents, field.phase_order(d))


def shear(matrix: ArrayLike, d: int = 2) -> Array:
    """The dense unitary u(Γ). Conjugation by it takes w(p|q) to w(p + Γq|q), up to a phase.

    Args:
        matrix: The symmetric matrix Γ. For qubits an edge is CZ, and a self-link of weight k is S^k.
        d: The dimension of each qudit, a prime.

    >>> shear([[0, 1], [1, 0]]).diagonal().real.tolist()
    [1.0, 1.0, 1.0, -1.0]
    """
    gamma = symmetric_matrix(matrix, field.check_prime(d))
    check_dense(d, 2 * len(gamma), f"The matrix of a shear on {len(gamma)} qudits")
    return np.diag(shear_phases(gamma, d))


def fourier(matrix: ArrayLike, d: int = 2) -> Array:
    """The dense unitary F_[C]: |q> -> Σ_k ω^<k, Cq> |k>, normalised.

    Args:
        matrix: The matrix C, which must be invertible modulo d.
        d: The dimension of each qudit, a prime.

    >>> fourier([[1]]).real.round(2).tolist()
    [[0.71, 0.71], [0.71, -0.71]]
    """
    c = field.mod(square_matrix(matrix, "The matrix of a Fourier transform"), field.check_prime(d))
    if field.rank(c, d) < len(c):
        raise MBQCError(f"The matrix of a Fourier transform must be invertible modulo {d}, and is singular.")
    check_dense(d, 2 * len(c), f"The matrix of a Fourier transform on {len(c)} qudits")
    q = configurations(len(c), d).astype(np.int64)
    return root_powers(q @ c @ q.T, d) / np.sqrt(len(q))
