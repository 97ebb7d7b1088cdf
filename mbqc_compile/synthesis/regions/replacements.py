"""Synthesise one region anew, and decide whether the result is better than what was written."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.clifford import finish, synthesise
from mbqc_compile.synthesis.cliffords.global_phase import phase_of_identity
from mbqc_compile.synthesis.cliffords.local_gates import Synthesised
from mbqc_compile.synthesis.options import Ends, SynthesisOptions
from mbqc_compile.synthesis.regions.euler_gates import rotation_count, with_euler_gates
from mbqc_compile.synthesis.regions.items import Item, distinct, stretch_of
from mbqc_compile.synthesis.regions.named_gates import Named, named_gates, pair_count
from mbqc_compile.synthesis.regions.stretch import Stretch, reduce_stretch
from mbqc_compile.synthesis.states.ends import ends_of

# Any run of single-qubit gates is three rotations.
_EULER_ANGLES = 3


class Size(NamedTuple):
    """Two-qubit gates as they are written and as CX gates, rotations, and the depth or errors if that is the cost."""

    written: int
    expanded: int
    rotations: int
    harm: float


class Style(NamedTuple):
    """How new gates are written."""

    pairs: bool  # they may be rzz
    seeks_pairs: bool  # the search counts an rzz as one gate, not two
    general: bool  # they may be u
    only_cz: bool  # none is cx


class _Task(NamedTuple):
    """A region as a stretch, and how it is to be written."""

    stretch: Stretch
    ends: Ends | None
    style: Style


class Replacement(NamedTuple):
    """The region is exp(i·phase) times these gates, which take qubit k from wire start[k] to wire end[k]."""

    gates: Array | list[Named]
    phase: Angle
    start: list[int]
    end: list[int]
    depth: int = 0  # given only with `Ends`: a state has many circuits of one size, among which this decides


def relative_phase(original: Array, found: Synthesised) -> float:
    """The φ with original = exp(iφ) · found. A permutation fixes |0...0>, so it only renames wires."""
    return phase_of_identity(gates.join([original, found.inverse().gates]), len(found.permutation))


def written_count(items: Sequence[Item]) -> int:
    uses = Counter(map(id, items))
    return sum(uses[id(item)] * (item.expanded if item.written is None else item.written) for item in distinct(items))


def is_compact(item: Item) -> bool:
    """Whether the gate is written as fewer two-qubit gates than it expands to."""
    return item.written is not None and item.written < item.expanded


class Replacer:
    """Finds replacements, and remembers them.

    With `is_translated`, a transpiler will put the result in its target's gates, so only those count: CX gates, and
    rotations of pairs if the options say so. Otherwise neither the written nor the expanded count may rise.
    """

    def __init__(self, keep_phase: bool, tolerance: float, is_translated: bool) -> None:
        self.keep_phase, self.tolerance, self.is_translated = keep_phase, tolerance, is_translated
        self.only_cz = False
        self._known: dict[Hashable, tuple[Replacement | None, bool]] = {}
        self._along: dict[Hashable, Replacement] = {}

    def better(
        self, items: Sequence[Item], qubits: list[int], options: SynthesisOptions, chip: Chip | None = None
    ) -> tuple[Replacement | None, bool]:
        """A replacement that beats the gates, if one is found; and whether one failed only on the written count."""
        if len(items) == len(qubits) == 1 and len(items[0].angles) <= _EULER_ANGLES and not ends_of(items, qubits):
            return None, False
        task, written, chip = self._task(items, qubits, options), written_count(items), _unless_complete(chip)
        stretch = task.stretch
        key = (stretch.gates.tobytes(), stretch.angles, len(items), written, options, task[1:], chip and chip.figures)
        if key not in self._known:
            if stretch.angles or chip or task.ends:
                self._known[key] = self._with_rotations(task, len(items), written, options, chip)
            else:
                self._known[key] = self._clifford(stretch, len(items), written, options), False
        return self._known[key]

    def along(
        self, items: Sequence[Item], qubits: list[int], options: SynthesisOptions, chip: Chip, place: bool
    ) -> Replacement:
        """The gates on the chip's couplers, whatever that costs. With `place`, their wires are chosen too."""
        task = self._task(items, qubits, options)
        key = (task.stretch.gates.tobytes(), task.stretch.angles, len(qubits), options, task[1:], chip.figures, place)
        if key not in self._along:
            needed = chip if place else _unless_complete(chip)
            self._along[key] = self._reduced(task, options, needed, place)[0]
        return self._along[key]

    def _task(self, items: Sequence[Item], qubits: list[int], options: SynthesisOptions) -> _Task:
        return _Task(stretch_of(items, qubits), ends_of(items, qubits), self._style(items, options))

    def _style(self, items: Sequence[Item], options: SynthesisOptions) -> Style:
        """A region is written in the kinds of gate that it holds."""
        kinds = distinct(items)
        pairs = {id(item) for item in kinds if item.written == 1 and item.angles and item.expanded == 2}
        has_pairs = bool(pairs) and not (self.is_translated or self.only_cz)
        is_mostly_pairs = has_pairs and 2 * sum(id(item) in pairs for item in items) >= written_count(items)
        return Style(
            pairs=options.pair_rotations or has_pairs,
            seeks_pairs=options.pair_rotations or is_mostly_pairs,
            general=any(len(item.qubits) == 1 and len(item.angles) > 1 for item in kinds),
            only_cz=self.only_cz or not any(row[0] == gates.CX for item in kinds for row in item.rows or ()),
        )

    def _with_rotations(
        self, task: _Task, length: int, written: int, options: SynthesisOptions, chip: Chip | None
    ) -> tuple[Replacement | None, bool]:
        stretch, _, style = task
        if self.is_translated:
            written = pair_count(stretch) if style.pairs else gates.two_qudit_count(stretch.gates)
        old = self._size(stretch, written, options)
        options = replace(options, most_gates=min(options.most_gates, old.expanded))
        found, new = self._reduced(task, options, chip, False)
        if style.pairs and (new.expanded > old.expanded or new.written > old.written) and not self.is_translated:
            other = task._replace(style=style._replace(seeks_pairs=not style.seeks_pairs))
            found, new = self._reduced(other, options, chip, False)
        if options.cost == "t" and new.rotations < old.rotations:
            return found, False
        if any(after > before for after, before in zip(new, old)):
            return None, old.written < min(new.written, old.expanded)
        if new == old and task.ends and found.depth != (depth := gates.two_qudit_depth(stretch.gates)):
            return found if found.depth < depth else None, False
        return found if new != old or len(found.gates) < length else None, False

    def _size(self, stretch: Stretch, written: int, options: SynthesisOptions) -> Size:
        harm = options.price(stretch.gates)[0 if options.cost == "depth" else 1] * (options.cost in ("depth", "error"))
        # Devices turn a qubit about Z at no cost, so rotations say nothing of errors.
        rotations = int(np.count_nonzero(stretch.gates[:, 0] == gates.ROTATE)) * (options.cost != "error")
        expanded = written if self.is_translated else gates.two_qudit_count(stretch.gates)
        return Size(written, expanded, rotations, harm)

    def _reduced(
        self, task: _Task, options: SynthesisOptions, chip: Chip | None, place: bool
    ) -> tuple[Replacement, Size]:
        stretch, ends, style = task
        options = replace(options, pair_rotations=style.seeks_pairs)
        if ends is None:
            reduced = reduce_stretch(stretch, options, chip, place, self.tolerance)
        else:
            from mbqc_compile.synthesis.states.reducing import reduce_between

            reduced = reduce_between(stretch, ends, options, chip, place, self.tolerance)
        only_rz = self.is_translated and options.cost == "error"
        written, phase = named_gates(reduced.stretch, style.pairs, style.only_cz, only_rz)
        count = sum([3 if gate[0] == "swap" else gate[1] != gate[2] for gate in written])
        size = self._size(reduced.stretch, count, options)
        if not self.is_translated and any(gate[3] for gate in written):
            written, shift = with_euler_gates(written, 2 if style.general else _EULER_ANGLES + 1, options.cost == "t")
            phase += Angle(shift / math.pi)
            size = size._replace(rotations=size.rotations and sum(map(rotation_count, written)))
        start, end = (wires[: stretch.wires].tolist() for wires in (reduced.start, reduced.end))
        return Replacement(
            written, phase, start, end, gates.two_qudit_depth(reduced.stretch.gates) if ends else 0
        ), size

    def _clifford(self, stretch: Stretch, length: int, written: int, options: SynthesisOptions) -> Replacement | None:
        original, n = stretch.gates, stretch.wires
        target = Frame.of(original, n, 2)
        tidied = finish(Synthesised(original, np.arange(n)), target, options)
        count = gates.two_qudit_count(tidied.gates)
        bound = written if options.cost in ("depth", "error") else min(count, written)
        found = synthesise(target, options, bound) if count > 1 else None
        candidates = [c for c in (tidied, found) if c is not None and gates.two_qudit_count(c.gates) <= written]
        best = min(candidates, key=lambda candidate: options.price(candidate.gates), default=None)
        if best is None or options.price(best.gates) >= (*options.price(original)[:-1], length):
            return None
        phase = Angle(relative_phase(original, best) / math.pi if self.keep_phase else 0.0)
        return Replacement(best.gates, phase, list(range(n)), best.permutation.tolist())


def _unless_complete(chip: Chip | None) -> Chip | None:
    return None if chip is None or chip.is_complete else chip
