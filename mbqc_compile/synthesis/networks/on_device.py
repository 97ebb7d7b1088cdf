"""Spend a budget of work on a network whose gates must lie on a device's couplers.

Routing keeps a circuit's own structure, which suits arithmetic. A search along a tree of couplers needs no SWAP
gates, which suits chemistry. Each patch of the device gets a short trial of both, and the best patch the rest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import rustworkx

from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.networks import strategy
from mbqc_compile.synthesis.networks.network import PauliNetwork
from mbqc_compile.synthesis.networks.patches import Patch, connected_sets, graph_of, induced, perfect_fit, uses
from mbqc_compile.synthesis.networks.rewriting import Rewriter
from mbqc_compile.synthesis.networks.routing import routed
from mbqc_compile.synthesis.networks.strategy import Attempt, Way, fewest

_WORK_FACTOR = 8


class _PatchTrial(NamedTuple):
    patch: Patch
    best: PauliNetwork
    fitted: list[PauliNetwork]
    trials: list[Attempt]


def _fits(network: PauliNetwork, graph: rustworkx.PyGraph) -> bool:
    return all(graph.has_edge(*pair) for pair in uses(network))


def _starts(
    free: PauliNetwork, given: PauliNetwork, device: rustworkx.PyGraph, place: bool, rewriter: Rewriter
) -> Iterator[tuple[list[int], list[PauliNetwork]]]:
    """Lists of qubits, each with networks that lie on its couplers."""
    options, n = rewriter.options, given.wires
    worth_routing = [free, given] if given.count <= 2.5 * free.count else [free]

    def on(graph: rustworkx.PyGraph) -> list[PauliNetwork]:
        versions = worth_routing if place or not _fits(given, graph) else [free, given]
        return [v if _fits(v, graph) else routed(v, graph, place, options.permute, options.seed) for v in versions]

    if not place:
        yield list(range(n)), on(device)
        return
    for version in (free, given):
        if qubits := perfect_fit(version, device):
            yield qubits, [version]
            if version.count == free.count:
                return
    for qubits in connected_sets(device, n, options.seed):
        yield qubits, on(induced(device, qubits))


def _attempt(
    given: PauliNetwork,
    qubits: list[int],
    fitted: list[PauliNetwork],
    device: rustworkx.PyGraph,
    place: bool,
    rewriter: Rewriter,
) -> _PatchTrial:
    effort, work, best = rewriter.options.effort, rewriter.budget // 12, fewest(fitted)
    patch = Patch.of(device, qubits, uses(best) if len(fitted) > 1 else Counter())
    wires = patch.wires_of(qubits)
    fitted, sources = [version.moved(wires) for version in fitted], [best.moved(wires), given.moved(wires)]
    may_reverse = place or not rewriter.options.permute
    ways = [Way(source, backwards, patch.parents) for source in sources for backwards in (False, may_reverse)]
    trials = strategy.probe(rewriter, ways, best.count, work)
    racers = strategy.contenders([trial.result for trial in trials], fitted, effort)
    return _PatchTrial(patch, strategy.race(rewriter, racers, 2 * work, patch.coupled, place), fitted, trials)


def shortest_on_device(
    free: PauliNetwork, given: PauliNetwork, edges: list[tuple[int, int]], place: bool, rewriter: Rewriter
) -> tuple[PauliNetwork, Array]:
    """A network with its steps on the edges, and the device's qubit for each of its wires.

    `free` is what the search made of `given` with all wires coupled. Without `place`, input q starts on qubit q.
    """
    effort, n = rewriter.options.effort, given.wires
    device = graph_of(edges, max(n, 1 + max(map(max, edges), default=0)))
    largest = max(map(len, rustworkx.connected_components(device)))
    if largest < n:
        raise MBQCError(f"The circuit needs {n} connected qubits, and the device has {largest}. Use a larger one.")
    rewriter.budget = rewriter.spent + _WORK_FACTOR * strategy.budget_for(free.count, n, effort)
    starts = _starts(free, given, device, place, rewriter)
    attempts = [_attempt(given, qubits, fitted, device, place, rewriter) for qubits, fitted in starts]
    patch, best, fitted, trials = min(attempts, key=lambda attempt: attempt.best.count)
    is_close = trials and trials[0].result.count < 1.3 * best.count
    found = strategy.widen(rewriter, trials[0], 2 * rewriter.left // 3) if is_close else []
    work = max(rewriter.left, rewriter.budget // 5)
    best = strategy.race(rewriter, strategy.contenders(found, [best], effort), work, patch.coupled, place)
    if rewriter.options.cost == "depth":
        ways = [trial.way for trial in trials[:2]]
        best = strategy.shallowest(rewriter, [best, *fitted], ways, fewest(fitted).count)
    return best, patch.qubits
