"""Test a cluster state itself, a pattern's or a whole device's, one stabilizer for each vertex."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import compose, primitive
from mbqc_compile.backend.plan import Plan
from mbqc_compile.model.chip import Chip, ChipMap
from mbqc_compile.model.network import Network
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.output import scheme_of
from mbqc_compile.running import jobs
from mbqc_compile.running.device import Device
from mbqc_compile.running.form import Form, without_z_sites
from mbqc_compile.running.forms import choose_form
from mbqc_compile.running.registry import resolve
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mbqc_compile.devices.reading import DeviceLike
    from mbqc_compile.pipeline.stages import Source
    from mbqc_compile.running.registry import BackendLike

# In standard errors.
_STANDS_OUT = 5


@dataclass(frozen=True)
class QubitReport:
    """`stabilizer` is the expectation of X here and Z on the neighbours; a higher `suspicion` is worse."""

    qubit: Hashable
    vertex: Hashable
    stabilizer: float
    error: float
    suspicion: float


@dataclass(frozen=True)
class ClusterReport:
    """`worst` is the physical qubit that best explains the failures, or None if none stands out.

    `settings` counts the circuits that were run, and `map` is what `plot` draws on.
    """

    qubits: tuple[QubitReport, ...]
    worst: Hashable | None
    settings: int
    map: ChipMap = field(default_factory=ChipMap, repr=False)

    def plot(self, path: PathLike | None = None) -> Figure:
        """The device's map, with each qubit coloured by its stabilizer.

        Args:
            path: A PNG, SVG or PDF file to write as well.

        >>> import networkx
        >>> check_cluster(backend=networkx.cycle_graph(6)).plot().axes[0].get_title()
        'stim as the graph: mean stabilizer 1.000'
        """
        from mbqc_compile.drawing.charts import stabilizer_map

        return stabilizer_map(self.map, {row.qubit: row.stabilizer for row in self.qubits}, self.worst, path)

    def __str__(self) -> str:
        lines = [f"{'qubit':<12}{'vertex':<12}stabilizer"]
        for row in self.qubits:
            mark = "  <- stands out" if row.qubit == self.worst else ""
            lines.append(f"{row.qubit!s:<12}{row.vertex!s:<12}{row.stabilizer:+.3f} ± {row.error:.3f}{mark}")
        return "\n".join(lines)


def _colours(network: Network) -> Array:
    import networkx as nx

    graph = nx.empty_graph(network.size)
    graph.add_edges_from(network.edges.tolist())
    colour = nx.bipartite.color(graph) if nx.is_bipartite(graph) else nx.greedy_color(graph)
    return np.unique([colour[v] for v in range(network.size)], return_inverse=True)[1]


def _suspicion(network: Network, values: Array, errors: Array) -> Array:
    """How much of the decay one faulty qubit explains, in standard errors.

    Its Z errors lower its own stabilizer and its X errors lower its neighbours', so the lowest is often not its own.
    """
    decay, sizes = -np.log(np.maximum(values, 0.05)), network.degrees + 1
    excess = (decay - np.quantile(decay / sizes, 0.25) * sizes) / max(float(np.median(errors)), 1e-9)
    around = np.array([sum(excess[w] for w, _ in network.neighbours(v)) for v in range(network.size)])
    return np.sqrt(np.maximum(excess, 0) ** 2 + np.maximum(around, 0) ** 2 / np.maximum(sizes - 1, 1))


def _graph_state(network: Network, labels: tuple[Hashable, ...] | None) -> Scheme:
    bare = replace(network, loops=np.zeros(network.size, np.int64))
    return replace(Scheme.plain(bare, [], np.arange(network.size)), labels=labels)


def _whole_chip(device: Device) -> Form:
    """A dead qubit is measured too, with no edges."""
    from mbqc_compile.running.placing.space import at_sites

    if (chip := device.chip) is None:
        raise MBQCError(f"{device.name} has no graph of its own. Give a pattern, a device as the backend, or noise=.")
    first, second = np.reshape(chip.edges, (-1, 2)).T
    state = _graph_state(Network.from_edges(chip.size, first, second, 1, 2), chip.labels)
    return Form(state, False, False, "space", lambda plan: at_sites(plan, range(chip.size)))


def _of_pattern(pattern: Source, device: Device) -> tuple[Scheme, Form]:
    scheme = without_z_sites(scheme_of(pattern))
    if scheme.d != 2 or not scheme.size:
        raise MBQCError("The cluster check needs a pattern with at least one vertex, on qubits.")
    state = _graph_state(scheme.network, scheme.labels)
    if device.chip is None:
        return state, Form(state, False, False)
    return state, choose_form(state, device, "postprocess", reuse=False, rewrite=False)


def _setting(form: Form, in_x: Array) -> Plan:
    turn = primitive(gates.F, 1, 2)
    turned = (compose(gate, turn, 2) if own else gate for gate, own in zip(form.scheme.gates, in_x))
    return replace(form, scheme=replace(form.scheme, gates=tuple(turned))).plan()


def _map(chip: Chip | None, name: str, qubits: list[Hashable], network: Network) -> ChipMap:
    if chip is None or chip.is_uniform:
        return ChipMap(name, tuple(qubits), tuple(map(tuple, network.edges.tolist())))
    dead = tuple(pair for pair in chip.all_couplers if pair not in chip.couplers)
    return ChipMap(name, chip.labels, tuple(chip.edges), dead, chip.positions)


def check_cluster(
    pattern: Source | None = None,
    backend: BackendLike = "aer",
    shots: int = 1024,
    *,
    seed: int | None = None,
    noise: DeviceLike | None = None,
) -> ClusterReport:
    """Prepare a graph state, and measure every vertex's stabilizer.

    A bipartite graph, such as a square or heavy-hex lattice, takes two settings. Another takes one for each colour of
    its vertices.

    Args:
        pattern: A pattern or a circuit, whose graph is taken without its Z sites. By default, the device's own graph.
        backend: As in `run`.
        shots: For each setting.
        seed: Makes a simulation repeatable.
        noise: As in `run`.

    >>> import networkx
    >>> ring = networkx.cycle_graph(8)
    >>> ring.nodes[5]["error"] = 0.2
    >>> report = check_cluster(backend="stim", noise=ring, seed=1)
    >>> report.settings, report.worst
    (2, 5)
    """
    jobs.check_sampling(shots, seed)
    device = resolve(backend, noise)
    if pattern is None:
        state = (form := _whole_chip(device)).scheme
    else:
        state, form = _of_pattern(pattern, device)
    network, colours = state.network, _colours(state.network)
    plans = [_setting(form, colours == colour) for colour in range(colours.max() + 1)]
    device.require(plans[0])
    circuits = jobs.prepare_all(device, plans, shots, seed)
    samples = jobs.execute(device, plans, circuits, shots, seed)
    supports = ([v, *(w for w, _ in network.neighbours(v))] for v in range(state.size))
    values = np.array([1 - 2 * (samples[colours[s[0]]][:, s].sum(axis=1) % 2).mean() for s in supports])
    errors = np.sqrt((1 - values**2) / shots)
    suspicion = _suspicion(network, values, np.maximum(errors, 2 / shots))
    qubits = [circuits[0].qubits[q] for q in plans[0].outputs]
    rows = map(QubitReport, qubits, state.names(range(state.size)), *(a.tolist() for a in (values, errors, suspicion)))
    worst = qubits[int(suspicion.argmax())] if suspicion.max() > _STANDS_OUT else None
    return ClusterReport(tuple(rows), worst, len(plans), _map(device.chip, device.name, qubits, network))
