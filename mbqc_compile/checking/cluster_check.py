"""Test a pattern's cluster state itself, one stabilizer for each vertex."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.jit import Array
from mbqc_compile.algebra.local import IDENTITY, primitive
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.output import scheme_of
from mbqc_compile.running import jobs
from mbqc_compile.running.forms import Form, without_z_sites
from mbqc_compile.running.registry import resolve
from mbqc_compile.support.errors import MBQCError


@dataclass(frozen=True)
class QubitReport:
    """`stabilizer` is the expectation of X here and Z on the neighbours; a higher `suspicion` is worse."""

    qubit: Any
    vertex: Hashable
    stabilizer: float
    error: float
    suspicion: float


@dataclass(frozen=True)
class ClusterReport:
    """`worst` is the physical qubit that best explains the failures, or None if none stands out."""

    qubits: tuple[QubitReport, ...]
    worst: Any
    settings: int

    def __str__(self) -> str:
        lines = [f"{'qubit':<12}{'vertex':<10}stabilizer"]
        for row in self.qubits:
            mark = "  <- stands out" if row.qubit == self.worst else ""
            lines.append(f"{row.qubit!s:<12}{row.vertex!s:<10}{row.stabilizer:+.3f} ± {row.error:.3f}{mark}")
        return "\n".join(lines)


def _colours(network: Network) -> Array:
    import networkx as nx

    graph = nx.empty_graph(network.size)
    graph.add_edges_from(network.edges.tolist())
    colour = nx.bipartite.color(graph) if nx.is_bipartite(graph) else nx.greedy_color(graph)
    return np.array([colour[v] for v in range(network.size)])


def _suspicion(network: Network, values: Array, errors: Array) -> Array:
    """How much of the decay one faulty qubit explains, in standard errors.

    Its Z errors lower its own stabilizer and its X errors lower its neighbours', so the lowest is often not its own.
    """
    decay, sizes = -np.log(np.maximum(values, 0.05)), network.degrees + 1
    excess = (decay - np.quantile(decay / sizes, 0.25) * sizes) / max(float(np.median(errors)), 1e-9)
    around = np.array([sum(excess[w] for w, _ in network.neighbours(v)) for v in range(network.size)])
    return np.sqrt(np.maximum(excess, 0) ** 2 + np.maximum(around, 0) ** 2 / np.maximum(sizes - 1, 1))


def check_cluster(pattern: Any, backend: Any = "aer", shots: int = 1024, *, seed: int | None = None) -> ClusterReport:
    """Prepare the pattern's graph state, less its Z sites, and measure every vertex's stabilizer.

    A lattice takes two settings of `shots` each; another graph takes one for each colour of its vertices.
    """
    jobs.check_sampling(shots, seed)
    device, (scheme, sites) = resolve(backend), without_z_sites(scheme_of(pattern))
    if scheme.d != 2 or not scheme.size:
        raise MBQCError("The cluster check needs a pattern with at least one vertex, on qubits.")
    network = replace(scheme.network, loops=np.zeros(scheme.size, np.int64))
    state, colours = Scheme.plain(network, [], np.arange(scheme.size)), _colours(network)
    turns = ([primitive(gates.F, 1, 2) if own else IDENTITY for own in colours == c] for c in np.unique(colours))
    plans = [Form(replace(state, gates=tuple(turn)), False, False).plan() for turn in turns]
    device.require(plans[0])
    circuits = jobs.prepare_all(device, plans, sites, shots, seed)
    samples = dict(zip(np.unique(colours).tolist(), jobs.execute(device, plans, circuits, shots, seed)))
    supports = ([v, *(w for w, _ in network.neighbours(v))] for v in range(scheme.size))
    values = np.array([1 - 2 * (samples[colours[s[0]]][:, s].sum(axis=1) % 2).mean() for s in supports])
    errors = np.sqrt((1 - values**2) / shots)
    suspicion = _suspicion(network, values, np.maximum(errors, 2 / shots))
    rows = zip(
        circuits[0].qubits,
        scheme.names(range(scheme.size)),
        values.tolist(),
        errors.tolist(),
        suspicion.tolist(),
    )
    worst = circuits[0].qubits[int(suspicion.argmax())] if suspicion.max() > 5 else None
    return ClusterReport(tuple(QubitReport(*row) for row in rows), worst, len(plans))
