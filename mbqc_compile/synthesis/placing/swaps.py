"""Kernels that choose a placement and the SWAP gates that bring each block onto a coupler.

The router takes blocks in any order that their precedence allows. A SWAP costs less next to a block on the same
coupler, so such a block is put off until the SWAP if nothing that it must precede has come between.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel, scalar_kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.blocks import Precedence

SWAP, NOTHING = -1, -2  # in a script, in place of a block
SWAP_GATES = 3
_LOOK_AHEAD = 10  # blocks on each wire


class Couplers(NamedTuple):
    """A connected patch. Losses are in units of its typical gate."""

    neighbours: Array  # see `neighbour_table`
    loss: Array  # of a gate on each pair, and infinite with no coupler
    distance: Array  # the loss along the best path
    pull: Array  # the distance to some power, which the router lowers


class Steering(NamedTuple):
    level: Array  # the longest chain of blocks before each
    weight: Array  # of a block that is not ready, by its levels above the lowest that is
    thrift: float  # how much a SWAP's loss counts against its gain
    haste: float  # how much a layer of delay counts against it
    noise: Array  # random factors for the gains


class Route(NamedTuple):
    """The state of one run of the router. Its script has a row (block, qubit, qubit) for each block and SWAP."""

    qubit_of: Array  # by wire
    wire_on: Array  # by qubit
    run: Array  # each wire's first unfinished one
    left: Array  # the blocks that each run has still to do
    is_done: Array  # by block
    last_run: Array  # that of each wire's latest block
    moved_at: Array  # the row of each qubit's latest SWAP
    used_at: Array  # the row of each coupler's latest block
    clock: Array  # the layer at which each qubit is free
    to_check: Array  # a stack of the wires that may have a block on a coupler
    script: Array

    @classmethod
    def start(cls, blocks: Precedence, qubit_of: Array, rows: int) -> Route:
        n, count = len(qubit_of), len(blocks.gates)
        return cls(
            qubit_of.copy(), np.argsort(qubit_of), blocks.first_run[:-1].copy(), np.diff(blocks.run_start),
            np.zeros(count, bool), np.full(n, -1), np.full(n, -1), np.full((n, n), -1), np.zeros(n, np.int64),
            np.arange(n + 2 * count + 2), np.empty((rows, 3), np.int64),
        )  # fmt: skip


@inlined
def _is_ready(blocks: Precedence, route: Route, block: int) -> bool:
    first, second = blocks.wires[block, 0], blocks.wires[block, 1]
    return route.run[first] == blocks.runs[block, 0] and route.run[second] == blocks.runs[block, 1]


@inlined
def _log(route: Route, row: int, entry: int, a: int, b: int, gates: int) -> int:
    route.script[row, 0], route.script[row, 1], route.script[row, 2] = entry, a, b
    route.clock[a] = route.clock[b] = max(route.clock[a], route.clock[b]) + gates
    return row + 1


@kernel
def _take_coupled(blocks: Precedence, couplers: Couplers, route: Route, waiting: int, row: int) -> int:
    """Do every ready block that is on a coupler, starting from the wires on the stack. Return the script's length."""
    while waiting:
        waiting -= 1
        wire = route.to_check[waiting]
        run = route.run[wire]
        if run == blocks.first_run[wire + 1]:
            continue
        for place in range(blocks.run_start[run], blocks.run_start[run + 1]):
            block = blocks.queue[place]
            a, b = route.qubit_of[blocks.wires[block, 0]], route.qubit_of[blocks.wires[block, 1]]
            if route.is_done[block] or couplers.loss[a, b] == np.inf or not _is_ready(blocks, route, block):
                continue
            route.is_done[block], route.used_at[a, b], route.used_at[b, a] = True, row, row
            row = _log(route, row, block, a, b, blocks.gates[block])
            for side in range(2):
                own, own_run = blocks.wires[block, side], blocks.runs[block, side]
                route.left[own_run], route.last_run[own] = route.left[own_run] - 1, own_run
                if route.left[own_run] == 0:
                    route.run[own], route.to_check[waiting] = own_run + 1, own
                    waiting += 1
    return row


