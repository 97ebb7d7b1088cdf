"""Choose which qubit of a pair carries its rotation, so that the qubits are seldom turned.

A rotation about A ⊗ B is a gate (A, L), a rotation about B, and that gate again, for any other letter L. The carrier
is thus left at L, where it may stay for its next pair or for its next rotation about L.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import rustworkx

from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork


def _sides(pairs: list[tuple[int, int]], wires: int) -> dict[int, int]:
    """A colour for each wire, such that those of a pair differ."""
    graph = rustworkx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(wires))
    graph.add_edges_from_no_data(pairs)
    return rustworkx.two_color(graph) or rustworkx.graph_greedy_color(graph)


def with_few_pulses(network: PauliNetwork) -> PauliNetwork:
    """The same number of gates on the same couplers."""
    given = network.with_pair_rotations().steps.tolist()
    side = _sides([(a >> 2, b >> 2) for a, b, number in given if a != b and number != GATE], network.wires)
    # For each step and code, the next other code on that wire.
    ahead: list[dict[int, int]] = []
    coming = [(4 * wire + 1, 4 * wire + 2) for wire in range(network.wires)]
    for a, b, _ in reversed(given):
        for code in (a, b):
            if coming[code >> 2][0] != code:
                coming[code >> 2] = code, coming[code >> 2][0]
        ahead.append({code: coming[code >> 2][1] for code in (a, b)})
    latest, steps = dict[int, int](), []
    for (a, b, number), next_other in zip(given, reversed(ahead)):
        if a != b and number != GATE:
            turned = {code: latest[code >> 2] != code if code >> 2 in latest else 0.5 for code in (a, b)}
            a, carried = sorted((a, b), key=lambda code: (turned[code], side[code >> 2]))
            b = latest[carried >> 2] if turned[carried] == 1 else next_other[carried]
            steps += [(a, b, GATE), (carried, carried, number)]
            number = GATE
        steps.append((a, b, number))
        latest[a >> 2], latest[b >> 2] = a, b
    return replace(network, steps=np.array(steps, np.int64).reshape(-1, 3))
