"""Find the qubits on which a network that needs no routing loses least, by a beam search over partial placements."""

from __future__ import annotations

import numpy as np
import rustworkx

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.placing.rates import Rates, Usage

_WIDTH = 400
_MOST_CALLS = 50_000
# So that the beam is not caught in one corner, a qubit is the latest choice of at most this share of it.
_MOST_SHARE_OF_A_QUBIT = 0.04


def neighbour_table(coupled: Array) -> Array:
    """Each qubit's neighbours in a row, which its own number fills up."""
    degrees = coupled.sum(axis=1)
    table = np.argsort(~coupled, axis=1, kind="stable")[:, : max(1, degrees.max())]
    return np.where(np.arange(table.shape[1]) < degrees[:, None], table, np.arange(len(table))[:, None])


def _placing_order(gates: Array) -> list[int]:
    """Next comes the wire with the most neighbours among those before it, so that cycles close early."""
    linked, load = gates > 0, gates.sum(axis=1)
    rank = -linked.sum(axis=1) * (linked.sum(axis=1).max() <= 2) + load / (load.max() + 1)
    order, placed_neighbours = [], np.zeros(len(gates))
    for _ in gates:
        order.append(int(np.argmax(4 * placed_neighbours + rank)))
        placed_neighbours += linked[order[-1]] * (1 + 1 / (1 + len(order)))
        placed_neighbours[order[-1]] = -np.inf
    return order


def _survivors(losses: Array, qubits: Array) -> Array:
    if len(losses) <= _WIDTH:
        return np.arange(len(losses))
    by_qubit = np.lexsort((losses, qubits))
    rank = np.arange(len(losses)) - np.searchsorted(qubits[by_qubit], qubits[by_qubit])
    return by_qubit[np.lexsort((losses[by_qubit], rank > _MOST_SHARE_OF_A_QUBIT * _WIDTH))[:_WIDTH]]


def best_embedding(usage: Usage, rates: Rates, is_sought: bool = False) -> Array | None:
    """A qubit for each wire, with a coupler for each gate, if the beam finds any such placement.

    A beam can die in a dead end. If a placement `is_sought` at any loss, a search with backtracking then follows.
    """
    n, coupled = len(usage.pulses), rates.coupled
    gates = np.zeros((n, n))
    np.add.at(gates, tuple(usage.pairs.T), 1)
    gates += gates.T
    if n > len(coupled) or (np.sort((gates > 0).sum(axis=1)) > np.sort(coupled.sum(axis=1))[len(coupled) - n :]).any():
        return None
    device, wanted = (rustworkx.PyGraph.from_adjacency_matrix(links.astype(float)) for links in (coupled, gates))
    hops = [rustworkx.distance_matrix(graph, null_value=np.inf) for graph in (device, wanted)]
    found = _by_beam(gates, usage, rates, *hops)
    if found is not None or not is_sought:
        return found
    matches = rustworkx.vf2_mapping(
        device, wanted, subgraph=True, id_order=False, induced=False, call_limit=_MOST_CALLS
    )
    match = next(matches, None)
    return None if match is None else np.array(sorted(match, key=match.__getitem__))


def _by_beam(gates: Array, usage: Usage, rates: Rates, qubit_hops: Array, wire_hops: Array) -> Array | None:
    n, coupled = len(gates), rates.coupled
    needed, degrees, neighbours = (gates > 0).sum(axis=1), coupled.sum(axis=1), neighbour_table(coupled)
    placements, is_taken, losses = np.full((1, n), -1), np.zeros((1, len(coupled)), bool), np.zeros(1)
    for wire in _placing_order(gates):
        partners = np.flatnonzero((gates[wire] > 0) & (placements[0] >= 0))
        if len(partners):
            options = neighbours[placements[:, partners[0]]]
        else:
            options = np.broadcast_to(np.arange(len(coupled)), is_taken.shape)
        parents, qubits = np.arange(len(options)).repeat(options.shape[1]), options.ravel()
        own = usage.pulses[wire] * rates.pulse + usage.waits[wire] * rates.wait + rates.readout
        totals = losses[parents] + own[qubits]
        for partner in partners:
            totals += gates[wire, partner] * rates.gate[placements[parents, partner], qubits]
        possible = np.flatnonzero(np.isfinite(totals) & ~is_taken[parents, qubits] & (degrees[qubits] >= needed[wire]))
        # No wire may stray farther from another than the gates between them reach, or their cycle could not close.
        for other in np.flatnonzero((placements[0] >= 0) & gates[:, placements[0] < 0].any(axis=1)):
            possible = possible[
                qubit_hops[placements[parents[possible], other], qubits[possible]] <= wire_hops[wire, other]
            ]
        if not len(possible):
            return None
        kept = possible[_survivors(totals[possible], qubits[possible])]
        placements, is_taken, losses = placements[parents[kept]], is_taken[parents[kept]], totals[kept]
        placements[:, wire], is_taken[np.arange(len(kept)), qubits[kept]] = qubits[kept], True
    return placements[np.argmin(losses)]
