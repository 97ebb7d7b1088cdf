"""Circuits with the fewest two-qubit gates on two and three qubits, from a table of distances."""

from __future__ import annotations

from functools import cache
from itertools import combinations, permutations

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.blocks import MOVE, MOVED, MOVES
from mbqc_compile.synthesis.cliffords.search import Peeled

MOST_QUBITS = 3
_IDENTITY_BLOCK = 9


def _keys(states: Array) -> Array:
    """A number for each state that single-qubit gates do not change: each line's span of x and z columns."""
    n = states.shape[1]
    shifts = 2 * np.arange(n)
    x, z = ((((states >> k & 1) + (states >> k + 1 & 2)).astype(np.int64) << shifts).sum(axis=2) for k in (0, 1))
    span = np.sort(np.stack([x, z, x ^ z]), axis=0)
    return ((span[0] << 6 | span[1]) << 12 * np.arange(n)).sum(axis=1)


@cache
def _moves(n: int) -> Array:
    return np.array([(0, a, b, move) for a, b in combinations(range(n), 2) for move in range(MOVES)], MOVE)


def _children(states: Array) -> Array:
    """Each state after each move, the moves varying fastest."""
    n = states.shape[1]
    a, b, move = (_moves(n)[name] for name in ("a", "b", "kind"))
    children, each = np.repeat(states[:, None], len(move), axis=1), np.arange(len(move))
    pairs = MOVED[16 * states[:, a] + states[:, b], move[:, None]]
    children[:, each, a], children[:, each, b] = pairs >> 4, pairs & 15
    return children.reshape(-1, n, n)


@cache
def _distances(n: int, permute: bool) -> dict[int, int]:
    orders = list(permutations(range(n))) if permute else [tuple(range(n))]
    front = _IDENTITY_BLOCK * np.eye(n, dtype=np.uint8)[orders,]
    distances: dict[int, int] = {}
    for distance in range(100):
        keys, first = np.unique(_keys(front), return_index=True)
        is_new = ~np.isin(keys, list(distances))
        if not is_new.any():
            break
        distances.update(dict.fromkeys(keys[is_new].tolist(), distance))
        front = _children(front[first[is_new]])
    return distances


def exact_search(lines: Array, permute: bool) -> Peeled:
    n, path = len(lines), []
    left = _distances(n, permute)[int(_keys(lines[None])[0])] if n > 1 else 0
    while left:
        children, left = _children(lines[None]), left - 1
        best = [_distances(n, permute)[key] for key in _keys(children).tolist()].index(left)
        path.append(best)
        lines = children[best]
    return Peeled(_moves(n)[path], lines)
