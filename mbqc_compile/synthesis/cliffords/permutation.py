"""Undo a leftover permutation cheaply: a SWAP next to a two-qubit gate on the same pair costs one gate."""

from __future__ import annotations

import random

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.support.arrays import Array

_WORK = 20_000


def _choose_swaps(pairs: list[list[int]], home: list[int], eagerness: float, rng: random.Random) -> list[int]:
    """The gates to swap at. A swap helps when it splits a cycle of what is left to undo."""
    following, cycle, chosen = list(home), [-1] * len(home), []

    def label(start: int, name: int) -> None:
        while cycle[start] != name:
            cycle[start], start = name, following[start]

    for q in range(len(home)):
        if cycle[q] < 0:
            label(q, q)
    place = list(range(len(home)))
    for index, (a, b) in enumerate(pairs):
        u, v = place[a], place[b]
        if cycle[u] == cycle[v] and rng.random() < eagerness:
            place[a], place[b], following[u], following[v] = v, u, following[v], following[u]
            label(u, len(home) + index)
            chosen.append(index)
    return chosen


def without_permutation(gate_list: Array, permutation: Array, seed: int) -> Array:
    """Gates that leave each logical qubit on its own wire."""
    home, rng = np.argsort(permutation).tolist(), random.Random(seed)
    positions = np.flatnonzero(gate_list[:, 0] >= gates.CZ)
    pairs = gate_list[positions, 1:3].tolist()
    attempts = 1 + min(4 * len(home), _WORK // (len(pairs) + len(home)))
    best = max((_choose_swaps(pairs, home, 0.7 if k else 1.0, rng) for k in range(attempts)), key=len)
    place, parts, start = np.arange(len(home)), [], 0
    for index in positions[best].tolist():
        op, a, b, _ = gate_list[index].tolist()
        fused = [(gates.CX, b, a, 1), (gates.CX, a, b, 1)]
        if op == gates.CZ:
            fused = [(gates.F, b, b, 1), *fused, (gates.F, a, a, 1)]
        parts.append(gates.relabel(gates.join([gate_list[start:index], gates.gate_array(fused)]), place))
        place[[a, b]], start = place[[b, a]], index + 1
    parts.append(gates.relabel(gate_list[start:], place))
    for _, a, b, _ in swaps_home(place[permutation]):
        parts.append(gates.gate_array([(gates.CX, a, b, 1), (gates.CX, b, a, 1), (gates.CX, a, b, 1)]))
    return gates.join(parts)


def swaps_home(permutation: Array | list[int]) -> list[gates.Gate]:
    """SWAP gates that bring logical qubit i from wire permutation[i] back to wire i."""
    wanted, swaps = np.argsort(permutation).tolist(), []
    for a in range(len(wanted)):
        while (b := wanted[a]) != a:
            swaps.append((gates.SWAP, a, b, 1))
            wanted[a], wanted[b] = wanted[b], b
    return swaps
