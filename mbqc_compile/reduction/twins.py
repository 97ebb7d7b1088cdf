"""Rotations whose axes act alike on a reduced graph: as ±Z on one set of vertices."""

from __future__ import annotations

import numpy as np

from mbqc_compile.model.angles import ALWAYS, Angle, Rotation
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array


def _suspects(scheme: Scheme) -> Array:
    """The rotations whose set has the same hash as that of another, or as the empty set."""
    keys = np.random.default_rng(0).integers(1 << 63, size=scheme.size)
    vertices, is_marked = scheme.rotated, np.zeros(scheme.size, bool)
    is_marked[vertices] = scheme.gate_table[scheme.slots :, 3]
    # A marked vertex has no self-link of odd weight, and only lower neighbours.
    lower, marked = scheme.network.edges[is_marked[scheme.network.edges[:, 1]]].T
    digests = np.where(is_marked, 0, keys)
    np.bitwise_xor.at(digests, marked, keys[lower])
    _, group, sizes = np.unique(digests[vertices], return_inverse=True, return_counts=True)
    return np.flatnonzero((sizes[group] > 1) | (digests[vertices] == 0))


def fused_rotations(scheme: Scheme, tolerance: float) -> tuple[Rotation, ...]:
    """The rotations of a reduced qubit scheme, with the angles of twins added to the first, and 0 for a phase."""
    rotations = list(scheme.rotations)
    first: dict[bytes, tuple[int, int]] = {}
    for k in _suspects(scheme).tolist():
        if rotations[k].condition != ALWAYS:
            continue
        starts, neighbours, _ = scheme.network.adjacency
        v, gate = scheme.rotated[k], scheme.gates[scheme.slots + k]
        support = neighbours[starts[v] : starts[v + 1]] if gate.zx else np.array([v], np.int32)
        phase = (gate.zp + gate.zx * int(scheme.network.loops[v])) % 4
        twin, twin_phase = first.setdefault(support.tobytes(), (k, phase))
        if twin != k and len(support):
            total = rotations[twin].angle + rotations[k].angle * (1 if phase == twin_phase else -1)
            rotations[twin] = Rotation(total.snapped(tolerance))
        if twin != k or not len(support):
            rotations[k] = Rotation(Angle())
    return tuple(rotations)
