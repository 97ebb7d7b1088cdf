"""Kernels that choose transvections at both ends of a circuit, by the potential Σ potential[excess] over its lines.

A state holds the blocks of the matrix (side 0) and of its inverse (side 1). The rows of one are the other's lines.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.blocks import (
    ADJUGATE,
    LANE_BITS,
    MOVE,
    MOVES,
    NEW_WEIGHTS,
    NOT_LOWERED,
    RAISED,
    WEIGHT,
    WEIGHT_BITS,
    excess,
)
from mbqc_compile.synthesis.cliffords.lanes import X_AT_A, Y_AT_A, Z_AT_A, lane, move_lines, pair_of
from mbqc_compile.synthesis.records import Record

_SIDES = 2
_FULL_LANE, _FULL_WEIGHT = (1 << LANE_BITS) - 1, (1 << WEIGHT_BITS) - 1


class BlockStates(NamedTuple):
    blocks: Array  # [state, side, line, row]
    excess: Array  # [state, side, line]

    @classmethod
    def of(cls, lines: Array) -> BlockStates:
        """One state."""
        return cls(np.array([[lines, ADJUGATE[lines.T]]]), np.array([[excess(lines, 1), excess(lines, 0)]]))

    @classmethod
    def empty(cls, states: int, n: int) -> BlockStates:
        return cls(np.empty((states, _SIDES, n, n), np.uint8), np.empty((states, _SIDES, n), np.int64))


class Ranking(NamedTuple):
    """Each state's best moves, and the arrays for scoring one side of one state."""

    scores: Array  # [state, rank]: ascending, and infinite past the last move
    moves: Array  # [state, rank]
    potential: Array  # [excess]
    is_free: Array  # [side, line]: whether moves may touch it
    lines: Array  # the free lines that are unfinished
    rows: Array  # the unfinished rows
    gains: Array  # for each of those, how far the potential falls with its excess, in units that fit a lane
    losses: Array  # and how far it rises
    blocks: Array  # those of these lines and rows alone

    @classmethod
    def of(cls, states: int, moves: int, n: int, potential: Array) -> Ranking:
        return cls(
            scores=np.empty((states, moves)),
            moves=np.zeros((states, moves), MOVE),
            potential=potential,
            is_free=np.ones((_SIDES, n), np.bool_),
            lines=np.empty(n, np.int64),
            rows=np.empty(n, np.int64),
            gains=np.empty(n, np.int64),
            losses=np.empty(n, np.int64),
            blocks=np.empty((n, n), np.uint8),
        )


class Lineage(NamedTuple):
    """How each state of one generation came about."""

    parents: Array
    moves: Array


@inlined
def _copy_move(target: Record, source: Record) -> None:
    target.side, target.a, target.b, target.kind = source.side, source.a, source.b, source.kind


@inlined
def _excess_of(weight: int) -> np.uint64:
    return np.uint64(weight - 3 >> 1)


@kernel
def _weigh_rows(row_excess: Array, ranking: Ranking) -> tuple[int, float, int]:
    """List the unfinished rows with their gains and losses. Return their number, the unit, and the sum of the gains."""
    potential, count, gain, loss, all_gains = ranking.potential, 0, 0.0, 0.0, 0
    for row in range(len(row_excess)):
        level = row_excess[row]
        if level:
            gain += potential[level] - potential[level - 1]
            loss += potential[level + 1] - potential[level]
            ranking.rows[count] = row
            count += 1
    unit = (gain + loss + 1e-300) / _FULL_LANE
    for k in range(count):
        level = row_excess[ranking.rows[k]]
        ranking.gains[k] = (potential[level] - potential[level - 1]) / unit
        ranking.losses[k] = (potential[level + 1] - potential[level]) / unit
        all_gains += ranking.gains[k]
    return count, unit, all_gains


@kernel
def _make_room(ranking: Ranking, state: int, score: float) -> Record:
    """Insert a score after those that are as good, drop the last, and return the place for its move."""
    rank = ranking.scores.shape[1] - 1
    while rank and score < ranking.scores[state, rank - 1]:
        ranking.scores[state, rank] = ranking.scores[state, rank - 1]
        _copy_move(ranking.moves[state, rank], ranking.moves[state, rank - 1])
        rank -= 1
    ranking.scores[state, rank] = score
    return ranking.moves[state, rank]


