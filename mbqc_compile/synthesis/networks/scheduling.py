"""Put blocks that commute into layers, by list scheduling from the circuit's end.

A qubit loses nothing before its first gate, but waits from then until all are measured. So each block goes as late
as it can, and of two that compete, the one with more work before it goes later.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, scalar_kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.blocks import Blocks, Precedence
from mbqc_compile.synthesis.networks.network import PauliNetwork

_MOST_COMPARED = 400  # of the ready blocks
_BLOCKS_TRIED = 6000  # in all attempts together
_MOST_ATTEMPTS = 24


class _Progress(NamedTuple):
    run: Array  # each wire's first unfinished one
    clock: Array  # the layer at which each wire is free
    load: Array  # the gates that each run has left
    ready: Array  # the blocks that are
    order: Array  # the blocks so far


@scalar_kernel
def _find_tails(blocks: Precedence, load: Array, height: Array, tail: Array) -> None:
    """tail[run] is a lower bound on the layers after the run, and height[run] on those from its start."""
    for block in range(len(blocks.gates) - 1, -1, -1):
        longest = 0
        for side in range(2):
            run = blocks.runs[block, side]
            if run + 1 < blocks.first_run[blocks.wires[block, side] + 1]:
                tail[run] = height[run + 1]
            longest = max(longest, tail[run])
        for side in range(2):
            run = blocks.runs[block, side]
            height[run] = max(height[run], load[run] + tail[run], blocks.gates[block] + longest)


@inlined
def _open_run(blocks: Precedence, state: _Progress, wire: int, run: int, count: int) -> int:
    """Move the wire on to this run, add the blocks that are then ready, and return how many are."""
    state.run[wire] = run
    if run < blocks.first_run[wire + 1]:
        for place in range(blocks.run_start[run], blocks.run_start[run + 1]):
            block = blocks.queue[place]
            side = 1 if blocks.wires[block, 0] == wire else 0
            if state.run[blocks.wires[block, side]] == blocks.runs[block, side]:
                state.ready[count] = block
                count += 1
    return count


@scalar_kernel
def _list_schedule(blocks: Precedence, tail: Array, noise: Array, state: _Progress) -> None:
    """Take the ready block that can start first, and among those the one whose wires have the most left to do."""
    count = 0
    for wire in range(len(state.run)):
        count = _open_run(blocks, state, wire, blocks.first_run[wire], count)
    for position in range(len(blocks.gates)):
        chosen, earliest, most_urgent = 0, 1 << 60, 0.0
        for index in range(min(count, _MOST_COMPARED)):
            block = state.ready[index]
            start = max(state.clock[blocks.wires[block, 0]], state.clock[blocks.wires[block, 1]])
            if start <= earliest:
                first, second = blocks.runs[block, 0], blocks.runs[block, 1]
                urgency = state.load[first] + tail[first] + state.load[second] + tail[second] + noise[block]
                if start < earliest or urgency > most_urgent:
                    chosen, earliest, most_urgent = index, start, urgency
        block, count = state.ready[chosen], count - 1
        state.order[position], state.ready[chosen] = block, state.ready[count]
        for side in range(2):
            wire, run = blocks.wires[block, side], blocks.runs[block, side]
            state.clock[wire] = earliest + blocks.gates[block]
            state.load[run] -= blocks.gates[block]
            if state.load[run] == 0:
                count = _open_run(blocks, state, wire, run + 1, count)


@scalar_kernel
def _run_clocks(blocks: Precedence, clock: Array) -> None:
    """The layer at which each wire ends, with the blocks in their given order."""
    for block in range(len(blocks.gates)):
        a, b = blocks.wires[block, 0], blocks.wires[block, 1]
        clock[a] = clock[b] = max(clock[a], clock[b]) + blocks.gates[block]


def scheduled(network: PauliNetwork, by_depth: bool = True) -> tuple[PauliNetwork, int]:
    """The same steps in the best order found, and their two-qubit depth.

    The order has the least depth or, without `by_depth`, the fewest layers in which qubits are live.
    """
    if network.wires < 4 or network.count < 2:
        return network, network.count  # no two gates can share a layer
    blocks, n = Blocks.of(network, pair_gates=1), network.wires
    backwards, count = blocks.order.reversed(), len(blocks)
    load = np.bincount(backwards.runs.ravel(), backwards.gates.repeat(2)).astype(np.int64)
    tail, clock, rng = np.zeros_like(load), np.zeros(n, np.int64), np.random.default_rng(0)
    _find_tails(backwards, load, np.zeros_like(load), tail)
    _run_clocks(backwards, clock)
    schedules = [(clock, np.arange(count))]
    has_choices = len(load) < 2 * count
    for attempt in range(min(1 + _BLOCKS_TRIED // count, _MOST_ATTEMPTS) if has_choices else 0):
        state = _Progress(np.full(n, -1), np.zeros(n, np.int64), load.copy(), *np.empty((2, count), np.int64))
        _list_schedule(backwards, tail, rng.random(count) * (0.9 + attempt % 3), state)
        schedules.append((state.clock, state.order))
    clock, order = min(schedules, key=lambda pair: (by_depth * pair[0].max(initial=0), pair[0].sum()))
    return blocks.in_order(count - 1 - order[::-1]), int(clock.max(initial=0))
