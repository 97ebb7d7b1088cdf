"""A network as *blocks*, the unbroken sequences of steps on one pair of wires, and the order that they must keep.

A block has a letter on a wire if it commutes with that Pauli there, however it is spelled. Consecutive blocks with
one letter on a wire are a *run*, and may come in any order. A block is ready once it is in the first unfinished run
of both its wires.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, scalar_kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork

LOOSE = -1  # the block of a rotation on one wire that lies in none


class Precedence(NamedTuple):
    """Blocks in an order that they may have. Runs are numbered wire by wire, and in time on each wire."""

    wires: Array  # the two of each block
    gates: Array  # the two-qubit gates of each block
    runs: Array  # its run on each of its wires
    queue: Array  # the blocks, run after run
    run_start: Array  # where each run starts in the queue, and then the queue's end
    first_run: Array  # that of each wire, and then the number of runs

    @classmethod
    def of(cls, wires: Array, gates: Array, runs: Array, first_run: Array) -> Precedence:
        queue = np.argsort(runs.ravel(), kind="stable")
        run_start = np.searchsorted(runs.ravel()[queue], np.arange(first_run[-1] + 1))
        return cls(*map(np.ascontiguousarray, (wires, gates, runs, queue // 2, run_start, first_run)))

    def reversed(self) -> Precedence:
        """The same backwards in time, with the last block called 0."""
        mirrored = self.first_run[self.wires] + self.first_run[self.wires + 1] - 1 - self.runs
        return Precedence.of(self.wires[::-1], self.gates[::-1], mirrored[::-1], self.first_run)


@dataclass(frozen=True, eq=False)
class Blocks:
    """Step k is in block of_step[k]. A loose one goes before run before_run[k], or to the end if there is none."""

    network: PauliNetwork
    of_step: Array
    before_run: Array
    order: Precedence

    @classmethod
    def of(cls, network: PauliNetwork, pair_gates: int = 2) -> Blocks:
        """A rotation about two wires counts as `pair_gates` gates."""
        steps, n = np.ascontiguousarray(network.steps), network.wires
        of_step, wires = grouped(steps, n)
        letters, runs = np.zeros((2, len(wires), 2), np.int64)
        _find_letters(steps, of_step, wires, np.zeros((len(wires), 2, 4), np.int64), letters)
        before_run, (open_letter, run_count) = np.zeros(len(steps), np.int64), np.zeros((2, n), np.int64)
        _number_runs(steps, of_step, _Runs(wires, letters, runs, before_run), open_letter, run_count)
        first_run, own = np.concatenate([[0], np.cumsum(run_count)]), steps[:, 0] >> 2
        before_run = np.where(before_run < run_count[own], first_run[own] + before_run, first_run[-1])
        is_pair = steps[:, 0] != steps[:, 1]
        gates = np.bincount(of_step[is_pair], np.where(steps[is_pair, 2] == GATE, 1, pair_gates), len(wires))
        order = Precedence.of(wires, gates.astype(np.int64), runs + first_run[wires], first_run)
        return cls(network, of_step, before_run, order)

    def __len__(self) -> int:
        return len(self.order.gates)

    def step_times(self, block_times: Array) -> Array:
        """Times by which the steps sort as their blocks do, with each loose one as late as it can be."""
        run_times = np.full(len(self.order.run_start), block_times.max(initial=0) + 1)
        np.minimum.at(run_times, self.order.runs.ravel(), block_times.repeat(2))
        return np.where(
            self.of_step == LOOSE, run_times[self.before_run] - 0.5, np.append(block_times, 0)[self.of_step]
        )

    def in_order(self, blocks: Array) -> PauliNetwork:
        """The network with its blocks in this order, which their precedence must allow."""
        times = self.step_times(np.argsort(blocks))
        return replace(self.network, steps=self.network.steps[np.argsort(times, kind="stable")])


def grouped(steps: Array, wires: int) -> tuple[Array, Array]:
    """The block of each step, and the two wires of each block."""
    of_step, last_step = np.empty((2, len(steps)), np.int64)
    count = _group(np.ascontiguousarray(steps), np.full(wires, LOOSE), of_step, last_step)
    of_step[np.arange(len(steps)) > last_step[of_step]] = LOOSE
    return of_step, steps[last_step[:count], :2] >> 2


@scalar_kernel
def _group(steps: Array, latest: Array, of_step: Array, last_step: Array) -> int:
    """Give each step the latest block on its wires, and each block its last step on both. Return their number."""
    count = 0
    for index in range(len(steps)):
        a, b = steps[index, 0] >> 2, steps[index, 1] >> 2
        if a != b:
            if latest[a] != latest[b] or latest[a] == LOOSE:
                latest[a] = latest[b] = count
                count += 1
            last_step[latest[a]] = index
        of_step[index] = latest[a]
    return count


@inlined
def _clashes(pauli: int, side: int, letter: int) -> bool:
    """Whether a Pauli on two wires, with two bits for each, anticommutes with that letter on one of them."""
    own = pauli >> 2 * side & 3
    return own != 0 and own != letter


@scalar_kernel
def _find_letters(steps: Array, of_step: Array, wires: Array, changes: Array, letters: Array) -> None:
    """Carry each Pauli of a block's wires through it. `changes` holds what multiplies it, or −1 once it clashes."""
    for index in range(len(steps)):
        block = of_step[index]
        if block == LOOSE:
            continue
        a, b, is_pair = steps[index, 0] & 3, steps[index, 1] & 3, steps[index, 0] != steps[index, 1]
        side_a = 0 if steps[index, 0] >> 2 == wires[block, 0] else 1
        for side in range(2):
            for letter in range(1, 4):
                if changes[block, side, letter] < 0:
                    continue
                pauli = changes[block, side, letter] ^ letter << 2 * side
                with_a, with_b = _clashes(pauli, side_a, a), is_pair and _clashes(pauli, 1 - side_a, b)
                if steps[index, 2] == GATE:
                    changes[block, side, letter] ^= (b * with_a) << 2 * (1 - side_a) | (a * with_b) << 2 * side_a
                elif with_a != with_b:
                    changes[block, side, letter] = -1
    for block in range(len(wires)):
        for side in range(2):
            for letter in range(1, 4):
                if changes[block, side, letter] == 0:
                    letters[block, side] = letter


class _Runs(NamedTuple):
    """Each block's wires, letters and runs, and the run after each loose step. Runs count from 0 on each wire."""

    wires: Array
    letters: Array
    runs: Array
    before_run: Array


@scalar_kernel
def _number_runs(steps: Array, of_step: Array, found: _Runs, open_letter: Array, run_count: Array) -> None:
    next_block = 0
    for index in range(len(steps)):
        if of_step[index] == LOOSE:
            wire = steps[index, 0] >> 2
            found.before_run[index] = run_count[wire]
            if open_letter[wire] != steps[index, 0] & 3:
                open_letter[wire] = 0
        elif of_step[index] == next_block:
            for side in range(2):
                wire, letter = found.wires[next_block, side], found.letters[next_block, side]
                run_count[wire] += letter == 0 or letter != open_letter[wire]
                found.runs[next_block, side], open_letter[wire] = run_count[wire] - 1, letter
            next_block += 1
