"""When each vertex is measured, and how many qudits are alive at once."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import field, flow
from mbqc_compile.algebra.jit import Array
from mbqc_compile.model.compensation import compensation, no_order_error
from mbqc_compile.model.scheme import Z_BASIS, Scheme

_MOST_GREEDY_VERTICES = 20_000


def _later_dependencies(scheme: Scheme) -> Array:
    """waits[a, b]: the later vertex a needs the outcome of b. Records come first, then rotations."""
    table = compensation(scheme)
    records, count = scheme.records, scheme.records + len(scheme.rotations)
    waits = np.zeros((count, count), bool)
    waits[:, records:] = table.x[len(scheme.outputs) :, np.searchsorted(table.measured, scheme.rotated)]
    for index, rotation in enumerate(scheme.rotations):
        waits[records + index, rotation.records] = True
    return waits


def _layers(scheme: Scheme, waits: Array) -> list[Array]:
    unmet, layers = waits.sum(axis=1), []
    while len(ready := np.flatnonzero(unmet == 0)):
        layers.append(ready)
        unmet -= waits[:, ready].sum(axis=1)
        unmet[ready] = -1
    if (unmet > 0).any():
        raise no_order_error(scheme, np.flatnonzero(unmet[scheme.records :] > 0))
    return layers


def rounds(scheme: Scheme) -> list[Array]:
    """Each vertex in the earliest round in which its basis is known."""
    depth = np.zeros(scheme.size, np.int64)
    if scheme.rotations:
        later, waits = scheme.ends[len(scheme.outputs) :], _later_dependencies(scheme)
        table = compensation(scheme)
        needs_outcomes = np.count_nonzero(table.x[len(scheme.outputs) :], axis=1) > 0
        # A record's basis is fixed, so it is read at once; its value is known when its corrections are.
        known = np.zeros(len(later), np.int64)
        for index in np.concatenate(_layers(scheme, waits)).tolist():
            earlier = known[waits[index]]
            adapts = index >= scheme.records and (len(earlier) > 0 or needs_outcomes[index])
            known[index] = earlier.max(initial=0) + adapts
        depth[scheme.rotated] = known[scheme.records :]
    measured = field.others(scheme.size, scheme.outputs)
    return [measured[depth[measured] == k] for k in np.unique(depth[measured])]


def order_by_dependency(scheme: Scheme) -> Array:
    """The first round, then each later vertex after the outcomes that correct it."""
    later = scheme.ends[len(scheme.outputs) :]
    if scheme.rotations:
        later = later[np.concatenate(_layers(scheme, _later_dependencies(scheme)))]
    return np.concatenate([scheme.first_round, later])


def causal_flow(scheme: Scheme) -> flow.Flow | None:
    """A flow through the rotations too, if there is one. Along it each outcome is corrected on the spot."""
    if (scheme.bases[scheme.inputs] == Z_BASIS).any():
        return None
    if not all(gate.keeps_z_axis for gate in scheme.gates[scheme.slots :]):
        return None
    kinds = scheme.kinds()
    kinds[scheme.recorded], kinds[scheme.rotated] = flow.RECORD, flow.ROTATION
    recorded = scheme.recorded
    pairs = [(v, recorded[k]) for v, rotation in zip(scheme.rotated, scheme.rotations) for k in rotation.records]
    controls = np.array(pairs, np.int64).reshape(-1, 2)
    found = flow.find_flow(scheme.network.adjacency, kinds, scheme.inputs, scheme.effective_loops, scheme.d, controls)
    return None if (found.successor == flow.STUCK).any() else found


def _first_needed(scheme: Scheme, time: Array) -> Array:
    """For each vertex, the earliest time among itself and its neighbours."""
    earliest = time.copy()
    u, v = scheme.network.edges.T
    np.minimum.at(earliest, u, time[v])
    np.minimum.at(earliest, v, time[u])
    return earliest


def _order_along(scheme: Scheme, found: flow.Flow) -> Array:
    """The flow's order, with each Z measurement just before the first of its neighbours."""
    time = np.full(scheme.size, scheme.size)
    time[found.order[::-1]] = np.arange(len(found.order))
    time[scheme.outputs] = scheme.size
    key = np.where(scheme.bases == Z_BASIS, 2 * _first_needed(scheme, time) - 1, 2 * time)
    measured = field.others(scheme.size, scheme.outputs)
    return measured[np.argsort(key[measured], kind="stable")]


def greedy_order(scheme: Scheme) -> Array:
    """Always the vertex that is ready and brings the fewest new qudits to life."""
    table, later = compensation(scheme), scheme.ends[len(scheme.outputs) :]
    order_by_dependency(scheme)  # raises if the dependencies form a cycle
    waits = np.zeros((scheme.size, len(later)), bool)
    waits[table.measured] = table.x[len(scheme.outputs) :].T
    for index, rotation in enumerate(scheme.rotations):
        waits[scheme.recorded[rotation.records], scheme.records + index] = True
    starts, neighbours, _ = scheme.network.adjacency
    blocked = scheme.size + 2
    cost = scheme.network.degrees + 1
    cost[later] += blocked * waits.sum(axis=0)
    cost[scheme.outputs] += blocked**2
    alive = np.zeros(scheme.size, bool)

    def bring_to_life(vertices: Array) -> None:
        for v in vertices[~alive[vertices]].tolist():
            alive[v] = True
            cost[v] -= 1
            cost[neighbours[starts[v] : starts[v + 1]]] -= 1

    bring_to_life(scheme.inputs)
    order = np.empty(scheme.size - len(scheme.outputs), np.int64)
    for step in range(len(order)):
        order[step] = v = cost.argmin()
        bring_to_life(np.append(neighbours[starts[v] : starts[v + 1]], v))
        cost[later] -= blocked * waits[v]
        cost[v] += blocked**2
    return order


def order_for_reuse(scheme: Scheme) -> tuple[Array, flow.Flow | None]:
    """An order that keeps few qudits alive, and the causal flow that it follows, if any."""
    found = causal_flow(scheme)
    if found is not None:
        return _order_along(scheme, found), found
    if scheme.size > _MOST_GREEDY_VERTICES and len(scheme.ends) == len(scheme.outputs):
        return _order_along(scheme, scheme.first_round_flow), None
    return greedy_order(scheme), None


def live_qudits(scheme: Scheme) -> int:
    """The number of qudits that the pattern needs when measured ones are reused."""
    order, _ = order_for_reuse(scheme)
    time = np.full(scheme.size, len(order))
    time[order] = np.arange(len(order))
    born = _first_needed(scheme, time)
    born[scheme.inputs] = 0
    return int((np.cumsum(np.bincount(born, minlength=len(order) + 1)) - np.arange(len(order) + 1)).max())
