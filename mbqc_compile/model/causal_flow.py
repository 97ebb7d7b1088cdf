"""Wires that run through the rotations too. Along them each outcome is corrected on the spot."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import field, flow
from mbqc_compile.model.scheme import Z_BASIS, Scheme, cached_on_scheme
from mbqc_compile.support.arrays import Array


def later_kinds(scheme: Scheme) -> Array:
    """The kind of each vertex, with records and rotations told from outputs."""
    kinds = scheme.kinds()
    kinds[scheme.recorded], kinds[scheme.rotated] = flow.RECORD, flow.ROTATION
    return kinds


@cached_on_scheme
def causal_flow(scheme: Scheme) -> flow.WireOrder | None:
    if (scheme.bases[scheme.inputs] == Z_BASIS).any():
        return None
    if not all(gate.keeps_z_axis for gate in set(scheme.gates[scheme.slots :])):
        return None
    graph, loops = scheme.network.adjacency, scheme.effective_loops
    found = flow.find_flow(graph, later_kinds(scheme), scheme.inputs, loops, scheme.d, scheme.controls)
    return None if (found.successor == flow.STUCK).any() else found


def first_needed(scheme: Scheme, time: Array) -> Array:
    """For each vertex, the earliest time among itself and its neighbours."""
    earliest = time.copy()
    u, v = scheme.network.edges.T
    np.minimum.at(earliest, u, time[v])
    np.minimum.at(earliest, v, time[u])
    return earliest


def order_along(scheme: Scheme, found: flow.WireOrder) -> Array:
    """The flow's order, with each Z measurement just before the first of its neighbours."""
    time = np.full(scheme.size, scheme.size)
    time[found.order[::-1]] = np.arange(len(found.order))
    time[scheme.outputs] = scheme.size
    key = np.where(scheme.bases == Z_BASIS, 2 * first_needed(scheme, time) - 1, 2 * time)
    measured = field.others(scheme.size, scheme.outputs)
    return measured[np.argsort(key[measured], kind="stable")]
