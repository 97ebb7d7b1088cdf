"""Put into a plan's gates the results that its decoder would invert, so that the circuit is right by itself."""

from __future__ import annotations

from dataclasses import replace

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Plan, Step
from mbqc_compile.model.angles import Rotation
from mbqc_compile.model.readout import UNWRITTEN


def with_inversions_as_gates(plan: Plan) -> Plan:
    """Each such result is measured between two X gates, and what it controls follows suit. No bit may be corrected."""
    readout = plan.decoder.readout
    inverted = {bit for bit, flip in enumerate(readout.flips) if flip and readout.sources[bit] != UNWRITTEN}
    if not inverted or plan.d != 2:
        return plan
    steps: list[Step] = []
    for op, a, b, w in plan.steps:
        if op == gates.MEASURE and w in inverted:
            steps += [(gates.X, a, a, 1), (op, a, b, w), (gates.X, a, a, 1)]
        elif op == gates.ROTATE:
            cubes = (tuple((bit, value ^ (bit in inverted)) for bit, value in cube) for cube in w.condition)
            steps.append((op, a, b, Rotation(w.angle, tuple(cubes))))
        else:
            steps.append((op, a, b, w))
            if op == FEED and sum(bit in inverted for bit, _ in w.terms) % 2:
                steps.append((w.op, a, a, 1))
    flips = tuple(0 if bit in inverted else flip for bit, flip in enumerate(readout.flips))
    return replace(plan, steps=steps, decoder=replace(plan.decoder, readout=replace(readout, flips=flips)))
