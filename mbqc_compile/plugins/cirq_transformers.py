"""Cirq transformers."""

from __future__ import annotations

import cirq

from mbqc_compile.frontend.cirq_regions import optimize_cirq
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, check_tolerance
from mbqc_compile.synthesis.clifford import SynthesisOptions


@cirq.transformer
def reduce_cliffords(
    circuit: cirq.AbstractCircuit,
    *,
    context: cirq.TransformerContext | None = None,
    effort: int = 1,
    cost: str = "count",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
) -> cirq.Circuit:
    """`optimize` as a transformer. Every qubit stays on its wire."""
    context, options = context or cirq.TransformerContext(), SynthesisOptions(effort, False, cost, seed)
    return optimize_cirq(circuit, options, check_tolerance(tolerance), context.tags_to_ignore, context.deep).unfreeze()
