"""Search for a graph with the same map and fewer edges."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates, gf2
from mbqc_compile.algebra.local import LocalGate, compose, primitive
from mbqc_compile.layout import annealing
from mbqc_compile.layout.annealing import AnnealedGraph
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.reduction.equivalence import with_signs_of
from mbqc_compile.reduction.removal import first_round_frame

_MOST_VERTICES = 4000
_WORK = 20_000_000
# The first stage finds a good orbit representative; the cooler ones tidy up around added vertices.
_HEATS = (1.0, 0.3, 0.2, 0.1)


def _state(scheme: Scheme) -> AnnealedGraph:
    spare = min(len(scheme.network.edges) // 4, _MOST_VERTICES) + 2
    present = scheme.bases != Z_BASIS
    matrix = scheme.network.matrix() & np.outer(present, present)
    np.fill_diagonal(matrix, 0)
    roles = np.pad(np.where(present, annealing.MEASURED, annealing.UNUSED), (0, spare))
    roles[scheme.ends], roles[scheme.inputs] = annealing.END, annealing.INPUT
    loops = scheme.effective_loops
    of_x, of_z = np.pad([1 + 2 * (loops % 2), np.full(scheme.size, annealing.PAULI_Z)], ((0, 0), (0, spare)))
    for v, gate in zip(scheme.ends.tolist(), scheme.gates):
        whole = compose(primitive(gates.S, int(loops[v]), 2), gate, 2)
        of_x[v], of_z[v] = whole.xx + 2 * whole.xz, whole.zx + 2 * whole.zz
    return AnnealedGraph(gf2.pack(np.pad(matrix, (0, spare))), of_x, of_z, roles)


def _edge_count(state: AnnealedGraph) -> int:
    return int(np.bitwise_count(state.links).sum()) // 2


def _scheme(state: AnnealedGraph, original: Scheme) -> Scheme:
    links, of_x, of_z, roles = state
    kept = np.flatnonzero(roles)
    ends = np.searchsorted(kept, original.ends)
    bases = (of_x[kept] == annealing.PAULI_Y).astype(np.int64)
    bases[ends] = 0
    images = zip(of_x[original.ends].tolist(), of_z[original.ends].tolist())
    local = [LocalGate(x & 1, x >> 1, int(x == 3), z & 1, z >> 1, int(z == 3)) for x, z in images]
    network = Network.from_matrix(gf2.unpack(links[kept], len(roles))[:, kept], 2)
    unsigned = replace(
        Scheme.plain(network, np.searchsorted(kept, original.inputs), ends), bases=bases, gates=tuple(local)
    )
    return with_signs_of(unsigned.with_classical_part(original), first_round_frame(original))


def with_fewer_edges(scheme: Scheme) -> Scheme:
    """The best graph found, which is the given one unless another has strictly fewer edges."""
    edges = len(scheme.network.edges)
    if scheme.d != 2 or scheme.size > _MOST_VERTICES or edges < 2:
        return scheme
    best, fewest = None, edges
    for restart in range(4 if scheme.size <= 64 else 1):
        state = _state(scheme)
        words = state.links.shape[1]
        for stage, heat in enumerate(_HEATS):
            degree = 2 * _edge_count(state) / np.count_nonzero(state.roles) + 1
            moves = int(min(1000 * scheme.size, _WORK / (degree * words)))
            seed = 1_000_000 * restart + 100_000 * stage
            annealing.anneal(state, moves, heat * degree / 3, seed)
            while annealing.add_vertex_pair(state, max(8, min(400, _WORK // (200 * words**2 * 64))), seed):
                seed += 1
            if _edge_count(state) < fewest:
                best, fewest = AnnealedGraph(*map(np.copy, state)), _edge_count(state)
    return scheme if best is None else _scheme(best, scheme)
