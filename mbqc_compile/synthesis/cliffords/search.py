"""Searches for a short list of transvections that leaves one block in each line."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.blocks import MOVE, excess
from mbqc_compile.synthesis.cliffords.clearing import cleared_row
from mbqc_compile.synthesis.cliffords.search_kernels import (
    BlockStates,
    Lineage,
    Ranking,
    breed,
    fill_layer,
    score_states,
)

_PATIENCE = 3
_MOST_CHILDREN = 12


@dataclass
class Budget:
    """A search that needs more moves than this gives up and returns None."""

    moves: float


class Peeled(NamedTuple):
    """An array of MOVE, and the blocks that they leave: a permutation of single-qubit gates."""

    moves: Array
    rest: Array


def potential(n: int, sharpness: float) -> Array:
    """What a line of each excess costs. Light lines count most, so the search finishes them first."""
    return -np.exp(-sharpness * np.arange(2 * n + 2))


def row_by_row(lines: Array, tries: int, budget: Budget) -> Peeled | None:
    """Clear one row after another."""
    lines, row_excess, moves = lines.copy(), excess(lines, 0), list[tuple[int, ...]]()
    while row_excess.any():
        moves += cleared_row(lines, row_excess, tries).tolist()
        if len(moves) > budget.moves:
            return None
    return Peeled(np.array(moves, MOVE), lines)


def _with_row_cleared(states: BlockStates) -> tuple[BlockStates, Array]:
    """The first state alone, after the moves that clear its lightest row, and those moves."""
    lines = states.blocks[0, 0].copy()
    moves = cleared_row(lines, excess(lines, 0))
    return BlockStates.of(lines), moves


def beam_search(lines: Array, costs: Array, width: int, budget: Budget) -> Peeled | None:
    """Keep the `width` states of lowest potential at each depth."""
    n, states, count, history = len(lines), BlockStates.of(lines), 1, list[Lineage]()
    ranking, signatures = Ranking.of(width, min(width, _MOST_CHILDREN), n, costs), np.empty(width, np.int64)
    record, stalled = np.inf, 0
    while states.excess[0].any():
        if len(history) > budget.moves:
            return None
        if stalled > _PATIENCE:
            states, moves = _with_row_cleared(states)
            history += [Lineage(np.zeros(1, np.int64), move) for move in moves[:, None]]
            count, record, stalled = 1, np.inf, 0
            continue
        score_states(states, count, ranking)
        order, children = ranking.scores[:count].argsort(None, "stable"), BlockStates.empty(width, n)
        history.append(Lineage(np.empty(width, np.int64), np.empty(width, MOVE)))
        states, count = children, breed(states, ranking, order, children, history[-1], signatures)
        value = costs[states.excess[0]].sum()
        record, stalled = (value, 0) if value < record else (record, stalled + 1)
    path, state = [], 0
    for lineage in reversed(history):
        path.append(lineage.moves.item(state))
        state = lineage.parents.item(state)
    return Peeled(np.array(path[::-1], MOVE), states.blocks[0, 0])


def layer_by_layer(lines: Array, costs: Array, budget: Budget) -> Peeled | None:
    """Fill whole layers at both ends, which gives a shallow circuit."""
    states, ranking, layer = BlockStates.of(lines), Ranking.of(1, 1, len(lines), costs), np.empty(len(lines), MOVE)
    moves, record = list[tuple[int, ...]](), np.inf
    while states.excess.any():
        if len(moves) > budget.moves:
            return None
        ranking.is_free[:] = True
        moves += layer[: fill_layer(states, ranking, layer)].tolist()
        value = costs[states.excess].sum()
        if value >= record and states.excess.any():
            (states, clearing), value = _with_row_cleared(states), np.inf
            moves += clearing.tolist()
        record = value
    return Peeled(np.array(moves, MOVE), states.blocks[0, 0])
