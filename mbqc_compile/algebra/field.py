"""Matrices over F_d as NumPy arrays: bytes for d = 2, which go to the packed kernels, and int64 otherwise."""

from __future__ import annotations

import math
import numbers
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any

import numpy as np

from mbqc_compile.algebra import gf2
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

# Kernels return to Python after this many columns or rows, which is when Ctrl-C takes effect.
_COLUMNS_PER_CALL = 256
_ROWS_PER_CALL = 2048


@lru_cache(maxsize=64)
def _is_prime(d: int) -> bool:
    return d >= 2 and all(d % k for k in range(2, math.isqrt(d) + 1))


def check_prime(d: object) -> int:
    if isinstance(d, bool) or not isinstance(d, numbers.Integral) or int(d) >= 2**31 or not _is_prime(int(d)):
        raise MBQCError(f"The dimension must be a prime below 2^31, such as 2, 3 or 5, not {d!r}.")
    return int(d)


def integers(values: Any, what: str) -> Array:
    """A user's numbers as a new int64 array."""
    try:
        array = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
        if array.dtype.kind in "biu" or (
            array.dtype.kind == "f" and (np.abs(array) < 2**53).all() and (array == np.round(array)).all()
        ):
            return array.astype(np.int64)
    except (TypeError, ValueError):
        pass
    raise MBQCError(f"{what} must be a rectangular array of whole numbers.")


def dtype(d: int) -> type:
    return np.uint8 if d == 2 else np.int64


def phase_order(d: int) -> int:
    """Phases and self-links are powers of i for qubits, and of ω = exp(2πi/d) otherwise."""
    return 4 if d == 2 else d


def half(d: int) -> int:
    """The exponent of ω^(1/2) among those phases."""
    return 1 if d == 2 else (d + 1) // 2


def mod(values: Array, d: int) -> Array:
    return (values & 1).astype(np.uint8, copy=False) if d == 2 else values.astype(np.int64, copy=False) % d


def negative(values: Array, d: int) -> Array:
    return values if d == 2 else -values % d


def add(left: Array, right: Array, d: int) -> Array:
    return left ^ right if d == 2 else (left + right) % d


def identity(size: int, d: int) -> Array:
    return np.eye(size, dtype=dtype(d))


def row_dots(left: Array, right: Array, d: int) -> Array:
    """The scalar product of each row of `left` with the same row of `right`."""
    if d == 2:
        return np.bitwise_xor.reduce(left & right, axis=1).astype(np.int64)
    return (left * right % d).sum(axis=1) % d


def matmul(left: Array, right: Array, d: int) -> Array:
    """The product of two reduced matrices; `right` may be a vector."""
    if right.ndim == 1:
        return row_dots(left, mod(right, d)[None, :], d)
    if d == 2:
        return gf2.unpack(multiply_packed(gf2.pack(left), gf2.pack(right)), right.shape[1])
    if left.shape[1] * (d - 1) ** 2 < 2**53:
        return (left.astype(float) @ right.astype(float)).astype(np.int64) % d
    return (left.astype(object) @ right.astype(object) % d).astype(np.int64)


