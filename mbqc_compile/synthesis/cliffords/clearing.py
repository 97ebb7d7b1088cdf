"""Clear one row of blocks, while looking ahead to the next eight. This never stalls."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.blocks import CHANGE, LANE_BITS, MOVE, MOVES, NOT_LOWERED, RAISED, WEIGHT
from mbqc_compile.synthesis.cliffords.lanes import X_AT_A, Y_AT_A, Z_AT_A, lane, move_lines, pair_of

# How much each of the next rows counts while one is cleared. Twice their sum fits a lane.
_SHARES = (((1 << LANE_BITS) - 1) / 16 * 0.6 ** np.arange(8)).astype(np.int64) + 1
# For a row's pair of blocks and each move, 1 more than the change in its excess.
_HARM = NOT_LOWERED + RAISED
_MOVES_BETWEEN_LOOKS = 8
_FULL_RANK_WEIGHT = 3


class Clearing(NamedTuple):
    """The lists that clearing one row works with."""

    waiting: Array  # the other unfinished rows
    watched: Array  # the lightest of those
    support: Array  # the lines in which the row has a block
    moves: Array

    @classmethod
    def of(cls, n: int) -> Clearing:
        waiting, watched, support = (np.empty(size, np.int64) for size in (n, min(n, len(_SHARES)), n))
        return cls(waiting, watched, support, np.zeros(2 * n, MOVE))


@kernel
def _watch_lightest(excess: Array, waiting: int, clearing: Clearing) -> int:
    """Watch the lightest of the rows that wait, in order, and return their number."""
    size, most = 0, len(clearing.watched)
    for index in range(waiting):
        place, row = size, clearing.waiting[index]
        while place and excess[row] < excess[clearing.watched[place - 1]]:
            if place < most:
                clearing.watched[place] = clearing.watched[place - 1]
            place -= 1
        if place < most:
            clearing.watched[place] = row
        size += size < most
    return size


@inlined
def _least_harm(lines: Array, target: int, a: int, b: int, rows: Array, count: int) -> tuple[int, int]:
    """Of the moves on two lines that lighten the target: the least harm to the first `count` rows, and its kind."""
    x_at_a = z_at_a = y_at_a = 0
    for k in range(count):
        pair = pair_of(lines[a, rows[k]], lines[b, rows[k]])
        x_at_a += _SHARES[k] * _HARM[pair, X_AT_A]
        z_at_a += _SHARES[k] * _HARM[pair, Z_AT_A]
        y_at_a += _SHARES[k] * _HARM[pair, Y_AT_A]
    pair, least, best = pair_of(lines[a, target], lines[b, target]), 1 << 62, 0
    for kind in range(MOVES):
        harm = lane(x_at_a, z_at_a, y_at_a, kind, LANE_BITS)
        if CHANGE[pair, kind] < 0 and harm < least:
            least, best = harm, kind
    return least, best


@kernel
def clear_row(lines: Array, excess: Array, target: int, tries: int, clearing: Clearing) -> int:
    """Bring a row to excess 0 with one move for each unit, and return their number.

    Of `tries` random pairs of lines from the row's support, it takes the move that best serves the watched rows.
    """
    support = clearing.support
    random: Any = np.int64(1)  # a word, which wraps around in plain Python too
    count = size = waiting = watched = 0
    for i in range(len(lines)):
        clearing.waiting[waiting], support[size] = i, i
        waiting += excess[i] != 0 and i != target
        size += lines[i, target] != 0
    while excess[target]:
        if count % _MOVES_BETWEEN_LOOKS == 0:
            watched = _watch_lightest(excess, waiting, clearing)
        full = 0
        while WEIGHT[lines[support[full], target]] != _FULL_RANK_WEIGHT:
            full += 1
        least, best_i, best_j, best_kind = 1 << 62, 0, 0, 0
        for attempt in range(tries if tries < size * size else size * size):
            random = random * 6364136223846793005 + 1442695040888963407
            i, j = (random >> 20 & 0xFFFFF) * size >> 20, (random >> 40 & 0xFFFFF) * size >> 20
            if attempt == 0:
                # A block of rank 2 can always lighten another.
                i, j = full, (full + 1) % size
            if i != j:
                harm, kind = _least_harm(lines, target, support[i], support[j], clearing.watched, watched)
                if harm < least:
                    least, best_i, best_j, best_kind = harm, i, j, kind
        move = clearing.moves[count]
        move.a, move.b, move.kind = support[best_i], support[best_j], best_kind
        move_lines(lines, excess, move.a, move.b, move.kind)
        count += 1
        for place in (best_i, best_j) if best_i > best_j else (best_j, best_i):
            if lines[support[place], target] == 0:
                size -= 1
                support[place] = support[size]
    return count


def cleared_row(lines: Array, row_excess: Array, tries: int = 64) -> Array:
    """Clear the lightest unfinished row in place, and return the moves."""
    # Unsigned, a finished row is the heaviest.
    target, clearing = int((row_excess - 1).view(np.uint64).argmin()), Clearing.of(len(lines))
    return clearing.moves[: clear_row(lines, row_excess, target, tries, clearing)]