@kernel
def _rank_side(states: BlockStates, state: int, side: int, ranking: Ranking) -> None:
    """Rank every move on two free lines of one side, by the change in potential."""
    rows, unit, all_gains = _weigh_rows(states.excess[state, 1 - side], ranking)
    potential, lines = ranking.potential, 0
    for a in range(len(ranking.lines)):
        if not (states.excess[state, side, a] and ranking.is_free[side, a]):
            continue
        ranking.lines[lines] = a
        for k in range(rows):
            ranking.blocks[lines, k] = states.blocks[state, side, a, np.uint64(ranking.rows[k])]
        for other in range(lines):
            rise_x = rise_z = rise_y = weights_x = weights_z = weights_y = 0
            for k in range(rows):
                pair = pair_of(ranking.blocks[lines, k], ranking.blocks[other, k])
                gain, loss = ranking.gains[k], ranking.losses[k]
                rise_x += gain * NOT_LOWERED[pair, X_AT_A] + loss * RAISED[pair, X_AT_A]
                rise_z += gain * NOT_LOWERED[pair, Z_AT_A] + loss * RAISED[pair, Z_AT_A]
                rise_y += gain * NOT_LOWERED[pair, Y_AT_A] + loss * RAISED[pair, Y_AT_A]
                weights_x += NEW_WEIGHTS[pair, X_AT_A]
                weights_z += NEW_WEIGHTS[pair, Z_AT_A]
                weights_y += NEW_WEIGHTS[pair, Y_AT_A]
            b = ranking.lines[other]
            before = potential[states.excess[state, side, a]] + potential[states.excess[state, side, b]]
            for kind in range(MOVES):
                score = (lane(rise_x, rise_z, rise_y, kind, LANE_BITS) - all_gains) * unit - before
                weights = lane(weights_x, weights_z, weights_y, kind, 2 * WEIGHT_BITS)
                score += potential[_excess_of(weights & _FULL_WEIGHT)]
                score += potential[_excess_of(weights >> WEIGHT_BITS)]
                if score < ranking.scores[state, -1]:
                    move = _make_room(ranking, state, score)
                    move.side, move.a, move.b, move.kind = side, a, b, kind
        lines += 1


@kernel
def _rank_moves(states: BlockStates, state: int, ranking: Ranking) -> None:
    for rank in range(ranking.scores.shape[1]):
        ranking.scores[state, rank] = np.inf
    for side in range(_SIDES):
        _rank_side(states, state, side, ranking)


@kernel
def _apply(states: BlockStates, state: int, move: Record) -> None:
    """Move two lines of one side, and copy them to the other side's rows."""
    lines, inverse = states.blocks[state, move.side], states.blocks[state, 1 - move.side]
    move_lines(lines, states.excess[state, 1 - move.side], move.a, move.b, move.kind)
    for line in (move.a, move.b):
        weight = 0
        for row in range(len(lines)):
            inverse[row, line] = ADJUGATE[lines[line, row]]
            weight += WEIGHT[lines[line, row]]
        states.excess[state, move.side, line] = _excess_of(weight)


@kernel
def score_states(states: BlockStates, count: int, ranking: Ranking) -> None:
    """Rank the moves of the first `count` states by the potentials that they lead to."""
    for state in range(count):
        _rank_moves(states, state, ranking)
        total = 0.0
        for side in range(_SIDES):
            for line in range(len(ranking.lines)):
                total += ranking.potential[states.excess[state, side, line]]
        for rank in range(ranking.scores.shape[1]):
            ranking.scores[state, rank] += total


@kernel
def breed(
    states: BlockStates, ranking: Ranking, order: Array, children: BlockStates, lineage: Lineage, signatures: Array
) -> int:
    """Fill `children` with different ones, and count them. `order` sorts the flattened scores."""
    child, n = 0, len(ranking.lines)
    for index in range(len(order)):
        state, rank = divmod(order[index], ranking.scores.shape[1])
        if child == len(signatures) or ranking.scores[state, rank] == np.inf:
            break
        for side in range(_SIDES):
            for line in range(n):
                children.excess[child, side, line] = states.excess[state, side, line]
                for row in range(n):
                    children.blocks[child, side, line, row] = states.blocks[state, side, line, row]
        move = lineage.moves[child]
        _copy_move(move, ranking.moves[state, rank])
        _apply(children, child, move)
        # States with the same block ranks mostly differ by single-qubit gates alone.
        signature, is_new = 1, True
        for line in range(n):
            for row in range(n):
                signature = signature * 1000003 + WEIGHT[children.blocks[child, 0, line, row]]
        for earlier in range(child):
            is_new &= signatures[earlier] != signature
        signatures[child], lineage.parents[child] = signature, state
        child += is_new
    return child


@kernel
def fill_layer(states: BlockStates, ranking: Ranking, found: Array) -> int:
    """Apply the one state's best moves on disjoint qubits, a layer at each end, while they lower the potential."""
    count, best = 0, ranking.moves[0, 0]
    while True:
        _rank_moves(states, 0, ranking)
        if not ranking.scores[0, 0] < 0:
            return count
        _apply(states, 0, best)
        _copy_move(found[count], best)
        ranking.is_free[best.side, best.a] = ranking.is_free[best.side, best.b] = False
        count += 1
