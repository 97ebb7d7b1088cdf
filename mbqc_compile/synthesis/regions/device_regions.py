"""Rewrite a whole circuit onto a device's couplers, region after region, and route the boundaries between them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise
from operator import itemgetter

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.chip import Chip, Pair
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.networks.network import Z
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
from mbqc_compile.synthesis.regions.predicting import loss_of_rewritten
from mbqc_compile.synthesis.regions.replacements import Replacement, written_count
from mbqc_compile.synthesis.regions.rewriting import (
    LastLinks,
    RegionRewriter,
    Rewritten,
    in_order,
    new_gates,
    reporting,
)
from mbqc_compile.synthesis.states.ends import always_zero, with_ends

# A circuit with several regions is placed by this many of its first gates.
_GATES_THAT_PLACE = 5000


class NoRouteError(MBQCError):
    """The device's couplers do not connect the qubits that the circuit joins."""


def check_width(qubits: int, chip: Chip) -> None:
    if qubits > chip.size:
        raise MBQCError(f"The circuit has {qubits} qubits, but {chip.name} has {chip.size}. Use a larger device.")


def fits(items: Sequence[Item], chip: Chip, wire: Sequence[int] | Mapping[int, int] | None = None) -> bool:
    """Whether every gate on several qubits is on a coupler already, with qubit q on wire[q]."""
    links = (link for item in distinct(items) for link in item.links)
    return all(tuple(sorted(link if wire is None else (wire[q] for q in link))) in chip.couplers for link in links)


def rewrite_on_device(
    rewriter: RegionRewriter,
    items: Sequence[Item],
    wires: int,
    times: Sequence[int] | None,
    chip: Chip | None,
    size: int | None = None,
) -> Rewritten:
    """Every gate on a coupler of the chip, if there is one. Given its `size`, the placement is chosen too.

    Otherwise qubit q starts on wire q. A circuit that is on the couplers already is never made worse.
    """
    if rewriter.uses_ends:
        items = with_ends(items, rewriter.starts_in_zero)
    if chip is None:
        return rewriter.rewrite(items, wires, times)
    by_error, candidates = rewriter.options.cost == "error", []
    stays = fits(items, chip) and (size in (None, wires) or all(chip.neighbours[:wires]))
    if not stays or (size is not None and (rewriter.rotations or by_error or rewriter.uses_ends)):
        candidates.append(_RegionRouter(rewriter, chip).run(items, wires, size is not None))
    # The search for few errors has tried a circuit of one piece as it is, on better qubits.
    if stays and not (by_error and candidates and candidates[0].entangling_steps() == 1):
        candidates.insert(0, rewriter.rewrite(items, size or wires, times, chip))
    price = partial(loss_of_rewritten, chip=chip) if by_error else _two_qubit_gates
    if rewriter.uses_ends and len(candidates) > 1:
        candidates.sort(key=_two_qubit_depth)  # which breaks a tie
    return min(candidates, key=price) if len(candidates) > 1 else candidates[0]


def _two_qubit_gates(rewritten: Rewritten) -> int:
    kept = [step[0] for step in rewritten.steps if isinstance(step, tuple)]
    new = (gate for step in rewritten.steps if not isinstance(step, tuple) for gate in new_gates(step))
    count = sum(3 if name == "swap" else a != b for name, a, b, _ in new)
    return count + written_count(kept) + sum(len(item.inner_links) for item in kept)


