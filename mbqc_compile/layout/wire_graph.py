"""A circuit as wires joined by edges, with no lattice. With reuse it needs one qudit more than the circuit."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.sparse_bits import offsets
from mbqc_compile.layout.walk_state import CLAIMED, COLUMN, LINKED, STEP, STEPPED
from mbqc_compile.layout.walker import Walker
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array


def wire_graph(circuit: Circuit) -> Scheme:
    """Vertices are numbered in the order of their measurement, which is what the scheduler follows."""
    walker = Walker(circuit, np.arange(circuit.wires))
    outputs, wires = walker.outputs, walker.wires
    has_role = (wires[outputs, CLAIMED] >= 0) | ((wires[outputs, COLUMN] == 0) & (outputs < circuit.inputs))
    walker.follow(gates.layer(STEP, outputs[has_role], np.zeros_like(outputs[has_role]), 0))
    log, first_places = walker.log, offsets(wires[:, COLUMN] + 1)
    measured, steps, links = log[log[:, 0] != LINKED], log[log[:, 0] == STEPPED], log[log[:, 0] == LINKED]
    size, numbers = len(measured) + len(outputs), np.zeros(first_places[-1], np.int64)
    numbers[first_places[measured[:, 1]] + measured[:, 2]] = np.arange(len(measured))
    numbers[first_places[outputs] + wires[outputs, COLUMN]] = np.arange(len(measured), size)

    def vertex(wire: Array, column: Array) -> Array:
        return numbers[first_places[wire] + column]

    first = np.concatenate([vertex(steps[:, 1], steps[:, 2]), vertex(links[:, 1], links[:, 2])])
    second = np.concatenate([vertex(steps[:, 1], steps[:, 2] + 1), vertex(links[:, 4], links[:, 5])])
    weights = np.concatenate([np.ones(len(steps), np.int64), links[:, 3]])
    network = Network.from_edges(size, first, second, weights, circuit.d)
    return walker.scheme(network, np.pad(measured[:, 3], (0, len(outputs))), vertex)
