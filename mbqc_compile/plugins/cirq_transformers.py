"""Cirq transformers."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cirq

from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.optimizing.cirq.layouts import optimize_cirq
from mbqc_compile.optimizing.optimize import Cost, Effort, KnownInputs, rewriter_for
from mbqc_compile.running.registry import chip_of
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter

if TYPE_CHECKING:
    from mbqc_compile.devices.reading import DeviceLike


def _transform(
    circuit: cirq.AbstractCircuit,
    context: cirq.TransformerContext | None,
    rewriter: RegionRewriter,
    device: DeviceLike | None,
) -> cirq.Circuit:
    context, chip = context or cirq.TransformerContext(), None if device is None else chip_of(device)
    return optimize_cirq(circuit, rewriter, chip, context.tags_to_ignore, context.deep).unfreeze(copy=False)


@cirq.transformer
def reduce_cliffords(
    circuit: cirq.AbstractCircuit,
    *,
    context: cirq.TransformerContext | None = None,
    effort: Effort = 1,
    cost: Cost = "count",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    device: DeviceLike | None = None,
    inputs: KnownInputs = "any",
) -> cirq.Circuit:
    """`optimize` as a transformer: it replaces Clifford regions. Every qubit ends where it starts.

    Operations of `circuit` with one of the `context`'s `tags_to_ignore` stay. With its `deep`, nested circuits are
    reduced too.
    `effort`, `cost`, `seed`, `tolerance`, `device` and `inputs` are those of `optimize`.

    >>> a, b = cirq.LineQubit.range(2)
    >>> list(reduce_cliffords(cirq.Circuit(cirq.CZ(a, b), cirq.S(a), cirq.CZ(a, b))).all_operations())
    [cirq.S(cirq.LineQubit(0)), cirq.I(cirq.LineQubit(1))]
    """
    rewriter = rewriter_for(effort, False, cost, seed, tolerance, rotations=False, inputs=inputs)
    return _transform(circuit, context, rewriter, device)


@cirq.transformer
def reduce_circuit(
    circuit: cirq.AbstractCircuit,
    *,
    context: cirq.TransformerContext | None = None,
    effort: Effort = 1,
    cost: Cost = "count",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    device: DeviceLike | None = None,
    inputs: KnownInputs = "any",
) -> cirq.Circuit:
    """`optimize(rotations=True)` as a transformer. Its arguments are those of `reduce_cliffords`.

    >>> a, b, c = cirq.LineQubit.range(3)
    >>> smaller = reduce_circuit(cirq.Circuit(cirq.CCX(a, b, c), cirq.CNOT(a, c), cirq.CCX(b, a, c)))
    >>> sum(len(operation.qubits) > 1 for operation in smaller.all_operations())
    1
    """
    rewriter = rewriter_for(effort, False, cost, seed, tolerance, rotations=True, inputs=inputs)
    return _transform(circuit, context, rewriter, device)
