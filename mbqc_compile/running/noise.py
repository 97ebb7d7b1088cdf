"""The Pauli noise that a device's calibration predicts for a placed plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Step
from mbqc_compile.devices.errors import waiting_errors
from mbqc_compile.model.chip import Chip, Operation
from mbqc_compile.running.placing.placed_plan import PlacedPlan, bits_read, split_final_measurements, without_swaps

# No calibration reports the time from a measurement's end to the gate that it controls.
FEEDFORWARD_SECONDS = 600e-9

_PHASE_GATES = (gates.S, gates.Z, gates.MUL, gates.ROTATE)


class Idle(NamedTuple):
    """The probabilities of X, which is also that of Y, and of Z on a qubit that waits."""

    qubit: int
    flip: float
    phase: float


class NoisyStep(NamedTuple):
    """The waits before a step, and its error: a wrong bit, a reset to |1>, or any Pauli with equal chances."""

    waits: list[Idle]
    step: Step
    error: float


def _operation(step: Step, sites: tuple[int, ...], chip: Chip) -> Operation:
    op, a, b, w = step
    qubit = chip.qubits[sites[a]]
    if a != b:
        return chip.coupler(sites[a], sites[b])
    if op in (gates.MEASURE, gates.RESET):
        return qubit.mid_measure if op == gates.MEASURE else qubit.reset
    if (w.op if op == FEED else op) in _PHASE_GATES:
        return Operation()
    # A correction is due in half the shots.
    return Operation(qubit.gate.error / (2 if op == FEED else 1), qubit.gate.seconds)


def noisy_steps(plan: PlacedPlan, chip: Chip) -> Iterator[NoisyStep]:
    """Each step starts as soon as its qubits and bits are ready, and the final measurements start together.

    A qubit is prepared just in time for its first two-qubit gate, and one that is to be reset has nothing to lose.
    """
    qubits = [chip.qubits[site] for site in plan.sites]
    ready, known = [0.0] * plan.qubits, [0.0] * plan.decoder.bits
    entangled: set[int] = set()

    def waits(targets: set[int], until: float) -> list[Idle]:
        return [
            Idle(q, *waiting_errors(qubits[q], until - ready[q]))
            for q in sorted(targets & entangled)
            if until > ready[q]
        ]

    body, final = split_final_measurements(plan.steps)
    for step in without_swaps(body):
        op, a, b, w = step
        error, seconds = _operation(step, plan.sites, chip)
        start = max(ready[a], ready[b], *(known[bit] for bit in bits_read(step)))
        if op == gates.RESET:
            entangled.discard(a)
        yield NoisyStep(waits({a, b}, start), step, error)
        ready[a] = ready[b] = start + seconds
        if a != b:
            entangled.update((a, b))
        elif op == gates.MEASURE:
            known[w] = ready[a] + FEEDFORWARD_SECONDS
    end = max(ready, default=0.0)
    for step in final:
        q = step[1]
        yield NoisyStep(waits({q}, end), step, qubits[q].measure.error)
        ready[q] = end
    for q in plan.outputs:
        yield NoisyStep(waits({q}, end), (gates.MUL, q, q, 1), 0.0)


def expected_errors(plan: PlacedPlan, chip: Chip, least: float = 0.0) -> float:
    """The mean number of errors in a shot. `least` is added for each two-qubit gate and each measurement."""
    total = 0.0
    for waits, (op, a, b, _), error in noisy_steps(plan, chip):
        total += error + least * (a != b or op == gates.MEASURE) + sum(2 * idle.flip + idle.phase for idle in waits)
    return total
