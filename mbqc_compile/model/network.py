"""A weighted graph in arrays."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.flow import Adjacency, compress
from mbqc_compile.kernels.jit import kernel, scalar_kernel
from mbqc_compile.support.arrays import Array, frozen
from mbqc_compile.support.limits import enforce

_BYTES_PER_EDGE = 12


def enforce_edges(count: int) -> None:
    remedy = "objective='width' needs only an edge or two for each gate."
    enforce("entries", _BYTES_PER_EDGE * count, f"A graph of some {count:,} edges or more", remedy)


class ArrayValue:
    """Equality, hashing and pickling by content, for a frozen dataclass that holds arrays."""

    def _values(self) -> tuple[Any, ...]:
        return tuple(getattr(self, item.name) for item in fields(self))  # type: ignore[arg-type]

    def _freeze(self, dtype: type, *names: str) -> None:
        self.__dict__.update({name: frozen(getattr(self, name), dtype) for name in names})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and all(
            np.array_equal(mine, theirs) if isinstance(mine, np.ndarray) else mine == theirs
            for mine, theirs in zip(self._values(), other._values())
        )

    def __hash__(self) -> int:
        return hash(tuple(v.tobytes() if isinstance(v, np.ndarray) else v for v in self._values()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._values()


@dataclass(frozen=True, eq=False)
class Network(ArrayValue):
    """`edges` holds sorted rows (u, v) with u < v, `weights` their weights, `loops` each self-link."""

    d: int
    edges: Array
    weights: Array
    loops: Array

    def __post_init__(self) -> None:
        self._freeze(np.int32, "edges", "weights")
        self._freeze(np.int64, "loops")

    @classmethod
    def from_matrix(cls, matrix: Array, d: int) -> Network:
        """From the upper triangle of a reduced matrix."""
        edges, weights = _upper_triangle(frozen(matrix, field.dtype(d)))
        return cls(d, edges, weights, np.diagonal(matrix))

    @classmethod
    def from_edges(cls, size: int, first: Any, second: Any, weights: Any, d: int) -> Network:
        """From edges in any order. Repeated edges add up, and an edge (v, v) is a self-link."""
        u, v = np.asarray(first, np.int64), np.asarray(second, np.int64)
        w = np.broadcast_to(np.asarray(weights, np.int64) % field.phase_order(d), u.shape)
        loops = np.zeros(size, np.int64)
        np.add.at(loops, u[u == v], w[u == v])
        keys, place = np.unique((np.minimum(u, v) * size + np.maximum(u, v))[u != v], return_inverse=True)
        totals = np.zeros(len(keys), np.int64)
        np.add.at(totals, place, w[u != v])
        kept = totals % d != 0
        edges = np.column_stack(np.divmod(keys[kept], max(size, 1)))
        return cls(d, edges, totals[kept] % d, loops % field.phase_order(d))

    @classmethod
    def lattice(cls, rows: int, columns: int, d: int) -> Network:
        """The full rectangle, with site (r, c) numbered c · rows + r."""
        enforce("sites", rows * columns, f"A lattice of {rows} × {columns}", "Use compile, which needs none.")
        sites = np.arange(rows * columns, dtype=np.int32)
        pairs = np.column_stack([sites, sites + 1, sites, sites + rows]).reshape(-1, 2)
        exists = np.column_stack([sites % max(rows, 1) < rows - 1, sites < rows * (columns - 1)]).ravel()
        return cls(d, pairs[exists], np.ones(exists.sum(), np.int32), np.zeros(len(sites), np.int64))

    @property
    def size(self) -> int:
        return len(self.loops)

    @cached_property
    def adjacency(self) -> Adjacency:
        return compress(self.size, self.edges, self.weights)

    @property
    def degrees(self) -> Array:
        return np.bincount(self.edges.ravel(), minlength=self.size)

    def neighbours(self, vertex: int) -> list[tuple[int, int]]:
        """(neighbour, weight) pairs."""
        starts, neighbours, weights = self.adjacency
        span = slice(starts[vertex], starts[vertex + 1])
        return list(zip(neighbours[span].tolist(), weights[span].tolist()))

    def matrix(self) -> Array:
        enforce("entries", self.size**2, f"The matrix of {self.size} vertices", "Use the list of edges.")
        matrix: Array = np.zeros((self.size, self.size), field.dtype(self.d))
        u, v = self.edges.T
        matrix[u, v] = matrix[v, u] = self.weights
        np.fill_diagonal(matrix, self.loops)
        return matrix

    def renumbered(self, kept: Array) -> Network:
        """The subgraph on `kept`, whose vertex kept[i] becomes i."""
        number = np.full(self.size, -1)
        number[kept] = np.arange(len(kept))
        u, v = number[self.edges.T]
        inside = (u >= 0) & (v >= 0)
        bare = Network.from_edges(len(kept), u[inside], v[inside], self.weights[inside], self.d)
        return Network(self.d, bare.edges, bare.weights, self.loops[kept])


def _upper_triangle(matrix: Array) -> tuple[Array, Array]:
    count = _count_entries(matrix)
    # The spare row lets the loop write before it knows whether the entry counts, with no branch.
    edges, weights = np.empty((count + 1, 2), np.int32), np.empty(count + 1, np.int32)
    _list_entries(matrix, edges, weights)
    return edges[:count], weights[:count]


@kernel
def _count_entries(matrix: Array) -> int:
    count = 0
    for u in range(len(matrix)):
        for v in range(np.uint64(u + 1), np.uint64(len(matrix))):
            count += matrix[u, v] != 0
    return count


@scalar_kernel
def _list_entries(matrix: Array, edges: Array, weights: Array) -> None:
    count = 0
    for u in range(len(matrix)):
        for v in range(u + 1, len(matrix)):
            edges[count, 0], edges[count, 1], weights[count] = u, v, matrix[u, v]
            count += matrix[u, v] != 0
