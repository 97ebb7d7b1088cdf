"""Kernels that choose transvections.

A state holds the blocks of the matrix (side 0) and of its inverse (side 1), so a move on side 0 takes a gate
off the start of the circuit and a move on side 1 takes one off the end. A move is the row (side, a, b, m).
"""

from __future__ import annotations

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.blocks import (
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
# The rows of `lists`, which is scratch.
_ROWS, _LINES, _GAINS, _LOSSES = range(4)


@kernel
def _score_moves(
    blocks: Array, excess: Array, potential: Array, free: Array, scores: Array, moves: Array, lists: Array,
    active: Array,
) -> None:  # fmt: skip
    """Keep in `scores`, ascending, the lowest changes of Σ potential[excess] over all lines of both sides."""
    for place in range(len(scores)):
        scores[place] = np.inf
    for side in range(2):
        rows, lines, gain, loss, all_gains = 0, 0, 0.0, 0.0, 0
        for i in range(len(active)):
            level = excess[1 - side, i]
            if level:
                gain += potential[level] - potential[level - 1]
                loss += potential[level + 1] - potential[level]
                lists[_ROWS, rows] = i
                rows += 1
            if excess[side, i] and free[side, i]:
                lists[_LINES, lines] = i
                lines += 1
        unit = (gain + loss + 1e-300) / _LANE
        for i in range(rows):
            level = excess[1 - side, lists[_ROWS, i]]
            lists[_GAINS, i] = (potential[level] - potential[level - 1]) / unit
            lists[_LOSSES, i] = (potential[level + 1] - potential[level]) / unit
            all_gains += lists[_GAINS, i]
        for a in range(lines):
            line_a = lists[_LINES, a]
            for i in range(rows):
                active[a, i] = blocks[side, line_a, np.uint64(lists[_ROWS, i])]
            for b in range(a):
                c0 = c1 = c2 = w0 = w1 = w2 = 0
                for i in range(rows):
                    pair, gains, losses = (
                        np.uint8(active[a, i] << 4 | active[b, i]),
                        lists[_GAINS, i],
                        lists[_LOSSES, i],
                    )
                    c0 += gains * NOT_LOWERED[pair, 0] + losses * RAISED[pair, 0]
                    c1 += gains * NOT_LOWERED[pair, 1] + losses * RAISED[pair, 1]
                    c2 += gains * NOT_LOWERED[pair, 2] + losses * RAISED[pair, 2]
                    w0 += NEW_WEIGHTS[pair, 0]
                    w1 += NEW_WEIGHTS[pair, 1]
                    w2 += NEW_WEIGHTS[pair, 2]
                before = potential[excess[side, line_a]] + potential[excess[side, lists[_LINES, b]]]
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
                        moves[place, 1], moves[place, 2] = line_a, lists[_LINES, b]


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
    for end in range(1, 3):
        line, total = move[end], 0
        for i in range(blocks.shape[1]):
            blocks[1 - side, i, line] = ADJUGATE[blocks[side, line, i]]
            total += WEIGHT[blocks[side, line, i]]
        excess[side, line] = (total - 3) // 2


@kernel
def score_states(
    blocks: Array, excess: Array, potential: Array, free: Array, scores: Array, moves: Array, lists: Array,
    active: Array,
) -> None:  # fmt: skip
    """Each state's best moves, and the potentials that they lead to."""
    for state in range(len(blocks)):
        _score_moves(blocks[state], excess[state], potential, free, scores[state], moves[state], lists, active)
        total = 0.0
        for side in range(2):
            for line in range(len(active)):
                total += potential[excess[state, side, line]]
        for rank in range(scores.shape[1]):
            scores[state, rank] += total


@kernel
def breed(
    blocks: Array, excess: Array, scores: Array, moves: Array, order: Array, children: Array, child_excess: Array,
    chosen: Array, signatures: Array,
) -> int:  # fmt: skip
    """Fill `children` with different ones, trying the moves in `order`, and count them.

    A row of `chosen` is a child's move and then its parent.
    """
    size, n = 0, blocks.shape[2]
    for index in range(len(order)):
        state, rank = order[index] // scores.shape[1], order[index] % scores.shape[1]
        if size == len(children) or scores[state, rank] == np.inf:
            break
        for side in range(2):
            for line in range(n):
                child_excess[size, side, line] = excess[state, side, line]
                for i in range(n):
                    children[size, side, line, i] = blocks[state, side, line, i]
        _apply(children[size], child_excess[size], moves[state, rank])
        # States with the same block ranks mostly differ by single-qubit gates alone.
        signature, is_new = 1, True
        for line in range(n):
            for i in range(n):
                signature = signature * 1000003 + WEIGHT[children[size, 0, line, i]]
        for earlier in range(size):
            is_new &= signatures[earlier] != signature
        for k in range(4):
            chosen[size, k] = moves[state, rank, k]
        signatures[size], chosen[size, 4] = signature, state
        size += is_new
    return size


@kernel
def fill_layer(
    blocks: Array, excess: Array, potential: Array, free: Array, scores: Array, found: Array, lists: Array,
    active: Array,
) -> int:  # fmt: skip
    """Apply the best moves on disjoint qubits, one layer at each end, while they lower the potential."""
    count = 0
    while True:
        _score_moves(blocks, excess, potential, free, scores, found[count : count + 1], lists, active)
        if not scores[0] < 0:
            return count
        _apply(blocks, excess, found[count])
        free[found[count, 0], found[count, 1]] = free[found[count, 0], found[count, 2]] = False
        count += 1


@kernel
def _lightest(excess: Array, waiting: Array, count: int, rows: Array) -> int:
    """Fill `rows` with the lightest of the first `count` in `waiting`, in order, and return their number."""
    size = 0
    for index in range(count):
        place, row = size, waiting[index]
        while place and excess[row] < excess[rows[place - 1]]:
            if place < len(rows):
                rows[place] = rows[place - 1]
            place -= 1
        if place < len(rows):
            rows[place] = row
        size += size < len(rows)
    return size


@kernel
def clear_row(lines: Array, excess: Array, target: int, shares: Array, tries: int, found: Array, lists: Array) -> int:
    """Bring a row to excess 0, with one move for each unit. This never stalls.

    Of `tries` pairs from the row's support, it takes the move that best serves the next rows, one for each share.
    """
    others, support, rows = lists[0], lists[1], lists[2, : len(shares)]
    count = size = waiting = watched = 0
    state = 1
    for i in range(len(lines)):
        others[waiting], support[size] = i, i
        waiting += excess[i] != 0 and i != target
        size += lines[i, target] != 0
    while excess[target]:
        if count % 8 == 0:
            watched = _lightest(excess, others, waiting, rows)
        full = 0
        while WEIGHT[lines[support[full], target]] != 3:
            full += 1
        best, best_a, best_b, best_move = 1 << 62, 0, 0, 0
        for attempt in range(tries if tries < size * size else size * size):
            state = state * 6364136223846793005 + 1442695040888963407
            a, b = (state >> 20 & 0xFFFFF) * size >> 20, (state >> 40 & 0xFFFFF) * size >> 20
            if attempt == 0:
                # A block of rank 2 can always lighten another.
                a, b = full, (full + 1) % size
            if a == b:
                continue
            c0 = c1 = c2 = 0
            for k in range(watched):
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
        for place in (best_a, best_b) if best_a > best_b else (best_b, best_a):
            if lines[support[place], target] == 0:
                size -= 1
                support[place] = support[size]
    return count
