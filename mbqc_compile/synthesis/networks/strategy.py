"""Spend a budget of work on a network.

Narrow searches of the whole network find the tactic that suits it, and wider ones follow for as long as they gain.
The best results then race the input through passes of windows, since some circuits are best in their own structure.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork
from mbqc_compile.synthesis.networks.rewriting import Rewriter, Windows
from mbqc_compile.synthesis.networks.scheduling import scheduled
from mbqc_compile.synthesis.networks.tactics import Tactic, tactic_number
from mbqc_compile.synthesis.placing.pricing import Price, Pricing

# By effort.
_SCALE = (0.07, 1, 40)
_MOST_PROBES = (1, 6, 30)
_MOST_WIDTH = (1, 64, 1024)
_RACERS = (1, 1, 5)
_PASSES = (2, 4, 24)
_HEAT = (0, 0, 100)

_WINDOWS = (Windows(6, 14, 1), Windows(8, 20, 2), Windows(5, 12, 1))
_LAYERING = (0.1, 0.3, 1.0, 3.0)
_FEWEST_STEPS_TO_SPLIT = 8  # for each wire
_LEAST_WORK_OF_A_PASS = 1000  # about what it takes to start one
_MOST_HISTORY = 10**7  # the steps that one beam may remember
# A network with this many times the gates of the best one will not catch up.
HOPELESS = 1.8


class Way(NamedTuple):
    """How to search a whole network. `parents` is a tree that the gates must follow."""

    network: PauliNetwork
    backwards: bool
    parents: Array | None = None
    tactic: Tactic = Tactic()

    def run(self, rewriter: Rewriter, width: int, bound: int, work: int) -> PauliNetwork | None:
        source = self.network.reversed() if self.backwards else self.network
        found = rewriter.whole(source, self.tactic, width, bound, work, self.parents)
        return found.reversed() if found and self.backwards else found


class Attempt(NamedTuple):
    """What a way gave with a beam of one state, and the work that took."""

    result: PauliNetwork
    way: Way
    work: int


def budget_for(gates: int, wires: int, effort: int) -> int:
    """Work in proportion to the two-qubit gates. Very long circuits get less for each."""
    return int(_SCALE[effort] * min(gates * (160 + 36 * min(wires, 48)), 8 * 10**6 + 120 * gates))


def fewest(networks: Iterable[PauliNetwork]) -> PauliNetwork:
    return min(networks, key=lambda network: network.count)


def probe(rewriter: Rewriter, first_ways: list[Way], best: int, work: int) -> list[Attempt]:
    """Try tactics in turn until the work is spent. The trials come best first, without those far behind `best`.

    After the first ways, each search starts from the best result. That has a better order of its commuting
    rotations and, when it is searched from the other end, a better placement on a tree.
    """
    stop, effort, trials = rewriter.spent + work, rewriter.options.effort, list[Attempt]()
    most_work = budget_for(best, first_ways[0].network.wires, 1)
    for index in range(_MOST_PROBES[effort] * (1 if first_ways[0].parents is None else 2)):
        before, way = rewriter.spent, first_ways[index % len(first_ways)]
        source = trials[0].result if trials and index >= len(first_ways) else way.network
        way = way._replace(network=source, tactic=tactic_number(index, on_tree=way.parents is not None))
        if result := way.run(rewriter, 1, int(HOPELESS * best), most_work):
            trials = sorted([Attempt(result, way, rewriter.spent - before), *trials], key=lambda t: t.result.count)
            best = min(best, result.count)
        if rewriter.spent > stop:
            break
    return trials


def widen(rewriter: Rewriter, trial: Attempt, work: int) -> list[PauliNetwork]:
    """The results of ever wider beams, for as long as they gain."""
    effort, stop, least = rewriter.options.effort, rewriter.spent + work, trial.result.count
    most = min(_MOST_WIDTH[effort], _MOST_HISTORY // len(trial.way.network.steps))
    results, width, misses = [], 1, 0
    while misses < effort:
        # The states of a beam share some work, so each costs less than a search of its own.
        affordable = min(most, 3 * (stop - rewriter.spent) // (2 * trial.work + 1))
        if affordable <= width:
            break
        width = 5 * width if 12 * width < affordable else affordable
        result = trial.way.run(rewriter, width, least + least // 16, 2 * (stop - rewriter.spent))
        misses += result is None or result.count > 0.99 * least
        if result:
            results.append(result)
            least = min(least, result.count)
    return results


def contenders(found: list[PauliNetwork], others: list[PauliNetwork], effort: int) -> list[PauliNetwork]:
    """The best that whole searches found, and the others unless they are far behind."""
    racers = [*others, *sorted(found, key=lambda network: network.count)[: _RACERS[effort]]]
    best = fewest(racers)
    return [network for network in racers if network.count <= HOPELESS * best.count] if effort else [best]


def _pass_of_windows(
    rewriter: Rewriter, network: PauliNetwork, work: int, size: Windows, coupled: Array | None, permute: bool
) -> PauliNetwork:
    """On a device, where the work is most, the two halves of a long network go to two cores."""
    if coupled is None or len(network.steps) < _FEWEST_STEPS_TO_SPLIT * network.wires:
        return rewriter.windows(network, work, size, coupled, permute)
    # The cut moves from one pass to the next.
    cut = len(network.steps) * (8 + rewriter.searches % 5) // 20
    first, second = (PauliNetwork.of_steps(part, network.wires) for part in np.split(network.steps, [cut]))
    first, second = rewriter.side_by_side([
        lambda own: own.windows(first, work // 2, size, coupled, False),
        lambda own: own.windows(second, work // 2, size, coupled, permute),
    ])  # fmt: skip
    whole = first.then(second)
    return PauliNetwork(whole.steps, network.head, whole.tail[network.tail])


def _anneal(
    rewriter: Rewriter, network: PauliNetwork, work: int, passes: int, pricing: Pricing, place: bool
) -> tuple[Price, PauliNetwork]:
    """The best network on the way through passes of windows, forwards and backwards, that cool as they go."""
    best, coupled = pricing.priced(network), pricing.coupled
    for turn in range(passes):
        heat = int(_HEAT[rewriter.options.effort] * max(0, 1 - 1.4 * turn / passes))
        size = _WINDOWS[rewriter.searches % len(_WINDOWS)]._replace(heat=heat)
        if turn % 2:
            network = _pass_of_windows(rewriter, network.reversed(), work // passes, size, coupled, place).reversed()
        else:
            network = _pass_of_windows(rewriter, network, work // passes, size, coupled, True)
        price, network = pricing.priced(network)
        best = (price, network) if price <= best[0] else best
    return best


def race(
    rewriter: Rewriter, racers: list[PauliNetwork], work: int, pricing: Pricing, place: bool = True
) -> PauliNetwork:
    """Give each network some passes of windows and drop the worse half, until one is left, which gets the most.

    `place` says whether the inputs may start on other wires.
    """
    stop, passes = rewriter.spent + work, _PASSES[rewriter.options.effort]
    passes = min(passes, max(2, work // _LEAST_WORK_OF_A_PASS))
    while len(racers) > 1:
        share = (stop - rewriter.spent) // (2 * (len(racers) - 1).bit_length() * len(racers))
        results = [_anneal(rewriter, network, share, passes // 2, pricing, place) for network in racers]
        racers = [network for _, network in sorted(results, key=itemgetter(0))[: (len(racers) + 1) // 2]]
    return _anneal(rewriter, racers[0], stop - rewriter.spent, passes, pricing, place)[1]


def _layered(rewriter: Rewriter, ways: list[Way], most_gates: int) -> Iterator[PauliNetwork]:
    """The results of searches that pay for each new layer."""
    width, work = (1, 2, 24)[rewriter.options.effort], max(rewriter.budget, 10**5)
    layered = (way._replace(tactic=way.tactic._replace(layering=price)) for price in _LAYERING for way in ways)
    return filter(None, (way.run(rewriter, width, most_gates, work) for way in layered))


def shallowest(rewriter: Rewriter, candidates: list[PauliNetwork], ways: list[Way], most_gates: int) -> PauliNetwork:
    """Of the candidates and of searches that pay for each new layer, the least deep within that many gates."""
    allowed = (each for each in (*candidates, *_layered(rewriter, ways, most_gates)) if each.count <= most_gates)
    return min(map(scheduled, allowed), key=lambda pair: (pair[1], pair[0].count))[0]


def shortest(given: PauliNetwork, rewriter: Rewriter, others: Sequence[PauliNetwork] = ()) -> PauliNetwork:
    """With all wires coupled: a network that has no more two-qubit steps than `given`, and mostly far fewer.

    The `others` do the same as `given`, and are starting points too.
    """
    effort, cost, n = rewriter.options.effort, rewriter.options.cost, given.wires
    rotations, pricing = int(np.count_nonzero(given.steps[:, 2] != GATE)), Pricing(rewriter.options)
    # Ladders of gates around each rotation say little about the size of the result.
    rewriter.budget = budget_for(min(given.count, 2 * rotations + n * n // 2), n, effort)
    ways = [Way(given, False), Way(given, True)]
    if rotations or not effort:
        trials = probe(rewriter, 2 * ways, given.count, rewriter.budget // 5)
        found = [trial.result for trial in trials]
        found += widen(rewriter, trials[0], 2 * rewriter.left // 3) if trials else []
    else:
        found = [*filter(None, [rewriter.clifford(given, int(HOPELESS * given.count), effort)])]
    racers = contenders(found, [given, *others], effort)
    best = race(rewriter, racers, max(rewriter.left, rewriter.budget // 5), pricing)
    candidates = [best, given, *others, *found]
    if cost == "depth":
        best = shallowest(rewriter, candidates, ways, given.count)
    elif cost == "error":
        allowed = (each for each in (*candidates, *_layered(rewriter, ways, given.count)) if each.count <= given.count)
        best = min(map(pricing.priced, allowed), key=itemgetter(0))[1]
    return best.moved(np.argsort(best.start))
