"""The one model of error: gates, readout and waiting, each as the chance of a Pauli error.

A *loss* is minus the logarithm of the chance of no error, so that losses add. No dynamical decoupling is assumed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from mbqc_compile.model.chip import Chip, Operation, Qubit

# Of today's superconducting chips. Waiting through a layer of gates then costs a sixth of a two-qubit gate.
TYPICAL_COUPLER = Operation(3e-3, 68e-9)
TYPICAL_QUBIT = Qubit(
    gate=Operation(3e-4, 32e-9),
    measure=Operation(1e-2, 2e-6),
    mid_measure=Operation(1e-2, 2e-6),
    reset=Operation(1e-2, 2e-6),
    t1=150e-6,
    t2=150e-6,
)
# A part that always fails still leaves one of the four Paulis in four.
_LEAST_SUCCESS = 0.25

# An operation, and the qubits that it occupies. A barrier is one with no error and no duration.
Event = tuple[Sequence[int], Operation]


def loss_of(error: float) -> float:
    return -math.log(max(1 - error, _LEAST_SUCCESS))


def waiting_errors(qubit: Qubit, seconds: float) -> tuple[float, float]:
    """The chances of X, which is also that of Y, and of Z: the Pauli twirl of relaxation and dephasing."""
    flip = -math.expm1(-seconds / qubit.t1) / 4
    return flip, max(0.0, -math.expm1(-seconds / qubit.t2) / 2 - flip)


def waiting_loss(qubit: Qubit, seconds: float) -> float:
    flip, phase = waiting_errors(qubit, seconds)
    return loss_of(2 * flip + phase)


def with_typical_figures(chip: Chip) -> Chip:
    """The chip with typical errors if it reports none, and typical times if it reports none of those."""
    qubits, couplers = chip.qubits, dict(chip.all_couplers)
    if not chip.is_calibrated:
        return replace(chip, qubits=(TYPICAL_QUBIT,) * chip.size, all_couplers=dict.fromkeys(couplers, TYPICAL_COUPLER))
    if not any(gate.error for gate in couplers.values()):
        couplers = {pair: gate._replace(error=TYPICAL_COUPLER.error) for pair, gate in couplers.items()}
    if not any(gate.seconds for gate in couplers.values()):
        couplers = {pair: gate._replace(seconds=TYPICAL_COUPLER.seconds) for pair, gate in couplers.items()}
    if all(min(qubit.t1, qubit.t2) == math.inf for qubit in qubits):
        # The lifetimes go with the gates' own time, which on trapped ions is a thousand times as long.
        seconds = sorted(gate.seconds for gate in couplers.values()) or [TYPICAL_COUPLER.seconds]
        lifetime = TYPICAL_QUBIT.t1 * (seconds[len(seconds) // 2] / TYPICAL_COUPLER.seconds or 1)
        qubits = tuple(qubit._replace(t1=lifetime, t2=lifetime) for qubit in qubits)
    return replace(chip, qubits=qubits, all_couplers=couplers)


def predicted_loss(events: Sequence[Event], qubits: Sequence[Qubit]) -> float:
    """Each event starts as late as it can, and a qubit waits only between its own first and last."""
    total, clock = 0.0, [0.0] * len(qubits)
    waited, latest = [0.0] * len(qubits), [math.nan] * len(qubits)
    for sites, (error, seconds) in reversed(events):
        start = max([clock[q] for q in sites], default=0.0)
        total += error and loss_of(error)
        for q in sites:
            clock[q] = start + seconds
            if seconds:
                waited[q] += start - latest[q] if start > latest[q] else 0.0
                latest[q] = clock[q]
    return total + sum(waiting_loss(qubit, seconds) for qubit, seconds in zip(qubits, waited) if seconds)
