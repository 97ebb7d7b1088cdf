"""A pattern in space: a qubit for each vertex, all entangled at the start in a few layers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count, groupby

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Plan, Step
from mbqc_compile.layout.minor import Minor, cost_of, find_minor, may_be_minor
from mbqc_compile.layout.subdivision import along_paths
from mbqc_compile.layout.terrain import Terrain
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.running.placing.by_qiskit import best_match
from mbqc_compile.running.placing.placed_plan import PlacedPlan

# A match within this factor of a typical one's cost has no poor part that a detour would avoid.
_GOOD_MATCH = 1.05


def named_sites(scheme: Scheme, chip: Chip) -> list[int] | None:
    """The qubits that a scheme's labels name, if it lies on their working couplers."""
    index = {chip.labels[q]: q for q in chip.alive}
    if scheme.labels is None or not all(label in index for label in scheme.labels):
        return None
    sites = [index[label] for label in scheme.labels]
    return sites if all(sites[v] in chip.neighbours[sites[u]] for u, v in scheme.network.edges.tolist()) else None


def in_space(
    scheme: Scheme, terrain: Terrain, starts: Sequence[int] | None, seed: int, keep_graph: bool = False
) -> tuple[Scheme, list[int]] | None:
    """A scheme with the same map on a subgraph of the device, and the qubit of each vertex. None if none is found.

    The inputs lie on `starts`. With `keep_graph`, no detour is taken if the graph fits as it is.
    """
    network, pins = scheme.network, dict(zip(scheme.inputs.tolist(), starts or ()))
    if not may_be_minor(network, terrain):
        return None
    found = []
    if not pins and (sites := best_match(network, terrain.chip)) is not None:
        found.append(Minor(sites, [(u, v, [sites[u], sites[v]]) for u, v in network.edges.tolist()]))
    good = _GOOD_MATCH * terrain.typical_cost(network.size, len(network.edges))
    if not found or not (keep_graph or cost_of(found[0], terrain) <= good):
        homes = dict(zip(scheme.outputs.tolist(), starts or ()))
        found += filter(None, [find_minor(network, terrain, pins, homes, seed)])
    return along_paths(scheme, min(found, key=lambda minor: cost_of(minor, terrain))) if found else None


def at_sites(plan: Plan, sites: Sequence[int]) -> PlacedPlan:
    """The plan of a scheme in space, with its controlled-Z gates in the fewest layers."""
    runs = groupby(plan.steps, key=lambda step: step[0] == gates.CZ)
    steps = [step for is_cz, run in runs for step in (_layered(list(run)) if is_cz else run)]
    return PlacedPlan(**{**vars(plan), "steps": steps}, sites=tuple(sites))


def _layered(steps: list[Step]) -> list[Step]:
    """By König's method: as many layers as the largest degree if the graph is bipartite, and else maybe more."""
    partner: Mapping[int, dict[int, int]] = defaultdict(dict)

    def first_free(*qubits: int) -> int:
        return next(layer for layer in count() if all(layer not in partner[q] for q in qubits))

    for _, a, b, _ in steps:
        layers, path = (first_free(a), first_free(b)), [b]
        while (following := partner[path[-1]].get(layers[(len(path) - 1) % 2])) is not None:
            path.append(following)
        if path[-1] != a:
            # Exchanging the two layers along the path frees a's layer at b.
            for q in path:
                other = dict(zip(layers, layers[::-1]))
                exchanged = {other.get(layer, layer): w for layer, w in partner[q].items()}
                partner[q].clear()
                partner[q].update(exchanged)
        layer = first_free(a, b)
        partner[a][layer], partner[b][layer] = b, a
    layer_of = {(a, b): layer for a, partners in partner.items() for layer, b in partners.items()}
    return sorted(steps, key=lambda step: layer_of[step[1:3]])
