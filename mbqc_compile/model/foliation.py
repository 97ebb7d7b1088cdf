"""What a foliated pattern has besides its graph: an order of the edges in time, and the source's coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mbqc_compile.model.network import ArrayValue, Network
from mbqc_compile.support.arrays import Array

NO_QUBIT = -1

Coordinates = tuple[float, ...]


def in_sorted_order(edges: Array) -> Array:
    return edges[np.argsort(edges[:, 0].astype(np.int64) << 32 | edges[:, 1])]


@dataclass(frozen=True, eq=False)
class Foliation(ArrayValue):
    """`edges` has the graph's rows (u, v), with u < v, in the order in which they are made.

    Vertex v stands for the source's qubit qubits[v], or is an ancilla of the pattern's own with NO_QUBIT.
    The coordinates are by source qubit and by detector. Either list is empty if the source gives none.
    """

    edges: Array
    qubits: Array
    qubit_coordinates: tuple[Coordinates, ...] = ()
    detector_coordinates: tuple[Coordinates, ...] = ()

    def __post_init__(self) -> None:
        self._freeze(np.int32, "edges", "qubits")

    def fits(self, network: Network) -> bool:
        """Whether this is an order of that graph's edges."""
        if len(self.qubits) != network.size or len(self.edges) != len(network.edges):
            return False
        return np.array_equal(in_sorted_order(self.edges), network.edges)

    def coordinates_of(self, qubit: int) -> Coordinates:
        return self.qubit_coordinates[qubit] if 0 <= qubit < len(self.qubit_coordinates) else ()
