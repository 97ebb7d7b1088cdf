"""Put off Pauli corrections for as long as they can wait, since feed-forward is slow on a device."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from operator import xor
from typing import TypeVar

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Feed, Plan, Step, Terms
from mbqc_compile.model.angles import controlling_records
from mbqc_compile.support.errors import MBQCError

# A longer sum is applied at once, so that no condition outgrows what control electronics evaluate.
_MOST_TERMS = 12

Bits = frozenset[int]
AnyPlan = TypeVar("AnyPlan", bound=Plan)


class _Frames:
    """Qubit q lacks X to the sum of the raw bits x[q], and Z to that of z[q]. Bit b should be the sum true[b]."""

    def __init__(self, plan: Plan, feedforward: bool) -> None:
        self.x, self.z = [Bits()] * plan.qubits, [Bits()] * plan.qubits
        self.true: dict[int, Bits] = {}
        self.steps: list[Step] = []
        self.feedforward = feedforward
        rotations = (w for op, _, _, w in plan.steps if op == gates.ROTATE and not w.feedback)
        self.exact_bits = controlling_records(rotations) | set(range(len(plan.decoder.corrections) * feedforward))

    def total(self, terms: Terms) -> Bits:
        return reduce(xor, (self.true.get(bit, Bits()) for bit, _ in terms), Bits())

    def correct(self, op: int, q: int) -> None:
        frame = self.x if op == gates.X else self.z
        if frame[q]:
            if not self.feedforward:
                raise MBQCError("On this device the pattern needs feed-forward. Use corrections='feedforward'.")
            self.steps.append((FEED, q, q, Feed(op, _terms(frame[q]))))
            frame[q] = Bits()

    def take(self, step: Step) -> None:
        (op, a, b, w), x, z = step, self.x, self.z
        if op == FEED:
            (x if w.op == gates.X else z)[a] ^= self.total(w.terms)
            return
        if op == gates.ROTATE and w.feedback:
            z[a] ^= self.total((w.feedback,))
            self.steps += [(gates.Z, a, a, 1)] * (1 - w.feedback[1])
            return
        if (
            op == gates.ROTATE
            or (op == gates.MEASURE and w in self.exact_bits)
            or (op == gates.MEASURE and self.feedforward and len(x[a]) > _MOST_TERMS)
        ):
            self.correct(gates.X, a)
        if op == gates.MEASURE:
            self.true[w], z[a] = x[a] ^ {w}, Bits()
        elif op == gates.RESET:
            x[a] = z[a] = Bits()
        elif op == gates.F:
            x[a], z[a] = z[a], x[a]
        elif op == gates.S and w % 2:
            z[a] ^= x[a]
        elif op == gates.SX and w % 2:
            x[a] ^= z[a]
        elif op == gates.CZ:
            z[a], z[b] = z[a] ^ x[b], z[b] ^ x[a]
        elif op == gates.CX:
            x[b], z[a] = x[b] ^ x[a], z[a] ^ z[b]
        elif op == gates.SWAP:
            x[a], x[b], z[a], z[b] = x[b], x[a], z[b], z[a]
        self.steps.append(step)


def _terms(bits: Bits) -> Terms:
    return tuple((bit, 1) for bit in sorted(bits))


def with_late_corrections(plan: AnyPlan, feedforward: bool) -> AnyPlan:
    """For qubits. Corrections remain before rotations and at the end; without feed-forward the decoder makes them."""
    frames, decoder = _Frames(plan, feedforward), plan.decoder
    for step in plan.steps:
        frames.take(step)
    if feedforward:
        for q in plan.outputs:
            frames.correct(gates.X, q)
            frames.correct(gates.Z, q)
    late = (
        frames.total(((bit, 1), *terms)) ^ ({bit} & frames.true.keys()) for bit, terms in enumerate(decoder.corrections)
    )
    return replace(plan, steps=frames.steps, decoder=replace(decoder, corrections=tuple(map(_terms, late))))
