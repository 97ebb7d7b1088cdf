"""Reduce a unitary stretch: merge its rotations, and search for a circuit with fewer two-qubit gates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.synthesis.clifford import SynthesisOptions
from mbqc_compile.synthesis.networks.network import Network
from mbqc_compile.synthesis.networks.rewriting import Rules, by_windows, search_whole
from mbqc_compile.synthesis.networks.tactics import Tactic
from mbqc_compile.synthesis.unitary import Reduced, Stretch, realise

__all__ = ["Reduced", "Stretch", "reduce_stretch"]


def reduce_stretch(
    stretch: Stretch,
    options: SynthesisOptions,
    edges: Sequence[tuple[int, int]] | None = None,
    place: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Reduced:
    if edges is not None:
        stretch = replace(stretch, wires=max(stretch.wires, 1 + max((max(edge) for edge in edges), default=0)))
    merged = stretch.merged(tolerance)
    network, rules = (
        Network.of(merged.gates, merged.wires, options.permute),
        Rules(options.permute, options.pair_rotations),
    )
    given = network
    if network.count:
        found = search_whole(network, rules, Tactic(), 8, network.count, options.seed)[0]
        network = by_windows(found or network, rules, 500 * min(network.count, 2000), options.seed)
    if edges is not None and network.count:
        import rustworkx

        from mbqc_compile.synthesis.networks.routing import routed

        graph = rustworkx.PyGraph()
        graph.add_nodes_from(range(merged.wires))
        graph.add_edges_from_no_data([tuple(edge) for edge in edges])
        rules = replace(rules, on_device=True)
        versions = [routed(version, graph, place, options.permute, options.seed) for version in (network, given)]
        network = min(versions, key=lambda version: version.count)
        network = by_windows(network, rules, 500 * min(network.count, 2000), options.seed)
    return realise(network, merged)
