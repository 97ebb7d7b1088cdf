"""Kernels that choose transvections.

A state holds the blocks of the matrix (side 0) and of its inverse (side 1), so a move on side 0 takes a gate
off the start of the circuit and a move on side 1 takes one off the end. A move is the row (side, a, b, m).
"""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra.jit import Array, inlined, kernel
from mbqc_compile.synthesis.blocks import (
    ADJUGATE,
    CHANGE,
    LANE_BITS,
    MOVED,
    MOVES,
    NEW_WEIGHTS,
    NOT_LOWERED,
    RAISED,
    WEIGHT,
    WEIGHT_BITS,
)

_LANE, _WEIGHT_LANE = (1 << LANE_BITS) - 1, (1 << WEIGHT_BITS) - 1


@kernel
def _score_moves(blocks: Array, excess: Array, potential: Array, free: Array, scores: Array, moves: Array) -> None:
    """Keep in `scores`, ascending, the lowest changes of Σ potential[excess] over all lines of both sides."""
    scores[:] = np.inf
    for side in range(2):
        rows, lines = np.flatnonzero(excess[1 - side]), np.flatnonzero((excess[side] > 0) & free[side])
        level = excess[1 - side][rows]
        gain, loss = potential[level] - potential[level - 1], potential[level + 1] - potential[level]
        unit = (gain.sum() + loss.sum() + 1e-300) / _LANE
        gains, losses = (gain / unit).astype(np.int64), (loss / unit).astype(np.int64)
        all_gains = gains.sum()
        active = np.empty((len(lines), len(rows)), np.uint8)
        for a in range(len(lines)):
            for i in range(len(rows)):
                active[a, i] = blocks[side, lines[a], rows[i]]
        for a in range(len(lines)):
            for b in range(a):
                c0 = c1 = c2 = w0 = w1 = w2 = 0
                for i in range(len(rows)):
                    pair = np.uint8(active[a, i] << 4 | active[b, i])
                    c0 += gains[i] * NOT_LOWERED[pair, 0] + losses[i] * RAISED[pair, 0]
                    c1 += gains[i] * NOT_LOWERED[pair, 1] + losses[i] * RAISED[pair, 1]
                    c2 += gains[i] * NOT_LOWERED[pair, 2] + losses[i] * RAISED[pair, 2]
                    w0, w1, w2 = (
                        w0 + NEW_WEIGHTS[pair, 0],
                        w1 + NEW_WEIGHTS[pair, 1],
                        w2 + NEW_WEIGHTS[pair, 2],
                    )
                before = potential[excess[side, lines[a]]] + potential[excess[side, lines[b]]]
                for move in range(MOVES):
                    costs = (c0 if move < 3 else c1 if move < 6 else c2) >> LANE_BITS * (move % 3)
                    weights = (w0 if move < 3 else w1 if move < 6 else w2) >> 2 * WEIGHT_BITS * (move % 3)
                    score = ((costs & _LANE) - all_gains) * unit - before
                    score += potential[np.uint64((weights & _WEIGHT_LANE) - 3 >> 1)]
                    score += potential[np.uint64((weights >> WEIGHT_BITS & _WEIGHT_LANE) - 3 >> 1)]
                    place = len(scores) - 1
                    if score < scores[place]:
                        while place and score < scores[place - 1]:
                            scores[place] = scores[place - 1]
                            for k in range(4):
                                moves[place, k] = moves[place - 1, k]
                            place -= 1
                        scores[place], moves[place, 0], moves[place, 3] = score, side, move
                        moves[place, 1], moves[place, 2] = lines[a], lines[b]


@inlined
def _move_lines(lines: Array, row_excess: Array, a: int, b: int, move: int) -> None:
    for i in range(lines.shape[1]):
        pair = np.uint8(lines[a, i] << 4 | lines[b, i])
        lines[a, i], lines[b, i] = MOVED[pair, move] >> 4, MOVED[pair, move] & 15
        row_excess[i] += CHANGE[pair, move]


@kernel
def _apply(blocks: Array, excess: Array, move: Array) -> None:
    side = move[0]
    _move_lines(blocks[side], excess[1 - side], move[1], move[2], move[3])
    for line in move[1:3]:
        total = 0
        for i in range(blocks.shape[1]):
            blocks[1 - side, i, line] = ADJUGATE[blocks[side, line, i]]
            total += WEIGHT[blocks[side, line, i]]
        excess[side, line] = (total - 3) // 2


