"""Synthesis that uses only a device's edges: gather one row at a time along a tree onto an outer qubit."""

from __future__ import annotations

from functools import cache

import networkx as nx
import numpy as np

from mbqc_compile.algebra.jit import Array
from mbqc_compile.synthesis.blocks import MOVED, MOVES, WEIGHT, apply_move
from mbqc_compile.synthesis.search import Peeled

_ROOTS_TRIED = 4
_ROWS_TRIED = 12


@cache
def _clearing() -> tuple[list[int], list[list[int]]]:
    """For each pair 16·leaf + parent: the moves needed to clear the leaf, and the best first moves."""
    needed = np.where(np.arange(256) < 16, 0, 99)
    for _ in range(4):
        needed = np.minimum(needed, needed[MOVED].min(axis=1) + 1)
    firsts = [[m for m in range(MOVES) if needed[MOVED[pair, m]] < needed[pair]] for pair in range(256)]
    return needed.tolist(), firsts


def _tree(graph: nx.Graph, root: int, row: list[int]) -> list[tuple[int, int]]:
    """(leaf, parent) pairs, leaves first, of a tree that avoids empty blocks where it can."""
    paths = nx.single_source_dijkstra_path(graph, root, weight=lambda _, v, __: 1 if row[v] else 20)
    return [(v, path[-2]) for v, path in reversed(paths.items()) if v != root]


def _cost(tree: list[tuple[int, int]], row: list[int]) -> int:
    needed, firsts = _clearing()
    row, total = list(row), 0
    for leaf, parent in tree:
        pair = 16 * row[leaf] + row[parent]
        total += needed[pair]
        while pair >= 16:
            pair = int(MOVED[pair, firsts[pair][0]])
        row[parent] = pair
    return total


def search_along(lines: Array, edges: list[tuple[int, int]], permute: bool) -> Peeled:
    """The edges must connect all the qubits."""
    lines, graph, moves = lines.copy(), nx.Graph(edges), []
    rows_left = list(range(len(lines)))
    while len(graph) > 1:
        inner = set(nx.articulation_points(graph))
        roots = sorted((v for v in graph if v not in inner), key=graph.degree)[:_ROOTS_TRIED]
        rows_left.sort(key=WEIGHT[lines].sum(axis=0).__getitem__)
        options = [(root, i) for root in roots for i in (rows_left[:_ROWS_TRIED] if permute else [root])]
        trees = {(root, i): _tree(graph, root, lines[:, i].tolist()) for root, i in options}
        root, i = min(options, key=lambda option: _cost(trees[option], lines[:, option[1]].tolist()))
        for leaf, parent in trees[root, i]:
            while lines[leaf, i]:
                pairs = 16 * lines[leaf] + lines[parent]
                firsts = _clearing()[1][pairs[i]]
                after = MOVED[pairs][:, firsts]
                move = firsts[int((WEIGHT[after >> 4] + WEIGHT[after & 15]).sum(axis=0).argmin())]
                apply_move(lines, leaf, parent, move)
                moves.append((0, leaf, parent, move))
        graph.remove_node(root)
        rows_left.remove(i)
    return Peeled(np.array(moves, np.int64).reshape(-1, 4), lines)
