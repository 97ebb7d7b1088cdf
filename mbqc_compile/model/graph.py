"""The paper's graphs with input, measuring and output vertices."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.dense import check_dense, configurations, root_powers
from mbqc_compile.algebra.schur import remove_with_outputs
from mbqc_compile.algebra.weyl import shear_phases, symmetric_matrix
from mbqc_compile.model.byproducts import Byproducts, byproducts_of, outcome_vector
from mbqc_compile.model.compensation import check_basic
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array, frozen
from mbqc_compile.support.errors import MBQCError, NotBasicError, listing
from mbqc_compile.support.limits import enforce
from mbqc_compile.support.sdks import is_instance

if TYPE_CHECKING:
    import networkx
    from numpy.typing import ArrayLike

Vertices = Iterable[Hashable]
# A Mapping's key type must match exactly, so arguments keyed by the user's own labels are generic in it.
Vertex = TypeVar("Vertex", bound=Hashable)
Outcomes = Mapping[Any, int] | Sequence[int] | Array


@dataclass(frozen=True, init=False, repr=False)
class Graph:
    """A weighted graph over F_d. Vertices that are neither inputs nor outputs are measuring vertices.

    Vertices are the row numbers of `matrix` unless the graph has labels, which survive every operation.

    Args:
        matrix: The symmetric adjacency matrix, dense or SciPy sparse, or a networkx graph. Its diagonal holds the
            self-links: for qubits, weight k is the gate S^k.
        d: The dimension of each qudit, a prime.
        inputs: The vertices that take the input state, in the order of its qudits. The others start in |+>.
        outputs: The vertices that are not measured. A vertex may be both an input and an output.
        labels: A name for each row.

    >>> pair = Graph([[0, 2], [2, 1]], d=3, inputs=["a"], outputs=["b"], labels=["a", "b"])
    >>> pair.d, pair.vertices, pair.inputs, pair.measuring, pair.outputs
    (3, ('a', 'b'), ('a',), (), ('b',))
    >>> pair.edges, pair.matrix.tolist()
    ((('a', 'b', 2), ('b', 'b', 1)), [[0, 2], [2, 1]])
    """

    _scheme: Scheme

    def __init__(
        self,
        matrix: ArrayLike | networkx.Graph,
        d: int = 2,
        inputs: Vertices = (),
        outputs: Vertices = (),
        *,
        labels: Vertices | None = None,
    ) -> None:
        if is_instance(matrix, "networkx", "Graph"):
            scheme = Graph.from_networkx(matrix, d, inputs, outputs)._scheme
        else:
            d = field.check_prime(d)
            scheme = _with_roles(Network.from_matrix(symmetric_matrix(matrix, d), d), inputs, outputs, labels)
        self.__dict__["_scheme"] = scheme

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Sequence[Hashable]] | Array,
        d: int = 2,
        inputs: Vertices = (),
        outputs: Vertices = (),
        *,
        vertices: Vertices | None = None,
    ) -> Graph:
        """The graph with these edges. The other arguments are those of `Graph`.

        Args:
            edges: (u, v) or (u, v, weight) tuples. Repeated edges add up, and (v, v) is a self-link.
            vertices: All the vertices, which fixes their order and can add isolated ones.

        >>> Graph.from_edges([("in", "a"), ("a", "out", 2)], d=3, inputs=["in"], outputs=["out"])
        <Graph d=3: 1 inputs, 1 measuring, 1 outputs, 2 edges>
        """
        d, inputs, outputs = field.check_prime(d), list(inputs), list(outputs)
        triples = [_edge(edge) for edge in edges]
        if vertices is None:
            vertices = list(dict.fromkeys([*inputs, *(v for edge in triples for v in edge[:2]), *outputs]))
            if all(isinstance(v, int | np.integer) for v in vertices):
                vertices = sorted(map(int, vertices))  # type: ignore[arg-type]
        labels = list(vertices)
        named = _with_roles(Network.from_edges(len(labels), [], [], [], d), inputs, outputs, labels)
        first, second = ([named.number(edge[side]) for edge in triples] for side in (0, 1))
        weights = field.integers([edge[2] for edge in triples], "The weights")
        return graph_of(replace(named, network=Network.from_edges(len(labels), first, second, weights, d)))

    @classmethod
    def from_networkx(cls, graph: networkx.Graph, d: int = 2, inputs: Vertices = (), outputs: Vertices = ()) -> Graph:
        """The graph whose labels are a networkx graph's nodes. The other arguments are those of `Graph`.

        Args:
            graph: An undirected graph. The edge attribute "weight" is the weight, or 1 if absent.

        >>> import networkx
        >>> Graph.from_networkx(networkx.path_graph("abc"), inputs=["a"], outputs=["c"]).measuring
        ('b',)
        """
        if not is_instance(graph, "networkx", "Graph") or graph.is_directed():
            raise MBQCError("Expected an undirected networkx graph. Convert a directed one with to_undirected().")
        return cls.from_edges(graph.edges(data="weight", default=1), d, inputs, outputs, vertices=graph.nodes)

    @property
    def d(self) -> int:
        """The dimension of each qudit: 2 for qubits."""
        return self._scheme.d

    @cached_property
    def matrix(self) -> Array:
        """The adjacency matrix, read-only, in the order of `vertices`."""
        enforce("entries", 8 * self._scheme.size**2, "The adjacency matrix", "Use graph.edges.")
        return frozen(self._scheme.network.matrix(), np.int64)

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """The labels, or else the numbers from 0."""
        return self._scheme.names(range(self._scheme.size))

    @property
    def inputs(self) -> tuple[Hashable, ...]:
        """The vertices that take the input state, in the order of its qudits."""
        return self._scheme.names(self._scheme.inputs)

    @property
    def outputs(self) -> tuple[Hashable, ...]:
        """The vertices that are left with the result, in the order of its qudits."""
        return self._scheme.names(self._scheme.outputs)

    @property
    def measuring(self) -> tuple[Hashable, ...]:
        """The vertices that are neither inputs nor outputs."""
        return self._scheme.names(self._scheme.removable)

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable, int], ...]:
        """(u, v, weight) for each edge, and then (v, v, weight) for each self-link."""
        network, names = self._scheme.network, self._scheme.names
        looped = np.flatnonzero(network.loops)
        return (
            *zip(names(network.edges[:, 0]), names(network.edges[:, 1]), network.weights.tolist()),
            *zip(names(looped), names(looped), network.loops[looped].tolist()),
        )

    def check_basic(self) -> None:
        """Raise NotBasicError, which names the vertices of a kernel vector, unless the graph is basic.

        >>> Graph.from_edges([(0, 1), (0, 2)], inputs=[0], outputs=[2]).check_basic()  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        mbqc_compile.support.errors.NotBasicError: The graph is not basic: measuring the vertices [1] reads the ...
        """
        check_basic(self._scheme)

    def is_basic(self) -> bool:
        """Whether X and Z gates on the outputs can undo any outcomes of measuring the other vertices in X.

        >>> [Graph.from_edges([(0, 1), (v, 2)], inputs=[0], outputs=[2]).is_basic() for v in (1, 0)]
        [True, False]
        """
        try:
            self.check_basic()
        except NotBasicError:
            return False
        return True

    @property
    def byproducts(self) -> Byproducts:
        """The compensating map Θ for measuring the inputs and the measuring vertices in X.

        >>> Graph.from_edges([(0, 1)], d=3, inputs=[0], outputs=[1]).byproducts({0: 2})
        Weyl(p=(0,), q=(2,), d=3, phase=0)
        """
        return byproducts_of(self._scheme)

    def remove(self, vertices: Vertices) -> Graph:
        """The Schur complement of a removable or pre-removable set.

        Args:
            vertices: The set, with no input in it. An output in it stays, and the new graph's map is the old one
                followed by F on that output.

        >>> wire = Graph.from_edges([("in", "a"), ("a", "b"), ("b", "out")], inputs=["in"], outputs=["out"])
        >>> wire.remove(["a", "b"]).edges
        (('in', 'out', 1),)
        """
        scheme = self._scheme
        chosen = scheme.numbers(vertices, "vertices to remove")
        if len(inputs := np.intersect1d(chosen, scheme.inputs)):
            raise MBQCError(f"Cannot remove the inputs [{listing(scheme.names(inputs))}]. Leave them out.")
        measuring, outputs = np.setdiff1d(chosen, scheme.outputs), np.intersect1d(chosen, scheme.outputs)
        matrix = remove_with_outputs(scheme.network.matrix(), measuring, outputs, self.d)
        if matrix is None:
            raise MBQCError(
                f"The set [{listing(scheme.names(chosen))}] is not removable: its block of the matrix is "
                f"singular modulo {self.d}. Add a neighbour of a vertex that has no self-link, or use reduce."
            )
        kept = field.others(scheme.size, measuring)
        roles = (np.searchsorted(kept, vertices) for vertices in (scheme.inputs, scheme.outputs))
        smaller = Scheme.plain(Network.from_matrix(matrix, self.d), *roles)
        return graph_of(replace(smaller, labels=scheme.labels_of(kept)))

    def encoding_operator(self, outcomes: Outcomes | None = None) -> Array:
        """The paper's u_[Γ|p]: the dense matrix from the inputs to the outputs, before any correction.

        Args:
            outcomes: A dict of the outcomes that are not 0, or a list with one for each vertex but the outputs.

        >>> Graph.from_edges([(0, 1)], inputs=[0], outputs=[1]).encoding_operator({0: 1}).real.round(2).tolist()
        [[0.71, -0.71], [0.71, 0.71]]
        """
        scheme, d = self._scheme, self.d
        measured = scheme.first_round
        p = outcome_vector({} if outcomes is None else outcomes, scheme.names(measured)) % d
        check_dense(d, len(scheme.inputs) + len(scheme.outputs), "The encoding operator")
        amplitudes, q = shear_phases(scheme.network.matrix(), d), configurations(scheme.size, d)
        place = tuple(q[:, side] @ d ** np.arange(len(side))[::-1] for side in (scheme.outputs, scheme.inputs))
        summed = np.zeros((d ** len(scheme.outputs), d ** len(scheme.inputs)), complex)
        np.add.at(summed, place, amplitudes * root_powers(-(q[:, measured] @ p), d))
        return summed / np.sqrt(d) ** (scheme.size - len(scheme.inputs))

    def to_networkx(self) -> networkx.Graph:
        """The same graph in networkx, with `weight` on the edges, and `d`, `inputs` and `outputs` on the whole.

        >>> view = Graph.from_edges([("a", "b", 2)], d=3, outputs=["b"]).to_networkx()
        >>> view.edges["a", "b"], view.graph
        ({'weight': 2}, {'d': 3, 'inputs': (), 'outputs': ('b',)})
        """
        import networkx

        view = networkx.Graph(d=self.d, inputs=self.inputs, outputs=self.outputs)
        view.add_nodes_from(self.vertices)
        view.add_weighted_edges_from(self.edges)
        return view

    def __reduce__(self) -> tuple[Any, ...]:
        return graph_of, (self._scheme,)

    def __repr__(self) -> str:
        scheme = self._scheme
        return (
            f"<Graph d={self.d}: {len(scheme.inputs)} inputs, {len(scheme.removable)} measuring, "
            f"{len(scheme.outputs)} outputs, {len(scheme.network.edges)} edges>"
        )


def graph_of(scheme: Scheme) -> Graph:
    graph = object.__new__(Graph)
    bare = Scheme.plain(scheme.network, scheme.inputs, scheme.outputs)
    graph.__dict__["_scheme"] = replace(bare, labels=scheme.labels)
    return graph


def _edge(edge: Any) -> tuple[Hashable, Hashable, Any]:
    parts = tuple(edge) if isinstance(edge, Iterable) else ()
    if len(parts) not in (2, 3) or not all(isinstance(part, Hashable) for part in parts):
        raise MBQCError(f"An edge must be (u, v) or (u, v, weight), not {edge!r}.")
    u, v, weight = (*parts, 1)[:3]
    return u, v, weight


def _with_roles(network: Network, inputs: Vertices, outputs: Vertices, labels: Vertices | None) -> Scheme:
    names = None if labels is None else tuple(labels)
    if names is not None and not len(names) == len(set(names)) == network.size:
        raise MBQCError(f"Give {network.size} different labels, one for each vertex.")
    named = replace(Scheme.plain(network, [], []), labels=None if names == tuple(range(network.size)) else names)
    first, last = named.numbers(inputs, "inputs"), named.numbers(outputs, "outputs")
    return replace(Scheme.plain(network, first, last), labels=named.labels)
