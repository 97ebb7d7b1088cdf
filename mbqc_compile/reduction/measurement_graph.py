"""Local graph measurements (section 4.1 of the paper), and their conversion to x measurements."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.jit import Array, frozen
from mbqc_compile.algebra.weyl import shear_phases, symmetric_matrix
from mbqc_compile.model.graph import Graph, graph_of
from mbqc_compile.model.network import ArrayValue, Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.errors import MBQCError


@dataclass(frozen=True, eq=False)
class MeasurementGraph(ArrayValue):
    """An admissible graph Λ on the measured vertex, then any auxiliary vertices, then one syndrome vertex."""

    matrix: Array
    d: int = 2

    def __post_init__(self) -> None:
        matrix = frozen(symmetric_matrix(self.matrix, field.check_prime(self.d)), np.int64)
        if len(matrix) < 2:
            raise MBQCError("(G1) fails: a measurement graph needs a measured vertex and a syndrome vertex.")
        if field.rank(field.mod(matrix[:-1, 1:], self.d), self.d) < len(matrix) - 1:
            raise MBQCError("(G2) fails: without its last row and first column the matrix must be invertible.")
        if matrix[-1, -1]:
            raise MBQCError("(G3) fails: the syndrome vertex has a self-link. Set the last entry to 0.")
        self.__dict__["matrix"] = matrix

    @classmethod
    def x(cls, d: int = 2) -> MeasurementGraph:
        return cls.y(0, d)

    @classmethod
    def y(cls, weight: int = 1, d: int = 2) -> MeasurementGraph:
        return cls(np.array([[weight, 1], [1, 0]]), d)

    @classmethod
    def z(cls, d: int = 2) -> MeasurementGraph:
        """The syndrome edge has weight −1, so that outcome q belongs to |q> and not to |−q>."""
        return cls(np.array([[0, 1, 0], [1, 0, -1], [0, -1, 0]]), d)

    def basis(self) -> Array:
        """The unitary whose column q is the vector Ψ_[Λ|q]."""
        vectors = shear_phases(self.matrix, self.d).reshape(self.d, -1, self.d).sum(axis=1)
        return vectors / np.sqrt(self.d) ** (len(self.matrix) - 1)

    def x_outcomes(self, outcome: int) -> Array:
        """The x outcomes, at the measured and then the auxiliary vertices, that stand for this outcome."""
        return self.matrix[:-1, -1] * outcome % self.d


def to_x_measurements(graph: Graph, measurements: Mapping[Hashable, MeasurementGraph]) -> Graph:
    """Γ − Z_LΛ. Auxiliary vertices come last, in the order given; with labels, v's are (v, 0), (v, 1), ..."""
    scheme = graph._scheme
    network, size, labels = scheme.network, scheme.size, list(scheme.labels or ())
    triples: list[Any] = [*np.column_stack([network.edges, network.weights]).tolist()]
    triples += [(v, v, loop) for v, loop in enumerate(network.loops.tolist())]
    for vertex, measurement in measurements.items():
        if not isinstance(measurement, MeasurementGraph) or measurement.d != graph.d:
            raise MBQCError(f"Vertex {vertex!r} needs a MeasurementGraph of the graph's dimension, {graph.d}.")
        if scheme.number(vertex) in scheme.outputs:
            raise MBQCError(f"Vertex {vertex!r} is an output and is not measured. Leave it out.")
        added = len(measurement.matrix) - 2
        places = [scheme.number(vertex), *range(size, size + added)]
        triples += [(places[i], places[j], -measurement.matrix[i, j]) for j in range(added + 1) for i in range(j + 1)]
        labels += [(vertex, k) for k in range(added)]
        size += added
    if scheme.labels and len(set(labels)) < size:
        raise MBQCError("An auxiliary vertex would get a label (v, k) that the graph has. Rename that vertex.")
    first, second, weights = np.array(triples, np.int64).reshape(-1, 3).T
    joined = Scheme.plain(Network.from_edges(size, first, second, weights, graph.d), scheme.inputs, scheme.outputs)
    return graph_of(replace(joined, labels=tuple(labels) if scheme.labels else None))
