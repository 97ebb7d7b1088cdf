"""Admissible graphs (section 2 of the paper), and the stabilizer code that each defines."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mbqc_compile.algebra import field
from mbqc_compile.algebra.dense import root_powers
from mbqc_compile.algebra.frame import Paulis
from mbqc_compile.algebra.weyl import Weyl, from_paulis
from mbqc_compile.model.graph import Graph, Vertices, graph_of
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError, listing


@dataclass(frozen=True)
class AdmissibleGraph:
    """A graph whose measuring vertices are `syndromes` or else auxiliary, and that meets (G1) to (G3).

    Args:
        graph: The graph, with its inputs and outputs.
        syndromes: The syndrome vertices.

    >>> graph = Graph.from_edges([(0, 1), (0, 2), (2, 3)], inputs=[0], outputs=[1, 2])
    >>> AdmissibleGraph(graph, [3]).auxiliary
    ()
    """

    graph: Graph
    syndromes: tuple[Hashable, ...]

    def __init__(self, graph: Graph, syndromes: Vertices) -> None:
        if not isinstance(graph, Graph):
            raise MBQCError(f"Expected a Graph, not a {type(graph).__name__}. Wrap it in Graph(...).")
        scheme = graph._scheme
        numbers = scheme.numbers(syndromes, "syndrome vertices")
        self.__dict__.update(graph=graph, syndromes=scheme.names(numbers))
        if len(taken := np.setdiff1d(numbers, scheme.removable)):
            raise MBQCError(f"The syndrome vertices [{listing(scheme.names(taken))}] are inputs or outputs too.")
        if len(scheme.inputs) + len(numbers) != len(scheme.outputs):
            raise MBQCError(
                f"(G1) fails: {len(scheme.inputs)} inputs and {len(numbers)} syndrome vertices must add up to the "
                f"{len(scheme.outputs)} outputs. Add or remove syndrome vertices."
            )
        if len(joined := np.argwhere(graph.matrix[np.ix_(numbers, numbers)])):
            raise MBQCError(
                f"(G3) fails: the syndrome vertices {scheme.names(numbers[joined[0]])} are joined. Remove the edge."
            )
        if len(kernel := field.null_space(self._block.T, graph.d)):
            raise MBQCError(
                f"(G2) fails: the edges of [{listing(scheme.names(self._sources[np.flatnonzero(kernel[0])]))}] to the "
                "outputs and auxiliary vertices are linearly dependent. Change one of those edges."
            )

    @classmethod
    def complete(cls, graph: Graph) -> AdmissibleGraph:
        """Add syndrome vertices, each with one edge. With labels they are ("syndrome", k).

        Args:
            graph: A basic graph.

        >>> AdmissibleGraph.complete(Graph.from_edges([(0, 1), (0, 2)], inputs=[0], outputs=[1, 2])).syndromes
        (3,)
        """
        graph.check_basic()
        scheme, size = graph._scheme, len(graph.vertices)
        targets = field.others(size, scheme.inputs)
        block = field.mod(graph.matrix[np.ix_(scheme.first_round, targets)], graph.d)
        free = targets[field.others(len(targets), field.independent_columns(block, graph.d))]
        matrix, added = np.pad(graph.matrix, (0, len(free))), size + np.arange(len(free))
        matrix[free, added] = matrix[added, free] = 1
        names = [("syndrome", k) for k in range(len(free))] if scheme.labels else added.tolist()
        return cls(Graph(matrix, graph.d, graph.inputs, graph.outputs, labels=[*graph.vertices, *names]), names)

    @property
    def auxiliary(self) -> tuple[Hashable, ...]:
        """The measuring vertices that are not syndrome vertices."""
        return self.graph._scheme.names(self._auxiliary)

    @cached_property
    def _syndromes(self) -> Array:
        return self.graph._scheme.numbers(self.syndromes, "syndrome vertices")

    @property
    def _auxiliary(self) -> Array:
        return np.setdiff1d(self.graph._scheme.removable, self._syndromes)

    @property
    def _sources(self) -> Array:
        return np.concatenate([self.graph._scheme.inputs, self._syndromes, self._auxiliary])

    @property
    def _targets(self) -> Array:
        return np.concatenate([self.graph._scheme.outputs, self._auxiliary])

    @property
    def _block(self) -> Array:
        return field.mod(self.graph.matrix[np.ix_(self._sources, self._targets)], self.graph.d)

    @cached_property
    def _operators(self) -> Paulis:
        """Logical X, logical Z and the stabilizers, each from one of the graph's own τ(Λ|q) x(q) z(Λq)."""
        scheme, d, matrix = self.graph._scheme, self.graph.d, self.graph.matrix
        edges, k, n = field.mod(matrix, d), len(scheme.inputs), len(scheme.outputs)
        wanted = np.vstack([edges[np.ix_(scheme.inputs, self._sources)], field.identity(len(self._sources), d)[:n]])
        q: Array = np.zeros((k + n, scheme.size), field.dtype(d))
        q[:, self._targets] = field.matmul(field.negative(wanted, d), field.inverse(self._block, d).T, d)
        q[np.arange(k), scheme.inputs] = 1
        phases = field.quadratic_form(q, edges, np.diagonal(matrix), d)
        return Paulis(d, q[:, scheme.outputs], field.matmul(q, edges[:, scheme.outputs], d), phases)

    @property
    def logical_x(self) -> tuple[Weyl, ...]:
        """What the encoding makes of X on each input."""
        return from_paulis(self._operators[: len(self.graph.inputs)])

    @property
    def logical_z(self) -> tuple[Weyl, ...]:
        """What the encoding makes of Z on each input."""
        return from_paulis(self._operators[len(self.graph.inputs) : 2 * len(self.graph.inputs)])

    @property
    def stabilizers(self) -> tuple[Weyl, ...]:
        """One generator for each syndrome vertex, with the phase that makes it 1 on the syndrome 0."""
        return from_paulis(self._operators[2 * len(self.graph.inputs) :])

    def _syndrome(self, syndrome: ArrayLike) -> Array:
        values = field.integers(syndrome, "A syndrome") % self.graph.d
        if values.shape != (len(self.syndromes),):
            raise MBQCError(f"A syndrome has {len(self.syndromes)} entries, one for each syndrome vertex.")
        return values

    def character(self, syndrome: ArrayLike) -> Array:
        """The eigenvalue of each generator's bare Weyl operator w(p|q) on the range of `isometry(syndrome)`.

        Args:
            syndrome: A value for each syndrome vertex.

        >>> pair = AdmissibleGraph.complete(Graph.from_edges([(0, 1), (0, 2)], inputs=[0], outputs=[1, 2]))
        >>> pair.character([1]).real
        array([-1.])
        """
        d, own = self.graph.d, np.array([generator.phase for generator in self.stabilizers], int)
        return root_powers(self._syndrome(syndrome), d) * root_powers(-own, field.phase_order(d))

    def without_syndromes(self) -> Graph:
        """The basic graph that encodes into the syndrome 0.

        >>> pair = AdmissibleGraph.complete(Graph.from_edges([(0, 1), (0, 2)], inputs=[0], outputs=[1, 2]))
        >>> len(pair.without_syndromes().vertices)
        3
        """
        scheme = self.graph._scheme
        return graph_of(scheme.restricted(field.others(scheme.size, self._syndromes)))

    def isometry(self, syndrome: ArrayLike) -> Array:
        """The dense matrix of v_[Λ|q], which encodes the inputs into the syndrome q.

        Args:
            syndrome: A value for each syndrome vertex.

        >>> pair = AdmissibleGraph.complete(Graph.from_edges([(0, 1), (0, 2)], inputs=[0], outputs=[1, 2]))
        >>> pair.isometry([0]).shape
        (4, 2)
        """
        scheme, d, basic = self.graph._scheme, self.graph.d, self.without_syndromes()
        # A syndrome vertex in |q> puts Z^(Λq) on its neighbours.
        powers = self.graph.matrix[:, self._syndromes] @ self._syndrome(syndrome) % d
        on_outputs = Weyl(powers[scheme.outputs], 0 * scheme.outputs, d).to_matrix()
        return on_outputs @ basic.encoding_operator(-powers[np.setdiff1d(scheme.first_round, self._syndromes)])
