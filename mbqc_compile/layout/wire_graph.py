"""A circuit as wires joined by edges, with no lattice. With reuse it needs one qudit more than the circuit."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.sparse_bits import offsets
from mbqc_compile.layout.walk_state import LINKED, STEP, STEPPED
from mbqc_compile.layout.walker import Walker
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array


def wire_graph(circuit: Circuit) -> Scheme:
    """Vertices are numbered in the order of their measurement, which is what the scheduler follows."""
    walker = Walker(circuit, np.arange(circuit.wires))
    outputs, wires = walker.outputs, walker.wires
    has_role = (wires.claimed[outputs] >= 0) | ((wires.column[outputs] == 0) & (outputs < circuit.inputs))
    walker.follow(gates.layer(STEP, outputs[has_role], np.zeros_like(outputs[has_role]), 0))
    log, first_places = walker.log, offsets(wires.column + 1)
    measured, steps, links = (
        np.flatnonzero(rows) for rows in (log.kind != LINKED, log.kind == STEPPED, log.kind == LINKED)
    )
    size, numbers = len(measured) + len(outputs), np.zeros(first_places[-1], np.int64)
    numbers[first_places[log.wire[measured]] + log.column[measured]] = np.arange(len(measured))
    numbers[first_places[outputs] + wires.column[outputs]] = np.arange(len(measured), size)

    def vertex(wire: Array, column: Array) -> Array:
        return numbers[first_places[wire] + column]

    first = np.concatenate([vertex(log.wire[rows], log.column[rows]) for rows in (steps, links)])
    following = vertex(log.wire[steps], log.column[steps] + 1)
    second = np.concatenate([following, vertex(log.other_wire[links], log.other_column[links])])
    weights = np.concatenate([np.ones(len(steps), np.int64), log.weight[links]])
    network = Network.from_edges(size, first, second, weights, circuit.d)
    return walker.scheme(network, np.pad(log.weight[measured], (0, len(outputs))), vertex)
