"""The two ways to make a network shorter: search it whole, or window by window."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from mbqc_compile.support import progress
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks import beam
from mbqc_compile.synthesis.networks.cliffords import clifford_network
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork, renamed_steps
from mbqc_compile.synthesis.networks.table import FIXED, PARENT
from mbqc_compile.synthesis.networks.tactics import WINDOW_TACTICS, Tactic
from mbqc_compile.synthesis.networks.windows import ENDS_CIRCUIT, Scratch, rewrite
from mbqc_compile.synthesis.networks.workspace import LENGTH, MOST_WORK, WORK, Workspace
from mbqc_compile.synthesis.options import SynthesisOptions

_STEPS_PER_PIECE = 384
_STEPS_PER_WINDOW = 128
_ALL_COUPLED = np.zeros((0, 0), bool)
_NO_SCRATCH = Scratch.of(0, 0)


class Windows(NamedTuple):
    """The largest windows, their beam's width, and the chance in thousandths that one may grow by a gate."""

    wires: int
    gates: int
    width: int
    heat: int = 0


@cache
def _window_tactics(wires: int, words: int, pair_rotations: bool) -> Array:
    return np.array([tactic.numbers(wires, words, pair_rotations) for tactic in WINDOW_TACTICS])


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

    def whole(
        self, network: PauliNetwork, tactic: Tactic, width: int, bound: int, work: int, parents: Array | None = None
    ) -> PauliNetwork | None:
        """A network with at most `bound` two-qubit steps, if the search finds one with that much work.

        With `parents`, its gates join each wire only to its parent in a tree.
        """
        n, steps = network.wires, network.steps
        rotations = int(np.count_nonzero(steps[:, 2] != GATE))
        words = -(-(3 * n + max(1, min(rotations, tactic.horizon))) // 64)
        space = Workspace.of(n, words, width, rotations, bound, self._next_seed())
        space.counters[MOST_WORK] = work
        wiring = np.zeros((n, 3), np.int64)
        wiring[:, PARENT], wiring[:, FIXED] = -1 if parents is None else parents, not self.options.permute
        tactics = tactic.numbers(n, words, self.options.pair_rotations)[None]
        plan = np.array([n, bound, width, 0, False, False, True], np.int64)
        outcome = rewrite(
            steps, len(steps), space.codes, plan, _ALL_COUPLED, tactics, 1, wiring, steps, _NO_SCRATCH, space
        )
        self._spend(space.counters[WORK])
        found = PauliNetwork.of_steps(space.found[: space.counters[LENGTH]], n)
        if outcome != beam.STALLED:
            return (
                PauliNetwork(found.steps, network.head, space.codes[network.tail]) if outcome == beam.FINISHED else None
            )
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
        room, words = min(length, _STEPS_PER_PIECE + 4 * n) + 64, 1 + size.wires // 9
        space = Workspace.of(
            size.wires, words, size.width, _STEPS_PER_WINDOW, size.gates + size.wires, self._next_seed()
        )
        plan = np.array([*size, permute and self.options.permute, False, False], np.int64)
        tactics = _window_tactics(size.wires, words, self.options.pair_rotations)
        coupled = _ALL_COUPLED if coupled is None else coupled
        piece, window, wiring = (np.zeros((rows, 3), np.int64) for rows in (room, _STEPS_PER_WINDOW, size.wires))
        arrays = (wiring, window, Scratch.of(n, room), space)
        codes, parts, start = np.arange(4 * n), [network.steps[:0]], 0
        while start < length:
            # The cuts between pieces move from one pass to the next.
            stop = length if length - start <= room - 64 else start + (room - 64) * (4 + self.searches % 5) // 8
            filled, plan[ENDS_CIRCUIT], before = stop - start, stop == length, space.counters[WORK]
            piece[:filled] = renamed_steps(network.steps[start:stop], codes)
            filled = rewrite(piece, filled, codes, plan, coupled, tactics, int(work) * stop // length, *arrays)
            parts.append(piece[:filled].copy())
            self._spend(space.counters[WORK] - before)
            start = stop
        return PauliNetwork(np.concatenate(parts), network.head, codes[network.tail])