@inlined
def _block_to_join(blocks: Precedence, route: Route, a: int, b: int) -> int:
    """The block on this coupler that could still be the last on both its wires, or NOTHING."""
    row = route.used_at[a, b]
    if row <= route.moved_at[a] or row <= route.moved_at[b]:
        return NOTHING
    block = route.script[row, 0]
    first, second = blocks.wires[block, 0], blocks.wires[block, 1]
    is_last = route.last_run[first] == blocks.runs[block, 0] and route.last_run[second] == blocks.runs[block, 1]
    return block if is_last else NOTHING


@inlined
def _added_gates(blocks: Precedence, block: int) -> int:
    """Those of a SWAP. With a block it makes three gates, or two with a block of one."""
    return SWAP_GATES if block == NOTHING else 1 if blocks.gates[block] < SWAP_GATES else 0


@kernel
def _find_pulls(
    blocks: Precedence, couplers: Couplers, steering: Steering, route: Route, gains: Array, helps: Array
) -> None:
    """For each qubit and neighbour: what its wire's next blocks gain by that move, and whether a ready one does."""
    lowest = 1 << 60
    for wire in range(len(route.run)):
        run = route.run[wire]
        if run < blocks.first_run[wire + 1]:
            for place in range(blocks.run_start[run], blocks.run_start[run + 1]):
                if not route.is_done[blocks.queue[place]]:
                    lowest = min(lowest, steering.level[blocks.queue[place]])
    for qubit in range(len(route.run)):
        wire, seen = route.wire_on[qubit], 0
        for way in range(gains.shape[1]):
            gains[qubit, way], helps[qubit, way] = 0.0, False
        for place in range(blocks.run_start[route.run[wire]], blocks.run_start[blocks.first_run[wire + 1]]):
            block = blocks.queue[place]
            if route.is_done[block]:
                continue
            is_ready, height, seen = _is_ready(blocks, route, block), steering.level[block] - lowest, seen + 1
            if not is_ready and (seen > _LOOK_AHEAD or height >= len(steering.weight)):
                if place >= blocks.run_start[route.run[wire] + 1]:
                    break
                continue
            weight = 1.0 if is_ready else steering.weight[height]
            goal = route.qubit_of[blocks.wires[block, 0] + blocks.wires[block, 1] - wire]
            for way in range(gains.shape[1]):
                to = couplers.neighbours[qubit, way]
                if to != goal:
                    gain = couplers.pull[goal, qubit] - couplers.pull[goal, to]
                    gains[qubit, way] += weight * gain
                    helps[qubit, way] |= is_ready and gain > 0


@kernel
def _best_swap(
    blocks: Precedence, couplers: Couplers, steering: Steering, route: Route, gains: Array, helps: Array, row: int
) -> tuple[int, int]:
    """Of the SWAPs that help a ready block, the one that gains most for its loss and its delay; or (0, 0)."""
    best, best_a, best_b = -np.inf, 0, 0
    for a in range(len(route.run)):
        for way in range(gains.shape[1]):
            if not helps[a, way]:
                continue
            b, gain = couplers.neighbours[a, way], gains[a, way]
            for back in range(gains.shape[1]):
                if couplers.neighbours[b, back] == a:
                    gain += gains[b, back]
            loss = _added_gates(blocks, _block_to_join(blocks, route, a, b)) * couplers.loss[a, b]
            score = gain * steering.noise[(31 * row + 7 * a + way) % len(steering.noise)] - steering.thrift * loss
            if gain > 0:
                score -= steering.haste * max(route.clock[a], route.clock[b])
            else:
                score -= 1e6
            if score > best:
                best, best_a, best_b = score, a, b
    return best_a, best_b


