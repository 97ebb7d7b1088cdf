"""Find the dense sets of pairs in a network, and split each into the passes of a twine.

A *run* here is consecutive steps with one letter on a wire, which commute there. A qubit takes part in a twine with
one letter until its own pass, and may have another from then on, as in a Fourier transform.
"""

from __future__ import annotations

import copy
from collections import Counter, deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import rustworkx

from mbqc_compile.synthesis.networks.network import PauliNetwork

_FEWEST_WIRES = 4
_LEAST_DENSITY = 0.3  # the share of all pairs of a set's wires that it joins


class Pass(NamedTuple):
    """Rotations of the head alone, about one letter, and then its steps with each of the wires that it passes."""

    head: int
    turns: list[int]
    pairs: dict[int, list[int]]


class Agenda:
    """The steps that a network has still to do."""

    def __init__(self, network: PauliNetwork) -> None:
        self.steps: list[list[int]] = network.steps.tolist()
        self.runs: list[list[list[int]]] = [[] for _ in range(network.wires)]
        self.run_of: list[dict[int, int]] = []  # for each step, by wire
        latest = [0] * network.wires
        for index, (a, b, _) in enumerate(self.steps):
            for code in {a, b}:
                if latest[code >> 2] != code:
                    self.runs[code >> 2].append([])
                latest[code >> 2] = code
                self.runs[code >> 2][-1].append(index)
            self.run_of.append({code >> 2: len(self.runs[code >> 2]) - 1 for code in (a, b)})
        self.current = [0] * network.wires
        self.left = [len(runs[0]) if runs else 0 for runs in self.runs]
        self.done = bytearray(len(self.steps))
        self.dense = self._dense_steps()

    def _dense_steps(self) -> set[int]:
        """Steps join runs into sets. Those of a set are dense if they join enough pairs of its wires."""
        first = np.cumsum([0, *map(len, self.runs)]).tolist()
        joined = {
            k: tuple(first[w] + r for w, r in runs.items()) for k, runs in enumerate(self.run_of) if len(runs) > 1
        }
        graph = rustworkx.PyGraph()
        graph.add_nodes_from(range(first[-1]))
        graph.add_edges_from_no_data(list(joined.values()))
        set_of = {run: k for k, runs in enumerate(rustworkx.connected_components(graph)) for run in runs}
        members: dict[int, list[int]] = {}
        for index, (run, _) in joined.items():
            members.setdefault(set_of[run], []).append(index)
        dense: set[int] = set()
        for indices in members.values():
            pairs = {frozenset(self.run_of[index]) for index in indices}
            wires = len(frozenset().union(*pairs))
            if wires >= _FEWEST_WIRES and len(pairs) > max(wires, _LEAST_DENSITY * wires * (wires - 1) / 2):
                dense.update(indices)
        return dense

    def fork(self) -> Agenda:
        other = copy.copy(self)
        other.current, other.left, other.done = self.current.copy(), self.left.copy(), self.done.copy()
        return other

    def waiting(self, wire: int) -> list[int]:
        """The steps that are left of the wire's first unfinished run."""
        return [k for k in self.runs[wire][self.current[wire]] if not self.done[k]] if self.left[wire] else []

    def is_ready(self, index: int) -> bool:
        return not self.done[index] and all(self.current[wire] == run for wire, run in self.run_of[index].items())

    def finish(self, index: int) -> list[int]:
        """Mark a ready step as done, and return the wires that move on to another run."""
        self.done[index], moved = True, []
        for wire in self.run_of[index]:
            self.left[wire] -= 1
            if not self.left[wire] and self.current[wire] + 1 < len(self.runs[wire]):
                self.current[wire] += 1
                self.left[wire] = len(self.runs[wire][self.current[wire]])
                moved.append(wire)
        return moved

    def take_sparse(self) -> list[int]:
        """Finish all the steps that are not dense and wait for none that is. Return them in their old order."""
        taken, wires = [], deque(range(len(self.runs)))
        while wires:
            for index in self.waiting(wires.popleft()):
                if index not in self.dense and self.is_ready(index):
                    taken.append(index)
                    wires += self.finish(index)
        return sorted(taken)

    def _turns(self, head: int) -> list[int]:
        """The head's run, if that has only rotations of the head alone."""
        waiting = self.waiting(head)
        return waiting if all(len(self.run_of[index]) == 1 for index in waiting) else []

    def _reach(self, head: int, others: set[int], start: Sequence[int]) -> dict[int, list[int]]:
        """The dense steps that a pass would do, by wire. The others must still be in their run start[wire]."""
        run, pairs = self.current[head] + bool(self._turns(head)), dict[int, list[int]]()
        for index in self.runs[head][run] if run < len(self.runs[head]) else ():
            if index in self.dense and not self.done[index]:
                other = sum(self.run_of[index]) - head
                if other in others and self.run_of[index][other] == start[other]:
                    pairs.setdefault(other, []).append(index)
        return pairs

    def take_passes(self, line: Sequence[int], keep_order: bool) -> list[Pass]:
        """Finish a twine's steps. The next head is the next in line or, without `keep_order`, the one that gains most.

        `take_sparse` must have come first.
        """
        start, waiting, passes = self.current.copy(), list(line), []
        # A head's reach can only grow when it moves on to another run, so most of these counts stay true as bounds.
        reach = Counter({wire: len(self._reach(wire, set(line), start)) for wire in line})
        while len(waiting) > 1:
            others, head = set(waiting), waiting[0] if keep_order else max(waiting, key=reach.__getitem__)
            pairs = self._reach(head, others, start)
            if not keep_order and len(pairs) < reach[head]:
                reach[head] = len(pairs)
                continue
            waiting.remove(head)
            turns = self._turns(head) if pairs else []
            passes.append(Pass(head, turns, pairs))
            reach.subtract(other for other, (index, *_) in pairs.items() if self.run_of[index][head] == start[head])
            for index in (*turns, *(index for indices in pairs.values() for index in indices)):
                for wire in self.finish(index):
                    reach[wire] = len(line)
        met = {wire for each in passes for wire in each.pairs}
        while passes and not passes[-1].pairs:
            passes.pop()
        return [each for each in passes if each.pairs or each.head in met]
