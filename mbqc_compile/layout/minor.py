"""Find a graph as a minor of a device: each vertex a tree of qubits, and each edge a coupler between two trees.

A beam search places one vertex at a time, by the cheapest ways from its neighbours. It drops a partial placement as
soon as some part of the graph that is still to come has no free region that all its neighbours can reach.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mbqc_compile.layout.placing_order import Turn, placing_order
from mbqc_compile.layout.terrain import Terrain, way_back
from mbqc_compile.model.network import Network
from mbqc_compile.support.arrays import Array

# The beam's width in each attempt. The wider ones are made if none has succeeded, but one has placed most vertices.
_WIDTHS, _PROMISING = (8, 8, 16, 32, 64), 0.6
_ROOTS_TRIED = 8
# In hops, for each free qubit that is out of reach, and for each edge to come that has no free coupler to leave by.
_WASTE_COST, _BRANCHING_COST = 0.3, 1.5
# Enough to decide between places on one path.
_PULL_OF_HOME = 1e-3


class Minor(NamedTuple):
    """Vertex v sits on roots[v]. A path (u, v, qubits) is the edge uv, or for u = v joins two copies of the vertex."""

    roots: list[int]
    paths: list[tuple[int, int, list[int]]]


@dataclass
class _Partial:
    """Each vertex's qubits, its root first; the couplers used at each qubit; and the costs of the free qubits."""

    trees: dict[int, tuple[int, ...]]
    around: dict[int, tuple[int, ...]]
    free: Array
    cost: float = 0.0

    def with_root(self, v: int, q: int, cost: float) -> _Partial:
        free = self.free.copy()
        free[q] = np.inf
        return _Partial({**self.trees, v: (q,)}, {q: (), **self.around}, free, self.cost + cost)

    def add_way(self, way: list[int], owner: int, cost: float) -> None:
        for a, b in pairwise(way):
            self.around[a], self.around[b] = (*self.around.get(a, ()), b), (*self.around.get(b, ()), a)
        self.trees[owner] += tuple(way[1:-1])
        for q in way:
            self.free[q] = np.inf
        self.cost += cost


