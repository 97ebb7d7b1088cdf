"""Choose the qubits of a device that a network could run on, and trees of couplers among them."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import rustworkx

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import PauliNetwork

_MOST_MATCHING_CALLS = 50_000
_CENTRES_TRIED = 8
_WALKS_TRIED = 40


def graph_of(edges: list[tuple[int, int]], nodes: int) -> rustworkx.PyGraph:
    graph = rustworkx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(nodes))
    graph.add_edges_from_no_data(edges)
    return graph


def induced(device: rustworkx.PyGraph, qubits: list[int]) -> rustworkx.PyGraph:
    """The couplers among these qubits, which are numbered by their place in the list."""
    place = {qubit: index for index, qubit in enumerate(qubits)}
    return graph_of([(place[a], place[b]) for a, b in device.edge_list() if a in place and b in place], len(qubits))


def uses(network: PauliNetwork) -> Counter[tuple[int, int]]:
    """How many steps join each pair of wires."""
    pairs = np.sort(network.steps[:, :2] >> 2, axis=1)
    return Counter(map(tuple, pairs[pairs[:, 0] != pairs[:, 1]].tolist()))


def perfect_fit(network: PauliNetwork, device: rustworkx.PyGraph) -> list[int] | None:
    """A connected choice of qubits, one for each wire, that has a coupler for every step."""
    wanted = graph_of(list(uses(network)), network.wires)
    if wanted.num_edges() > device.num_edges() or not rustworkx.is_connected(wanted):
        return None
    matches = rustworkx.vf2_mapping(
        device, wanted, subgraph=True, id_order=False, induced=False, call_limit=_MOST_MATCHING_CALLS
    )
    match = next(matches, None)
    return None if match is None else sorted(match, key=match.__getitem__)


def _grown(neighbours: list[list[int]], distances: Array, centre: int, size: int) -> list[int]:
    """Add the neighbour that is nearest, in sum, to the qubits so far."""
    patch, total, border = [centre], distances[centre].copy(), set(neighbours[centre])
    while len(patch) < size:
        patch.append(min(border, key=lambda qubit: (total[qubit], qubit)))
        total += distances[patch[-1]]
        border = (border | set(neighbours[patch[-1]])) - set(patch)
    return patch


def _walk(neighbours: list[list[int]], start: int, size: int, rng: random.Random) -> list[int] | None:
    """A line of qubits, by a search that backs out of dead ends for a while."""
    line, untried = [start], [rng.sample(neighbours[start], len(neighbours[start]))]
    for _ in range(20 * size):
        if not line or len(line) == size:
            break
        if not untried[-1]:
            del line[-1], untried[-1]
        elif (qubit := untried[-1].pop()) not in line:
            line.append(qubit)
            untried.append(rng.sample(neighbours[qubit], len(neighbours[qubit])))
    return line if len(line) == size else None


def connected_sets(device: rustworkx.PyGraph, size: int, seed: int) -> Iterator[list[int]]:
    """Sets of that many qubits: the most compact one, and then a line, in its order, if there is one."""
    rng = random.Random(seed)
    usable = sorted(qubit for part in rustworkx.connected_components(device) if len(part) >= size for qubit in part)
    neighbours = [sorted(device.neighbors(qubit)) for qubit in device.node_indices()]
    distances = rustworkx.distance_matrix(device, null_value=len(neighbours))
    nearness = np.sort(distances[usable], axis=1)[:, :size].sum(axis=1)
    centres = [usable[index] for index in np.argsort(nearness, kind="stable")[:_CENTRES_TRIED]]
    grown = (_grown(neighbours, distances, centre, size) for centre in centres)
    yield min(grown, key=lambda patch: distances[np.ix_(patch, patch)].sum())
    lines = (_walk(neighbours, rng.choice(usable), size, rng) for _ in range(_WALKS_TRIED))
    if line := next(filter(None, lines), None):
        yield line


class Patch(NamedTuple):
    """Connected qubits of a device, each after its parent in a tree. Wire w is qubits[w]."""

    qubits: Array
    parents: Array
    coupled: Array

    @classmethod
    def of(cls, device: rustworkx.PyGraph, qubits: list[int], weights: Counter[tuple[int, int]]) -> Patch:
        """The tree is a shallow one with heavy edges. `weights` counts qubits by their place in the list."""
        graph = induced(device, qubits)
        centre = int(rustworkx.distance_matrix(graph).sum(axis=1).argmin())
        place, parents, depth = {centre: 0}, [-1], {centre: 0}
        border = [(centre, other) for other in sorted(graph.neighbors(centre))]
        while border:
            inner, outer = min(border, key=lambda edge: (-weights[min(edge), max(edge)], depth[edge[0]]))
            place[outer], depth[outer] = len(place), depth[inner] + 1
            parents.append(place[inner])
            border = [edge for edge in border if edge[1] != outer]
            border += [(outer, other) for other in sorted(graph.neighbors(outer)) if other not in place]
        order = list(place)
        coupled = rustworkx.adjacency_matrix(graph)[np.ix_(order, order)] > 0
        return cls(np.array(qubits)[order], np.array(parents), np.ascontiguousarray(coupled))

    def wires_of(self, qubits: list[int]) -> Array:
        wire_of = {qubit: wire for wire, qubit in enumerate(self.qubits.tolist())}
        return np.array([wire_of[qubit] for qubit in qubits])
