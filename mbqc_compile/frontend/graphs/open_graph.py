"""A qubit pattern under construction, for the readers of other libraries' patterns and diagrams."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable
from functools import cache

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import IDENTITY, LocalGate, compose, from_word, primitive
from mbqc_compile.model.bases import PlaneBasis, plane_basis, to_rotation
from mbqc_compile.model.gate_names import named_word
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern


@cache
def _split(gate: LocalGate) -> tuple[int, LocalGate]:
    """(k, rest): a gate that moves the Z axis is S^k, then H, and then `rest`, which keeps it."""
    rests = ((k, compose(from_word([(gates.F, 1), (gates.S, -k % 4)], 2), gate, 2)) for k in (0, 1))
    return next((k, rest) for k, rest in rests if rest.keeps_z_axis)


class OpenGraphBuilder:
    """Qubits take Clifford gates and edges in any order. Each gate waits until an edge or a measurement needs it.

    A qubit is on the vertex of its own name until it has to move on, to (name, 1), (name, 2) and so on.
    """

    def __init__(self) -> None:
        self.vertices: list[Hashable] = []
        self.edges: list[tuple[Hashable, Hashable]] = []
        self.bases: dict[Hashable, PlaneBasis] = {}
        self.vertex_of: dict[Hashable, Hashable] = {}
        self.pending: dict[Hashable, LocalGate] = {}
        self._moves: Counter[Hashable] = Counter()

    def add(self, qubit: Hashable) -> None:
        self.vertices.append(qubit)
        self.vertex_of[qubit], self.pending[qubit] = qubit, IDENTITY

    def apply(self, qubit: Hashable, gate: LocalGate) -> None:
        self.pending[qubit] = compose(self.pending[qubit], gate, 2)

    def turn(self, qubit: Hashable, radians: float) -> None:
        """Rz, as the measurement that applies Rz and H, followed by H."""
        self._keep_z_axis(qubit)
        self._move_on(qubit, radians if self.pending[qubit].shift(2) else -radians)
        self.pending[qubit] = compose(primitive(gates.F, 1, 2), self.pending[qubit], 2)

    def join(self, first: Hashable, second: Hashable) -> None:
        """CZ. A pending X passes it and leaves Z on the other qubit."""
        self._keep_z_axis(first)
        self._keep_z_axis(second)
        self.edges.append((self.vertex_of[first], self.vertex_of[second]))
        for qubit, other in ((first, second), (second, first)):
            self.apply(other, primitive(gates.Z, self.pending[qubit].shift(2), 2))

    def measure(self, qubit: Hashable, basis: PlaneBasis) -> None:
        if (pending := self.pending.pop(qubit)) != IDENTITY:
            gate, rotation = to_rotation(basis)
            basis = plane_basis(compose(pending, gate, 2), rotation)
        self.bases[self.vertex_of[qubit]] = basis

    def _move_on(self, qubit: Hashable, angle: float) -> None:
        self._moves[qubit] += 1
        old, new = self.vertex_of[qubit], (qubit, self._moves[qubit])
        self.vertices.append(new)
        self.edges.append((old, new))
        self.bases[old], self.vertex_of[qubit] = PlaneBasis("XY", angle), new

    def _keep_z_axis(self, qubit: Hashable) -> None:
        if not self.pending[qubit].keeps_z_axis:
            power, self.pending[qubit] = _split(self.pending[qubit])
            self._move_on(qubit, -power * math.pi / 2)

    def closed_parts(self, inputs: list[Hashable], outputs: list[Hashable]) -> list[set[Hashable]]:
        """The vertices of each part that is joined to no input and no output, and so is only a factor."""
        import networkx

        whole = networkx.Graph(
            [tuple(pair) for pair, count in Counter(map(frozenset, self.edges)).items() if count % 2]
        )
        whole.add_nodes_from(self.vertices)
        ends = {*inputs, *(self.vertex_of[qubit] for qubit in outputs)}
        return [part for part in networkx.connected_components(whole) if part.isdisjoint(ends)]

    def pattern(self, inputs: list[Hashable], outputs: list[Hashable]) -> Pattern:
        """The pattern without its closed parts."""
        gone = set().union(*self.closed_parts(inputs, outputs))
        edges = (edge for edge in self.edges if gone.isdisjoint(edge))
        last = [self.vertex_of[qubit] for qubit in outputs]
        graph = Graph.from_edges(edges, 2, inputs, last, vertices=[v for v in self.vertices if v not in gone])
        words = {vertex: named_word(self.pending[qubit], 2) for qubit, vertex in zip(outputs, last)}
        return Pattern(graph, {v: basis for v, basis in self.bases.items() if v not in gone}, output_gates=words)
