"""Where each vertex goes in a picture."""

from __future__ import annotations

import numpy as np

from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array


def positions(scheme: Scheme) -> Array:
    """(row, column) for each vertex: its lattice site, or inputs left, outputs right and the rest between."""
    if scheme.lattice_rows:
        return np.column_stack(np.divmod(np.arange(scheme.size), scheme.lattice_rows)[::-1])
    place = np.full((scheme.size, 2), -1)
    front, depth = scheme.inputs, 0
    place[front] = np.column_stack([np.arange(len(front)), np.zeros(len(front), int)])
    place[scheme.outputs] = 0
    starts, neighbours, _ = scheme.network.adjacency
    while (place[:, 0] < 0).any():
        reached = [w for v in front.tolist() for w in neighbours[starts[v] : starts[v + 1]].tolist()]
        front = np.array([w for w in dict.fromkeys(reached) if place[w, 0] < 0], int)
        if not len(front):
            front = np.flatnonzero(place[:, 0] < 0)[: max(1, len(scheme.outputs))]
        depth += 1
        place[front] = np.column_stack([np.arange(len(front)), np.full(len(front), depth)])
    place[scheme.outputs, 0], place[scheme.outputs, 1] = np.arange(len(scheme.outputs)), depth + 1
    return place
