"""Prove or refute a pair with rotations by rewriting it, at a cost that hardly depends on its width."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.checking.cancelling import WAYS_TO_PEEL, Cancelled, leftovers, merged
from mbqc_compile.checking.equality import REFERENCE, SUBJECT, Pair
from mbqc_compile.checking.leftover import Leftover, inverse
from mbqc_compile.checking.matching import Side, distance_by_matching
from mbqc_compile.checking.parameters import has_symbols
from mbqc_compile.checking.path_sum import distance_from_identity
from mbqc_compile.checking.verdict import Verification, proved, undecided
from mbqc_compile.checking.witnesses import observable_witness, pauli_witness
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.equivalence import compare_frames

_MOST_PATH_SUMS = 2


class _Attempts:
    """Cancelling needs an end at which the two circuits are known to agree.

    At the outputs, R†S must be the identity on the inputs, which allows for any use of wires in |0>. At the inputs,
    SR† must keep the observables, which allows for anything that no measurement sees. Matching needs neither end.
    """

    def __init__(self, pair: Pair) -> None:
        self.pair, self.zeros = pair, (1 << pair.wires) - (1 << pair.inputs)
        self.at_outputs: list[Leftover] = []
        self.at_inputs: list[list[Side]] = []

    def _side(self, leftover: Leftover, side: int, zeros: int) -> Side:
        return Side(leftover, list(map(leftover.pull_back, self.pair.observables(side).values())), zeros)

    @cached_property
    def whole_sides(self) -> list[Side]:
        circuits = enumerate(self.pair.circuits)
        return [self._side(merged(circuit, self.zeros), side, self.zeros) for side, circuit in circuits]

    def distances(self) -> Iterator[float]:
        """Bounds from the cheapest method to the dearest."""
        pair = self.pair
        from_outputs = leftovers(pair.subject, pair.reference, self.zeros) if pair.reads_alike else ()
        from_inputs = () if pair.is_unitary else leftovers(inverse(pair.subject), inverse(pair.reference), pair.idle)
        at_outputs, at_inputs = map(self._at_outputs, from_outputs), map(self._at_inputs, from_inputs)
        yield next(at_outputs, math.inf)
        yield next(at_inputs, math.inf)
        if not pair.is_unitary or not pair.inputs:
            yield distance_by_matching(*self.whole_sides)
        for _ in range(WAYS_TO_PEEL):
            yield next(at_inputs, math.inf)
            yield next(at_outputs, math.inf)
        self.at_outputs.sort(key=lambda leftover: (leftover.alive.bit_count(), leftover.error))
        for leftover in self.at_outputs[:_MOST_PATH_SUMS]:
            yield distance_from_identity(leftover, pair.inputs)

    def _at_outputs(self, cancelled: Cancelled | None) -> float:
        if cancelled is None:
            return math.inf
        self.at_outputs.append(leftover := cancelled.leftover)
        if leftover.alive:
            return math.inf
        identity = Frame.of(gates.gate_array([]), leftover.wires, 2)
        _, differs, signs = compare_frames(identity, leftover.frame(), self.pair.inputs)
        return math.inf if differs.any() or signs.any() else leftover.error

    def _at_inputs(self, cancelled: Cancelled | None) -> float:
        """A leftover that keeps the observables keeps the idle wires in |0>, so its inverse does as well."""
        if cancelled is None:
            return math.inf
        last, other = (SUBJECT, REFERENCE) if cancelled.is_reversed else (REFERENCE, SUBJECT)
        nothing, idle = Leftover(Circuit.unitary(gates.gate_array([]), self.pair.wires)), self.pair.idle
        self.at_inputs.append([self._side(cancelled.leftover, last, idle), self._side(nothing, other, idle)])
        return distance_by_matching(*self.at_inputs[-1])

    def witness(self, tolerance: float) -> Verification | None:
        pair, names = self.pair, list(self.pair.observables(SUBJECT))
        if pair.is_unitary:
            found = (pauli_witness(leftover, pair.inputs, tolerance) for leftover in self.at_outputs)
        else:
            # What is left at the inputs may meet any state only if the reference reaches them all.
            sides = [*(self.at_inputs if pair.idle == self.zeros else ()), self.whole_sides]
            found = (observable_witness(two, names, tolerance) for two in sides)
        return next((one for one in found if one is not None), None)


def by_rewriting(pair: Pair, tolerance: float) -> Verification:
    attempts, distance = _Attempts(pair), math.inf
    for bound in attempts.distances():
        if (distance := min(distance, bound)) <= tolerance:
            return proved(distance)
    if has_symbols(pair) or (found := attempts.witness(tolerance)) is None:
        tried = attempts.at_outputs + [sides[0].leftover for sides in attempts.at_inputs]
        left = min(leftover.alive.bit_count() for leftover in tried)
        found = undecided(
            f"cancelling leaves {f'{left:,} rotations' if left else 'a Clifford gate'} on {pair.wires} wires, and "
            "neither a proof nor a witness was found"
        )
    if distance == math.inf:
        return found
    reason = f"the maps are at most {distance:.2g} apart, which is more than the tolerance of {tolerance:.2g}"
    return replace(found, reason=reason, distance=distance)
