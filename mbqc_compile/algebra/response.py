"""How the ends of a graph respond to outcomes: the triangular part of the compensating map.

Outcomes p are undone by the stabilizer X^r Z^(Γr) with Γr = p on the measured vertices and r = 0 on the
inputs. Along a flow that system is triangular, so one backward sweep solves it for every p at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.field import reciprocal
from mbqc_compile.algebra.flow import ABSENT, BRIDGE, Adjacency, WireOrder
from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce


class Response(NamedTuple):
    """Column j is r at probe j, and column len(probes) + j is Γr there."""

    to_outcomes: Array  # a row for each vertex, zero for those that the sweep does not solve
    to_sources: Array  # a row for each wire that starts at no input, where r is free


def respond(
    graph: Adjacency, loops: Array, kinds: Array, inputs: Array, flow: WireOrder, probes: Array, d: int
) -> Response:
    size, successor = len(kinds), flow.successor
    enforce("entries", size * 2 * len(probes), "The table of byproducts", "Reduce the pattern first.")
    table: Array = np.zeros((size, 2 * len(probes)), field.dtype(d))
    _sweep_back(graph, loops % d, flow, probes.astype(np.int64), table, d)
    solved_in = np.where(successor >= 0, successor, np.arange(size))
    solved = (successor >= BRIDGE) | (kinds == ABSENT)
    to_outcomes = table[solved_in]
    to_outcomes[~solved] = 0
    return Response(to_outcomes, table[field.others(size, np.concatenate([solved_in[solved], inputs]))])


@inlined
def _subtract(table: Array, target: int, factor: int, source: int, d: int) -> None:
    if d == 2:
        for k in range(table.shape[1]):
            table[target, k] ^= table[source, k]
    else:
        for k in range(table.shape[1]):
            table[target, k] = (table[target, k] + (d - factor) * table[source, k]) % d


@kernel
def _sweep_back(graph: Adjacency, loops: Array, flow: WireOrder, probes: Array, table: Array, d: int) -> None:
    """Substitute r_c = (p_u − Σ_(w≠c) Γ_uw r_w) / Γ_uc, c being u's successor; row c then belongs to p_u."""
    starts, neighbours, weights, successor = graph.starts, graph.neighbours, graph.weights, flow.successor
    for j in range(len(probes)):
        probe, image_column = probes[j], len(probes) + j
        table[probe, j], table[probe, image_column] = 1, loops[probe]
        for e in range(starts[probe], starts[probe + 1]):
            table[neighbours[e], image_column] = weights[e]
    for u in flow.order:
        if successor[u] < BRIDGE:
            continue
        solved, pivot = (u, loops[u]) if successor[u] == BRIDGE else (successor[u], 0)
        for e in range(starts[u], starts[u + 1]):
            if neighbours[e] == solved:
                pivot = weights[e]
        if pivot != 1:
            scale = reciprocal(np.int64(pivot), d)
            for k in range(table.shape[1]):
                table[solved, k] = table[solved, k] * scale % d
        for e in range(starts[u], starts[u + 1]):
            if neighbours[e] != solved:
                _subtract(table, neighbours[e], weights[e], solved, d)
        if solved != u and loops[u]:
            _subtract(table, u, loops[u], solved, d)