class _MinorSearch:
    def __init__(self, network: Network, terrain: Terrain, pins: Mapping[int, int], homes: Mapping[int, int]) -> None:
        self.network, self.terrain, self.pins, self.homes = network, terrain, pins, homes
        self.pinned = set(pins.values())
        self.most_placed = 0

    def is_copy(self, partial: _Partial, q: int) -> bool:
        return q in self.pinned or len(partial.around[q]) > 2

    def exits(self, partial: _Partial, v: int) -> list[int]:
        """Where a new way may leave v's tree. A branching is a copy of v, and two copies need a qubit between them."""
        tree, around = partial.trees[v], partial.around
        if len(tree) == 1 or (len(around[tree[0]]) < 2 and v not in self.pins):
            return [tree[0]]
        return [q for q in tree if not any(p in tree and self.is_copy(partial, p) for p in around[q])]

    def run(self, width: int, rng: np.random.Generator) -> Minor | None:
        start = _Partial({}, {}, self.terrain.costs)
        for v, q in self.pins.items():
            start = start.with_root(v, q, 0.0)
        beam = [start]
        for turn in placing_order(self.network, list(self.pins), rng):
            grown = [new for partial in beam for new in self._grown(partial, turn, width, rng)]
            scored: dict[tuple[bytes, int], tuple[float, _Partial]] = {}
            for partial in sorted(grown, key=lambda partial: partial.cost):
                key = partial.free.tobytes(), partial.trees[turn.vertex][0]
                if (
                    len(scored) < 3 * width
                    and key not in scored
                    and (later := self._outlook(partial, turn)) is not None
                ):
                    scored[key] = partial.cost + later, partial
            beam = [partial for _, partial in sorted(scored.values(), key=lambda pair: pair[0])[:width]]
            if not beam:
                return None
            self.most_placed = max(self.most_placed, len(beam[0].trees))
        return self._minor(min(beam, key=lambda partial: partial.cost))

    def _grown(self, partial: _Partial, turn: Turn, width: int, rng: np.random.Generator) -> Iterator[_Partial]:
        v, free = turn.vertex, partial.free
        if v in self.pins:
            if self._join_all(new := partial.with_root(v, self.pins[v], 0.0), turn, turn.placed):
                yield new
            return
        ways = [self.terrain.search(dict.fromkeys(self.exits(partial, u), 0.0), free) for u in turn.placed]
        scores, is_free = free.copy(), np.isfinite(free)
        for totals, _ in ways:
            scores[is_free] += totals[is_free] - free[is_free]
        pull = _PULL_OF_HOME * self.terrain.distances(self.homes[v]) if v in self.homes else np.zeros(len(free))
        if not ways and self.network.degrees[v]:
            scores += 2 * rng.random(len(free))
        for q in np.argsort(scores + pull)[: _ROOTS_TRIED if ways or partial.trees else 2 * width].tolist():
            if scores[q] == np.inf:
                return
            new = partial.with_root(v, q, min(pull[q], 1.0) + (ways[0][0][q] if ways else free[q]))
            if ways:
                new.add_way(way_back(ways[0][1], q), turn.owner_of_way(turn.placed[0]), 0.0)
            if self._join_all(new, turn, turn.placed[1:]):
                yield new

    def _join_all(self, partial: _Partial, turn: Turn, neighbours: list[int]) -> bool:
        for u in neighbours:
            targets, costs = self.exits(partial, turn.vertex), partial.free.copy()
            costs[targets] = 0.0
            totals, before = self.terrain.search(dict.fromkeys(self.exits(partial, u), 0.0), costs)
            if totals[target := min(targets, key=totals.__getitem__)] == np.inf:
                return False
            partial.add_way(way_back(before, target), turn.owner_of_way(u), totals[target])
        return True

    def _outlook(self, partial: _Partial, turn: Turn) -> float | None:
        """What the partial placement's shape will cost later. None if the rest of the graph cannot be placed."""
        region, sizes = self.terrain.regions(partial.free)
        neighbours, largest = self.terrain.neighbours, 0
        doors = {
            u: [region[p] for q in self.exits(partial, u) for p in neighbours[q] if region[p] >= 0]
            for u in turn.waiting
        }
        for size, placed in turn.parts:
            room = max((sizes[r] for r in set.intersection(*(set(doors[u]) for u in placed))), default=0)
            if room < size:
                return None
            largest = max(largest, room)
        lacking = sum(max(0, count - len(doors[u])) for u, count in turn.waiting.items())
        return _WASTE_COST * (sum(sizes) - largest) + _BRANCHING_COST * lacking if turn.parts else 0.0

    def _minor(self, partial: _Partial) -> Minor:
        owner = {q: v for v, tree in partial.trees.items() for q in tree}
        roots, copies = [], set()
        for v, tree in sorted(partial.trees.items()):
            own = [q for q in tree if self.is_copy(partial, q)] or [tree[0]]
            roots.append(self.pins.get(v, own[0]))
            copies.update(own)
        return Minor(roots, [(owner[path[0]], owner[path[-1]], path) for path in _paths(partial.around, copies)])


def _paths(around: Mapping[int, tuple[int, ...]], ends: set[int]) -> Iterator[list[int]]:
    for path in ([first, second] for first in sorted(ends) for second in around[first]):
        while path[-1] not in ends:
            path.append(sum(around[path[-1]]) - path[-2])
        if path[0] < path[-1]:
            yield path


def cost_of(minor: Minor, terrain: Terrain) -> float:
    qubits = {*minor.roots, *(q for _, _, path in minor.paths for q in path)}
    return terrain.cost_of(qubits, (pair for _, _, path in minor.paths for pair in pairwise(path)))


def may_be_minor(network: Network, terrain: Terrain) -> bool:
    """A minor has no more vertices, edges, branchings or crossings than the device."""
    chip, branchings = terrain.chip, int(np.maximum(network.degrees - 2, 0).sum())
    if network.size > len(chip.alive) or len(network.edges) > len(chip.couplers):
        return False
    if branchings > sum(max(len(around) - 2, 0) for around in chip.neighbours):
        return False
    return _is_planar(network.edges.tolist()) or not _is_planar(chip.edges)


def _is_planar(edges: list) -> bool:
    import rustworkx

    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list([(a, b) for a, b in edges])
    return rustworkx.is_planar(graph)


def find_minor(
    network: Network, terrain: Terrain, pins: Mapping[int, int], homes: Mapping[int, int], seed: int
) -> Minor | None:
    """The minor with the least error found. Vertex v is on the qubit pins[v], or at no extra cost near homes[v]."""
    search, rng = _MinorSearch(network, terrain, pins, homes), np.random.default_rng(seed)
    found: list[Minor] = []
    for width in _WIDTHS:
        if width > _WIDTHS[0] and (found or search.most_placed < _PROMISING * network.size):
            break
        found += filter(None, [search.run(width, rng)])
    return min(found, key=lambda minor: cost_of(minor, terrain), default=None)
