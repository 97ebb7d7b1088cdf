"""Read a graph along its flow as a gate list. Sweeping that list takes the whole Schur complement."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.field import reciprocal
from mbqc_compile.algebra.flow import BRIDGE, STUCK, Adjacency, WireOrder
from mbqc_compile.algebra.gates import CZ, MUL, RESET, ROTATE, F, S
from mbqc_compile.algebra.sweep import put_gate
from mbqc_compile.kernels.jit import scalar_kernel
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.read_off import gates_on_wires
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce


class _ExtraGates(NamedTuple):
    """For each vertex, the op and the w of one more gate there, unless op is 0. Both may be empty."""

    ops: Array
    numbers: Array


class _Reading(NamedTuple):
    wire: Array  # of each vertex, or −1
    is_pending: Array  # whether the vertex is yet to be read
    free: Array  # a stack of the wires that resets have freed
    gate_list: Array


def stuck_vertices(scheme: Scheme) -> Array:
    return np.flatnonzero(scheme.first_round_flow.successor == STUCK)


def wire_gates(scheme: Scheme) -> tuple[Array, Array]:
    """The gates up to the ends, and the wire of each end followed by that of each stuck vertex.

    The inputs start the first wires. The gates of the ends are not included.
    """
    order, successor = scheme.first_round_flow
    # A stuck vertex is an end, so it comes after every vertex that is measured.
    ended = successor[order] < BRIDGE
    flow = WireOrder(np.concatenate([order[ended][::-1], order[~ended]]), successor)
    gate_list, wire = _along(scheme, flow, _ExtraGates(*np.zeros((2, 0), np.int32)))
    return gate_list, wire[np.concatenate([scheme.ends, stuck_vertices(scheme)])]


def circuit_along(scheme: Scheme, found: WireOrder) -> Circuit:
    """The circuit of a qubit scheme with a causal flow. It has the same rotations and records."""
    outputs, slots = len(scheme.outputs), scheme.slots
    extra = _ExtraGates(*np.zeros((2, scheme.size), np.int32))
    for op, vertices in ((RESET, scheme.recorded), (ROTATE, scheme.rotated)):
        extra.ops[vertices], extra.numbers[vertices] = op, np.arange(len(vertices))
    gate_list, wire = _along(scheme, found, extra)
    wires = int(wire.max(initial=-1)) + 1
    enforce("qubits", wires, "Reducing this pattern")
    at = np.flatnonzero(gate_list[:, 0] >= ROTATE)
    ends = gate_list[at, 3] + np.where(gate_list[at, 0] == RESET, outputs, slots)
    before, owners = gates_on_wires([scheme.gates[end] for end in ends.tolist()], gate_list[at, 1], 2)
    # The edge to the successor comes before the gate, so an X in the gate leaves Z on the successor.
    shifted = at[(ends >= slots) & (scheme.gate_table[ends, 5] == 2)]
    after = gates.layer(gates.Z, gate_list[shifted, 1])
    gate_list = np.insert(gate_list, np.concatenate([shifted + 2, at[owners]]), np.vstack([after, before]), axis=0)
    last, _ = gates_on_wires(scheme.gates[:outputs], wire[scheme.outputs], 2)
    gate_list = gates.join([gate_list, last, _swaps_to_front(wire[scheme.outputs].tolist())])
    classical = scheme.rotations, scheme.records, scheme.readout, scheme.symbols
    return Circuit(2, wires, len(scheme.inputs), outputs, gate_list, *classical)


def _swaps_to_front(places: list[int]) -> Array:
    """Move what is on wire places[q] to wire q."""
    holder, swaps = {wire: q for q, wire in enumerate(places)}, []
    for q in range(len(places)):
        if (wire := places[q]) != q:
            swaps.append((gates.SWAP, q, wire, 1))
            del holder[wire]
            if q in holder:
                holder[wire] = holder.pop(q)
                places[holder[wire]] = wire
    return gates.gate_array(swaps)


def _along(scheme: Scheme, flow: WireOrder, extra: _ExtraGates) -> tuple[Array, Array]:
    """The gates, and the wire of each vertex."""
    order, successor = flow
    wire, pending = np.full(scheme.size, -1, np.int32), np.zeros(scheme.size, bool)
    wire[scheme.inputs], pending[order] = np.arange(len(scheme.inputs)), True
    most = len(scheme.network.edges) + 3 * len(order) + 10 * np.count_nonzero(successor == BRIDGE) + len(scheme.ends)
    reading = _Reading(wire, pending, np.empty(scheme.records, np.int32), np.empty((most, 4), np.int32))
    count = _walk(scheme.network.adjacency, scheme.effective_loops, flow, extra, reading, len(scheme.inputs), scheme.d)
    return gates.gate_array(reading.gate_list[:count]), wire


@scalar_kernel
def _walk(
    graph: Adjacency, loops: Array, flow: WireOrder, extra: _ExtraGates, reading: _Reading, wires: int, d: int
) -> int:
    """Measuring u with outcome 0 applies its edges as CZ, its self-link as S, and F into its successor."""
    starts, neighbours, weights = graph.starts, graph.neighbours, graph.weights
    wire, pending, free, gate_list = reading.wire, reading.is_pending, reading.free, reading.gate_list
    count, freed = 0, 0
    for k in range(len(flow.order)):
        u = flow.order[-1 - k]
        pending[u], following = False, flow.successor[u]
        for e in range(starts[u], starts[u + 1] + (following != BRIDGE)):
            v = neighbours[e] if e < starts[u + 1] else u
            if wire[v] < 0 and v != following and (pending[v] or v == u):
                if freed:
                    freed -= 1
                    wire[v] = free[freed]
                else:
                    wire[v] = wires
                    wires += 1
                count = put_gate(gate_list, count, F, wire[v], wire[v], 1)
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
        if len(extra.ops) and extra.ops[u]:
            count = put_gate(gate_list, count, extra.ops[u], wire[u], wire[u], extra.numbers[u])
            if extra.ops[u] == RESET:
                free[freed] = wire[u]
                freed += 1
        if following >= 0:
            if factor != 1:
                count = put_gate(gate_list, count, MUL, wire[u], wire[u], factor)
            count = put_gate(gate_list, count, F, wire[u], wire[u], 1)
            wire[following] = wire[u]
    return count
