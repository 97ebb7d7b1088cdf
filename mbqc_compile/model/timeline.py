"""What follows from the order of a foliated scheme's edges: its wires, when each vertex is measured, and its layers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import field, flow
from mbqc_compile.model.foliation import NO_QUBIT
from mbqc_compile.model.scheme import Z_BASIS, Scheme, cached_on_scheme
from mbqc_compile.support.arrays import Array


class Timeline(NamedTuple):
    """The vertices are measured in `order`, each right after its last edge. Times are places in the list of edges.

    Along a wire, the last edge of a vertex is the first edge of its successor. A vertex without edges has the time
    −1, or comes after all edges if it is an output.
    """

    edges: Array
    first: Array
    last: Array
    order: Array
    wires: flow.WireOrder


@cached_on_scheme
def timeline(scheme: Scheme) -> Timeline | None:
    """None unless the scheme has an order of edges, in which each outcome can be corrected on the spot."""
    if scheme.foliation is None or scheme.d != 2 or (scheme.bases == Z_BASIS).any():
        return None
    edges = scheme.foliation.edges
    first, last = np.full(scheme.size, len(edges)), np.full(scheme.size, -1)
    for side in edges.T:
        np.minimum.at(first, side, np.arange(len(edges)))
        np.maximum.at(last, side, np.arange(len(edges)))
    handing_on = field.others(scheme.size, scheme.ends[: scheme.slots])
    if (last[handing_on] < 0).any() or not all(gate.keeps_z_axis for gate in set(scheme.gates[scheme.slots :])):
        return None
    successor = np.full(scheme.size, flow.NONE, np.int32)
    following = successor[handing_on] = edges[last[handing_on]].sum(axis=1) - handing_on
    rotations, records = scheme.controls.T
    if (
        (first[following] != last[handing_on]).any()
        or (successor[following] == handing_on).any()
        or np.isin(following, scheme.inputs).any()
        or (last[records] >= last[rotations]).any()
    ):
        return None
    measured = field.others(scheme.size, scheme.outputs)
    # Where one edge is the last of both its vertices, the one that hands its state on goes first.
    order = measured[np.lexsort((successor[measured] < 0, last[measured]))]
    first[measured] = np.minimum(first, last)[measured]
    wires = flow.WireOrder(np.append(order, scheme.outputs)[::-1].astype(np.int32), successor)
    return Timeline(edges, first, last, order, wires)


def live_vertices(scheme: Scheme, times: Timeline) -> int:
    """The most vertices alive at once, if each is prepared for its first edge and measured after its last."""
    born = np.searchsorted(times.last[times.order], times.first)
    lone = np.flatnonzero(times.last[times.order] < 0)
    born[times.order[lone]], born[scheme.inputs] = lone, 0
    steps = len(times.order) + 1
    return int((np.cumsum(np.bincount(born, minlength=steps)) - np.arange(steps)).max())


def depth_in_order(times: Timeline) -> int:
    """The layers of controlled-Z gates, if each vertex gets its edges in their order."""
    depth = [0] * len(times.first)
    for u, v in times.edges.tolist():
        depth[u] = depth[v] = max(depth[u], depth[v]) + 1
    return max(depth, default=0)


@cached_on_scheme
def layers_in_time(scheme: Scheme) -> Array:
    """For each vertex, the first layer after those whose outcomes correct it, and after its qubit's earlier vertices.

    The outputs share the last layer.
    """
    times = timeline(scheme)
    assert times is not None and scheme.foliation is not None
    starts, neighbours, _ = (part.tolist() for part in scheme.network.adjacency)
    successor, qubits = times.wires.successor.tolist(), scheme.foliation.qubits.tolist()
    layer, latest = [0] * scheme.size, dict[int, int]()
    for v in times.order.tolist():
        if qubits[v] != NO_QUBIT:
            layer[v] = latest[qubits[v]] = max(layer[v], latest.get(qubits[v], -1) + 1)
        if (following := successor[v]) >= 0:
            for w in (following, *neighbours[starts[following] : starts[following + 1]]):
                if w != v:
                    layer[w] = max(layer[w], layer[v] + 1)
    layers = np.array(layer, np.int64)
    layers[scheme.outputs] = layers[times.order].max(initial=-1) + 1
    return layers
