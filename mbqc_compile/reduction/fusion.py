"""Reduce a scheme fully: remove the first round, merge rotations, and remove those that became Clifford."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import compose, primitive
from mbqc_compile.model.angles import ALWAYS, Angle, Rotation
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.reduction.removal import remove_first_round


def as_pauli_measurements(scheme: Scheme) -> Scheme:
    """Move each rotation by a Clifford angle into the first round."""
    powers = [rotation.clifford_power for rotation in scheme.rotations]
    if all(power is None for power in powers):
        return scheme
    network, bases, loops = scheme.network, scheme.bases.copy(), scheme.network.loops.copy()
    for vertex, gate, power in zip(scheme.rotated.tolist(), scheme.gates[scheme.slots :], powers):
        if power is None:
            continue
        measured = compose(gate, primitive(gates.S, power, 2), 2)
        bases[vertex] = measured.xp if measured.xx else Z_BASIS
        if not measured.xx:
            # If the standard outcome is |1>, it leaves Z on the neighbours.
            loops[[w for w, _ in network.neighbours(vertex)]] += measured.xp
    stays = [*range(scheme.slots), *(scheme.slots + k for k, power in enumerate(powers) if power is None)]
    return replace(
        scheme,
        network=Network(2, network.edges, network.weights, loops % 4),
        bases=bases,
        ends=scheme.ends[stays],
        gates=tuple(scheme.gates[k] for k in stays),
        rotations=tuple(r for r, power in zip(scheme.rotations, powers) if power is None),
        lattice_rows=0,
    )


def _fuse_twins(scheme: Scheme, tolerance: float) -> Scheme:
    """Add up the angles of rotations whose axes act alike on the graph: as ±Z on one set of vertices."""
    rotations = list(scheme.rotations)
    starts, neighbours, _ = scheme.network.adjacency
    first: dict[bytes, tuple[int, int]] = {}
    for k, (v, gate) in enumerate(zip(scheme.rotated.tolist(), scheme.gates[scheme.slots :])):
        if rotations[k].condition != ALWAYS:
            continue
        loop = int(scheme.network.loops[v])
        support = neighbours[starts[v] : starts[v + gate.zx]]
        if (gate.zz + gate.zx * loop) % 2:
            support = np.append(support, np.int32(v))
        phase = (gate.zp + gate.zx * (loop + 2 * gate.zz)) % 4
        twin, twin_phase = first.setdefault(np.sort(support).tobytes(), (k, phase))
        if twin != k and len(support):
            total = rotations[twin].angle + rotations[k].angle * (1 if phase == twin_phase else -1)
            rotations[twin] = Rotation(total.snapped(tolerance))
        if twin != k or not len(support):
            rotations[k] = Rotation(Angle())
    return replace(scheme, rotations=tuple(rotations))


def settle(reduced: Scheme, tolerance: float) -> Scheme:
    """Fuse and remove until nothing changes, starting from a graph on the inputs and the ends alone."""
    while reduced.rotations:
        smaller = as_pauli_measurements(_fuse_twins(reduced, tolerance))
        if len(smaller.rotations) == len(reduced.rotations):
            break
        reduced = remove_first_round(smaller)
    return reduced


def reduce_scheme(scheme: Scheme, tolerance: float) -> Scheme:
    return settle(remove_first_round(as_pauli_measurements(scheme)), tolerance)
