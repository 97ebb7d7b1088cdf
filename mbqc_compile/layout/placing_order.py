"""An order in which to place a graph's vertices, that keeps few of them waiting for neighbours."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from mbqc_compile.model.network import Network


class Turn(NamedTuple):
    """A vertex and its neighbours that are `placed`. Of those, the `busier` have more edges to come than it has.

    `parts` has, for each connected part of the rest that has placed neighbours, its size and those neighbours.
    `waiting` counts their edges to come.
    """

    vertex: int
    placed: list[int]
    busier: set[int]
    parts: list[tuple[int, set[int]]]
    waiting: dict[int, int]

    def owner_of_way(self, neighbour: int) -> int:
        """The end of an edge whose later edges may branch from its path."""
        return neighbour if neighbour in self.busier else self.vertex


def _reached(around: list[list[int]], start: int, among: set[int]) -> list[int]:
    """Breadth first, so that the last is the farthest."""
    order, seen = [start], {start}
    for v in order:
        order += (new := [w for w in around[v] if w in among and w not in seen])
        seen.update(new)
    return order


def _parts(around: list[list[int]], left: set[int], order: Iterable[int]) -> Iterator[list[int]]:
    unseen = set(left)
    for v in order:
        if v in unseen:
            unseen.difference_update(part := _reached(around, v, left))
            yield part


def placing_order(network: Network, first: list[int], rng: np.random.Generator) -> Iterator[Turn]:
    """After the `first`, small parts come before large ones, and a vertex that closes a cycle before the others."""
    around = [[w for w, _ in network.neighbours(v)] for v in range(network.size)]
    shuffled, left = rng.permutation(network.size).tolist(), set(range(network.size)) - set(first)
    time: dict[int, int] = {}

    def urgency(v: int) -> tuple[int, int]:
        times = [time[u] for u in around[v] if u in time]
        return len(times), max(times, default=-1)

    def to_come(v: int) -> int:
        return sum(u not in time for u in around[v])

    parts = list(_parts(around, left, shuffled))
    while len(time) < network.size:
        if len(time) < len(first):
            v = first[len(time)]
        elif begun := [part for part in parts if any(u in time for w in part for u in around[w])]:
            smallest = min(begun, key=len)
            v = max(smallest, key=urgency)
        else:
            v = max(parts, key=len)[-1]
        time[v] = len(time)
        left.discard(v)
        parts = list(_parts(around, left, shuffled))
        placed = sorted((u for u in around[v] if u in time), key=time.__getitem__, reverse=True)
        bordering = [(len(part), {u for w in part for u in around[w] if u not in left}) for part in parts]
        busier = {u for u in placed if to_come(u) and (to_come(u) >= to_come(v) or len(placed) == 1)}
        waiting = {u: to_come(u) for _, border in bordering for u in border}
        yield Turn(v, placed, busier, [part for part in bordering if part[1]], waiting)
