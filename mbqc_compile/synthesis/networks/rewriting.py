"""The two ways to make a network shorter: search it whole, or window by window."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple, TypeVar

import numpy as np

from mbqc_compile.support import progress, threads
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.beam import Goal
from mbqc_compile.synthesis.networks.cliffords import clifford_network
from mbqc_compile.synthesis.networks.masks import ROWS_PER_WORD
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork, renamed_steps
from mbqc_compile.synthesis.networks.steps import STEP, as_records, as_rows
from mbqc_compile.synthesis.networks.table import ROWS_PER_OUTPUT
from mbqc_compile.synthesis.networks.tactics import WINDOW_TACTICS, Tactic, Weighting
from mbqc_compile.synthesis.networks.windows import Piece, Window, WindowPlan, rewrite
from mbqc_compile.synthesis.networks.wiring import NO_WIRE
from mbqc_compile.synthesis.networks.workspace import FAILED, FINISHED, Workspace
from mbqc_compile.synthesis.options import SynthesisOptions

Value = TypeVar("Value")

_STEPS_PER_PIECE = 384
_STEPS_PER_WINDOW = 128
_ROOM_TO_GROW = 64
_ALL_COUPLED = np.zeros((0, 0), bool)
_NO_PIECE = Piece(np.zeros(0, STEP), np.zeros(0, np.int64), _ALL_COUPLED)
_NO_WINDOW = Window.of(_NO_PIECE.steps, 0, 0)


class Windows(NamedTuple):
    """The largest windows, their beam's width, and the chance in thousandths that one may grow by a gate."""

    wires: int
    gates: int
    width: int
    heat: int = 0


@lru_cache(maxsize=256)
def _weighting(tactics: tuple[Tactic, ...], wires: int, words: int, pair_rotations: bool) -> Weighting:
    """Kernels only read it, so searches may share it."""
    return Weighting.of(tactics, wires, words, pair_rotations)


@dataclass
class Rewriter:
    """Runs searches and counts their work, in units of roughly 100 ns. A count, unlike a clock, repeats exactly."""

    options: SynthesisOptions
    budget: int = 0
    spent: int = 0
    searches: int = 0

    @property
    def left(self) -> int:
        return self.budget - self.spent

    def _next_seed(self) -> int:
        self.searches += 1
        return (self.options.seed * 1_000_003 + self.searches) % (1 << 30) << 32

    def _spend(self, work: int) -> None:
        self.spent += int(work)
        progress.report(min(self.spent, self.budget), self.budget, "Searching")

    def side_by_side(self, tasks: Sequence[Callable[[Rewriter], Value]]) -> list[Value]:
        """Run the tasks on two cores, each with a rewriter of its own, so that their timing decides nothing."""
        self.searches += 1
        seeds = [(self._next_seed() >> 32) * 31 + k + 1 for k in range(len(tasks))]
        forks = [Rewriter(replace(self.options, seed=seed), self.left, 0, self.searches) for seed in seeds]
        results = threads.side_by_side([partial(task, fork) for task, fork in zip(tasks, forks)])
        self._spend(sum(fork.spent for fork in forks))
        return results

    def whole(
        self, network: PauliNetwork, tactic: Tactic, width: int, bound: int, work: int, parents: Array | None = None
    ) -> PauliNetwork | None:
        """A network with at most `bound` two-qubit steps, if the search finds one with that much work.

        With `parents`, its gates join each wire only to its parent in a tree.
        """
        n, steps = network.wires, network.steps
        rotations = int(np.count_nonzero(steps[:, 2] != GATE))
        words = -(-(ROWS_PER_OUTPUT * n + max(1, min(rotations, tactic.horizon))) // ROWS_PER_WORD)
        space = Workspace.of(n, words, width, rotations, bound, self._next_seed())
        space.counters["most_work"] = work
        space.wiring.wires["parent"] = NO_WIRE if parents is None else parents
        space.wiring.wires["is_fixed"] = not self.options.permute
        plan = WindowPlan(Goal(len(steps), n, bound, words, width), work=1, is_whole=True)
        weighting = _weighting((tactic,), n, words, self.options.pair_rotations)
        rewrite(_NO_PIECE, len(steps), plan, _NO_WINDOW._replace(steps=as_records(steps)), weighting, space)
        self._spend(space.counters["work"])
        outcome, length = space.found.summary["outcome"], space.found.summary["length"]
        if outcome == FAILED:
            return None
        found = PauliNetwork.of_steps(as_rows(space.found.steps[:length]), n)
        if outcome == FINISHED:
            return PauliNetwork(found.steps, network.head, space.found.codes[network.tail])
        left = np.concatenate([found.steps[::-1], steps])
        rest = self.clifford(PauliNetwork.of_steps(left[left[:, 2] == GATE], n), bound - found.count, 1, parents)
        if rest is None:
            return None
        found = found.then(rest)
        return PauliNetwork(found.steps, network.head, found.tail[network.tail])

    def clifford(
        self, network: PauliNetwork, bound: int, effort: int, parents: Array | None = None
    ) -> PauliNetwork | None:
        """The same for a network with no rotations."""
        options = replace(self.options, effort=effort, cost="count")
        found = clifford_network(network.steps, network.wires, options, bound, parents)
        self._spend(100 * network.wires**2)
        return found and PauliNetwork(found.steps, network.head, found.tail[network.tail])

    def windows(
        self, network: PauliNetwork, work: int, size: Windows, coupled: Array | None = None, permute: bool = True
    ) -> PauliNetwork:
        """One pass over the network. With a device's adjacency matrix, gates stay on its couplers."""
        n, length = network.wires, len(network.steps)
        longest, words = min(length, _STEPS_PER_PIECE + 4 * n), 1 + size.wires // 9
        space = Workspace.of(
            size.wires, words, size.width, _STEPS_PER_WINDOW, size.gates + size.wires, self._next_seed()
        )
        largest = Goal(_STEPS_PER_WINDOW, size.wires, size.gates, words, size.width)
        choice = _weighting(WINDOW_TACTICS, size.wires, words, self.options.pair_rotations)
        room, may_permute = longest + _ROOM_TO_GROW, bool(permute and self.options.permute)
        piece = Piece(np.zeros(room, STEP), np.arange(4 * n), _ALL_COUPLED if coupled is None else coupled)
        window, rows = Window.of(np.zeros(_STEPS_PER_WINDOW, STEP), n, room), as_rows(piece.steps)
        parts, start = [network.steps[:0]], 0
        while start < length:
            # The cuts between pieces move from one pass to the next.
            stop = length if length - start <= longest else start + longest * (4 + self.searches % 5) // 8
            plan = WindowPlan(largest, int(work) * stop // length, size.heat, may_permute, ends_circuit=stop == length)
            rows[: stop - start], before = renamed_steps(network.steps[start:stop], piece.codes), space.counters["work"]
            parts.append(rows[: rewrite(piece, stop - start, plan, window, choice, space)].copy())
            self._spend(space.counters["work"] - before)
            start = stop
        return PauliNetwork(np.concatenate(parts), network.head, piece.codes[network.tail])
