"""Random product inputs and measurement bases, and the plans that run a pattern or a circuit with them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import compose, primitive
from mbqc_compile.backend.plan import Plan, plan_circuit
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import Readout
from mbqc_compile.running.forms import Form


class Probe(NamedTuple):
    """Single-qudit gates: `before` on the inputs, and `after` on the outputs, ahead of their final measurement."""

    before: list[gates.Gate]
    after: list[gates.Gate]


def draw_probes(d: int, inputs: int, turned: Collection[int], count: int, rng: np.random.Generator) -> list[Probe]:
    """First |0> read in Z, and then random eigenstates of random Paulis, read in random Paulis' bases.

    Each qudit meets every pair of an input basis and an output basis before it meets any again.
    """
    bases, probes = d + 1, [Probe([], []) for _ in range(count)]
    for q in sorted({*range(inputs), *turned}):
        pairs: list[int] = []
        while len(pairs) < count - 1:
            pairs += rng.choice(bases**2, min(bases**2, count), replace=False).tolist()
        for probe, pair in zip(probes[1:], pairs):
            # Basis k < d is the Fourier basis under S^k, and basis d is Z.
            first, last = divmod(pair, bases)
            word = [(gates.X, int(rng.integers(d))), (gates.F, int(first < d)), (gates.S, first % d)]
            probe.before.extend((op, q, q, w) for op, w in word if w and q < inputs)
            word = [(gates.S, last % d), (gates.F, int(last < d))]
            probe.after.extend((op, q, q, w) for op, w in word if w and q in turned)
    return probes


def also_reading(readout: Readout, outputs: list[int]) -> Readout:
    """The readout, and then these outputs. Detectors are left out, since other bases make them random."""
    registers = readout.registers + (("outputs", len(outputs)),) * bool(outputs)
    return Readout(readout.style, registers, readout.sources + tuple(outputs), readout.flips + (0,) * len(outputs))


def probed_plan(subject: Form | Circuit, probe: Probe, readout: Readout) -> Plan:
    if isinstance(subject, Circuit):
        rows = gates.join([subject.gates, gates.gate_array(probe.after)])
        plan = plan_circuit(replace(subject, gates=rows, readout=readout))
    else:
        scheme, turned = subject.scheme, list(subject.scheme.gates)
        for op, q, _, w in probe.after:
            turned[q] = compose(turned[q], primitive(op, w, scheme.d), scheme.d)
        plan = replace(subject, scheme=replace(scheme, gates=tuple(turned), readout=readout)).plan()
    first = [(op, plan.inputs[q], plan.inputs[q], w) for op, q, _, w in probe.before]
    return replace(plan, steps=[*first, *plan.steps])
