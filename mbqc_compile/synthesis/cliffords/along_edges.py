"""Synthesis that uses only a device's edges: gather one row at a time along a tree onto an outer qubit."""

from __future__ import annotations

from functools import cache

import networkx as nx
import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.blocks import MOVE, MOVED, MOVES, WEIGHT, apply_move
from mbqc_compile.synthesis.cliffords.search import Peeled

_ROOTS_TRIED = 4
_ROWS_TRIED = 12

# (leaf, parent, helper). Two blocks do not always fit in one, so a second neighbour of the parent helps.
Branch = tuple[int, int, int | None]


@cache
def _clearing(has_helper: bool) -> tuple[list[int], list[list[int]], list[list[int]]]:
    """For the blocks 256·leaf + 16·parent + helper: the moves needed to clear the leaf, the best first moves,
    and the blocks after each move. Moves from 9 on act on the parent and the helper."""
    blocks = np.arange(4096)[:, None]
    after = MOVED[blocks[:, 0] >> 4].astype(int) << 4 | blocks & 15
    if has_helper:
        after = np.hstack([after, blocks & 0xF00 | MOVED[blocks[:, 0] & 255]])
    needed = np.where(blocks[:, 0] < 256, 0, 99)
    for _ in range(8):
        needed = np.minimum(needed, needed[after].min(axis=1) + 1)
    return (
        needed.tolist(),
        [np.flatnonzero(row).tolist() for row in needed[after] < needed[:, None]],
        after.tolist(),
    )


def _branches(graph: nx.Graph, root: int, row: list[int]) -> list[Branch]:
    """A tree, leaves first, that avoids empty blocks where it can."""
    paths = nx.single_source_dijkstra_path(graph, root, weight=lambda _, v, __: 1 if row[v] else 20)
    order = sorted((v for v in paths if v != root), key=lambda v: -len(paths[v]))
    left, branches = set(paths), []
    for leaf in order:
        left.remove(leaf)
        parent = paths[leaf][-2]
        helpers = [w for w in graph[parent] if w in left]
        branches.append((leaf, parent, max(helpers, key=lambda w: row[w] > 0, default=None)))
    return branches


def _blocks(row: Array | list[int], branch: Branch) -> int:
    leaf, parent, helper = branch
    return 256 * int(row[leaf]) + 16 * int(row[parent]) + (0 if helper is None else int(row[helper]))


def _cost(branches: list[Branch], row: list[int]) -> int:
    total = 0
    for branch in branches:
        needed, firsts, after = _clearing(branch[2] is not None)
        blocks = _blocks(row, branch)
        total += needed[blocks]
        while blocks >= 256:
            blocks = after[blocks][firsts[blocks][0]]
        row[branch[1]] = blocks >> 4
        if branch[2] is not None:
            row[branch[2]] = blocks & 15
    return total


def _lightest_move(lines: Array, branch: Branch, row: int) -> tuple[int, int, int]:
    """Of the moves that bring the leaf nearer to being clear, the one that adds least weight to the matrix."""

    def added(move: tuple[int, int, int]) -> int:
        pairs = MOVED[16 * lines[move[0]] + lines[move[1]], move[2]]
        return int((WEIGHT[pairs >> 4] + WEIGHT[pairs & 15] - WEIGHT[lines[move[0]]] - WEIGHT[lines[move[1]]]).sum())

    leaf, parent, helper = branch
    firsts = _clearing(helper is not None)[1][_blocks(lines[:, row], branch)]
    return min(((leaf, parent, m) if m < MOVES else (parent, helper or 0, m - MOVES) for m in firsts), key=added)


def search_along(lines: Array, edges: list[tuple[int, int]], permute: bool) -> Peeled:
    """The edges must connect all the qubits."""
    lines, graph, moves = lines.copy(), nx.Graph(edges), []
    rows_left = list(range(len(lines)))
    while len(graph) > 1:
        inner = set(nx.articulation_points(graph))
        roots = sorted((v for v in graph if v not in inner), key=graph.degree)[:_ROOTS_TRIED]
        rows_left.sort(key=WEIGHT[lines].sum(axis=0).__getitem__)
        options = [(root, i) for root in roots for i in (rows_left[:_ROWS_TRIED] if permute else [root])]
        trees = {(root, i): _branches(graph, root, lines[:, i].tolist()) for root, i in options}
        root, i = min(options, key=lambda option: _cost(trees[option], lines[:, option[1]].tolist()))
        for branch in trees[root, i]:
            while lines[branch[0], i]:
                moves.append((0, *_lightest_move(lines, branch, i)))
                apply_move(lines, *moves[-1][1:])
        graph.remove_node(root)
        rows_left.remove(i)
    return Peeled(np.array(moves, MOVE), lines)
