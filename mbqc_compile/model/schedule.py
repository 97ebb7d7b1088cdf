"""When each vertex is measured, and how many qudits are alive at once."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import field, flow
from mbqc_compile.algebra.colouring import colour_edges
from mbqc_compile.algebra.frontier import cheapest_first
from mbqc_compile.algebra.sparse_bits import offsets
from mbqc_compile.model.causal_flow import causal_flow, first_needed, order_along
from mbqc_compile.model.compensation import compensation, no_order_error
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.model.timeline import depth_in_order, live_vertices, timeline
from mbqc_compile.support.arrays import Array

_MOST_GREEDY_VERTICES = 20_000
_MOST_ENTRIES_TO_ORDER = 40_000_000


def _later_dependencies(scheme: Scheme) -> Array:
    """waits[a, b]: the later vertex a needs the outcome of b. Records come first, then rotations."""
    table, outputs = compensation(scheme), len(scheme.outputs)
    records, count = scheme.records, scheme.records + len(scheme.rotations)
    waits = np.zeros((count, count), bool)
    waits[:, records:] = table.x[outputs:][:, np.searchsorted(table.measured, scheme.rotated)]
    waits[tuple(scheme.end_of[scheme.controls].T - outputs)] = True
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


def _rotation_rounds(scheme: Scheme) -> Array:
    table = compensation(scheme)
    if table.local is not None:
        return table.local.depths[scheme.rotated]
    waits, needs_outcomes = _later_dependencies(scheme), np.count_nonzero(table.x[len(scheme.outputs) :], axis=1)
    # A record's basis is fixed, so it is read at once; its value is known when its corrections are.
    known = np.zeros(len(waits), np.int64)
    for index in np.concatenate(_layers(scheme, waits)).tolist():
        earlier = known[waits[index]]
        adapts = index >= scheme.records and (len(earlier) > 0 or needs_outcomes[index] > 0)
        known[index] = earlier.max(initial=0) + adapts
    return known[scheme.records :]


def round_numbers(scheme: Scheme) -> Array:
    """For each vertex, the earliest round in which its basis is known."""
    depth = np.zeros(scheme.size, np.int64)
    if scheme.rotations:
        depth[scheme.rotated] = _rotation_rounds(scheme)
    return depth


def rounds(scheme: Scheme) -> list[Array]:
    measured = field.others(scheme.size, scheme.outputs)
    depth = round_numbers(scheme)[measured]
    order = np.argsort(depth, kind="stable")
    return np.split(measured[order], np.flatnonzero(np.diff(depth[order])) + 1) if len(measured) else []


def order_by_dependency(scheme: Scheme) -> Array:
    """The first round, then each later vertex after the outcomes that correct it."""
    later = scheme.ends[len(scheme.outputs) :]
    if scheme.rotations and (local := compensation(scheme).local) is not None:
        later = later[np.argsort(local.position[later])]
    elif scheme.rotations:
        later = later[np.concatenate(_layers(scheme, _later_dependencies(scheme)))]
    return np.concatenate([scheme.first_round, later])


def _waiting_pairs(scheme: Scheme) -> tuple[Array, Array]:
    """Vertices, and for each a vertex that its outcome corrects."""
    table, outputs = compensation(scheme), len(scheme.outputs)
    # Local corrections order more pairs than need be, so they serve only where the table is too large.
    if table.local is not None and len(scheme.ends) * len(table.measured) > _MOST_ENTRIES_TO_ORDER:
        sources, targets = table.local.column_of_entries >> 1, table.local.entries >> 1
        return table.local.order[sources[sources != targets]], table.local.order[targets[sources != targets]]
    order_by_dependency(scheme)  # raises if the dependencies form a cycle
    ends, outcomes = np.nonzero(table.x[outputs:])
    return table.measured[outcomes], scheme.ends[outputs + ends]


def greedy_order(scheme: Scheme) -> Array:
    """Always the vertex that is ready and brings the fewest new qudits to life."""
    sources, targets = map(np.concatenate, zip(_waiting_pairs(scheme), scheme.controls.T[::-1]))
    starts = offsets(np.bincount(sources, minlength=scheme.size))
    waiting = targets[np.argsort(sources, kind="stable")]
    return cheapest_first(scheme.network.adjacency, scheme.inputs, scheme.outputs, starts, waiting)


def _width(scheme: Scheme, order: Array) -> int:
    time = np.full(scheme.size, len(order))
    time[order] = np.arange(len(order))
    born = first_needed(scheme, time)
    born[scheme.inputs] = 0
    return int((np.cumsum(np.bincount(born, minlength=len(order) + 1)) - np.arange(len(order) + 1)).max())


def order_for_reuse(scheme: Scheme) -> tuple[Array, flow.WireOrder | None]:
    """An order that keeps few qudits alive, and the causal flow that it follows, if any."""
    found = causal_flow(scheme)
    if found is not None:
        along = order_along(scheme, found)
        # A reduced graph has no wires to tell when to read its records, so another order may be far narrower.
        if scheme.records and not len(scheme.removable):
            greedy = greedy_order(scheme)
            if _width(scheme, greedy) < _width(scheme, along):
                return greedy, None
        return along, found
    if scheme.size > _MOST_GREEDY_VERTICES and len(scheme.ends) == len(scheme.outputs):
        return order_along(scheme, scheme.first_round_flow), None
    return greedy_order(scheme), None


def live_qudits(scheme: Scheme) -> int:
    """The number of qudits that the pattern needs when measured ones are reused."""
    times = timeline(scheme)
    return _width(scheme, order_for_reuse(scheme)[0]) if times is None else live_vertices(scheme, times)


def entangling_depth(scheme: Scheme) -> int:
    """The layers of controlled-Z gates that prepare the whole graph."""
    times = timeline(scheme)
    return int(colour_edges(scheme.network.edges).max(initial=-1)) + 1 if times is None else depth_in_order(times)
