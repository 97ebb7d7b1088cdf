"""A pattern along wires in time: each vertex takes a free qubit when it is needed, and frees it when it is measured.

A wire moves over the device by its own measurements, towards the wires that it meets next. Where those are too few,
it is teleported. Only another wire in its way takes a SWAP.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import FEED, Feed, Plan, Step
from mbqc_compile.layout.terrain import Terrain, way_back
from mbqc_compile.running.placing.pauli_frames import with_late_corrections
from mbqc_compile.running.placing.placed_plan import PlacedPlan, on_sites
from mbqc_compile.running.placing.vertex_steps import VertexSteps
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

# How much each of a wire's next edges counts.
_SHARES = tuple(0.6**k for k in range(6))
# In hops: passing another wire, leaving a wire without a free neighbour, and taking a qubit that was not used yet.
_SWAP_COST, _CROWDING_COST, _SPREADING_COST = 3.0, 0.6, 0.3
_PLACES_TRIED = 8


class _WireRouter:
    def __init__(self, plan: Plan, terrain: Terrain, centre: int, seed: int) -> None:
        self.source, self.terrain, self.bits = VertexSteps(plan), terrain, plan.decoder.bits
        self.at: dict[int, int] = {}
        self.holder: dict[int, int] = {}
        self.head: dict[int, int] = {}
        self.is_new = np.ones(terrain.chip.size, bool)
        self.steps: list[Step] = []
        jitter = 0.3 * np.random.default_rng(seed).random(terrain.chip.size)
        self.bias = 0.5 * terrain.costs + jitter + 0.1 * terrain.distances(centre)

    def run(self, starts: Sequence[int] | None) -> tuple[list[int], list[int]]:
        """Fill `steps`, and return the qubits of the inputs and of the outputs."""
        source = self.source
        for v, q in zip(source.inputs, starts or ()):
            self._begin(v, q)
        for v in (v for step in source.steps if step[1] != step[2] for v in step[1:3] if v in source.inputs):
            self._locate(v)
        inputs = list(map(self._locate, source.inputs))
        for index, (op, a, b, w) in enumerate(source.steps):
            if index in source.handovers:
                self._hand_over(a, b)
            else:
                if a != b:
                    self._bring_together(a, b)
                self.steps.append((op, self._locate(a), self._locate(b), w))
            for v in {a, b}:
                if source.last_step.get(v) == index:
                    del self.holder[self.at.pop(v)]
        return inputs, list(map(self._locate, source.outputs))

    def _pull(self, v: int, q: int | slice) -> Array:
        """How far the qubit is from the wires that v's wire meets next."""
        heads = (self.head.get(wire) for wire in islice(self.source.partners[self.source.wire[v]], len(_SHARES)))
        distances = self.terrain.distances
        return sum((share * distances(self.at[u])[q] for share, u in zip(_SHARES, heads) if u in self.at), self.bias[q])

    def _free_beside(self, q: int) -> list[int]:
        return [other for other in self.terrain.neighbours[q] if other not in self.holder]

    def _cost(self, v: int, q: int, vacated: int = -1) -> float:
        """Of having v on q, once the qubit `vacated` is free."""

        def is_enclosed(p: int) -> bool:
            return all(
                other == q or (other in self.holder and other != vacated) for other in self.terrain.neighbours[p]
            )

        wires = [q, *(p for p in self.terrain.neighbours[q] if p in self.holder and p != vacated)]
        return (
            float(self._pull(v, q)) + _CROWDING_COST * sum(map(is_enclosed, wires)) + _SPREADING_COST * self.is_new[q]
        )

    def _locate(self, v: int) -> int:
        if v not in self.at:
            pulls = self._pull(v, slice(None))
            free = [q for q in np.argsort(pulls).tolist() if q not in self.holder and pulls[q] < np.inf]
            if not free:
                raise self._too_small()
            self._begin(v, min(free[:_PLACES_TRIED], key=lambda q: self._cost(v, q)))
        return self.at[v]

    def _put(self, v: int, q: int) -> None:
        self.at[v], self.holder[q], self.head[self.source.wire[v]] = q, v, v

    def _clear(self, q: int) -> None:
        self.steps += [(gates.RESET, q, q, None)] * (not self.is_new[q])
        self.is_new[q] = False

    def _begin(self, v: int, q: int) -> None:
        self._clear(q)
        self.steps += [(gates.F, q, q, 1)] * (v in self.source.in_plus)
        self._put(v, q)

    def _room_beside(self, v: int) -> list[int]:
        """The free qubits next to v. If there is none, the wires between it and the nearest one move along."""
        q = self._locate(v)
        if not self._free_beside(q):
            totals, before = self.terrain.search({q: 0.0}, self.terrain.costs)
            totals[list(self.holder)] = np.inf
            if totals.min() == np.inf:
                raise self._too_small()
            way = way_back(before, int(totals.argmin()))
            for target, start in pairwise(way[:-1]):
                self._shift(start, target)
        return self._free_beside(q)

    def _hand_over(self, v: int, heir: int) -> None:
        """H on both qubits exchanges the two vertices, so the wire may stay where it is or take a step."""
        room, q = self._room_beside(v), self.at[v]
        staying = self._cost(heir, q)
        costs = {p: self._cost(heir, p, vacated=q) for p in room}
        if stays := staying <= min(costs.values()):
            costs = {p: self.bias[p] + _SPREADING_COST * self.is_new[p] for p in room}
        p = min(room, key=lambda p: costs[p] + self.terrain.coupler_costs[q, p])
        self._begin(heir, p)
        self.steps.append((gates.CZ, q, p, 1))
        if stays:
            self.steps += [(gates.F, q, q, 1), (gates.F, p, p, 1)]
            self._put(v, p)
            self._put(heir, q)

    def _bring_together(self, u: int, v: int) -> None:
        if u not in self.at:
            u, v = v, u
        if v not in self.at:
            room, couplers = self._room_beside(u), self.terrain.coupler_costs
            self._begin(v, min(room, key=lambda q: self._cost(v, q) + couplers[q, self.at[u]]))
        for w in (u, v):
            self.source.partners[self.source.wire[w]].popleft()
        if self.at[v] in self.terrain.neighbours[self.at[u]]:
            return
        costs = self.terrain.costs.copy()
        costs[list(self.holder)] += _SWAP_COST
        way = way_back(self.terrain.search({self.at[v]: 0.0}, costs)[1], self.at[u])
        if len(way) == 1:
            raise MBQCError(f"No working couplers of {self.terrain.chip.name} join the qubits. Choose others.")
        meeting = min(range(len(way) - 1), key=lambda k: float(self._pull(u, way[k]) + self._pull(v, way[k + 1])))
        for part in (way[: meeting + 1], way[:meeting:-1]):
            for start, target in pairwise(part):
                self._shift(start, target)

    def _shift(self, start: int, target: int) -> None:
        v = self.holder.pop(start)
        if target in self.holder:
            self.steps.append((gates.SWAP, start, target, 1))
            self._put(self.holder[target], start)
        else:
            self._clear(target)
            turn_start, turn_target = (gates.F, start, start, 1), (gates.F, target, target, 1)
            correction = (FEED, target, target, Feed(gates.X, ((self.bits, 1),)))
            self.steps += [turn_target, (gates.CZ, start, target, 1), turn_start]
            self.steps += [(gates.MEASURE, start, start, self.bits), correction, turn_target]
            self.bits += 1
        self._put(v, target)

    def _too_small(self) -> MBQCError:
        name, count = self.terrain.chip.name, len(self.holder)
        return MBQCError(f"The pattern needs more than the {count} working, connected qubits that {name} holds.")


def along_wires(
    plan: Plan, terrain: Terrain, starts: Sequence[int] | None, feedforward: bool, centre: int, seed: int
) -> PlacedPlan:
    """A qubit pattern's plan with reuse, on the qubits around `centre` and with its inputs on `starts`."""
    router = _WireRouter(plan, terrain, centre, seed)
    inputs, outputs = router.run(starts)
    with_bits = replace(plan, decoder=replace(plan.decoder, bits=router.bits))
    return with_late_corrections(on_sites(with_bits, router.steps, inputs, outputs), feedforward)
