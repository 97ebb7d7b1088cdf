"""Read a graphix pattern, command by command."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable
from functools import cache
from typing import Any

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import isometry
from mbqc_compile.algebra.local import LocalGate, from_word, primitive, qubit_words, word_gates
from mbqc_compile.frontend.graphs.open_graph import OpenGraphBuilder
from mbqc_compile.model.bases import PlaneBasis
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.support.errors import MBQCError, import_extra, listing

# For each plane, the gates that take the XY plane's state at an angle to that plane's.
_FROM_XY = {"XY": [], "XZ": [(gates.F, 1), (gates.S, 1)], "YZ": [(gates.F, 1), (gates.Z, 1)]}


def read_graphix(pattern: Any) -> Pattern:
    graphix = import_extra("graphix", "graphix")
    if not isinstance(pattern, graphix.Pattern):
        raise MBQCError(f"Expected a graphix.Pattern, not a {type(pattern).__name__}. Use circuit.transpile().pattern.")
    try:
        pattern.check_runnability()
    except graphix.pattern.RunnabilityError as error:
        raise MBQCError(f"graphix cannot run this pattern either: {error} Mend that command.") from None
    inputs, outputs = list(pattern.input_nodes), list(pattern.output_nodes)
    builder = _build(pattern, set())
    if ones := _certain_ones(pattern, builder, builder.closed_parts(inputs, outputs)):
        builder = _build(pattern, ones)
    return builder.pattern(inputs, outputs)


def _domains(item: Any) -> list[tuple[int, set[int]]]:
    """The Pauli gates that a command applies first, each with the nodes whose outcomes decide it."""
    if item.kind.name == "M":
        return [(gates.X, item.s_domain), (gates.Z, item.t_domain)]
    return [(gates.NAMES.index(item.kind.name), item.domain)] if item.kind.name in ("X", "Z") else []


def _build(pattern: Any, ones: set[int]) -> OpenGraphBuilder:
    """The branch in which the nodes `ones` have outcome 1, and the others 0."""
    builder = OpenGraphBuilder()
    for node in pattern.input_nodes:
        builder.add(node)
    for item in pattern:
        kind = item.kind.name
        for op, domain in _domains(item):
            builder.apply(item.node, primitive(op, len(ones.intersection(domain)) % 2, 2))
        if kind == "N":
            _prepare(builder, item.node, item.state)
        elif kind == "E" and item.nodes[0] != item.nodes[1]:
            builder.join(*item.nodes)
        elif kind == "C":
            builder.apply(item.node, _local_gate(item.clifford))
        elif kind == "M":
            bloch = item.measurement.to_bloch()
            builder.measure(item.node, PlaneBasis(bloch.plane.name, _radians(bloch.angle, item.node)))
        elif kind not in ("X", "Z", "S", "T"):
            raise MBQCError(f"The command {item!r} has no meaning in a pure pattern. Leave it out.")
    return builder


def _prepare(builder: OpenGraphBuilder, node: int, state: Any) -> None:
    if not isinstance(getattr(state, "angle", None), numbers.Real):
        raise MBQCError(f"Node {node} is prepared in {state!r}. Use a PlanarState whose angle is a number.")
    builder.add(node)
    if (quarters := 2 * float(state.angle)).is_integer():
        builder.apply(node, primitive(gates.S, int(quarters) % 4, 2))
    else:
        builder.turn(node, _radians(state.angle, node))
    builder.apply(node, from_word(_FROM_XY[state.plane.name], 2))


@cache
def _local_gate(clifford: Any) -> LocalGate:
    def overlap(gate: LocalGate) -> float:
        return abs((isometry(gates.gate_array(word_gates(gate, 0, 2)), 1, 1, 2).conj() * clifford.matrix).sum())

    return max(qubit_words(), key=overlap)


def _radians(half_turns: Any, node: int) -> Any:
    if isinstance(half_turns, numbers.Real):
        return math.pi * float(half_turns)
    if not isinstance(half_turns, import_extra("graphix.parameter", "graphix").AffineExpression):
        raise MBQCError(f"Node {node} has the symbolic angle {half_turns}. Give its parameters values first.")
    import sympy

    return math.pi * (half_turns.a * sympy.Symbol(str(half_turns.x)) + half_turns.b)


def _certain_ones(pattern: Any, builder: OpenGraphBuilder, parts: list[set[Hashable]]) -> set[int]:
    """The lone nodes that cannot have outcome 0. Their outcome 1 may decide corrections elsewhere."""
    part_of = {vertex: part for part in parts for vertex in part}
    ones: set[int] = set()
    for item in pattern if parts else ():
        deciding = {node for _, domain in _domains(item) for node in domain if node in part_of}
        for node in sorted(deciding):
            part, basis = part_of[node], builder.bases[node]
            if item.node in part:
                continue
            if len(part) > 1 or item.node in part_of or not isinstance(basis.angle, float):
                raise MBQCError(
                    f"The nodes [{listing(sorted(part, key=repr))}] are joined to no input and no output, yet their "
                    f"outcomes decide a correction at node {item.node}. Remove them, or remove them from its domains."
                )
            # |+> never gives outcome 0 along −X.
            along_x = {"XY": math.cos(basis.angle), "XZ": math.sin(basis.angle), "YZ": 0}[basis.plane]
            if math.isclose(along_x, -1, rel_tol=1e-15):
                ones.add(node)
    return ones
