"""Any n-qubit Clifford on a full lattice of n rows and at most 4n + 7 columns, measured in X and Y.

A column measured in X applies T, a line of CZ and then H. A Y at row i and column t adds the transvection
along T^-t Z_i T^t. Those vectors fall into two Lagrangian subspaces, by the parity of i + t. In n + 1 columns
the sites of one parity give any shear along their subspace, and four shears give any symplectic matrix.
Matrices act on row vectors by pulling back, so the factor on the right comes first in time.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.symmetric import symmetric_factors
from mbqc_compile.layout.shortest import MOST_QUBITS, shortest_columns
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.equivalence import with_signs_of
from mbqc_compile.support.arrays import Array

_MOST_QUBITS_FOR_EVERY_LENGTH = 24


def _product(*matrices: Array) -> Array:
    return reduce(lambda left, right: field.matmul(left, right, 2), matrices)


def _power(matrix: Array, exponent: int) -> Array:
    result = field.identity(len(matrix), 2)
    for digit in bin(exponent)[2:]:
        result = _product(result, result, matrix) if digit == "1" else _product(result, result)
    return result


def _neighbour_sum(rows: Array) -> Array:
    total = np.zeros_like(rows)
    total[1:] ^= rows[:-1]
    total[:-1] ^= rows[1:]
    return total


class _Geometry:
    """The vectors of the sites. In each subspace, coordinate i is X_i or Z_i, whichever lies in it.

    They obey v(i, t + 1) = v(i − 1, t) + v(i + 1, t) + v(i, t − 1), a wave equation, so
    v(i, t) = a(t + i + 1) + a(t − i − 1) with a of period 2n + 2. Each pair of values of a occurs once in
    n + 1 columns, so a shear's matrix in the basis of those values lists its Y sites, as a Laplacian does.
    """

    def __init__(self, n: int) -> None:
        self.n = n
        identity = field.identity(n, 2)
        waves = np.zeros((2 * n + 2, n), np.uint8)
        before = top = identity[0]
        for t in range(1, 2 * n + 1):
            before, top = top, _neighbour_sum(top) ^ before
            waves[t + 1] = waves[t - 1] ^ top
        self.to_waves = [field.inverse(waves[3 - parity :: 2], 2) for parity in (0, 1)]
        second_column = identity ^ _neighbour_sum(identity)
        is_first = [(np.arange(n) % 2 == parity)[:, None] for parity in (0, 1)]
        self.leading = [np.where(rows, identity, second_column) for rows in is_first]

    def coordinates(self, parity: int) -> Array:
        """Where the coordinates of this parity's subspace, and then of the other, are in a vector (x, z)."""
        rows = np.arange(self.n)
        own = rows + self.n * (rows % 2 == parity)
        return np.concatenate([own, (own + self.n) % (2 * self.n)])

    def block(self, shear: Array, parity: int, first_column: int) -> Array:
        """The Y sites, by column and row, of the n + 1 columns that apply a shear."""
        n, change = self.n, self.to_waves[parity]
        laplacian = np.pad(_product(change.T, shear, change), (1, 0))
        laplacian[0] = laplacian[:, 0] = np.bitwise_xor.reduce(laplacian, axis=0)
        t, i = np.ogrid[first_column : first_column + n + 1, :n]
        sites = laplacian[(t + i + 1) // 2 % (n + 1), (t - i - 1) // 2 % (n + 1)]
        return sites * ((t + i) % 2 == parity)


def _shears(matrix: Array, count: int) -> list[Array] | None:
    """The matrix as L(S₁) U(S₂) L(S₃) U(S₄) cut to its first `count` factors, if it has that form."""
    (a, b), (c, _) = (np.hsplit(half, 2) for half in np.vsplit(matrix, 2))
    excess = a ^ field.identity(len(a), 2)
    if count <= 2:
        shears = [c, b]
        return None if excess.any() or any(shear.any() for shear in shears[count:]) else shears[:count]
    if count == 4:
        inverse = field.right_inverse(a, 2)
        if inverse is None:
            return None
        second, third = symmetric_factors(excess)
        return [_product(c ^ third, inverse), second, third, _product(inverse, b ^ second)]
    solution = _symmetric_solution(b, excess)
    if solution is None:
        return None
    # Without L(S₃) the matrix is L(S₁) U(B), whose lower left block is S₁.
    return [c ^ _product(matrix[len(a) :, len(a) :], solution), b, solution]


def _symmetric_solution(matrix: Array, target: Array) -> Array | None:
    """A symmetric X with matrix · X = target, for a symmetric matrix."""
    solution = field.solve(matrix, target, 2)
    if solution is None or (matrix != matrix.T).any():
        return None
    pivots = field.independent_columns(matrix, 2)
    weak_inverse = np.zeros_like(matrix)
    weak_inverse[np.ix_(pivots, pivots)] = field.inverse(matrix[np.ix_(pivots, pivots)], 2)
    half = _product(weak_inverse, target)
    return half ^ half.T ^ _product(half, matrix, weak_inverse)


def _attempt(geometry: _Geometry, matrix: Array, lead: int, blocks: int, parity: int) -> Array | None:
    """Y sites for `lead` columns and then `blocks` blocks, the last of which has this parity."""
    n, order = geometry.n, geometry.coordinates(parity)
    matrix = matrix[np.ix_(order, order)]
    leading = np.zeros((lead, n), np.uint8)
    if lead == 2 and blocks == 4:
        # Shearing along the dependent columns of A makes it invertible.
        basis = geometry.leading[parity]
        rows = field.others(n, field.independent_columns(_product(matrix[:n, :n], field.inverse(basis, 2)), 2))
        leading[(rows + parity) % 2, rows] = 1
        matrix[:, :n] ^= _product(matrix[:, n:], basis[rows].T, basis[rows])
    shears = _shears(matrix, blocks)
    if shears is None:
        return None
    parts = [
        geometry.block(shear, (parity + blocks - 1 - k) % 2, lead + k * (n + 1))
        for k, shear in enumerate(reversed(shears))
    ]
    return np.vstack([leading, *parts])


def _plans(n: int) -> Iterator[tuple[int, int, int]]:
    """(measured columns, lead, blocks), shortest first. The last plan always succeeds."""
    plans = {(lead + blocks * (n + 1), lead, blocks) for blocks in range(1, 5) for lead in range(3)}
    partial = 2 * n + 2 if n <= _MOST_QUBITS_FOR_EVERY_LENGTH else 3
    plans |= {(columns, 0, 1 + (columns > n + 1)) for columns in range(1, partial)}
    return iter(sorted(plans))


def y_sites(target: Array) -> Array:
    """For each measured column and each row, whether the site is measured in Y."""
    n = len(target) // 2
    line = gates.layer(gates.CZ, np.arange(n - 1), np.arange(1, n))
    turn = gates.layer(gates.F, np.arange(n))
    # The edges of the output column are one more line of CZ.
    target = _product(Frame.of(line, n, 2).rows.vectors, target)
    if n <= MOST_QUBITS:
        return shortest_columns(target)
    geometry, backwards = _Geometry(n), Frame.of(gates.join([turn, line]), n, 2).rows.vectors
    for columns, lead, blocks in _plans(n):
        transvections = _product(_power(backwards, columns), target)
        for parity in (0, 1):
            sites = _attempt(geometry, transvections, lead, blocks, parity)
            if sites is not None and not sites[columns:].any():
                return sites[:columns]
    raise AssertionError("two leading columns and four blocks reach every symplectic matrix")


def compact_sites(frame: Frame, inputs: int) -> Array:
    """The Y sites for the frame's isometry. Rows after the inputs start in |+>, not in |0>."""
    n = frame.wires
    order = np.arange(2 * n)
    order[inputs:n], order[n + inputs :] = np.arange(n + inputs, 2 * n), np.arange(inputs, n)
    return y_sites(frame.rows.vectors[:, order])


def compact_lattice(frame: Frame, inputs: int, sites: Array) -> Scheme:
    columns, n = sites.shape
    scheme = Scheme.plain(Network.lattice(n, columns + 1, 2), np.arange(inputs), columns * n + np.arange(n))
    return with_signs_of(replace(scheme, bases=np.pad(sites.ravel(), (0, n)), lattice_rows=n), frame)
