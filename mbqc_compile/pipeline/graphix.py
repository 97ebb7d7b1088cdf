"""Qubit patterns to and from graphix."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mbqc_compile.backend.to_graphix import write_graphix
from mbqc_compile.frontend.graphs.from_graphix import read_graphix
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.output import scheme_of
from mbqc_compile.support.errors import MBQCError

if TYPE_CHECKING:
    import cirq
    import graphix
    import qiskit
    import stim


def plain_qubit_scheme(source: object, library: str) -> Scheme:
    """The scheme of a pattern or a circuit, if it is a map on qubits with no parameters."""
    scheme = scheme_of(source)
    scheme.require_bound(f"convert to {library}")
    if scheme.d != 2 or scheme.records:
        raise MBQCError(f"{library} takes qubit patterns without mid-circuit measurements or resets. Use emit.")
    return scheme


def to_graphix(
    pattern: Pattern | Graph | qiskit.QuantumCircuit | cirq.AbstractCircuit | stim.Circuit,
) -> graphix.Pattern:
    """A `graphix.Pattern` with the same map. Its nodes are the row numbers of the pattern's graph.

    Args:
        pattern: A qubit pattern with bound angles and no mid-circuit results. A circuit is compiled first.

    >>> converted = to_graphix(Graph.from_edges([(0, 1)], inputs=[0], outputs=[1]))
    >>> [type(command).__name__ for command in converted]
    ['N', 'E', 'M', 'X']
    """
    return write_graphix(plain_qubit_scheme(pattern, "graphix"))


def from_graphix(pattern: graphix.Pattern) -> Pattern:
    """The map of a graphix pattern when every outcome is 0. The corrections are derived anew from the graph.

    Nodes become labels, and placeholders become parameters. A part that is joined to no input and no output is
    left out. Where a node needs further vertices, for a Clifford gate before an edge or a state other than |+>,
    those are called (node, 1), (node, 2) and so on.

    Args:
        pattern: A `graphix.Pattern`, with its commands in any order that graphix can run.

    >>> import graphix
    >>> circuit = graphix.Circuit(1)
    >>> circuit.h(0)
    >>> from_graphix(circuit.transpile().pattern).graph.edges
    ((0, 1, 1),)
    """
    return read_graphix(pattern)
