"""Replace the regions of a circuit that synthesis makes cheaper, and leave everything else where it is."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, Angle
from mbqc_compile.model.chip import Chip
from mbqc_compile.support import progress
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import check_choice
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.items import (
    Item,
    Region,
    Terms,
    distinct,
    find_regions,
    in_stages,
    nearest_order,
    qubits_of,
    total_phase,
)
from mbqc_compile.synthesis.regions.named_gates import Named, clifford_names
from mbqc_compile.synthesis.regions.replacements import Replacement, Replacer, is_compact

# An item that stays, with its wires; or new gates, as Clifford rows or by name.
Step = tuple[Item, list[int]] | Array | list[Named]
Part = TypeVar("Part")

_FEWEST_PARTS_REPORTED = 20


def new_gates(step: Array | list[Named]) -> list[Named]:
    return clifford_names(step) if isinstance(step, np.ndarray) else step


def _wires(step: Step) -> Iterable[int]:
    return step[1] if isinstance(step, tuple) else (wire for gate in new_gates(step) for wire in gate[1:3])


def _entangles(step: Step) -> bool:
    return bool(step[0].links) if isinstance(step, tuple) else any(a != b for _, a, b, _ in new_gates(step))


@dataclass
class Rewritten:
    """The source is exp(i·phase) times the steps, which take qubit q from wire start[q] to wire permutation[q].

    A step's time is that of its item, or None if it is free to move.
    """

    start: list[int]
    permutation: list[int]
    steps: list[Step] = field(default_factory=list)
    times: list[int | None] = field(default_factory=list)
    changed: bool = False
    _radians: list[float] = field(default_factory=list)
    _terms: list[Terms] = field(default_factory=list)

    @classmethod
    def starting_on(cls, wires: Iterable[int]) -> Rewritten:
        start = list(wires)
        return cls(start, start.copy())

    @property
    def phase(self) -> Angle:
        return total_phase(self._radians, self._terms)

    def wires(self) -> set[int]:
        """The wires that some step touches."""
        return {wire for step in self.steps for wire in _wires(step)}

    def entangling_steps(self) -> int:
        return sum(map(_entangles, self.steps))

    def keep(self, item: Item, time: int | None) -> None:
        self.steps.append((item, [self.permutation[q] for q in item.qubits]))
        self.times.append(time)

    def put(self, new: Replacement, items: Sequence[Item], qubits: Sequence[int]) -> None:
        """Add the gates that replace `items`, and that act on the present wires of `qubits`."""
        wires = [self.permutation[q] for q in qubits]
        if isinstance(new.gates, np.ndarray):
            self.steps.append(gates.relabel(new.gates, wires))
        elif wires == list(range(len(wires))):
            self.steps.append(new.gates)
        else:
            self.steps.append([(name, wires[a], wires[b], angles) for name, a, b, angles in new.gates])
        self.times.append(None)
        self.changed = True
        self._radians += [math.pi * new.phase.half_turns, *(item.phase for item in items)]
        self._terms += [new.phase.terms, *(item.symbolic_phase for item in items if item.symbolic_phase)]
        for q, wire in zip(qubits, new.end):
            self.permutation[q] = wires[wire]


def in_order(regions: Collection[Region], times: Sequence[int]) -> Iterator[Region | int]:
    """Each of these regions as one block, among the indices of all other items."""
    slots = {region: max(region.earliest, times[region.members[0]]) for region in regions}
    waiting = sorted(regions, key=lambda region: (slots[region], region.members[0]), reverse=True)
    covered = {index for region in regions for index in region.members}
    for index, time in enumerate(times):
        while waiting and slots[waiting[-1]] <= time:
            yield waiting.pop()
        if index not in covered:
            yield index


class LastLinks:
    """Where each qubit is last needed on a coupler."""

    def __init__(self, items: Sequence[Item]) -> None:
        self._last = {q: index for index, item in enumerate(items) for link in item.links for q in link}

    def allowed(self, options: SynthesisOptions, region: Region, qubits: Sequence[int]) -> SynthesisOptions:
        """The options for a region, which may permute its qubits only if no later gate needs them on a coupler."""
        members = set(region.members)
        is_last = all(self._last[q] in members for q in qubits if q in self._last)
        return options if is_last else replace(options, permute=False)


class RegionRewriter:
    """Without `rotations`, a gate that is not Clifford is a boundary. `Replacer` explains the other arguments.

    With the `inputs` "zero", it uses the states that the start and the resets leave, and what is only measured.
    """

    def __init__(
        self,
        options: SynthesisOptions,
        keep_phase: bool = True,
        rotations: bool = False,
        tolerance: float = DEFAULT_TOLERANCE,
        is_translated: bool = False,
        inputs: str = "any",
    ) -> None:
        # `compile` calls any inputs "open".
        check_choice("inputs", "any" if inputs == "open" else inputs, ("any", "zero"))
        self.options, self.rotations = options, rotations
        self.uses_ends = self.starts_in_zero = inputs == "zero"
        self.replacer = Replacer(keep_phase, tolerance, is_translated)

    def in_place(self) -> RegionRewriter:
        """The same for a body, which gets any state and must leave each qubit where it found it."""
        inner = copy.copy(self)
        inner.options, inner.starts_in_zero = replace(self.options, permute=False), False
        return inner

    def rewrite(
        self, items: Sequence[Item], wires: int, times: Sequence[int] | None = None, chip: Chip | None = None
    ) -> Rewritten:
        """Items that stay keep their `times`. With none given, one may pass a gate that a replacement holds back.

        If the items' gates all lie on the couplers of `chip`, so do the new ones.
        """
        if not self.rotations:
            items = _as_boundaries(items, lambda item: bool(item.angles or item.symbolic_phase))
        positions = in_stages(items, wires) if times is None else None
        if positions is not None:
            items = [items[index] for index in positions]
        times = range(len(items)) if times is None else times
        found, refused = self._replacements(items, wires, times, chip)
        if refused:
            # Their compact gates stay, and what lies between those gets another try.
            items = [i.as_boundary() if k in refused and is_compact(i) else i for k, i in enumerate(items)]
            found, _ = self._replacements(items, wires, times, chip)
        parts = list(in_order(found, times))
        if positions is not None:
            blocks = [Item(None, tuple(found[p][2])) if isinstance(p, Region) else items[p] for p in parts]
            wanted = [positions[p.members[0] if isinstance(p, Region) else p] for p in parts]
            parts = [parts[index] for index in nearest_order(blocks, wanted, wires)]
        result = Rewritten.starting_on(range(wires))
        for part in parts:
            if isinstance(part, Region):
                result.put(*found[part])
            else:
                result.keep(items[part], times[part])
        return result

    def _replacements(
        self, items: Sequence[Item], wires: int, times: Sequence[int], chip: Chip | None
    ) -> tuple[dict[Region, tuple[Replacement, list[Item], list[int]]], set[int]]:
        """The regions to replace, and the items of those that were refused only for their written count."""
        found, refused = {}, set()
        last_links = LastLinks(items) if chip is not None and self.options.permute else None
        for region in reporting(find_regions(items, times, wires)):
            members = [items[index] for index in region.members]
            qubits = qubits_of(members)
            options = last_links.allowed(self.options, region, qubits) if last_links else self.options
            local = None if chip is None else chip.among(qubits)
            better, is_refused = self.replacer.better(members, qubits, options, local)
            if better is not None:
                found[region] = better, members, qubits
            elif is_refused:
                refused.update(region.members)
        return found, refused


def reporting(parts: Sequence[Part]) -> Iterator[Part]:
    """The parts, with progress reported if they are many. The search reports on a single one."""
    for done, part in enumerate(parts):
        if len(parts) >= _FEWEST_PARTS_REPORTED:
            progress.report(done, len(parts), "Reducing regions")
        yield part


def _as_boundaries(items: Sequence[Item], is_boundary: Callable[[Item], bool]) -> Sequence[Item]:
    changed = {id(item): item.as_boundary() for item in distinct(items) if is_boundary(item)}
    return [changed.get(id(item), item) for item in items] if changed else items
