"""Rewrite a whole circuit onto a device's couplers, region after region, and route the boundaries between them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise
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
from mbqc_compile.synthesis.regions.starting_wires import NoRouteError, starting_wires
from mbqc_compile.synthesis.states.ends import always_zero, with_ends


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
        self.rewriter = rewriter
        self.component_of = {wire: k for k, component in enumerate(chip.components) for wire in component}
        self.result = Rewritten.starting_on(range(chip.size))
        self.own: set[int] = set()
        self.in_zero: set[int] = set()

    def run(self, items: Sequence[Item], wires: int, place: bool) -> Rewritten:
        items = _routing_order(items, wires)
        self.in_zero = always_zero(items, self.chip.size) if self.rewriter.starts_in_zero else set()
        parts, last_links = _parts(items, wires), LastLinks(items)
        busy = sorted({q for item in distinct(items) for link in item.links for q in link})
        placed: dict[Region, Replacement] = {}
        if place:
            start, placed = starting_wires(self.rewriter, items, busy, parts, self.chip)
            self.result = Rewritten.starting_on(start)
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

    def _path(self, sources: Collection[int], targets: Collection[int]) -> list[int]:
        """From the nearest target to just before a source, over the circuit's own wires if they offer a way."""
        for within in (self.own, None):
            before = {}
            for wire, origin in self.chip.outwards(sources, within):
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
            for region in find_regions(members, range(len(members)), self.chip.size):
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
        if others and set(others).difference(w for w, _ in self.chip.outwards([first], {wire[q] for q in item.qubits})):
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
