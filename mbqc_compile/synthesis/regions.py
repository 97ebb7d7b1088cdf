"""Find the Clifford regions of any circuit and replace those that synthesis makes cheaper."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.jit import Array
from mbqc_compile.synthesis.clifford import SynthesisOptions, finish, synthesise
from mbqc_compile.synthesis.global_phase import phase_of_identity
from mbqc_compile.synthesis.local_gates import Synthesised

# Given a region's frame, its wires and its two-qubit count: a circuit to use, or None for the usual choice.
Synthesiser = Callable[[Frame, list[int], int], Synthesised | None]


class Item(NamedTuple):
    """One operation. A Clifford gate is exp(i·phase) times `rows` on its own qubits; others have no rows."""

    operation: Any
    qubits: tuple[int, ...]
    rows: Sequence[gates.Gate] | None = None
    phase: float = 0.0
    is_classical: bool = False


class Rewritten(NamedTuple):
    """`steps` holds (item, its wires) for what stays, and a gate list for each region that was replaced."""

    steps: list[tuple[Item, list[int]] | Array]
    phase: float
    permutation: list[int]

    @property
    def changed(self) -> bool:
        return any(isinstance(step, np.ndarray) for step in self.steps)


def _stages(items: Sequence[Item], wires: int) -> list[list[Item]]:
    """Even stages hold Clifford gates and odd ones the rest, each item as early as it can go."""
    stage_of = [0] * (wires + 1)
    stages: list[list[Item]] = []
    for item in items:
        # One more wire, which every classical operation is on, keeps those in their order.
        touched = (*item.qubits, wires) if item.is_classical or not item.qubits else item.qubits
        stage = max([stage_of[q] for q in touched])
        stage += (stage + (item.rows is None)) % 2
        for q in touched:
            stage_of[q] = stage
        while stage >= len(stages):
            stages.append([])
        stages[stage].append(item)
    return stages


def _connected(items: list[Item]) -> Iterator[list[Item]]:
    root: dict[int, int] = {}

    def find(q: int) -> int:
        while root.setdefault(q, q) != q:
            root[q] = root[root[q]]
            q = root[q]
        return q

    for item in items:
        for q in item.qubits[1:]:
            root[find(q)] = find(item.qubits[0])
    groups: dict[int, list[Item]] = {}
    for item in items:
        groups.setdefault(find(item.qubits[0]), []).append(item)
    return iter(groups.values())


def relative_phase(original: Array, found: Synthesised) -> float:
    """The φ with original = exp(iφ) · found. A permutation fixes |0...0>, so it only renames wires."""
    return phase_of_identity(gates.join([original, found.inverse().gates]), len(found.permutation))


class RegionRewriter:
    def __init__(
        self, options: SynthesisOptions, keep_phase: bool = True, synthesiser: Synthesiser | None = None
    ) -> None:
        self.options, self.keep_phase, self.synthesiser = options, keep_phase, synthesiser
        self._known: dict[Hashable, tuple[Synthesised, float] | None] = {}

    def rewrite(self, items: Sequence[Item], wires: int) -> Rewritten:
        steps: list[tuple[Item, list[int]] | Array] = []
        place, phase = list(range(wires)), 0.0
        for number, stage in enumerate(_stages(items, wires)):
            for region in [stage] if number % 2 else _connected(stage):
                qubits = [] if number % 2 else sorted({q for item in region for q in item.qubits})
                current = [place[q] for q in qubits]
                better = self._replacement(region, qubits, current) if qubits else None
                if better is None:
                    steps += [(item, [place[q] for q in item.qubits]) for item in region]
                    continue
                steps.append(gates.relabel(better[0].gates, current))
                phase += better[1] + sum(item.phase for item in region)
                for q, wire in zip(qubits, better[0].permutation.tolist()):
                    place[q] = current[wire]
        return Rewritten(steps, math.remainder(phase, 2 * math.pi), place)

    def _replacement(self, region: list[Item], qubits: list[int], wires: list[int]) -> tuple[Synthesised, float] | None:
        if len(region) == len(qubits) == 1:
            return None
        index = {q: k for k, q in enumerate(qubits)}
        flat: list[int] = []
        for item in region:
            for op, a, b, w in item.rows or ():
                flat += (op, index[item.qubits[a]], index[item.qubits[b]], w)
        # Users count a gate on two qubits once, whatever it expands to, and that count must not rise either.
        written = sum(
            len(i.qubits) - 1 if len(i.qubits) <= 2 else sum(a != b for _, a, b, _ in i.rows or ()) for i in region
        )
        key = (tuple(flat), len(qubits), len(region), written, tuple(wires) if self.synthesiser else None)
        if key not in self._known:
            original = gates.gate_array(np.array(flat, np.int32))
            found = self._cheaper(original, wires, len(region), written)
            self._known[key] = found and (found, relative_phase(original, found) if self.keep_phase else 0.0)
        return self._known[key]

    def _cheaper(self, original: Array, wires: list[int], length: int, written: int) -> Synthesised | None:
        options, target = self.options, Frame.of(original, len(wires), 2)
        if self.synthesiser and (given := self.synthesiser(target, wires, gates.two_qudit_count(original))):
            return given
        best = finish(Synthesised(original, np.arange(len(wires))), target, options)
        count = gates.two_qudit_count(best.gates)
        found = (
            synthesise(target, options, min(count, written) if options.cost == "count" else written)
            if count > 1
            else None
        )
        candidates = [c for c in (best, found) if c is not None and gates.two_qudit_count(c.gates) <= written]
        cheapest = min(candidates, key=lambda candidate: options.price(candidate.gates), default=None)
        before = (*options.price(original)[:-1], length)
        return cheapest if cheapest is not None and options.price(cheapest.gates) < before else None
