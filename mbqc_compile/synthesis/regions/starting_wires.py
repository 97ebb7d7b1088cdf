"""Choose the wire of a device on which each qubit of a whole circuit starts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.regions.items import Item, Region, distinct, qubits_of
from mbqc_compile.synthesis.regions.replacements import Replacement, written_count
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter, new_gates

# A circuit with several regions is placed by this many of its first gates.
_GATES_THAT_PLACE = 5000
# Nothing commutes with these two rotations, so they stand for a boundary.
_WALL = [(gates.ROTATE, 0, 0, 0), (gates.F, 0, 0, 1), (gates.ROTATE, 0, 0, 1), (gates.F, 0, 0, 1)]
_WALL_ANGLES = (Angle(0.1234), Angle(0.3456))


class NoRouteError(MBQCError):
    """The device's couplers do not connect the qubits that the circuit joins."""


def _shares(items: Sequence[Item], busy: list[int], chip: Chip) -> list[tuple[list[int], list[int]]]:
    """The busy qubits in groups that no gate joins, each with the part of the device that is to hold it."""
    parts = sorted(chip.components, key=len, reverse=True)
    if len(busy) <= len(parts[0]):
        return [(busy, list(range(chip.size)))]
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


def _link(a: int, b: int) -> Item:
    return Item(None, (a, b), [(gates.CZ, 0, 1, 1)])


def _as_gates(items: Sequence[Item], busy: set[int]) -> Iterator[Item]:
    """The gates on the busy qubits, with CZ gates for what the boundaries join, and walls that nothing crosses."""
    unwalled: set[int] = set()
    for item in items:
        if item.rows is None:
            yield from (Item(None, (q,), _WALL, angles=_WALL_ANGLES) for q in item.qubits if q in unwalled)
            unwalled.difference_update(item.qubits)
        elif item.qubits[0] in busy:
            yield item._replace(known=(), measured=()) if item.known or item.measured else item
        yield from (_link(*pair) for link in item.inner_links for pair in pairwise(link) if pair[0] in busy)
        unwalled.update(q for link in item.links for q in link if q in busy)


def _by_sample(rewriter: RegionRewriter, items: Sequence[Item], qubits: list[int], chip: Chip) -> list[int]:
    """Connected wires that suit the circuit's first gates."""
    cost = "error" if rewriter.options.cost == "error" else "count"
    options = replace(rewriter.options, effort=min(rewriter.options.effort, 1), cost=cost, permute=True)
    sample = list(islice(_as_gates(items, set(qubits)), _GATES_THAT_PLACE))
    return rewriter.replacer.along(sample, qubits, replace(options, keep_together=True), chip, True).start


def _by_first_region(
    rewriter: RegionRewriter, members: list[Item], later: int, busy: list[int], chip: Chip
) -> Replacement | None:
    """A region's gates on the wires that suit them best, unless too few are left to place `later` more by."""
    options = replace(rewriter.options, keep_together=later > 0)
    found = rewriter.replacer.along(members, busy, options, chip, True)
    pairs = [gate[1:3] for gate in new_gates(found.gates) if gate[1] != gate[2]]
    is_thinned = rewriter.uses_ends and later and (len(pairs) <= later or len(set().union(*pairs)) < len(busy))
    return None if is_thinned else found


def starting_wires(
    rewriter: RegionRewriter, items: Sequence[Item], busy: list[int], parts: list[Region | int], chip: Chip
) -> tuple[list[int], dict[Region, Replacement]]:
    """A wire for each qubit, with ancillas to fill the chip. If one region decides them, its gates are returned too.

    The `busy` qubits are those that need a coupler.
    """
    start, placed, is_busy = dict[int, int](), {}, set(busy)
    shares = _shares(items, busy, chip) if busy else []
    if len(shares) == 1:
        held = ([items[k] for k in p.members] if isinstance(p, Region) else [items[p]] for p in parts)
        first, members = next(pair for pair in zip(parts, held) if any(i.links for i in distinct(pair[1])))
        own = written_count(members)
        later = written_count(items) + sum(len(item.inner_links) for item in items) - own
        if isinstance(first, Region) and own > later and is_busy <= set(qubits_of(members)):
            members = [item for item in members if item.qubits[0] in is_busy]
            if found := _by_first_region(rewriter, members, later, busy, chip):
                position = {wire: k for k, wire in enumerate(found.start)}
                local = [(name, position[a], position[b], angles) for name, a, b, angles in new_gates(found.gates)]
                placed[first] = Replacement(local, found.phase, [], [position[wire] for wire in found.end])
                start, shares = dict(zip(busy, found.start)), []
            else:
                items = [items[index] for index in sorted(set(range(len(items))).difference(first.members))]
    for qubits, wires in shares:
        start |= {q: wires[wire] for q, wire in zip(qubits, _by_sample(rewriter, items, qubits, chip.among(wires)))}
    # The other qubits go next to these, and on wires with no coupler only as a last resort.
    taken = set(start.values())
    nearest = [wire for wire, _ in chip.outwards(sorted(taken))]
    spare = list(dict.fromkeys([*nearest, *sorted(range(chip.size), key=lambda wire: not chip.neighbours[wire])]))
    if rewriter.options.cost == "error":
        # They need no coupler, so their own errors decide.
        spare.sort(key=lambda wire: chip.qubits[wire].measure.error + 2 * chip.qubits[wire].gate.error)
    free = (wire for wire in spare if wire not in taken)
    return [start[q] if q in start else next(free) for q in range(chip.size)], placed
