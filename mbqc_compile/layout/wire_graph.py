"""A circuit as wires joined by edges, with no lattice. With reuse it needs one qudit more than the circuit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.layout.walker import Walker
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme


class _WireWalker(Walker):
    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit, list(range(circuit.wires)))
        self.current, self.size = list(range(circuit.wires)), circuit.inputs
        self.running[: circuit.inputs] = [True] * circuit.inputs
        self.edges: list[tuple[int, int, int]] = []
        self.measured: list[int] = []

    def vertex(self, wire: int) -> int:
        return self.current[wire]

    def move_on(self, wire: int) -> None:
        self.edges.append((self.current[wire], self.size, 1))
        self.stop(wire)
        self.begin(wire)

    def begin(self, wire: int) -> None:
        self.current[wire] = self.size
        self.size += 1

    def stop(self, wire: int) -> None:
        self.measured.append(self.current[wire])

    def entangle(self, a: int, b: int, weight: int) -> None:
        first, second = self.wire_of[a], self.wire_of[b]
        self.align(first)
        self.align(second)
        self.edges.append((self.current[first], self.current[second], self.physical_weight(first, second, weight)))


def wire_graph(circuit: Circuit) -> Scheme:
    """Vertices are numbered in the order of their measurement, which is what the scheduler follows."""
    walker = _WireWalker(circuit)
    walker.walk()
    for wire in walker.wire_of[: circuit.outputs]:
        walker.start(wire)
        if wire in walker.claimed or walker.vertex(wire) < circuit.inputs:
            walker.step(wire, 0)
    first, second, weights = np.array(walker.edges, np.int64).reshape(-1, 3).T
    network = Network.from_edges(walker.size, first, second, weights, circuit.d)
    scheme = walker.scheme(network, list(range(circuit.inputs)), np.zeros(walker.size, np.int64))
    order = np.concatenate([np.array(walker.measured, np.int64), scheme.outputs])
    number = np.argsort(order)
    return replace(
        scheme,
        network=network.renumbered(order),
        inputs=number[scheme.inputs],
        ends=number[scheme.ends],
        bases=scheme.bases[order],
    )
