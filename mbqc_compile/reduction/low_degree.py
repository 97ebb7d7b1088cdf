"""Rules (i) and (ii) on a sparse graph, for as long as they add few edges."""

from __future__ import annotations

import heapq
from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Z_BASIS, Scheme

_MOST_DEGREE = 8


class _SparseGraph:
    def __init__(self, scheme: Scheme) -> None:
        self.d, self.order = scheme.d, field.phase_order(scheme.d)
        present = (scheme.bases != Z_BASIS).tolist()
        self.loops = scheme.effective_loops.tolist()
        self.links = {
            v: {w: weight for w, weight in scheme.network.neighbours(v) if present[w]}
            for v in range(scheme.size)
            if present[v]
        }

    def detach(self, v: int) -> dict[int, int]:
        for w in self.links[v]:
            del self.links[w][v]
        return self.links.pop(v)

    def subtract(self, left: dict[int, int], right: dict[int, int], scale: int) -> None:
        """Γ_ab −= scale · left_a · right_b. The caller's terms add up to a symmetric matrix."""
        for a, first in left.items():
            for b, second in right.items():
                if a == b:
                    self.loops[a] = (self.loops[a] - scale * first * second) % self.order
                elif weight := (self.links[a].pop(b, 0) - scale * first * second) % self.d:
                    self.links[a][b] = weight

    def remove(self, u: int, v: int | None) -> set[int]:
        """Remove u alone, or with its neighbour v; return the vertices whose edges changed."""
        at_u = self.detach(u)
        if v is None:
            self.subtract(at_u, at_u, pow(self.loops[u], -1, self.order))
            return set(at_u)
        weight, at_v = at_u.pop(v), self.detach(v)
        scale = pow(self.loops[u] * self.loops[v] - weight**2, -1, self.order)
        self.subtract(at_u, at_u, scale * self.loops[v])
        self.subtract(at_v, at_v, scale * self.loops[u])
        self.subtract(at_u, at_v, -scale * weight)
        self.subtract(at_v, at_u, -scale * weight)
        return {*at_u, *at_v}


def remove_low_degree(scheme: Scheme) -> Scheme:
    graph = _SparseGraph(scheme)
    links = graph.links
    measuring = set(scheme.removable.tolist()) & links.keys()
    queue = sorted((len(links[v]), v) for v in measuring)
    while queue and queue[0][0] <= _MOST_DEGREE:
        degree, u = heapq.heappop(queue)
        if u not in measuring or degree != len(links[u]):
            continue
        partner = None
        if graph.loops[u] % scheme.d == 0:
            partner = min(links[u].keys() & measuring, key=lambda v: (len(links[v]), v), default=None)
            if partner is None or len(links[partner]) > _MOST_DEGREE:
                continue
        measuring -= {u, partner}
        for v in graph.remove(u, partner) & measuring:
            heapq.heappush(queue, (len(links[v]), v))
    kept = np.array(sorted(links), np.int64)
    triples = [(u, v, w) for u in links for v, w in [*links[u].items(), (u, graph.loops[u])] if u <= v]
    first, second, weights = np.array(triples, np.int64).reshape(-1, 3).T
    network = Network.from_edges(
        len(kept), np.searchsorted(kept, first), np.searchsorted(kept, second), weights, scheme.d
    )
    inputs, ends = np.searchsorted(kept, scheme.inputs), np.searchsorted(kept, scheme.ends)
    return replace(Scheme.plain(network, inputs, ends), gates=scheme.gates)
