"""Read a graph along its flow as a gate list. Sweeping that list takes the whole Schur complement."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.field import reciprocal
from mbqc_compile.algebra.flow import BRIDGE, STUCK
from mbqc_compile.algebra.gates import CZ, MUL, F, S
from mbqc_compile.algebra.jit import Array, kernel
from mbqc_compile.algebra.sweep import put_gate
from mbqc_compile.model.scheme import Scheme


def stuck_vertices(scheme: Scheme) -> Array:
    return np.flatnonzero(scheme.first_round_flow.successor == STUCK)


def wire_gates(scheme: Scheme) -> tuple[Array, Array]:
    """The gates up to the ends, and the wire of each end followed by that of each stuck vertex.

    The inputs start the first wires. The gates of the ends are not included.
    """
    order, successor = scheme.first_round_flow
    wire = np.full(scheme.size, -1, np.int32)
    wire[scheme.inputs] = np.arange(len(scheme.inputs))
    most = len(scheme.network.edges) + 3 * len(order) + 10 * np.count_nonzero(successor == BRIDGE)
    gate_list = np.empty((most, 4), np.int32)
    loops = scheme.effective_loops
    count = _walk(*scheme.network.adjacency, loops, order, successor, wire, gate_list, scheme.d)
    return gates.gate_array(gate_list[:count]), wire[np.concatenate([scheme.ends, stuck_vertices(scheme)])]


@kernel
def _walk(
    starts: Array,
    neighbours: Array,
    weights: Array,
    loops: Array,
    order: Array,
    successor: Array,
    wire: Array,
    gate_list: Array,
    d: int,
) -> int:
    """Measuring u with outcome 0 applies its edges as CZ, its self-link as S, and F into its successor."""
    pending = np.zeros(len(wire), np.bool_)
    pending[order] = True
    count, wires = 0, (wire >= 0).sum()
    # A stuck vertex is an end, so it comes after every vertex that is measured.
    ended = successor[order] < BRIDGE
    for u in np.concatenate((order[~ended][::-1], order[ended])):
        pending[u] = False
        following = successor[u]
        for e in range(starts[u], starts[u + 1] + (following != BRIDGE)):
            v = neighbours[e] if e < starts[u + 1] else u
            if wire[v] < 0 and v != following and (pending[v] or v == u):
                wire[v] = wires
                count = put_gate(gate_list, count, F, wires, wires, 1)
                wires += 1
        if following == BRIDGE:
            # Rule (i): Γ_ab loses Γ_au Γ_ub / Γ_uu. An odd number is its own inverse modulo 4.
            scale, modulus = (4 - loops[u], 4) if d == 2 else (d - reciprocal(loops[u], d), d)
            for e in range(starts[u], starts[u + 1]):
                for f in range(e, starts[u + 1]):
                    a, b = neighbours[e], neighbours[f]
                    if pending[a] and pending[b]:
                        w = scale * weights[e] % modulus * weights[f] % modulus
                        count = put_gate(gate_list, count, S if a == b else CZ, wire[a], wire[b], w)
            continue
        factor = 1
        for e in range(starts[u], starts[u + 1]):
            if neighbours[e] == following:
                factor = weights[e]
            elif pending[neighbours[e]]:
                count = put_gate(gate_list, count, CZ, wire[u], wire[neighbours[e]], weights[e])
        if loops[u]:
            count = put_gate(gate_list, count, S, wire[u], wire[u], loops[u])
        if following >= 0:
            if factor != 1:
                count = put_gate(gate_list, count, MUL, wire[u], wire[u], factor)
            count = put_gate(gate_list, count, F, wire[u], wire[u], 1)
            wire[following] = wire[u]
    return count
