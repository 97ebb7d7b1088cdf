"""Rewrite a whole circuit onto a device's couplers, region after region, and route the boundaries between them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from operator import itemgetter

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.chip import Chip, Pair
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.items import (
    Item,
    Region,
    distinct,
    final_boundaries,
    find_regions,
    in_stages,
    qubits_of,
)
from mbqc_compile.synthesis.regions.replacements import Replacement, written_count
from mbqc_compile.synthesis.regions.rewriting import (
    LastLinks,
    RegionRewriter,
    Rewritten,
    edges_among,
    in_order,
    new_gates,
    reporting,
)

# A circuit with several regions is placed by this many of its first gates.
_GATES_THAT_PLACE = 5000


class NoRouteError(MBQCError):
    """The device's couplers do not connect the qubits that the circuit joins."""


def check_width(qubits: int, chip: Chip) -> None:
    if qubits > chip.size:
        raise MBQCError(f"The circuit has {qubits} qubits, but {chip.name} has {chip.size}. Use a larger device.")


def fits(items: Sequence[Item], edges: Collection[Pair], wire: Sequence[int] | Mapping[int, int] | None = None) -> bool:
    """Whether every gate on several qubits is on a coupler already, with qubit q on wire[q]."""
    couplers = {frozenset(edge) for edge in edges}
    links = (link for item in distinct(items) for link in item.links)
    return all(frozenset(link if wire is None else (wire[q] for q in link)) in couplers for link in links)


def rewrite_on_device(
    rewriter: RegionRewriter,
    items: Sequence[Item],
    wires: int,
    times: Sequence[int] | None,
    edges: list[Pair] | None,
    size: int | None = None,
) -> Rewritten:
    """Every gate on `edges`, if there are any. Given the device's `size`, the placement is chosen too.

    Otherwise qubit q starts on wire q. A circuit that is on the edges already is never made worse.
    """
    if edges is None:
        return rewriter.rewrite(items, wires, times)
    candidates = []
    if fits(items, edges) and (size in (None, wires) or {q for edge in edges for q in edge} >= set(range(wires))):
        candidates.append(rewriter.rewrite(items, size or wires, times, edges))
    if not candidates or (size is not None and rewriter.rotations):
        candidates.append(_RegionRouter(rewriter, edges, size or wires).run(items, wires, size is not None))
    return min(candidates, key=_two_qubit_gates) if len(candidates) > 1 else candidates[0]


def _two_qubit_gates(rewritten: Rewritten) -> int:
    kept = [step[0] for step in rewritten.steps if isinstance(step, tuple)]
    new = (gate for step in rewritten.steps if not isinstance(step, tuple) for gate in new_gates(step))
    count = sum(3 if name == "swap" else a != b for name, a, b, _ in new)
    return count + written_count(kept) + sum(len(item.inner_links) for item in kept)


def _routing_order(items: Sequence[Item], wires: int) -> list[Item]:
    """Final boundaries go last, lest a route cross a measured qubit."""
    staged = [items[index] for index in in_stages(items, wires)]
    return [item for _, item in sorted(zip(final_boundaries(staged), staged), key=itemgetter(0))]


def _parts(items: Sequence[Item], wires: int) -> list[Region | int]:
    """Regions and the indices of boundaries. Regions that follow each other share couplers, so they become one."""
    regions, parts = find_regions(items, range(len(items)), wires), list[Region | int]()
    for part in in_order(regions, range(len(items))):
        if isinstance(part, Region) and parts and isinstance(parts[-1], Region):
            parts[-1].members += part.members
        else:
            parts.append(part)
    return parts