@kernel
def _forced_swap(blocks: Precedence, couplers: Couplers, route: Route) -> tuple[int, int]:
    """The next SWAP on the best path of the nearest ready block, which ends any wandering."""
    best, best_a, best_b = np.inf, 0, 0
    for wire in range(len(route.run)):
        run, a = route.run[wire], route.qubit_of[wire]
        for place in range(blocks.run_start[run], blocks.run_start[min(run + 1, blocks.first_run[wire + 1])]):
            block = blocks.queue[place]
            if not route.is_done[block] and _is_ready(blocks, route, block):
                goal = route.qubit_of[blocks.wires[block, 0] + blocks.wires[block, 1] - wire]
                for way in range(couplers.neighbours.shape[1]):
                    b = couplers.neighbours[a, way]
                    if couplers.loss[a, b] + couplers.distance[b, goal] < best:
                        best, best_a, best_b = couplers.loss[a, b] + couplers.distance[b, goal], a, b
    return best_a, best_b


@scalar_kernel
def route_blocks(
    blocks: Precedence, couplers: Couplers, steering: Steering, route: Route, gains: Array, helps: Array
) -> tuple[int, float]:
    """Write the script. Return its length, or −1 if it has no room, and the loss of its SWAPs."""
    n, count = len(route.run), len(blocks.gates)
    row = done = _take_coupled(blocks, couplers, route, n, 0)
    loss, idle = 0.0, 0
    while done < count:
        if row + 2 + count - done > len(route.script):
            return -1, np.inf
        a = b = 0
        if idle < 4 + n // 2:
            _find_pulls(blocks, couplers, steering, route, gains, helps)
            a, b = _best_swap(blocks, couplers, steering, route, gains, helps, row)
        if a == b:
            a, b = _forced_swap(blocks, couplers, route)
        joined = _block_to_join(blocks, route, a, b)
        if joined != NOTHING:
            route.script[route.used_at[a, b], 0] = NOTHING
            row = _log(route, row, joined, a, b, 0)
        route.moved_at[a] = route.moved_at[b] = row
        row = _log(route, row, SWAP, a, b, _added_gates(blocks, joined))
        loss += _added_gates(blocks, joined) * couplers.loss[a, b]
        first, second = route.wire_on[a], route.wire_on[b]
        route.wire_on[a], route.wire_on[b], route.qubit_of[first], route.qubit_of[second] = second, first, b, a
        route.to_check[0], route.to_check[1] = first, second
        taken = _take_coupled(blocks, couplers, route, 2, row) - row
        row, done, idle = row + taken, done + taken, 0 if taken else idle + 1
    return row, loss


@scalar_kernel
def find_levels(blocks: Precedence, after_run: Array, level: Array) -> None:
    """level[block] is the longest chain of blocks before it. after_run[run] is one more than the run's highest."""
    for block in range(len(level)):
        for side in range(2):
            run = blocks.runs[block, side]
            if run > blocks.first_run[blocks.wires[block, side]]:
                level[block] = max(level[block], after_run[run - 1])
        for side in range(2):
            after_run[blocks.runs[block, side]] = max(after_run[blocks.runs[block, side]], level[block] + 1)


class Attraction(NamedTuple):
    """The wires that each wire has blocks with, in a row that its own number fills up, and how much each counts."""

    partners: Array
    weights: Array


@scalar_kernel
def anneal(attraction: Attraction, pull: Array, trades: Array, allowances: Array, qubit_of: Array) -> None:
    """Lower Σ weight · pull. Each pair of wires in `trades` changes places if that adds no more than its allowance."""
    for trade in range(len(trades)):
        first, second, change = trades[trade, 0], trades[trade, 1], 0.0
        for side in range(2):
            wire, other = (second, first) if side else (first, second)
            here, there = qubit_of[wire], qubit_of[other]
            for index in range(attraction.partners.shape[1]):
                partner = attraction.partners[wire, index]
                if partner == wire:
                    break
                if partner != other:
                    goal = qubit_of[partner]
                    change += attraction.weights[wire, index] * (pull[there, goal] - pull[here, goal])
        if change <= allowances[trade]:
            qubit_of[first], qubit_of[second] = qubit_of[second], qubit_of[first]
