"""Write a qubit pattern as graphix commands."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import isometry
from mbqc_compile.algebra.local import IDENTITY, compose, primitive, word_gates
from mbqc_compile.model.bases import plane_basis
from mbqc_compile.model.compensation import compensation
from mbqc_compile.model.schedule import greedy_order
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.support.errors import import_extra


def write_graphix(scheme: Scheme) -> Any:
    graphix = import_extra("graphix", "graphix")
    command, measurement = graphix.command, graphix.measurements.Measurement
    table, loops = compensation(scheme), scheme.effective_loops.tolist()
    result = graphix.Pattern(input_nodes=scheme.inputs.tolist())
    alive, linked = set(scheme.inputs.tolist()), set()
    for v in [*greedy_order(scheme).tolist(), *scheme.outputs.tolist()]:
        neighbours = [w for w, _ in scheme.network.neighbours(v) if w not in linked]
        result.extend(command.N(w) for w in [v, *neighbours] if w not in alive)
        result.extend(command.E((v, w)) for w in neighbours)
        alive.update([v, *neighbours])
        linked.add(v)
        end = int(scheme.end_of[v])
        if end < 0:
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
