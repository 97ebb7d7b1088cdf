"""Qubit patterns to and from the ZX diagrams of PyZX."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mbqc_compile.backend.to_pyzx import write_pyzx
from mbqc_compile.frontend.graphs.from_pyzx import read_pyzx
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.pipeline.graphix import plain_qubit_scheme

if TYPE_CHECKING:
    import cirq
    import pyzx
    import qiskit
    import stim
    from pyzx.graph.base import BaseGraph


def to_pyzx(pattern: Pattern | Graph | qiskit.QuantumCircuit | cirq.AbstractCircuit | stim.Circuit) -> BaseGraph:
    """A graph-like diagram with the pattern's matrix, up to a global phase.

    Spider k is row k of the pattern's graph. A measurement in the XZ or YZ plane, or in Z, becomes a phase gadget.

    Args:
        pattern: A qubit pattern with bound angles and no mid-circuit results. A circuit is compiled first.

    >>> diagram = to_pyzx(Graph.from_edges([(0, 1)], inputs=[0], outputs=[1]))
    >>> diagram.to_matrix().real.round(2).tolist()
    [[0.71, 0.71], [0.71, -0.71]]
    """
    return write_pyzx(plain_qubit_scheme(pattern, "PyZX"))


def from_pyzx(graph: BaseGraph | pyzx.Circuit) -> Pattern:
    """The pattern whose matrix is the diagram's, up to a factor. It can run if the diagram has a Pauli flow.

    Spiders keep their numbers as labels, and a phase gadget becomes one vertex in the YZ or XZ plane. Vertices that
    have to be added at the boundary get a pair as their label, whose first part is the number of a vertex nearby.

    Args:
        graph: A diagram of Z and X spiders with its inputs and outputs set, or a `pyzx.Circuit`. If it is not
            graph-like, its spiders are fused first. It is not changed.

    >>> import pyzx
    >>> circuit = pyzx.Circuit(2)
    >>> circuit.add_gate("CZ", 0, 1)
    >>> from_pyzx(circuit.to_graph())
    <Pattern d=2: 2 inputs, 2 outputs, 2 vertices, 1 edges>
    """
    return read_pyzx(graph)
