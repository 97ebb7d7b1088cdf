"""A device as a map on which each qubit and coupler costs its error."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np

from mbqc_compile.algebra.flow import Adjacency
from mbqc_compile.kernels.jit import kernel
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.arrays import Array

# Added to every error, so that of two ways without a reported error the shorter wins.
LEAST_ERROR = 1e-3
_MOST_CENTRES = 200


class Terrain:
    """Costs are in hops: a typical coupler and the qubit after it cost 1 together. A dead qubit costs infinity."""

    def __init__(self, chip: Chip, mid_circuit: bool = False) -> None:
        self.chip, self.neighbours = chip, chip.neighbours
        readouts = (qubit.mid_measure if mid_circuit else qubit.measure for qubit in chip.qubits)
        qubits = np.array([readout.error + q.gate.error for readout, q in zip(readouts, chip.qubits)]) + LEAST_ERROR
        ends = [(a, b) for a, around in enumerate(chip.neighbours) for b in around]
        couplers = np.array([chip.coupler(a, b).error for a, b in ends]) + LEAST_ERROR
        hop = np.median(qubits) + (np.median(couplers) if ends else 0.0)
        self.costs = np.where([qubit.is_dead for qubit in chip.qubits], np.inf, qubits / hop)
        self._typical_qubit = float(np.median(qubits) / hop)
        self.coupler_costs = dict(zip(ends, (couplers / hop).tolist()))
        starts = np.cumsum([0, *map(len, chip.neighbours)])
        self._graph = Adjacency(starts, np.array([b for _, b in ends], np.int64), couplers / hop)
        self._distances: dict[int, Array] = {}

    def search(self, sources: Mapping[int, float], costs: Array) -> tuple[Array, Array]:
        """For each qubit, the cost of the cheapest way to it and the qubit before it; -1 at the sources.

        A way starts at its source's cost, pays `costs` for each qubit that it enters, and enters no source.
        """
        totals, before = np.full(len(costs), np.inf), np.full(len(costs), -1)
        for q, cost in sources.items():
            totals[q] = cost
        _relax(self._graph, costs, totals, before, np.empty(len(costs), int), np.zeros(len(costs), bool))
        return totals, before

    def regions(self, costs: Array) -> tuple[list[int], list[int]]:
        """Among the qubits of finite cost, the number of each one's connected region, else -1; and their sizes."""
        region, sizes, stack = np.full(len(costs), -1), np.zeros(len(costs), int), np.empty(len(costs), int)
        count = _flood(self._graph, costs, region, sizes, stack)
        return region.tolist(), sizes[:count].tolist()

    def cost_of(self, qubits: Iterable[int], couplers: Iterable[tuple[int, int]]) -> float:
        return float(self.costs[list(qubits)].sum()) + sum(self.coupler_costs[pair] for pair in couplers)

    def typical_cost(self, qubits: int, couplers: int) -> float:
        return qubits * self._typical_qubit + couplers * (1 - self._typical_qubit)

    def distances(self, q: int) -> Array:
        if q not in self._distances:
            self._distances[q] = self.search({q: 0.0}, self.costs)[0]
        return self._distances[q]

    def centres(self, size: int) -> list[int]:
        """The qubits around which `size` good ones lie closest, the best first."""
        alive = self.chip.alive[:: len(self.chip.alive) // _MOST_CENTRES + 1]
        size = min(size, len(self.mainland))
        return sorted(alive, key=lambda q: np.sort(self.distances(q))[:size].sum() + size * self.costs[q])

    def outskirts(self, size: int) -> list[int]:
        """All qubits, the farthest first from where `size` wires would best lie."""
        return np.argsort(self.distances(self.centres(2 * size)[0]))[::-1].tolist()

    @cached_property
    def mainland(self) -> list[int]:
        """The largest set of qubits that working couplers connect."""
        region, sizes = self.regions(self.costs)
        largest = max(range(len(sizes)), key=sizes.__getitem__, default=None)
        return [q for q, own in enumerate(region) if own == largest]


def way_back(before: Array, q: int) -> list[int]:
    """The qubits from q to the source of its way, both included."""
    way = [q]
    while (q := int(before[q])) >= 0:
        way.append(q)
    return way


@kernel
def _relax(graph: Adjacency, costs: Array, totals: Array, before: Array, queue: Array, is_queued: Array) -> None:
    """totals[b] = min over couplers (a, b) of totals[a] + weight + costs[b], where totals[b] was not given.

    The queue is a ring of the qubits whose totals have fallen.
    """
    size, head, tail = len(totals), 0, 0
    for q in range(size):
        if totals[q] < np.inf:
            queue[tail], is_queued[q] = q, True
            tail += 1
    while head < tail:
        a = queue[head % size]
        is_queued[a], head = False, head + 1
        for e in range(graph.starts[a], graph.starts[a + 1]):
            b = graph.neighbours[e]
            further = totals[a] + graph.weights[e] + costs[b]
            if further < totals[b] and (before[b] >= 0 or totals[b] == np.inf):
                totals[b], before[b] = further, a
                if not is_queued[b]:
                    queue[tail % size], is_queued[b] = b, True
                    tail += 1


@kernel
def _flood(graph: Adjacency, costs: Array, region: Array, sizes: Array, stack: Array) -> int:
    """region[a] = region[b] for each coupler (a, b) between qubits of finite cost. Returns the number of regions."""
    count = 0
    for first in range(len(costs)):
        if region[first] >= 0 or costs[first] == np.inf:
            continue
        region[first], stack[0], height = count, first, 1
        while height:
            height -= 1
            a = stack[height]
            sizes[count] += 1
            for e in range(graph.starts[a], graph.starts[a + 1]):
                b = graph.neighbours[e]
                if region[b] < 0 and costs[b] < np.inf:
                    region[b], stack[height] = count, b
                    height += 1
        count += 1
    return count
