"""Write each block of a network with the fewest gates that keep its rotations, by a search of all ways.

Here a Pauli on the two wires is a number with two bits for each, so that a product is an exclusive or. A *frame*
lists, for each wire and letter, the Pauli before the block that this letter has become.
"""

from __future__ import annotations

from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from mbqc_compile.synthesis.networks.blocks import LOOSE, grouped
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork

_LONGEST_SEARCHED, _MOST_GATES_SOUGHT = 48, 4
Step = tuple[int, int, int]
_Frame = tuple[int, ...]  # by code
_START: _Frame = (0, 1, 2, 3, 0, 4, 8, 12)


class _Spelling(NamedTuple):
    """Steps on the codes 0 to 7, with rotations numbered by their old place. The old output code c is codes[c]."""

    steps: tuple[Step, ...]
    codes: tuple[int, ...]


def _after_gate(frame: _Frame, a: int, b: int) -> _Frame:
    across = {a >> 2: (a, frame[b]), b >> 2: (b, frame[a])}
    return tuple(p ^ across[c >> 2][1] if c & 3 and c != across[c >> 2][0] else p for c, p in enumerate(frame))


@cache
def _ways_on(frame: _Frame) -> dict[tuple[int, int], tuple[_Frame, frozenset[int]]]:
    """For each gate, the frame after it and its class: the Paulis that are then on the first wire alone."""
    frames = {gate: _after_gate(frame, *gate) for gate in product((1, 2, 3), (5, 6, 7))}
    return {gate: (after, frozenset(after[:4])) for gate, after in frames.items()}


def _anticommute(p: int, q: int) -> bool:
    return bool((p & (q >> 1 & 5 | q << 1 & 10)).bit_count() & 1)


@lru_cache(maxsize=4096)
def _shortest(steps: tuple[Step, ...], pair_gates: int) -> _Spelling | None:
    """Breadth first over the 20 classes of frames, emitting each rotation as soon as it is free and on one wire."""
    goal, axes, given = _START, {}, 0
    for place, (a, b, number) in enumerate(steps):
        given += (a != b) * (1 if number == GATE else pair_gates)
        if number == GATE:
            goal = _after_gate(goal, a, b)
        else:
            axes[place] = goal[a] ^ goal[b] * (a != b)
    blockers = {k: {j for j in axes if j < k and _anticommute(axes[j], axes[k])} for k in axes}
    # Where a pair's rotation is no single gate, it has to be written out even if that saves nothing.
    must_expand = pair_gates > 1 and any(a != b and number != GATE for a, b, number in steps)
    level: list[tuple[_Frame, frozenset[int], tuple[Step, ...]]] = [(_START, frozenset(axes), ())]
    seen = set()
    for _ in range(given + 1 if must_expand else min(given, _MOST_GATES_SOUGHT + 1)):
        following = []
        for frame, waiting, done in level:
            for k in sorted(waiting):
                if axes[k] in frame and waiting.isdisjoint(blockers[k]):
                    code = frame.index(axes[k])
                    waiting, done = waiting - {k}, (*done, (code, code, k))
            if not waiting and set(frame[:4]) == set(goal[:4]):
                return _Spelling(done, tuple(frame.index(p) if p else c for c, p in enumerate(goal)))
            # Undoing the last gate comes first, since that keeps the letters.
            ways, undoing = _ways_on(frame), [step[:2] for step in done if step[2] == GATE][-1:]
            for a, b in (*undoing, *ways):
                if (key := (ways[a, b][1], waiting)) not in seen:
                    seen.add(key)
                    following.append((ways[a, b][0], waiting, (*done, (a, b, GATE))))
        level = following
    return None


def _respelled(block: list[Step], codes: list[int], pair_gates: int) -> list[Step]:
    """The block's new steps. `codes` says what the new network calls each old code, and is brought up to date."""
    # Naming wires and letters in their order of appearance lets blocks that are alike share one search.
    used = dict.fromkeys(code for a, b, _ in block for code in (a, b))
    wires = block[0][0] & ~3, block[0][1] & ~3
    old = [c for w in wires for c in dict.fromkeys((w, *(c for c in used if c & ~3 == w), w + 1, w + 2, w + 3))]
    local = {code: index for index, code in enumerate(old)}
    found = _shortest(tuple([(local[a], local[b], min(number, 0)) for a, b, number in block]), pair_gates)
    if found is None:
        return [(codes[a], codes[b], number) for a, b, number in block]
    new = [codes[code] for code in old]
    for code, index in zip(old, found.codes):
        codes[code] = new[index]
    return [(new[a], new[b], k if k == GATE else block[k][2]) for a, b, k in found.steps]


def with_shortest_blocks(network: PauliNetwork, pair_gates: int = 2) -> PauliNetwork:
    """A rotation about two wires stays one step only if it is one gate, which `pair_gates` says."""
    of_step, wires = grouped(network.steps, network.wires)
    # A block is written where it starts. Its later steps share no wire with those that they pass.
    parts: list[list[Step]] = []
    blocks: list[list[Step]] = [[] for _ in wires]
    for step, block in zip(network.steps.tolist(), of_step.tolist()):
        if block == LOOSE:
            parts.append([step])
            continue
        if len(blocks[block]) >= _LONGEST_SEARCHED and step[0] != step[1]:
            blocks[block] = []
        if not blocks[block]:
            parts.append(blocks[block])
        blocks[block].append(step)
    codes, steps = list(range(4 * network.wires)), []
    for part in parts:
        a, b, number = part[0]
        if len(part) == 1 and (a == b or number == GATE):
            steps.append((codes[a], codes[b], number))
        else:
            steps += _respelled(part, codes, pair_gates)
    return PauliNetwork(np.array(steps, np.int64).reshape(-1, 3), network.head, np.array(codes)[network.tail])