@kernel
def beam_step(blocks: Array, excess: Array, potential: Array, width: int) -> tuple[Array, Array, Array, Array]:
    """The best `width` different children of the states, best first: blocks, excess, parents and moves."""
    count, n, each = len(blocks), blocks.shape[2], min(width, 12)
    scores, moves = np.empty((count, each)), np.zeros((count, each, 4), np.int64)
    free = np.ones((2, n), np.bool_)
    for state in range(count):
        _score_moves(blocks[state], excess[state], potential, free, scores[state], moves[state])
        scores[state] += potential[excess[state].ravel()].sum()
    children, child_excess = np.empty((width, 2, n, n), np.uint8), np.empty((width, 2, n), np.int64)
    parents, chosen = np.empty(width, np.int64), np.empty((width, 4), np.int64)
    seen, size = {0}, 0
    for index in np.argsort(scores.ravel(), kind="mergesort"):
        state, rank = index // each, index % each
        if size == width or scores[state, rank] == np.inf:
            break
        children[size], child_excess[size] = blocks[state], excess[state]
        _apply(children[size], child_excess[size], moves[state, rank])
        # States with the same block ranks mostly differ by single-qubit gates alone.
        signature = 1
        for block in children[size, 0].ravel():
            signature = signature * 1000003 + WEIGHT[block]
        if signature not in seen:
            seen.add(signature)
            parents[size], chosen[size] = state, moves[state, rank]
            size += 1
    return children[:size], child_excess[:size], parents[:size], chosen[:size]


@kernel
def fill_layer(blocks: Array, excess: Array, potential: Array, found: Array) -> int:
    """Apply the best moves on disjoint qubits, one layer at each end, while they lower the potential."""
    free, scores, count = np.ones(excess.shape, np.bool_), np.empty(1), 0
    while True:
        _score_moves(blocks, excess, potential, free, scores, found[count : count + 1])
        if not scores[0] < 0:
            return count
        _apply(blocks, excess, found[count])
        free[found[count, 0], found[count, 1]] = free[found[count, 0], found[count, 2]] = False
        count += 1


@kernel
def clear_row(lines: Array, excess: Array, watched: int, tries: int, found: Array) -> int:
    """Bring the lightest unfinished row to excess 0, with one move for each unit. This never stalls.

    Of `tries` pairs from the row's support, it takes the move that best serves the `watched` next rows.
    """
    unfinished = np.flatnonzero(excess)
    target = unfinished[np.argmin(excess[unfinished])]
    others, support = unfinished[unfinished != target], np.flatnonzero(lines[:, target])
    count, size, state = 0, len(support), 1
    rows, shares = others[:0], others[:0]
    while excess[target]:
        if count % 8 == 0 and len(others):
            rows = others[np.argsort(excess[others], kind="mergesort")[:watched]]
            shares = (_LANE / (2 * watched) * 0.6 ** np.arange(len(rows))).astype(np.int64) + 1
        full = 0
        while WEIGHT[lines[support[full], target]] != 3:
            full += 1
        best, best_a, best_b, best_move = 1 << 62, 0, 0, 0
        for attempt in range(min(tries, size * size)):
            state = state * 6364136223846793005 + 1442695040888963407
            a, b = (state >> 20 & 0xFFFFF) * size >> 20, (state >> 40 & 0xFFFFF) * size >> 20
            if attempt == 0:
                # A block of rank 2 can always lighten another.
                a, b = full, (full + 1) % size
            if a == b:
                continue
            c0 = c1 = c2 = 0
            for k in range(len(rows)):
                pair = np.uint8(lines[support[a], rows[k]] << 4 | lines[support[b], rows[k]])
                c0 += shares[k] * (NOT_LOWERED[pair, 0] + RAISED[pair, 0])
                c1 += shares[k] * (NOT_LOWERED[pair, 1] + RAISED[pair, 1])
                c2 += shares[k] * (NOT_LOWERED[pair, 2] + RAISED[pair, 2])
            pair = np.uint8(lines[support[a], target] << 4 | lines[support[b], target])
            for move in range(MOVES):
                cost = (c0 if move < 3 else c1 if move < 6 else c2) >> LANE_BITS * (move % 3) & _LANE
                if CHANGE[pair, move] < 0 and cost < best:
                    best, best_a, best_b, best_move = cost, a, b, move
        found[count, 0], found[count, 3] = 0, best_move
        found[count, 1], found[count, 2] = support[best_a], support[best_b]
        _move_lines(lines, excess, support[best_a], support[best_b], best_move)
        count += 1
        for place in (max(best_a, best_b), min(best_a, best_b)):
            if lines[support[place], target] == 0:
                size -= 1
                support[place] = support[size]
    return count