class _RegionRouter:
    def __init__(self, rewriter: RegionRewriter, edges: list[Pair], size: int) -> None:
        self.options, self.replacer, self.edges = rewriter.options, rewriter.replacer, edges
        self.neighbours: list[list[int]] = [[] for _ in range(size)]
        for a, b in edges:
            self.neighbours[a].append(b)
            self.neighbours[b].append(a)
        self.result = Rewritten.starting_on(range(size))
        self.own: set[int] = set()

    def run(self, items: Sequence[Item], wires: int, place: bool) -> Rewritten:
        items = _routing_order(items, wires)
        parts, last_links = _parts(items, wires), LastLinks(items)
        busy = sorted({q for item in distinct(items) for link in item.links for q in link})
        placed = self._place(items, busy, parts) if place else {}
        self.own = {self.result.start[q] for q in (range(wires) if place else qubits_of(items))}
        for part in reporting(parts):
            if not isinstance(part, Region):
                self._boundary(items[part])
                continue
            members = [items[index] for index in part.members]
            linked = set(busy) if part in placed else {q for i in distinct(members) for link in i.links for q in link}
            for q, alone in _by_qubit(item for item in members if item.qubits[0] not in linked).items():
                self._put(self.replacer.better(alone, [q], self.options)[0], alone, [q])
            members, qubits = [item for item in members if item.qubits[0] in linked], sorted(linked)
            if part in placed:
                self._put(placed[part], members, qubits)
            elif members:
                self._region(members, qubits, last_links.allowed(self.options, part, qubits))
        self.result.changed = True
        return self.result

    def _put(self, found: Replacement | None, members: list[Item], qubits: list[int]) -> None:
        if found is not None:
            return self.result.put(found, members, qubits)
        for item in members:
            self.result.keep(item, None)

    def _place(self, items: Sequence[Item], busy: list[int], parts: list[Region | int]) -> dict[Region, Replacement]:
        """Choose where each qubit starts. If one region decides that, its gates are returned too."""
        start, placed, is_busy = {}, {}, set(busy)
        if busy:
            if len(busy) > (most := self._largest_part()):
                raise NoRouteError(
                    f"The circuit's gates join {len(busy)} qubits, but the device's working couplers connect at most "
                    f"{most}. Use a larger device."
                )
            held = ([items[k] for k in p.members] if isinstance(p, Region) else [items[p]] for p in parts)
            first, members = next(pair for pair in zip(parts, held) if any(i.links for i in distinct(pair[1])))
            total = written_count(items) + sum(len(item.inner_links) for item in items)
            if isinstance(first, Region) and 2 * written_count(members) > total and is_busy <= set(qubits_of(members)):
                members = [item for item in members if item.qubits[0] in is_busy]
                found = self.replacer.along(members, busy, self.options, self.edges, True)
                position = {wire: k for k, wire in enumerate(found.start)}
                local = [(name, position[a], position[b], angles) for name, a, b, angles in new_gates(found.gates)]
                placed[first] = Replacement(local, found.phase, [], [position[wire] for wire in found.end])
            else:
                sample = list(islice(_as_gates(items, is_busy), _GATES_THAT_PLACE))
                options = replace(self.options, effort=min(self.options.effort, 1), cost="count", permute=True)
                found = self.replacer.along(sample, busy, options, self.edges, True)
            start = dict(zip(busy, found.start))
        # The other qubits go next to these, and on wires with no coupler only as a last resort.
        taken, size = set(start.values()), len(self.neighbours)
        nearest = [wire for wire, _ in self._outwards(sorted(taken), None)]
        spare = dict.fromkeys([*nearest, *sorted(range(size), key=lambda wire: not self.neighbours[wire])])
        free = (wire for wire in spare if wire not in taken)
        self.result = Rewritten.starting_on([start[q] if q in start else next(free) for q in range(size)])
        return placed

    def _largest_part(self) -> int:
        left, largest = set(range(len(self.neighbours))), 0
        while left:
            reached = [wire for wire, _ in self._outwards([left.pop()], None)]
            left, largest = left.difference(reached), max(largest, 1 + len(reached))
        return largest

    def _outwards(self, sources: Collection[int], within: set[int] | None) -> Iterator[tuple[int, int]]:
        """Each wire that can be reached, nearest first, with the wire that it is reached from."""
        queue, seen = list(sources), set(sources)
        for wire in queue:
            for other in self.neighbours[wire]:
                if other not in seen and (within is None or other in within):
                    seen.add(other)
                    queue.append(other)
                    yield other, wire

    def _path(self, sources: Collection[int], targets: Collection[int]) -> list[int]:
        """From the nearest target to just before a source, over the circuit's own wires if they offer a way."""
        for within in (self.own, None):
            before = {}
            for wire, origin in self._outwards(sources, within):
                before[wire] = origin
                if wire in targets:
                    path = [wire]
                    while before[path[-1]] in before:
                        path.append(before[path[-1]])
                    return path
        raise NoRouteError(
            f"The circuit joins the device's qubits number {min(sources)} and {min(targets)}, but no working couplers "
            "lead from one to the other. Put the circuit on connected qubits."
        )

    def _qubits_on(self, wires: Sequence[int]) -> list[int]:
        occupant = {wire: q for q, wire in enumerate(self.result.permutation)}
        return [occupant[wire] for wire in wires]

    def _region(self, members: list[Item], qubits: list[int], settled: SynthesisOptions) -> None:
        """`settled` has the options for a region that needs no routing, and so should cause none."""
        wires = [self.result.permutation[q] for q in qubits]
        if fits(members, self.edges, self.result.permutation):
            for region in find_regions(members, range(len(members)), len(self.neighbours)):
                part = [members[index] for index in region.members]
                own = qubits_of(part)
                edges = edges_among(self.edges, [self.result.permutation[q] for q in own])
                self._put(self.replacer.better(part, own, settled, edges)[0], part, own)
            return
        patch = {wires[0]}
        while missing := set(wires) - patch:
            patch.update(self._path(sorted(patch), missing))
        wires += sorted(patch.difference(wires))
        qubits = self._qubits_on(wires)
        found = self.replacer.along(members, qubits, self.options, edges_among(self.edges, wires), False)
        self._put(found, members, qubits)

    def _boundary(self, item: Item) -> None:
        """Swap the qubits that its gates join until they are connected. A body routes by itself on its own qubits."""
        swaps: list[Pair] = []
        wire = self.result.permutation
        first, *others = sorted({wire[q] for link in item.links for q in link}) or [0]
        if others and set(others).difference(w for w, _ in self._outwards([first], {wire[q] for q in item.qubits})):
            gathered = [first]
            while others:
                path = self._path(gathered, others)
                others.remove(path[0])
                gathered.append(path[-1])
                swaps += pairwise(path)
        self._swap(swaps)
        self.result.keep(item, None)
        if not self.options.permute:
            self._swap(swaps[::-1])

    def _swap(self, swaps: list[Pair]) -> None:
        for pair in swaps:
            self.result.put(Replacement([("swap", 0, 1, ())], Angle(), [0, 1], [1, 0]), [], self._qubits_on(pair))


def _by_qubit(items: Iterable[Item]) -> dict[int, list[Item]]:
    groups: dict[int, list[Item]] = {}
    for item in items:
        groups.setdefault(item.qubits[0], []).append(item)
    return groups


def _as_gates(items: Sequence[Item], busy: set[int]) -> Iterator[Item]:
    """The gates on the busy qubits, with CZ gates that stand in for what the boundaries join."""
    for item in items:
        if item.rows is not None and item.qubits[0] in busy:
            yield item
        for link in item.inner_links:
            yield from (Item(None, pair, [(gates.CZ, 0, 1, 1)]) for pair in pairwise(link))
