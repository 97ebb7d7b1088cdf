"""Qubit patterns to and from graphix."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import isometry
from mbqc_compile.algebra.local import IDENTITY, compose, primitive, word_gates
from mbqc_compile.frontend.template import recognise
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.bases import PlaneBasis, plane_basis
from mbqc_compile.model.compensation import compensation
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.model.schedule import greedy_order
from mbqc_compile.model.scheme import Z_BASIS
from mbqc_compile.pipeline.output import scheme_of
from mbqc_compile.reduction.fusion import as_pauli_measurements
from mbqc_compile.support.errors import MBQCError, import_extra


def to_graphix(pattern: Any) -> Any:
    """A `graphix.Pattern` with the same map. Its nodes are the row numbers of the pattern's graph."""
    graphix = import_extra("graphix", "graphix")
    scheme = as_pauli_measurements(scheme_of(pattern))
    scheme.require_bound("convert to graphix")
    if scheme.d != 2 or scheme.records:
        raise MBQCError("graphix takes qubit patterns without mid-circuit measurements or resets. Use emit.")
    command, measurement = graphix.command, graphix.measurements.Measurement
    table, loops = compensation(scheme), scheme.effective_loops.tolist()
    end_of = {vertex: end for end, vertex in enumerate(scheme.ends.tolist())}
    result = graphix.Pattern(input_nodes=scheme.inputs.tolist())
    alive, linked = set(scheme.inputs.tolist()), set()
    for v in [*greedy_order(scheme).tolist(), *scheme.outputs.tolist()]:
        neighbours = [w for w, _ in scheme.network.neighbours(v) if w not in linked]
        result.extend(command.N(w) for w in [v, *neighbours] if w not in alive)
        result.extend(command.E((v, w)) for w in neighbours)
        alive.update([v, *neighbours])
        linked.add(v)
        end = end_of.get(v)
        if end is None:
            axes = (measurement.X, -measurement.Y, -measurement.X, measurement.Y)
            result.add(command.M(v, measurement.Z if scheme.bases[v] == Z_BASIS else axes[loops[v]]))
            continue
        gate = compose(primitive(gates.S, loops[v], 2), scheme.gates[end], 2)
        flipping = set(table.measured[np.flatnonzero(table.x[end])].tolist())
        if end >= scheme.slots:
            basis = plane_basis(gate, scheme.rotations[end - scheme.slots])
            bloch = getattr(measurement, basis.plane)(basis.angle / math.pi)
            result.add(command.M(v, bloch, set(flipping if gate.xx else ()), set(flipping if gate.xz else ())))
            continue
        if gate != IDENTITY:
            matrix = isometry(gates.gate_array(word_gates(gate, 0, 2)), 1, 1, 2)
            result.add(command.C(v, graphix.clifford.Clifford.try_from_matrix(matrix)))
        dephasing = set(table.measured[np.flatnonzero(table.z[end])].tolist())
        result.extend(fix(v, domain) for fix, domain in ((command.X, flipping), (command.Z, dephasing)) if domain)
    result.reorder_output_nodes(scheme.outputs.tolist())
    return result


def from_graphix(pattern: Any) -> Pattern:
    """The map of a graphix pattern when every outcome is 0. The corrections are derived anew from the graph."""
    graphix = import_extra("graphix", "graphix")
    if not isinstance(pattern, graphix.Pattern):
        raise MBQCError(f"Expected a graphix.Pattern, not a {type(pattern).__name__}. Use circuit.transpile().pattern.")
    standard, command = pattern.copy(), graphix.command
    standard.standardize()
    inputs, outputs = list(standard.input_nodes), list(standard.output_nodes)
    vertices, edges = list(inputs), []
    bases: dict[int, PlaneBasis] = {}
    words: dict[int, list[tuple[str, int]]] = {}
    for item in standard:
        if isinstance(item, command.N):
            if not np.allclose(item.state.to_statevector_numpy(), np.sqrt(0.5)):
                raise MBQCError(f"Node {item.node} is not prepared in |+>. Use |+> and a gate.")
            vertices.append(item.node)
        elif isinstance(item, command.E):
            edges.append(item.nodes)
        elif isinstance(item, command.M):
            bloch = item.measurement.to_bloch()
            if not isinstance(bloch.angle, numbers.Real):
                raise MBQCError(f"Node {item.node} has a symbolic angle. Give its parameters values first.")
            bases[item.node] = PlaneBasis(bloch.plane.name, math.pi * float(bloch.angle))
        elif isinstance(item, command.C):
            template = recognise(item.clifford.matrix, 1, 2, DEFAULT_TOLERANCE)
            assert template is not None
            words.setdefault(item.node, []).extend((gates.NAMES[op], w) for op, _, _, w in template.rows)
    for k, node in enumerate(inputs):
        if node in outputs:
            # Two X measurements are the identity, and keep the inputs apart from the outputs.
            inputs[k], middle = max(vertices) + 1, max(vertices) + 2
            vertices += [inputs[k], middle]
            edges += [(inputs[k], middle), (middle, node)]
    graph = Graph.from_edges(edges, 2, inputs, outputs, vertices=vertices)
    return pattern_of(as_pauli_measurements(Pattern(graph, bases, output_gates=words)._scheme))
