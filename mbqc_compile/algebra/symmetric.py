"""Write any square matrix over GF(2) as a product of two symmetric ones.

The space splits into cyclic subspaces. On each, a Hankel form H makes H·N symmetric, so N = H⁻¹ · (H·N).
Vectors and polynomials are Python integers.
"""

from __future__ import annotations

import random
from functools import reduce
from operator import xor

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.support.arrays import Array


def to_integers(matrix: Array) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(matrix, axis=1, bitorder="little")]


def _to_matrix(rows: list[int], columns: int) -> Array:
    data = np.frombuffer(b"".join(row.to_bytes(-(-columns // 8), "little") for row in rows), np.uint8)
    return np.unpackbits(data.reshape(len(rows), -1), axis=1, count=columns, bitorder="little")


def _dot(left: int, right: int) -> int:
    return (left & right).bit_count() & 1


def _divide(dividend: int, divisor: int) -> tuple[int, int]:
    quotient = 0
    while (shift := dividend.bit_length() - divisor.bit_length()) >= 0:
        quotient, dividend = quotient | 1 << shift, dividend ^ divisor << shift
    return quotient, dividend


def _gcd(left: int, right: int) -> int:
    while right:
        left, right = right, _divide(left, right)[1]
    return left


class _Operator:
    """A matrix that acts on a vector by adding the rows that the vector selects."""

    def __init__(self, matrix: Array) -> None:
        rows = to_integers(matrix)
        self._tables = []
        for start in range(0, len(rows), 8):
            sums = [0]
            for row in rows[start : start + 8]:
                sums += [total ^ row for total in sums]
            self._tables.append(sums)

    def __call__(self, vector: int) -> int:
        return reduce(xor, map(list.__getitem__, self._tables, vector.to_bytes(len(self._tables), "little")))

    def orbit(self, vector: int, length: int) -> list[int]:
        vectors = [vector]
        while len(vectors) < length:
            vectors.append(self(vectors[-1]))
        return vectors

    def evaluate(self, polynomial: int, vector: int) -> int:
        powers = self.orbit(vector, polynomial.bit_length())
        return reduce(xor, (power for k, power in enumerate(powers) if polynomial >> k & 1))

    def krylov(self, vector: int) -> tuple[int, int]:
        """The vector's minimal polynomial, and a functional that is 1 on only the last of its basis."""
        echelon: list[tuple[int, int, int]] = []
        while True:
            rest, polynomial = vector, 1 << len(echelon)
            for pivot, row, combination in echelon:
                if rest & pivot:
                    rest, polynomial = rest ^ row, polynomial ^ combination
            if not rest:
                break
            echelon.append((rest & -rest, rest, polynomial))
            vector = self(vector)
        functional = echelon[-1][0]
        for pivot, row, _ in reversed(echelon[:-1]):
            functional ^= pivot * _dot(functional, row)
        return polynomial, functional

    def merge(self, first: int, second: int) -> int:
        """A vector whose minimal polynomial is the least common multiple of those of the two."""
        p, q = self.krylov(first)[0], self.krylov(second)[0]
        # q_part is the part of q made of the factors that q has more often than p.
        excess, q_rest, p_part = _divide(q, _gcd(p, q))[0], q, p
        while (common := _gcd(q_rest, excess)) > 1:
            q_rest = _divide(q_rest, common)[0]
        while (common := _gcd(p_part, excess)) > 1:
            p_part = _divide(p_part, common)[0]
        return self.evaluate(_divide(p, p_part)[0], first) ^ self.evaluate(q_rest, second)


def symmetric_factors(matrix: Array) -> tuple[Array, Array]:
    """Symmetric S and T with S · T = matrix, of which S is invertible."""
    n = len(matrix)
    forward, backward = _Operator(matrix.T), _Operator(matrix)
    # Random starts only save time: `merge` reaches a suitable vector from any start.
    rng = random.Random(0)
    space = [1 << k for k in range(n)]
    basis: list[int] = []
    hankel = np.zeros((n, n), np.uint8)
    while space:
        vector = reduce(xor, (v for v in space[1:] if rng.getrandbits(1)), space[0])
        while True:
            polynomial, functional = forward.krylov(vector)
            residual = backward.evaluate(polynomial, functional)
            witness = next((v for v in space if _dot(residual, v)), None)
            if witness is None:
                break
            vector = forward.merge(vector, witness)
        size, start = polynomial.bit_length() - 1, len(basis)
        orbit = forward.orbit(vector, 2 * size - 1)
        moments = np.array([_dot(functional, v) for v in orbit], np.uint8)
        hankel[start : start + size, start : start + size] = np.lib.stride_tricks.sliding_window_view(moments, size)
        basis += orbit[:size]
        for constraint in backward.orbit(functional, size):
            pivot = next(v for v in space if _dot(constraint, v))
            space = [v ^ pivot * _dot(constraint, v) for v in space if v != pivot]
    change = _to_matrix(basis, n)
    first = field.matmul(field.matmul(change.T, field.inverse(hankel, 2), 2), change, 2)
    return first, field.matmul(field.inverse(first, 2), matrix, 2)