def _two_qubit_depth(rewritten: Rewritten) -> int:
    pairs: list[Sequence[int]] = []
    for step in rewritten.steps:
        pairs += [step[1]] * bool(step[0].links) if isinstance(step, tuple) else [gate[1:3] for gate in new_gates(step)]
    return gates.two_qudit_depth(gates.gate_array((gates.CZ, pair[0], pair[1], 1) for pair in pairs))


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
    def __init__(self, rewriter: RegionRewriter, chip: Chip) -> None:
        self.options, self.replacer, self.chip = rewriter.options, rewriter.replacer, chip
        self.neighbours = chip.neighbours
        self.component_of = {wire: k for k, component in enumerate(chip.components) for wire in component}
        self.result = Rewritten.starting_on(range(chip.size))
        self.own: set[int] = set()
        self.uses_ends, self.starts_in_zero, self.in_zero = rewriter.uses_ends, rewriter.starts_in_zero, set[int]()

    def run(self, items: Sequence[Item], wires: int, place: bool) -> Rewritten:
        items = _routing_order(items, wires)
        self.in_zero = always_zero(items, self.chip.size) if self.starts_in_zero else set()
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
                continue
            settled = last_links.allowed(self.options, part, qubits)
            for group in self._by_component(members):
                self._region(group, qubits_of(group), settled)
        self.result.changed = True
        return self.result

    def _put(self, found: Replacement | None, members: list[Item], qubits: list[int]) -> None:
        if found is not None:
            return self.result.put(found, members, qubits)
        for item in members:
            self.result.keep(item, None)

    def _by_component(self, members: list[Item]) -> Iterable[list[Item]]:
        """The gates, by the part of the device that their first qubit is on."""
        if len(self.chip.components) == 1:
            return [members] * bool(members)
        groups: dict[int, list[Item]] = {}
        for item in members:
            groups.setdefault(self.component_of[self.result.permutation[item.qubits[0]]], []).append(item)
        return groups.values()

    def _shares(self, items: Sequence[Item], busy: list[int]) -> list[tuple[list[int], list[int]]]:
        """The busy qubits in groups that no gate joins, each with the part of the device that is to hold it."""
        parts = sorted(self.chip.components, key=len, reverse=True)
        if len(busy) <= len(parts[0]):
            return [(busy, list(range(self.chip.size)))]
        links = (pair for item in distinct(items) for link in item.links for pair in pairwise(link))
        joined = sorted(Chip.coupling(busy[-1] + 1, links).components, key=len, reverse=True)
        held: list[list[int]] = [[] for _ in parts]
        for group in (group for group in joined if len(group) > 1):
            rooms = [(room, k) for k, part in enumerate(parts) if (room := len(part) - len(held[k])) >= len(group)]
            if not rooms:
                raise NoRouteError(
                    f"The circuit's gates join {len(group)} qubits, but the device's working couplers connect at most "
                    f"{max(len(part) - len(own) for part, own in zip(parts, held))} that are free. Use a larger device."
                )
            held[min(rooms)[1]] += group
        return [(sorted(own), sorted(part)) for own, part in zip(held, parts) if own]

    def _place(self, items: Sequence[Item], busy: list[int], parts: list[Region | int]) -> dict[Region, Replacement]:
        """Choose where each qubit starts. If one region decides that, its gates are returned too."""
        start, placed, is_busy = dict[int, int](), {}, set(busy)
        shares = self._shares(items, busy) if busy else []
        if len(shares) == 1:
            held = ([items[k] for k in p.members] if isinstance(p, Region) else [items[p]] for p in parts)
            first, members = next(pair for pair in zip(parts, held) if any(i.links for i in distinct(pair[1])))
            total = written_count(items) + sum(len(item.inner_links) for item in items)
            if isinstance(first, Region) and 2 * written_count(members) > total and is_busy <= set(qubits_of(members)):
                members = [item for item in members if item.qubits[0] in is_busy]
                found = self.replacer.along(members, busy, self.options, self.chip, True)
                position = {wire: k for k, wire in enumerate(found.start)}
                local = [(name, position[a], position[b], angles) for name, a, b, angles in new_gates(found.gates)]
                # Known ends may have left the region too few gates to place the qubits for those after it.
                pairs, later = [gate[1:3] for gate in local if gate[1] != gate[2]], total - written_count(members)
                if self.uses_ends and later and len(pairs) <= later:
                    items = [items[index] for index in sorted(set(range(len(items))).difference(first.members))]
                elif not (self.uses_ends and later) or len(set().union(*pairs)) == len(busy):
                    placed[first] = Replacement(local, found.phase, [], [position[wire] for wire in found.end])
                    start, shares = dict(zip(busy, found.start)), []
        cost = "error" if self.options.cost == "error" else "count"
        options = replace(self.options, effort=min(self.options.effort, 1), cost=cost, permute=True)
        for qubits, wires in shares:
            sample = list(islice(_as_gates(items, set(qubits)), _GATES_THAT_PLACE))
            found = self.replacer.along(sample, qubits, options, self.chip.among(wires), True)
            start |= {q: wires[wire] for q, wire in zip(qubits, found.start)}
        # The other qubits go next to these, and on wires with no coupler only as a last resort.
        taken, size = set(start.values()), len(self.neighbours)
        nearest = [wire for wire, _ in self._outwards(sorted(taken), None)]
        spare = list(dict.fromkeys([*nearest, *sorted(range(size), key=lambda wire: not self.neighbours[wire])]))
        if self.options.cost == "error":
            # They need no coupler, so their own errors decide.
            spare.sort(key=lambda wire: self.chip.qubits[wire].measure.error + 2 * self.chip.qubits[wire].gate.error)
        free = (wire for wire in spare if wire not in taken)
        self.result = Rewritten.starting_on([start[q] if q in start else next(free) for q in range(size)])
        return placed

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
        if fits(members, self.chip, self.result.permutation):
            for region in find_regions(members, range(len(members)), len(self.neighbours)):
                part = [members[index] for index in region.members]
                own = qubits_of(part)
                chip = self.chip.among([self.result.permutation[q] for q in own])
                self._put(self.replacer.better(part, own, settled, chip)[0], part, own)
            return
        patch = {wires[0]}
        while missing := set(wires) - patch:
            patch.update(self._path(sorted(patch), missing))
        wires += sorted(patch.difference(wires))
        qubits = self._qubits_on(wires)
        passed = [Item(None, (q,), [], known=(Z,)) for q in qubits if q in self.in_zero]
        found = self.replacer.along(members + passed, qubits, self.options, self.chip.among(wires), False)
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
            yield item._replace(known=(), measured=()) if item.known or item.measured else item
        for link in item.inner_links:
            yield from (Item(None, pair, [(gates.CZ, 0, 1, 1)]) for pair in pairwise(link) if pair[0] in busy)
