"""Local graph measurements (section 4.1 of the paper), and their conversion to x measurements."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.weyl import shear_phases, symmetric_matrix
from mbqc_compile.model.graph import Graph, Vertex, graph_of
from mbqc_compile.model.network import ArrayValue, Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array, frozen
from mbqc_compile.support.errors import MBQCError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False, init=False)
class MeasurementGraph(ArrayValue):
    """An admissible graph Λ on the measured vertex, then any auxiliary vertices, then one syndrome vertex.

    Args:
        matrix: The adjacency matrix of Λ, in that order.
        d: The dimension of each qudit, a prime.

    >>> MeasurementGraph([[1, 1], [1, 0]]) == MeasurementGraph.y()
    True
    """

    matrix: Array
    d: int = 2

    def __init__(self, matrix: ArrayLike, d: int = 2) -> None:
        matrix = frozen(symmetric_matrix(matrix, field.check_prime(d)), np.int64)
        if len(matrix) < 2:
            raise MBQCError("(G1) fails: a measurement graph needs a measured vertex and a syndrome vertex.")
        if field.rank(field.mod(matrix[:-1, 1:], d), d) < len(matrix) - 1:
            raise MBQCError("(G2) fails: without its last row and first column the matrix must be invertible.")
        if matrix[-1, -1]:
            raise MBQCError("(G3) fails: the syndrome vertex has a self-link. Set the last entry to 0.")
        self.__dict__.update(matrix=matrix, d=d)

    @classmethod
    def x(cls, d: int = 2) -> MeasurementGraph:
        """The measurement of X on a qudit of dimension `d`.

        >>> MeasurementGraph.x().matrix.tolist()
        [[0, 1], [1, 0]]
        """
        return cls.y(0, d)

    @classmethod
    def y(cls, weight: int = 1, d: int = 2) -> MeasurementGraph:
        """The y-type measurement whose self-link has this `weight`, on a qudit of dimension `d`.

        >>> MeasurementGraph.y(2, d=3).matrix.tolist()
        [[2, 1], [1, 0]]
        """
        return cls(np.array([[weight, 1], [1, 0]]), d)

    @classmethod
    def z(cls, d: int = 2) -> MeasurementGraph:
        """The measurement of Z in dimension `d`. Its last edge has weight −1, so that outcome q is |q>, not |−q>.

        >>> MeasurementGraph.z(d=3).matrix.tolist()
        [[0, 1, 0], [1, 0, 2], [0, 2, 0]]
        """
        return cls(np.array([[0, 1, 0], [1, 0, -1], [0, -1, 0]]), d)

    def basis(self) -> Array:
        """The unitary whose column q is the vector Ψ_[Λ|q].

        >>> abs(MeasurementGraph.z().basis()).round(9).tolist()
        [[1.0, 0.0], [0.0, 1.0]]
        """
        vectors = shear_phases(self.matrix, self.d).reshape(self.d, -1, self.d).sum(axis=1)
        return vectors / np.sqrt(self.d) ** (len(self.matrix) - 1)

    def x_outcomes(self, outcome: int) -> Array:
        """The x outcomes, at the measured and then the auxiliary vertices, that stand for this `outcome`.

        >>> MeasurementGraph.z().x_outcomes(1).tolist()
        [0, 1]
        """
        return self.matrix[:-1, -1] * outcome % self.d


def to_x_measurements(graph: Graph, measurements: Mapping[Vertex, MeasurementGraph]) -> Graph:
    """The graph Γ − Z_LΛ, on which measuring every vertex in X does what the given measurements do on Γ.

    Auxiliary vertices come last, in the order given. With labels, those of v are (v, 0), (v, 1) and so on.

    Args:
        graph: The graph Γ.
        measurements: A measurement graph for each vertex that is not measured in X.

    >>> pair = Graph.from_edges([("a", "b")], outputs=["b"])
    >>> to_x_measurements(pair, {"a": MeasurementGraph.z()}).edges
    (('a', 'b', 1), ('a', ('a', 0), 1))
    """
    if not isinstance(graph, Graph) or not isinstance(measurements, Mapping):
        raise MBQCError("to_x_measurements takes a Graph, and a dict from its vertices to measurement graphs.")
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
