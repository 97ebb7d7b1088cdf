"""A circuit of any SDK as a list of items, and its regions: the sets of gates that may be replaced together."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Angle, Expression
from mbqc_compile.synthesis.regions.stretch import Stretch

Terms = tuple[tuple[Expression, float], ...]


class Effect(NamedTuple):
    """All that a boundary does to each of its qubits: it reads one Pauli, and then leaves the +1 state of one.

    Each is a letter of a `PauliNetwork`, or 0 for none. With neither it does nothing, like a barrier.
    """

    reads: int = 0
    leaves: int = 0


class Item(NamedTuple):
    """One operation. A gate is exp(i·phase) times `rows` on its own qubits; a boundary has no rows.

    `written` is the number of two-qubit gates that a user sees in a gate, if not that of its rows: an rzz is one.
    `inner_links` lists the qubits of each gate on several qubits that a boundary is or holds.
    A gate's `known` and `measured` have a letter for each of its qubits, as in `Ends`, or are empty.
    """

    operation: Any
    qubits: tuple[int, ...]
    rows: Sequence[gates.Gate] | None = None
    phase: float = 0.0
    is_classical: bool = False
    angles: Sequence[Angle] = ()
    symbolic_phase: Terms = ()
    written: int | None = None
    inner_links: Sequence[tuple[int, ...]] = ()
    effect: Effect | None = None
    known: tuple[int, ...] = ()
    measured: tuple[int, ...] = ()

    @property
    def links(self) -> Sequence[tuple[int, ...]]:
        """The groups of qubits that a device must couple."""
        return self.inner_links if self.rows is None or len(self.qubits) < 2 else (self.qubits,)

    @property
    def expanded(self) -> int:
        return sum(3 if op == gates.SWAP else a != b for op, a, b, _ in self.rows or ())

    def as_boundary(self) -> Item:
        return Item(self.operation, self.qubits, is_classical=self.is_classical, inner_links=self.links)


@dataclass(eq=False, slots=True)
class Region:
    """Connected gates. One block could stand in for them just before any time from `earliest` to `latest`."""

    earliest: int
    latest: float = math.inf
    members: list[int] = field(default_factory=list)
    merged_into: Region | None = None

    def root(self) -> Region:
        region = self
        while region.merged_into is not None:
            region = region.merged_into
        return region


def find_regions(items: Sequence[Item], times: Sequence[int], wires: int) -> list[Region]:
    """Regions that can each be replaced without moving any other item from its time. Times must not decrease."""
    current: list[Region | None] = [None] * wires
    after = [0] * wires  # one more than the time of each wire's last item
    regions = []
    for index, (item, time) in enumerate(zip(items, times)):
        qubits, region = item.qubits, None
        if item.rows is None:
            for q in qubits:
                if (ended := current[q]) is not None:
                    ended = ended.root()
                    ended.latest = min(ended.latest, time)
        else:
            region = current[qubits[0]]
            is_inside = current[qubits[-1]] is region and (len(qubits) < 3 or all(current[q] is region for q in qubits))
            if region is None or region.merged_into or not is_inside:
                region = _joined([(current[q], after[q]) for q in qubits])
                regions += [region] * (not region.members)
            region.members.append(index)
        for q in qubits:
            current[q], after[q] = region, time + 1
    for region in regions:
        region.members.sort()
    return [region for region in regions if region.merged_into is None]


def _joined(wires: list[tuple[Region | None, int]]) -> Region:
    """The region for a gate, from its wires' regions and last times. One that must come too early is left out."""
    found = [(region and region.root(), after) for region, after in wires]
    earliest, settled = 0, -1
    while earliest != settled:
        settled = earliest
        earliest = max(settled, *(r.earliest if r and r.latest >= settled else after for r, after in found))
    parts = list(dict.fromkeys(region for region, _ in found if region and region.latest >= earliest))
    whole = max(parts, key=lambda region: len(region.members), default=None) or Region(earliest)
    whole.earliest = earliest
    for part in parts:
        if part is not whole:
            whole.latest = min(whole.latest, part.latest)
            whole.members += part.members
            part.merged_into, part.members = whole, []
    return whole


def _touched(item: Item) -> tuple[int, ...]:
    """Its wires. Every classical operation is on one more, the last, which keeps those in their order."""
    return (*item.qubits, -1) if item.is_classical or not item.qubits else item.qubits


def in_stages(items: Sequence[Item], wires: int) -> list[int]:
    """An order that gives large regions: gates and boundaries by turns, each as early as it can go."""
    if all(item.rows is not None for item in distinct(items)):
        return list(range(len(items)))
    stage_of, stages = [0] * (wires + 1), []
    for item in items:
        touched = _touched(item)
        stage = max([stage_of[q] for q in touched])
        stage += (stage + (item.rows is None)) % 2
        for q in touched:
            stage_of[q] = stage
        stages.append(stage)
    return sorted(range(len(items)), key=stages.__getitem__)


def nearest_order(items: Sequence[Item], wanted: Sequence[int], wires: int) -> list[int]:
    """The order in which each item comes at its wanted time, or else right after those that it depends on."""
    latest, times = [0] * (wires + 1), []
    for item, time in zip(items, wanted):
        touched = _touched(item)
        times.append(max([time, *(latest[q] for q in touched)]))
        for q in touched:
            latest[q] = times[-1]
    return sorted(range(len(items)), key=times.__getitem__)


def final_boundaries(items: Sequence[Item]) -> list[bool]:
    """Whether each item is a boundary that needs no coupler, and that only such boundaries follow."""
    busy: set[int] = set()
    is_final = []
    for item in reversed(items):
        is_final.append(item.rows is None and not item.inner_links and busy.isdisjoint(_touched(item)))
        if not is_final[-1]:
            busy.update(_touched(item))
    return is_final[::-1]


def distinct(items: Sequence[Item]) -> Iterable[Item]:
    """Each object once. Readers reuse one item for all equal gates, so this is far shorter than a long circuit."""
    return dict(zip(map(id, items), items)).values()


def qubits_of(items: Sequence[Item]) -> list[int]:
    return sorted({q for item in distinct(items) for q in item.qubits})


def stretch_of(items: Sequence[Item], qubits: Sequence[int]) -> Stretch:
    """The rows of these gates with qubits[k] on wire k, without the items' own phases."""
    wire = {q: k for k, q in enumerate(qubits)}
    parts = {}
    for item in distinct(items):
        on, own = [wire[q] for q in item.qubits], item.rows or ()
        rows = np.array([(op, on[a], on[b], w) for op, a, b, w in own], np.int32).tobytes()
        parts[id(item)] = rows, [item.angles[w] for op, _, _, w in own if op == gates.ROTATE]
    gate_list = np.frombuffer(b"".join([parts[id(item)][0] for item in items]), np.int32).reshape(-1, 4).copy()
    angles = tuple([angle for item in items for angle in parts[id(item)][1]])
    gate_list[gate_list[:, 0] == gates.ROTATE, 3] = np.arange(len(angles))
    return Stretch(len(qubits), gates.gate_array(gate_list), angles, Angle())


def total_phase(radians: Iterable[float], terms: Iterable[Terms]) -> Angle:
    """The sum of many phases, without the terms that cancel up to rounding."""
    sums: dict[Expression, float] = {}
    for part in terms:
        for expression, coefficient in part:
            before = sums.get(expression, 0.0)
            sums[expression] = before + coefficient if abs(before + coefficient) > 1e-14 * abs(before) else 0.0
    return Angle(math.remainder(math.fsum(radians) / math.pi, 2), tuple(term for term in sums.items() if term[1]))
