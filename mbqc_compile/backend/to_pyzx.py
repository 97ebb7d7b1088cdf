"""Write a qubit pattern as a graph-like ZX diagram, for the branch in which every outcome is 0."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache
from itertools import count, product
from typing import Any

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import LocalGate, from_word
from mbqc_compile.model.bases import plane_basis
from mbqc_compile.model.placement import positions
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.support.errors import import_extra

# PyZX wants fractions of π. With this denominator one is as near as the float that it stands for.
_MOST_DENOMINATOR = 10**14


@cache
def _chain(gate: LocalGate, least: int) -> tuple[int, ...]:
    """The fewest powers of S, and at least `least`, that make the gate when H stands between each two."""
    chains = (powers for length in count(least) for powers in product(range(4), repeat=length))
    return next(c for c in chains if from_word([g for k in c for g in ((gates.F, 1), (gates.S, k))][1:], 2) == gate)


def write_pyzx(scheme: Scheme) -> Any:
    pyzx = import_extra("pyzx", "pyzx")
    diagram, loops, inputs = pyzx.Graph(), scheme.effective_loops.tolist(), scheme.inputs.tolist()
    places = positions(scheme)
    for (row, column), loop in zip(places.tolist(), loops):
        diagram.add_vertex(pyzx.VertexType.Z, row, 2 * column + 1, Fraction(loop, 2))
    diagram.add_edges(map(tuple, scheme.network.edges.tolist()), pyzx.EdgeType.HADAMARD)
    # A Hadamard edge is CZ over √2, and a spider is √2 times its |+>.
    diagram.scalar.add_power(len(scheme.network.edges) - scheme.size + len(inputs))

    def attach(v: int, phase: Fraction, down: float, right: float) -> int:
        new = diagram.add_vertex(pyzx.VertexType.Z, diagram.qubit(v) + down, diagram.row(v) + right, phase % 2)
        diagram.add_edge((v, new), pyzx.EdgeType.HADAMARD)
        return new

    def boundary(v: int, qubit: int, column: int) -> int:
        new = diagram.add_vertex(pyzx.VertexType.BOUNDARY, qubit, column)
        diagram.add_edge((v, new))
        return new

    for v in (scheme.bases == Z_BASIS).nonzero()[0].tolist():
        attach(v, Fraction(0), -0.5, 0.5)
    for v, gate, rotation in zip(scheme.rotated.tolist(), scheme.gates[scheme.slots :], scheme.rotations):
        basis = plane_basis(gate, rotation)
        phase = Fraction(basis.angle / math.pi).limit_denominator(_MOST_DENOMINATOR)
        diagram.add_to_phase(v, {"XY": -phase, "XZ": Fraction(1, 2), "YZ": 0}[basis.plane])
        if basis.plane != "XY":
            attach(v, phase, -0.5, 0.5)
    last = []
    for v, gate in zip(scheme.outputs.tolist(), scheme.gates):
        # A spider of a graph-like diagram touches only one boundary.
        own, *further = _chain(gate, 1 + (v in inputs))
        diagram.add_to_phase(v, Fraction(own, 2))
        for power in further:
            v = attach(v, Fraction(power, 2), 0, 1)
        last.append(v)
    right = diagram.depth() + 1
    diagram.set_inputs(tuple(boundary(v, k, 0) for k, v in enumerate(inputs)))
    diagram.set_outputs(tuple(boundary(v, k, right) for k, v in enumerate(last)))
    return diagram
