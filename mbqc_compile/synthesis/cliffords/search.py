"""Searches for a short list of transvections that leaves one block in each line."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.blocks import ADJUGATE, LANE_BITS, excess
from mbqc_compile.synthesis.cliffords.search_kernels import breed, clear_row, fill_layer, score_states

_PATIENCE = 3
_MOST_CHILDREN = 12
# How much each of the next eight rows counts while one is cleared. Twice their sum fits a lane.
_SHARES = (((1 << LANE_BITS) - 1) / 16 * 0.6 ** np.arange(8)).astype(np.int64) + 1


@dataclass
class Budget:
    """A search that needs more moves than this gives up and returns None."""

    moves: float


class Peeled(NamedTuple):
    """The moves (side, a, b, m), and the blocks that they leave: a permutation of single-qubit gates."""

    moves: Array
    rest: Array


def _both_sides(lines: Array) -> tuple[Array, Array]:
    return np.stack([lines, ADJUGATE[lines.T]]), np.stack([excess(lines, 1), excess(lines, 0)])


def _scratch(n: int) -> tuple[Array, Array]:
    return np.empty((4, n), np.int64), np.empty((n, n), np.uint8)


def _cleared_row(lines: Array, row_excess: Array, tries: int = 64) -> Array:
    """The moves that clear the lightest unfinished row."""
    found, lists = np.empty((2 * len(lines), 4), np.int64), np.empty((3, len(lines)), np.int64)
    # Unsigned, a finished row is the heaviest.
    target = int((row_excess - 1).view(np.uint64).argmin())
    return found[: clear_row(lines, row_excess, target, _SHARES, tries, found, lists)]


def potential(n: int, sharpness: float) -> Array:
    """What a line of each excess costs. Light lines count most, so the search finishes them first."""
    return -np.exp(-sharpness * np.arange(2 * n + 2))


def row_by_row(lines: Array, tries: int, budget: Budget) -> Peeled | None:
    """Clear one row after another."""
    lines, row_excess = lines.copy(), excess(lines, 0)
    parts, count = [np.zeros((0, 4), np.int64)], 0
    while row_excess.any():
        parts.append(_cleared_row(lines, row_excess, tries=tries))
        if (count := count + len(parts[-1])) > budget.moves:
            return None
    return Peeled(np.concatenate(parts), lines)


def beam_search(lines: Array, costs: Array, width: int, budget: Budget) -> Peeled | None:
    """Keep the `width` states of lowest potential at each depth."""
    blocks, weights = (side[None] for side in _both_sides(lines))
    n, each, history = len(lines), min(width, _MOST_CHILDREN), list[Array]()
    scores, moves = np.empty((width, each)), np.zeros((width, each, 4), np.int64)
    free, signatures, scratch = np.ones((2, n), np.bool_), np.empty(width, np.int64), _scratch(n)
    record, stalled = np.inf, 0
    while weights[0].any():
        if len(history) > budget.moves:
            return None
        if stalled > _PATIENCE:
            lines = blocks[0, 0].copy()
            history += [np.append(move, 0)[None] for move in _cleared_row(lines, weights[0, 1].copy())]
            blocks, weights = (side[None] for side in _both_sides(lines))
            record, stalled = np.inf, 0
            continue
        score_states(blocks, weights, costs, free, scores, moves, *scratch)
        order, chosen = scores[: len(blocks)].argsort(None, "stable"), np.empty((width, 5), np.int64)
        children, child_weights = np.empty((width, 2, n, n), np.uint8), np.empty((width, 2, n), np.int64)
        size = breed(blocks, weights, scores, moves, order, children, child_weights, chosen, signatures)
        blocks, weights = children[:size], child_weights[:size]
        history.append(chosen)
        value = costs[weights[0]].sum()
        record, stalled = (value, 0) if value < record else (record, stalled + 1)
    path, state = [], 0
    for chosen in reversed(history):
        *move, state = chosen[state].tolist()
        path.append(move)
    return Peeled(np.array(path[::-1], np.int64).reshape(-1, 4), blocks[0, 0])


def layer_by_layer(lines: Array, costs: Array, budget: Budget) -> Peeled | None:
    """Fill whole layers at both ends, which gives a shallow circuit."""
    blocks, weights = _both_sides(lines)
    parts, record = [np.zeros((0, 4), np.int64)], np.inf
    while weights.any():
        if sum(map(len, parts)) > budget.moves:
            return None
        found, free = np.empty((len(lines) + 1, 4), np.int64), np.ones(weights.shape, np.bool_)
        parts.append(found[: fill_layer(blocks, weights, costs, free, np.empty(1), found, *_scratch(len(lines)))])
        value = costs[weights].sum()
        if value >= record and weights.any():
            parts.append(_cleared_row(blocks[0], weights[1]))
            (blocks, weights), value = _both_sides(blocks[0]), np.inf
        record = value
    return Peeled(np.concatenate(parts), blocks[0])
