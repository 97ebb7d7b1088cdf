"""Choose the qubits of a device that a network could be routed on, and a tree of couplers among them."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
import rustworkx

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import PauliNetwork
from mbqc_compile.synthesis.placing.embedding import best_embedding
from mbqc_compile.synthesis.placing.rates import Rates, Usage
from mbqc_compile.synthesis.placing.routing import annealed_placement, distances, graph_of

_MOST_CENTRES, _CENTRES_CHECKED = 160, 8
_GROWTH_BY_ROUTING = 2  # of both the gates and the waiting
_ROOM_TO_SPREAD = 1.8
# A coupler that loses this many times the patch's median is used only if the patch falls apart without it.
_BAD_COUPLER = 4


def uses(network: PauliNetwork) -> Counter[tuple[int, int]]:
    """How many steps join each pair of wires."""
    pairs = np.sort(network.steps[:, :2] >> 2, axis=1)
    return Counter(map(tuple, pairs[pairs[:, 0] != pairs[:, 1]].tolist()))


class Patch(NamedTuple):
    """Connected qubits of a device. Wire w is qubits[w]."""

    qubits: Array
    rates: Rates

    @classmethod
    def of(cls, qubits: Array, device: Rates) -> Patch:
        """Without the bad couplers."""
        rates = device.among(qubits)
        if not rates.coupled.any():
            return cls(qubits, rates)
        is_kept = rates.gate <= _BAD_COUPLER * np.median(rates.gate[rates.coupled])
        for a, b, _ in rustworkx.minimum_spanning_edges(graph_of(rates.gate), float):
            is_kept[a, b] = is_kept[b, a] = True
        return cls(qubits, rates._replace(gate=np.where(is_kept, rates.gate, np.inf)))

    @property
    def distances(self) -> Array:
        return distances(self.rates.gate)

    @property
    def is_connected(self) -> bool:
        return bool(np.isfinite(self.distances).all())

    @property
    def is_sound(self) -> bool:
        """Whether no coupler is so bad that a route around it could pay."""
        losses = self.rates.gate[self.rates.coupled]
        return not len(losses) or bool(losses.max() <= _BAD_COUPLER**2 * np.median(losses))

    def fits(self, network: PauliNetwork) -> bool:
        coupled = self.rates.coupled
        return all(coupled[pair] for pair in uses(network))

    def tree(self, weights: Counter[tuple[int, int]]) -> tuple[Array, Array]:
        """A shallow tree with heavy edges: the wires with each after its parent, and each parent's place among them."""
        neighbours = [np.flatnonzero(row).tolist() for row in self.rates.coupled]
        centre = int(self.distances.sum(axis=1).argmin())
        place, parents, depth = {centre: 0}, [-1], {centre: 0}
        border = [(centre, other) for other in neighbours[centre]]
        while border:
            inner, outer = min(border, key=lambda edge: (-weights[min(edge), max(edge)], depth[edge[0]]))
            place[outer], depth[outer] = len(place), depth[inner] + 1
            parents.append(place[inner])
            border = [edge for edge in border if edge[1] != outer]
            border += [(outer, other) for other in neighbours[outer] if other not in place]
        return np.array(list(place)), np.array(parents)


class Patches:
    """Patches of a device for a network with about this usage. The device must have enough connected qubits."""

    def __init__(self, device: Rates, usage: Usage) -> None:
        self.device, self.usage, self.size = device, usage, len(usage.pulses)
        self.gates = _GROWTH_BY_ROUTING * max(len(usage.pairs), 1)
        by_use = usage.pulses.mean() * device.pulse + usage.waits.mean() * device.wait
        self.own_loss = _GROWTH_BY_ROUTING * by_use + device.readout

    def _grown(self, size: int) -> Array:
        """From each centre, add the neighbour that is nearest to the qubits so far and loses least by itself."""
        gate, coupled = self.device.gate, self.device.coupled
        distance = distances(gate)
        reach = np.isfinite(distance).sum(axis=1)
        centres, size = np.flatnonzero(reach >= min(size, reach.max())), min(size, reach.max())
        centres, distance = centres[:: 1 + len(centres) // _MOST_CENTRES], np.nan_to_num(distance, posinf=1e9)
        # The loss of the gates is taken to follow the mean distance, and to be that of typical couplers at best.
        least_sum = np.sort(distance[centres], axis=1)[:, :size].sum(axis=1).min() * size * 1.3
        scale, rows = self.gates * np.median(gate[coupled]) / least_sum, np.arange(len(centres))
        patches, totals, border = [centres], distance[centres], coupled[centres]
        is_inside = np.eye(len(gate), dtype=bool)[centres]
        while len(patches) < size:
            losses = 2 * scale * totals * size / len(patches) + self.own_loss
            new = np.where(border & ~is_inside, losses, np.inf).argmin(axis=1)
            patches.append(new)
            is_inside[rows, new], totals, border = True, totals + distance[new], border | coupled[new]
        own = is_inside @ self.own_loss
        finalists = np.argsort(scale * (totals * is_inside).sum(axis=1) + own, kind="stable")[:_CENTRES_CHECKED]
        grown = np.array(patches).T
        return grown[min(finalists, key=lambda k: scale * distances(gate[np.ix_(grown[k], grown[k])]).sum() + own[k])]

    def compact(self) -> Patch:
        return Patch.of(self._grown(self.size), self.device)

    def shaped(self, network: PauliNetwork, seed: int) -> Patch:
        """The qubits that the network's wires take when they may spread over a wider patch, made connected."""
        wide = Patch.of(self._grown(int(_ROOM_TO_SPREAD * self.size) + 2), self.device)
        taken = annealed_placement(network, wide.rates, self.own_loss[wide.qubits] / self.gates, seed)
        graph = graph_of(wide.rates.gate)
        kept = set(rustworkx.steiner_tree(graph, taken.tolist(), float).node_indices()) | set(taken.tolist())
        distance = wide.distances
        while len(kept) > self.size:
            inner = graph.subgraph(sorted(kept))
            outer = kept - {sorted(kept)[node] for node in rustworkx.articulation_points(inner)}
            kept.remove(max(sorted(outer), key=lambda q: (q not in taken, distance[q, list(kept)].sum())))
        return Patch.of(wide.qubits[sorted(kept)], self.device)

    def line(self) -> Patch | None:
        """With its qubits in their order."""
        pulses, waits = (np.full(self.size, _GROWTH_BY_ROUTING * part.mean()) for part in self.usage[1:])
        links = np.column_stack([np.arange(self.size - 1), np.arange(1, self.size)])
        qubits = best_embedding(
            Usage(links.repeat(1 + self.gates // self.size, axis=0), pulses, waits), self.device, True
        )
        return None if qubits is None else Patch.of(qubits, self.device)
