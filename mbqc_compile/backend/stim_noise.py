"""Uniform circuit noise, as lines of a Stim circuit."""

from __future__ import annotations

import numbers

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Plan
from mbqc_compile.support.errors import MBQCError

# A qubit is then fully mixed, and Stim has no error model for more.
_MOST_NOISE = 0.75


def check_noise(noise: object, target: str) -> float:
    if isinstance(noise, bool) or not isinstance(noise, numbers.Real) or not 0 <= float(noise) <= _MOST_NOISE:
        raise MBQCError(
            f"The noise must be a probability from 0 to {_MOST_NOISE}, not {noise!r}. For a device's noise, use run."
        )
    if target != "stim":
        raise MBQCError(f"Noise is written for Stim only, not for {target!r}. Use 'stim', or leave out the noise.")
    return float(noise)


class UniformNoise:
    """A flip after each preparation and before each measurement, and depolarising after each gate.

    A Pauli gate that a result controls is bookkeeping, and has none.
    """

    def __init__(self, probability: float) -> None:
        self.flip, self.one, self.two = (
            f"{name}({probability!r})" for name in ("X_ERROR", "DEPOLARIZE1", "DEPOLARIZE2")
        )
        self.measured: set[int] = set()

    def at_start(self, plan: Plan) -> str:
        prepared = sorted(set(range(plan.qubits)) - set(plan.inputs))
        return f"{self.flip} {' '.join(map(str, prepared))}" if prepared else ""

    def around(self, line: str, op: int, a: int, b: int) -> str:
        if op == gates.RESET:
            self.measured.discard(a)
            return f"{line}\n{self.flip} {a}"
        # A vertex is measured once. What follows on its qubit only copies the result to another bit.
        if a in self.measured or op in (gates.ROTATE, FEED):
            return line
        if op == gates.MEASURE:
            self.measured.add(a)
            return f"{self.flip} {a}\n{line}"
        return f"{line}\n{self.one} {a}" if a == b else f"{line}\n{self.two} {a} {b}"
