"""Causal flow, gflow and Pauli flow: the certificates that a pattern's random outcomes can be corrected."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from mbqc_compile.algebra.flow_layers import (
    OUTPUT,
    PAULI,
    PLANAR,
    RECORD,
    Layers,
    OpenGraph,
    X,
    Z,
    causal_layers,
    general_layers,
)
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.network import Network
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.support.errors import MBQCError, check_choice
from mbqc_compile.support.limits import enforce

Kind = Literal["causal", "gflow", "pauli"]

_BYTES_PER_MEMBER = 50


@dataclass(frozen=True)
class Flow:
    """An order of measurement, and a way to undo each outcome on what comes later.

    Attributes:
        kind: "causal", "gflow" or "pauli".
        layers: The vertices, first in time first. Those of one layer are measured together; the last is the outputs.
        correction_sets: For each measured vertex, the set that undoes its outcome 1: X on each member, and Z on
            each neighbour of each member. A vertex that holds a circuit's mid-circuit result has none.

    >>> print(find_flow(Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2])))
    causal flow in 3 layers
      1: 0 -> {1}
      2: 1 -> {2}
      3: 2
    """

    kind: Kind
    layers: tuple[tuple[Hashable, ...], ...]
    correction_sets: Mapping[Hashable, frozenset[Hashable]]

    @property
    def name(self) -> str:
        """The kind in words: "causal flow", "gflow" or "Pauli flow"."""
        return {"causal": "causal flow", "gflow": "gflow", "pauli": "Pauli flow"}[self.kind]

    def __hash__(self) -> int:
        return hash((self.kind, self.layers))

    def __str__(self) -> str:
        time = {vertex: k for k, vertex in enumerate(vertex for layer in self.layers for vertex in layer)}

        def arrow(vertex: Hashable) -> str:
            members = ", ".join(map(repr, sorted(self.correction_sets.get(vertex, ()), key=time.__getitem__)))
            return f"{vertex!r} -> {{{members}}}" if members else repr(vertex)

        lines = [f"  {k}: {', '.join(map(arrow, layer))}" for k, layer in enumerate(self.layers, 1)]
        return "\n".join([f"{self.name} in {len(lines)} layer{'s' * (len(lines) != 1)}", *lines])


def find_flow(pattern: Pattern | Graph, *, kind: Kind | None = None) -> Flow | None:
    """The strongest flow that a qubit pattern has, with the fewest layers of its kind, or None if it has none.

    A causal flow corrects each outcome at one neighbour, and a gflow at a set of vertices. Both work whatever the
    angles are: for them X and Y count as the XY plane, and Z as the YZ plane. A Pauli flow also uses that a Pauli
    measurement need not wait, and exists exactly when the pattern can run. If not, `pattern.check_flow()` says why.

    Args:
        pattern: A pattern, or a graph with every measurement in X. Self-links count as part of the bases.
        kind: Look for this kind only: "causal", "gflow" or "pauli". A weaker kind may need fewer layers.

    >>> wire = Graph.from_edges([("in", "a"), ("a", "out")], inputs=["in"], outputs=["out"])
    >>> flow = find_flow(wire)
    >>> flow.kind, flow.layers, flow.correction_sets["in"]
    ('causal', (('in',), ('a',), ('out',)), frozenset({'a'}))
    >>> find_flow(wire, kind="pauli").layers
    (('in', 'a'), ('out',))
    >>> find_flow(Pattern(wire, {"a": "Z"})) is None
    True
    """
    if not isinstance(pattern, Pattern | Graph):
        raise MBQCError(f"find_flow takes a Pattern or a Graph, not a {type(pattern).__name__}. Use compile first.")
    if kind is not None:
        check_choice("kind of flow", kind, get_args(Kind))
    scheme = pattern._scheme
    if scheme.d != 2:
        raise MBQCError(f"Flows are for qubits, and this has d = {scheme.d}. Use its byproducts, which serve any d.")
    graph = _open_graph(scheme)
    is_pauli = graph.roles == PAULI
    in_planes = graph._replace(
        roles=np.where(is_pauli, PLANAR, graph.roles),
        axes=np.where(is_pauli, np.where(graph.axes == Z, X, Z), graph.axes),
    )
    is_all_xy = (in_planes.axes[graph.roles >= PLANAR] == Z).all()
    if kind in (None, "causal") and is_all_xy and (found := causal_layers(in_planes)):
        return _flow("causal", scheme, graph, found)
    if kind in (None, "gflow") and (found := general_layers(in_planes)):
        return _flow("gflow", scheme, graph, found)
    if (kind == "pauli" or (kind is None and is_pauli.any())) and (found := general_layers(graph)):
        return _flow("pauli", scheme, graph, found)
    return None


def _open_graph(scheme: Scheme) -> OpenGraph:
    loops, roles, recorded = scheme.effective_loops, np.full(scheme.size, PAULI), scheme.recorded
    roles[scheme.outputs], roles[recorded], roles[scheme.rotated] = OUTPUT, RECORD, PLANAR
    axes = np.full(scheme.size, X)
    axes[scheme.bases == Z_BASIS] = Z
    # After its gate, an end is read in Z or turned about Z.
    axes[scheme.ends] = np.frombuffer(bytes([gate.zx + 2 * gate.zz for gate in scheme.gates]), np.uint8)
    axes ^= 2 * (axes & loops & 1)  # S exchanges X and Y
    conditioned = zip(scheme.rotated.tolist(), scheme.rotations) if scheme.records else ()
    pairs = [(v, recorded[k]) for v, rotation in conditioned for k in rotation.records]
    controls = Network(2, np.reshape(pairs, (-1, 2)), np.ones(len(pairs)), loops).adjacency
    return OpenGraph(scheme.network.adjacency, scheme.inputs, roles, axes, controls)


def _flow(kind: Kind, scheme: Scheme, graph: OpenGraph, found: Layers) -> Flow:
    enforce("entries", _BYTES_PER_MEMBER * len(found.members), "Listing the correction sets")
    order = np.argsort(-found.layer, kind="stable")
    order[scheme.size - len(scheme.outputs) :] = scheme.outputs
    names, stops = scheme.names(order), np.cumsum(np.bincount(found.layer)[::-1]).tolist()
    layers = tuple(names[start:stop] for start, stop in zip([0, *stops], stops) if start < stop)
    corrected, members = np.flatnonzero(graph.roles >= PLANAR), scheme.names(found.members)
    spans = zip(scheme.names(corrected), found.starts[corrected].tolist(), found.starts[corrected + 1].tolist())
    return Flow(kind, layers, {vertex: frozenset(members[start:stop]) for vertex, start, stop in spans})
