"""A plan with reuse, read as the lives of its vertices and the wires that they form."""

from __future__ import annotations

from collections import defaultdict, deque
from itertools import groupby

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Plan, Step


class VertexSteps:
    """The plan's `steps` on vertices: a reset begins a new one, and the H that prepares a vertex is left out.

    A vertex whose last edge is the first of another hands its state to that one: the edge's index is in
    `handovers`, and the two share a `wire`. `partners` lists, for each wire, the wires that its other edges go to.
    """

    def __init__(self, plan: Plan) -> None:
        vertex, size = list(range(plan.qubits)), plan.qubits
        self.inputs = list(plan.inputs)
        self.in_plus: set[int] = set()
        started, steps = set(plan.inputs), []
        for op, a, b, w in plan.steps:
            if op == gates.RESET:
                vertex[a], size = size, size + 1
                continue
            if op == gates.F and vertex[a] not in started:
                self.in_plus.add(vertex[a])
            else:
                steps.append((op, vertex[a], vertex[b], w))
            started.update((vertex[a], vertex[b]))
        self.outputs = [vertex[q] for q in plan.outputs]
        self.steps = self._with_new_vertices_last(steps)
        self.last_step = {v: index for index, step in enumerate(self.steps) for v in step[1:3]}
        for v in self.outputs:
            self.last_step.pop(v, None)
        self.wire = list(range(size))
        self.handovers: set[int] = set()
        self.partners: dict[int, deque[int]] = defaultdict(deque)
        self._find_wires()

    def _with_new_vertices_last(self, steps: list[Step]) -> list[Step]:
        """A vertex's edges commute, so the one along its wire can wait for the others."""
        seen, ordered = set(self.inputs), []
        for is_run, run in groupby(steps, key=lambda step: step[0] == gates.CZ and (step[1],)):
            ordered += (listed := sorted(run, key=lambda step: bool(is_run) and step[2] not in seen))
            seen.update(v for step in listed for v in step[1:3])
        return ordered

    def _find_wires(self) -> None:
        edges = [(index, a, b) for index, (_, a, b, _) in enumerate(self.steps) if a != b]
        last_edge = {v: index for index, *pair in edges for v in pair}
        first_step = {v: index for index, step in reversed(list(enumerate(self.steps))) for v in step[1:3]}
        for index, a, b in edges:
            if last_edge[a] == index == first_step[b] and a in self.last_step and b in self.in_plus:
                self.handovers.add(index)
                self.wire[b] = self.wire[a]
            else:
                self.partners[self.wire[a]].append(self.wire[b])
                self.partners[self.wire[b]].append(self.wire[a])
