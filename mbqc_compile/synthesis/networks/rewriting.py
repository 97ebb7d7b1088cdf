"""The two ways to make a network shorter: search it whole, or window by window."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from mbqc_compile.algebra.jit import Array
from mbqc_compile.synthesis.networks import beam
from mbqc_compile.synthesis.networks.beam import Workspace
from mbqc_compile.synthesis.networks.network import GATE, Network, renamed_steps
from mbqc_compile.synthesis.networks.table import FIXED, PARENT
from mbqc_compile.synthesis.networks.tactics import Tactic
from mbqc_compile.synthesis.networks.windows import ENDS_CIRCUIT, improve_windows

_STEPS_PER_PIECE = 512


@dataclass(frozen=True)
class Rules:
    """What a rewritten network may do."""

    permute: bool
    pair_rotations: bool = False
    on_device: bool = False


def search_whole(
    network: Network,
    rules: Rules,
    tactic: Tactic,
    width: int,
    bound: int,
    seed: int,
    parents: Array | None = None,
    window: int = 128,
) -> tuple[Network | None, int]:
    n, steps = network.wires, network.steps
    rotations = int(np.count_nonzero(steps[:, 2] != GATE))
    words = -(-(3 * n + max(1, min(rotations, window))) // 64)
    space = Workspace.of(n, words, width, rotations, bound, seed)
    wiring = np.zeros((n, 3), np.int64)
    wiring[:, PARENT], wiring[:, FIXED] = -1 if parents is None else parents, not rules.permute
    numbers = tactic.numbers(n, words, rules.pair_rotations)
    outcome = beam.search(steps, len(steps), wiring, n, words, numbers, width, bound, space)
    found, work = space.found[: space.counters[beam.LENGTH]], int(space.counters[beam.WORK])
    if outcome == beam.FINISHED:
        return Network(found, network.head, space.codes[network.tail]), work
    return None, work


@cache
def window_tactics(wires: int, pair_rotations: bool) -> Array:
    tactics = [
        Tactic(decay, power, outputs, 0.0, 1, 1000, 0.5)
        for decay in (0.5, 1.0)
        for power in (1.0, 0.3)
        for outputs in (0.1, 0.3)
    ]
    return np.array([tactic.numbers(wires, 1, pair_rotations) for tactic in tactics])


def by_windows(
    network: Network, rules: Rules, work: int, seed: int, most_wires=6, most_gates=16, width=4, heat=0, tactics=None
) -> Network:
    n, length = network.wires, len(network.steps)
    room = min(length, _STEPS_PER_PIECE) + 64
    space = Workspace.of(most_wires, 1, width, 128, most_gates + most_wires + 1, seed)
    plan = np.array([most_wires, most_gates, width, rules.on_device, rules.permute, 0, heat], np.int64)
    tactics = window_tactics(most_wires, rules.pair_rotations) if tactics is None else tactics
    marks, wiring = np.zeros((n, 4), np.int64), np.zeros((most_wires, 3), np.int64)
    piece, spare, window = (np.zeros((rows, 3), np.int64) for rows in (room, room, 128))
    roles, renaming, codes = np.zeros(room, np.int64), np.zeros(4 * n, np.int64), np.arange(4 * n)
    parts, done = [], 0
    for part in np.array_split(network.steps, -(-length // _STEPS_PER_PIECE)):
        done += len(part)
        piece[: len(part)], plan[ENDS_CIRCUIT] = renamed_steps(part, codes), done == length
        arrays = (marks, wiring, roles, window, renaming, spare, space)
        parts.append(
            piece[: improve_windows(piece, len(part), codes, plan, tactics, work * done // length, *arrays)].copy()
        )
    return Network(np.concatenate(parts), network.head, codes[network.tail])