def multiply_packed(left: Array, right: Array) -> Array:
    if len(left) <= _ROWS_PER_CALL:
        return gf2.multiply(left, right)
    parts = np.array_split(left, 2 * -(-len(left) // (2 * _ROWS_PER_CALL)))
    with ThreadPoolExecutor(2) as pool:
        return np.vstack(list(pool.map(lambda part: gf2.multiply(part, right), parts)))


@kernel
def reciprocal(value: int, d: int) -> int:
    """1/value in F_d, as value^(d − 2)."""
    result, base, exponent = 1, value % d, d - 2
    while exponent:
        if exponent & 1:
            result = result * base % d
        base = base * base % d
        exponent >>= 1
    return result


@kernel
def _eliminate_odd(rows: Array, pivots: Array, rank: int, start: int, stop: int, d: int) -> int:
    """Extend a reduced row echelon form of the given rank over columns start..stop; return the new rank."""
    for column in range(start, stop):
        found = rank
        while found < rows.shape[0] and rows[found, column] == 0:
            found += 1
        if found == rows.shape[0]:
            continue
        scale = reciprocal(rows[found, column], d)
        for k in range(column, rows.shape[1]):
            entry = rows[found, k] * scale % d
            rows[found, k] = rows[rank, k]
            rows[rank, k] = entry
        for row in range(rows.shape[0]):
            factor = d - rows[row, column]
            if row != rank and factor != d:
                for k in range(column, rows.shape[1]):
                    rows[row, k] = (rows[row, k] + factor * rows[rank, k]) % d
        pivots[rank] = column
        rank += 1
    return rank


def echelon(matrix: Array, d: int, columns: int | None = None) -> tuple[Array, Array]:
    """The reduced row echelon form and its pivot columns, with pivots only in the first `columns`."""
    columns = matrix.shape[1] if columns is None else columns
    rows = gf2.pack(matrix) if d == 2 else np.array(matrix, np.int64, order="C")
    pivots = np.zeros(min(len(matrix), columns), np.int64)
    rank = 0
    for start in range(0, columns, _COLUMNS_PER_CALL):
        span = (start, min(start + _COLUMNS_PER_CALL, columns))
        rank = gf2.eliminate(rows, pivots, rank, *span) if d == 2 else _eliminate_odd(rows, pivots, rank, *span, d)
    return gf2.unpack(rows, matrix.shape[1]) if d == 2 else rows, pivots[:rank]


def independent_columns(matrix: Array, d: int) -> Array:
    """The columns that are no combination of earlier ones."""
    return echelon(matrix, d)[1]


def rank(matrix: Array, d: int) -> int:
    return len(independent_columns(matrix, d))


def others(size: int, taken: Array) -> Array:
    """The indices below `size` that are not in `taken`."""
    free = np.ones(size, bool)
    free[taken] = False
    return np.flatnonzero(free)


def solve_each(matrix: Array, targets: Array, d: int) -> tuple[Array, Array]:
    """X with matrix · X = targets, and for each column of `targets` whether it could be solved."""
    unknowns = matrix.shape[1]
    rows, pivots = echelon(np.hstack([matrix, targets]), d, unknowns)
    solution = np.zeros((unknowns, targets.shape[1]), dtype(d))
    solution[pivots] = rows[: len(pivots), unknowns:]
    return solution, np.logical_not(rows[len(pivots) :, unknowns:].any(axis=0))


def solve(matrix: Array, targets: Array, d: int) -> Array | None:
    solution, solved = solve_each(matrix, targets, d)
    return solution if solved.all() else None


def right_inverse(matrix: Array, d: int) -> Array | None:
    return solve(matrix, identity(len(matrix), d), d)


def inverse(matrix: Array, d: int) -> Array:
    """The inverse of a matrix that the mathematics guarantees to have one."""
    result = right_inverse(matrix, d)
    if result is None:
        raise MBQCError("Internal error: a matrix that must be invertible is not. Please report the input.")
    return result


def null_space(matrix: Array, d: int) -> Array:
    """Rows that form a basis of the vectors v with matrix · v = 0."""
    rows, pivots = echelon(matrix, d)
    free = others(matrix.shape[1], pivots)
    basis = np.zeros((len(free), matrix.shape[1]), dtype(d))
    basis[np.arange(len(free)), free] = 1
    basis[:, pivots] = negative(rows[: len(pivots)][:, free].T, d)
    return basis


def pair_sums(vectors: Array, matrix: Array, d: int) -> Array:
    """For each row v, the sum of v_i · matrix_ij · v_j over i < j."""
    return row_dots(matmul(vectors, matrix * ~np.tri(len(matrix), dtype=bool), d), vectors, d)


def quadratic_form(vectors: Array, edges: Array, loops: Array, d: int) -> Array:
    """For each row q, the exponent of τ(Γ|q). The diagonal of Γ is `loops`, and that of `edges` is unused."""
    if d == 2:
        # Byte sums wrap at 256, which keeps them right modulo 4.
        diagonal = (vectors * loops.astype(np.uint8)).sum(axis=1, dtype=np.uint8)
        return (diagonal + 2 * pair_sums(vectors, edges, 2)) % 4
    return (matmul(vectors * vectors % d, loops, d) * half(d) + pair_sums(vectors, edges, d)) % d
