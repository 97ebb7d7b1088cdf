"""Bring a network onto a patch's couplers with SWAP gates, by the best of many runs of the router."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import rustworkx
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.blocks import Blocks, Precedence
from mbqc_compile.synthesis.networks.network import PauliNetwork, codes_of, swap_steps
from mbqc_compile.synthesis.placing import swaps
from mbqc_compile.synthesis.placing.embedding import neighbour_table
from mbqc_compile.synthesis.placing.rates import Rates
from mbqc_compile.synthesis.placing.swaps import NOTHING, SWAP, SWAP_GATES, Couplers, Route, Steering

_MOST_RUNS = 400
_RUNS_PER_PLACEMENT = 10
_TRADES_PER_PAIR_OF_WIRES = 25
_MOST_TRADES = 300_000
_LEVELS_AHEAD = 24
_HUB = 8  # times the median length of a run


class _Manner(NamedTuple):
    """The settings of one run. No one manner suits all circuits, so each run draws its own near the best so far."""

    power: float = 1.0
    ahead: float = 0.5
    decay: float = 0.7
    thrift: float = 0.4
    haste: float = 0.05
    noise: float = 0.1

    def varied(self, rng: np.random.Generator) -> _Manner:
        values = np.array(self) * np.exp(rng.normal(size=len(self)) * (0.15, 0.3, 0.15, 0.4, 0.7, 0.5))
        return _Manner(*np.clip(values, (0.4, 0.05, 0.2, 0.05, 1e-4, 0.01), (1.6, 1, 0.95, 2, 1, 0.5)).tolist())


_THRIFTY = _Manner(haste=0.001, noise=0.01)


class _Routing(NamedTuple):
    loss: float
    start: Array
    end: Array
    script: Array

    def reversed(self, blocks: int) -> _Routing:
        script = self.script[::-1].copy()
        script[:, 0] = np.where(script[:, 0] == SWAP, SWAP, blocks - 1 - script[:, 0])
        return _Routing(self.loss, self.end, self.start, script)


def graph_of(loss: Array) -> rustworkx.PyGraph:
    """The couplers with their losses, from a matrix that is infinite where there is none."""
    return rustworkx.PyGraph.from_adjacency_matrix(np.where(np.isfinite(loss), loss, 0.0))


def distances(loss: Array) -> Array:
    """The least loss along a path between each two qubits."""
    return dijkstra(csr_array(np.where(np.isfinite(loss), loss, 0.0)))


def _levels(blocks: Precedence) -> Array:
    level = np.zeros(len(blocks.gates), np.int64)
    swaps.find_levels(blocks, np.zeros(len(blocks.run_start), np.int64), level)
    return level


def _rounds(blocks: Precedence) -> Array:
    """A row of blocks for each round, if all levels join the same pairs, which then share a column. Or one row."""
    level, pairs = _levels(blocks), np.sort(blocks.wires, axis=1)
    if level.any() and len(set(np.bincount(level).tolist())) == 1:
        rounds = np.lexsort((pairs[:, 1], pairs[:, 0], level)).reshape(level.max() + 1, -1)
        if (pairs[rounds] == pairs[rounds[0]]).all():
            return rounds
    return np.arange(len(level))[None]


def _with_hubs_in_order(blocks: Precedence) -> Precedence | None:
    """With the blocks of each very long run in their given order, if there is such a run.

    All partners of a hub would rush to it at once, where it is cheaper that the hub visits them in turn.
    """
    lengths = np.diff(blocks.run_start)
    opens_run = (lengths >= _HUB * np.median(lengths)).repeat(lengths)
    if not opens_run.any():
        return None
    opens_run[blocks.run_start[:-1]] = True
    opened, runs = np.concatenate([[0], np.cumsum(opens_run)]), np.empty(blocks.runs.size, np.int64)
    runs[np.argsort(blocks.runs.ravel(), kind="stable")] = opened[1:] - 1
    return Precedence.of(blocks.wires, blocks.gates, runs.reshape(-1, 2), opened[blocks.run_start[blocks.first_run]])


class _SwapSearch:
    """Counts its work in the units of the other searches."""

    def __init__(self, blocks: Precedence, rates: Rates, returns: bool, seed: int) -> None:
        self.ways = [(way, _levels(way)) for way in (blocks, blocks.reversed())]
        unit = np.median(rates.gate[rates.coupled])
        self.unit = unit
        loss, self.wait = rates.gate / unit, rates.wait * (1 + rates.pulse_time) / unit
        distance = distances(loss)
        self.couplers = Couplers(neighbour_table(rates.coupled), loss, distance, distance)
        self.returns, self.rng, self.work = returns, np.random.default_rng(seed), 0
        self.rows = 4 * len(blocks.gates) + 4 * len(loss)

    def run(self, start: Array, backwards: bool, manner: _Manner) -> _Routing:
        (blocks, level), couplers = self.ways[backwards], self.couplers
        weight = manner.ahead * manner.decay ** np.arange(-1.0, _LEVELS_AHEAD).clip(0)
        noise = 1 + manner.noise * self.rng.uniform(-1, 1, 251)
        steering = Steering(level, weight, manner.thrift, manner.haste, noise)
        couplers, shape = couplers._replace(pull=couplers.distance**manner.power), couplers.neighbours.shape
        while True:
            route = Route.start(blocks, start, self.rows)
            rows, loss = swaps.route_blocks(blocks, couplers, steering, route, np.zeros(shape), np.zeros(shape, bool))
            if rows >= 0:
                break
            self.rows *= 2
        script = route.script[:rows][route.script[:rows, 0] != NOTHING]
        entries, a, b = script[script[:, 0] != SWAP].T
        loss += blocks.gates[entries] @ couplers.loss[a, b] + 0.8 * route.clock.max() * self.wait.sum()
        loss += self.returns * SWAP_GATES * 0.8 * couplers.distance[start, route.qubit_of].sum()
        self.work += 1200 + (len(script) - len(entries)) * len(start) // 2
        return _Routing(loss, start, route.qubit_of, script)

    def annealed(self, decay: float, own_loss: Array | None = None) -> Array:
        """A placement with short distances for all blocks, of which each level counts `decay` times the one before.

        A wire with blocks also pays the `own_loss` of its qubit for each of theirs.
        """
        (blocks, level), n = self.ways[0], len(self.wait)
        weights = np.zeros((n, n))
        np.add.at(weights, tuple(blocks.wires.T), decay**level)
        weights += weights.T
        partners, busy = neighbour_table(weights > 0), np.flatnonzero(weights.any(axis=1))
        attraction = swaps.Attraction(partners, np.take_along_axis(weights, partners, 1))
        pull = self.couplers.distance**1.5
        if own_loss is not None:
            pull += (own_loss[:, None] + own_loss) * len(busy) / 2
        count = min(_TRADES_PER_PAIR_OF_WIRES * len(busy) * n, _MOST_TRADES) * 4 // max(4, partners.shape[1])
        trades = np.column_stack([self.rng.choice(busy, count), self.rng.integers(n, size=count)])
        heat, placement = np.geomspace(2, 0.1, count) * weights.sum() / len(busy), self.rng.permutation(n)
        swaps.anneal(attraction, pull, trades, heat * self.rng.standard_exponential(count), placement)
        self.work += 1500 + count * max(4, partners.shape[1]) // 7
        return placement

    def _by_first_use(self) -> Array:
        """A placement that suits a line, whose qubits are numbered along it, when the work moves from wire to wire."""
        wires = dict.fromkeys([*self.ways[0][0].wires.ravel().tolist(), *range(len(self.wait))])
        return np.argsort(list(wires))

    def _from_new_placement(self, manner: _Manner, turn: int) -> Iterator[tuple[_Routing, _Manner]]:
        """Where a run ends is a good start for one in the other direction."""
        placement = self.annealed((1.0, 0.9, 0.6)[turn % 3])
        for index in range(_RUNS_PER_PLACEMENT):
            varied = manner.varied(self.rng)
            outcome = self.run(placement, index % 2 == 1, varied)
            placement = outcome.end
            yield outcome.reversed(len(self.ways[0][1])) if index % 2 else outcome, varied

    def best(self, place: bool, work: int) -> _Routing:
        """Try new placements with half of the work, and other ways from the ends of the best route with the rest."""
        manner, count = _Manner(haste=0.05 if self.wait.any() else 0.005), len(self.ways[0][1])
        best, runs = self.run(self._by_first_use() if place else np.arange(len(self.wait)), False, _THRIFTY), 0
        while place and (not runs or (2 * self.work < work and 2 * runs < _MOST_RUNS)):
            for outcome, varied in self._from_new_placement(manner, runs // _RUNS_PER_PLACEMENT):
                runs += 1
                if outcome.loss < best.loss:
                    best, manner = outcome, varied
                if self.work > work:
                    break
        while self.work < work and runs < min(_MOST_RUNS, 4 * count) and len(best.script) > count:
            varied, backwards, runs = manner.varied(self.rng), place and runs % 2 == 1, runs + 1
            outcome = self.run(best.end if backwards else best.start, backwards, varied)
            if outcome.loss < best.loss:
                best, manner = outcome.reversed(count) if backwards else outcome, varied
        return best


def annealed_placement(network: PauliNetwork, rates: Rates, own_loss: Array, seed: int) -> Array:
    """A qubit for each wire, among more qubits than wires. `own_loss` is each qubit's, for each gate of the network."""
    search = _SwapSearch(Blocks.of(network).order, rates, False, seed)
    return search.annealed(1.0, own_loss / search.unit)[: network.wires]


def routed(network: PauliNetwork, rates: Rates, place: bool, permute: bool, seed: int, work: int) -> PauliNetwork:
    """The rates are those of connected qubits, one for each wire. With `place`, the wires may start on any of them.

    Without `permute`, each logical qubit ends where it starts. If rounds of commuting blocks repeat, only the first
    is routed, and every second one retraces it.
    """
    blocks = Blocks.of(network)
    if len(blocks):
        rounds, order = _rounds(blocks.order), blocks.order
        if len(rounds) > 1:
            wires, used = order.wires[rounds[0]], np.diff(order.first_run) > 0
            first_run = np.concatenate([[0], np.cumsum(used)])
            order = Precedence.of(wires, order.gates[rounds[0]], first_run[wires], first_run)
        orders, returns = [order, *filter(None, [_with_hubs_in_order(order)])], not permute and len(rounds) % 2 == 1
        searches = (_SwapSearch(each, rates, returns, seed).best(place, work // len(orders)) for each in orders)
        found = min(searches, key=lambda outcome: outcome.loss)
        scripts = [found.script[:: -1 if turn % 2 else 1] for turn in range(len(rounds))]
        entries = [np.where(script[:, 0] == SWAP, SWAP, row[script[:, 0]]) for script, row in zip(scripts, rounds)]
        network = _replayed(blocks, found.start, np.concatenate(entries), np.concatenate(scripts)[:, 1:])
    return network if permute else brought_home(network, rates, seed)


def _replayed(blocks: Blocks, start: Array, entries: Array, qubits: Array) -> PauliNetwork:
    """The steps of a script, whose entry k is a block or a SWAP of the two qubits[k]."""
    network, swap_rows = blocks.network, np.flatnonzero(entries == SWAP)
    block_rows = np.flatnonzero(entries != SWAP)
    times = np.concatenate([blocks.step_times(block_rows[np.argsort(entries[block_rows])]), swap_rows])
    given, swapped = network.steps.tolist(), qubits[swap_rows].tolist()
    qubit_of, wire_on = start.tolist(), np.argsort(start).tolist()
    steps: list[tuple[int, int, int]] = []
    for index in np.argsort(times, kind="stable").tolist():
        if index < len(given):
            a, b, number = given[index]
            steps.append((4 * qubit_of[a >> 2] + (a & 3), 4 * qubit_of[b >> 2] + (b & 3), number))
        else:
            a, b = swapped[index - len(given)]
            steps += swap_steps(a, b)
            wire_on[a], wire_on[b] = wire_on[b], wire_on[a]
            qubit_of[wire_on[a]], qubit_of[wire_on[b]] = a, b
    head, tail = codes_of(start)[network.head], codes_of(np.array(qubit_of))[network.tail]
    return PauliNetwork(np.array(steps, np.int64).reshape(-1, 3), head, tail)


def brought_home(network: PauliNetwork, rates: Rates, seed: int) -> PauliNetwork:
    """With SWAP gates at its end that take each logical qubit back to the wire on which it started."""
    home = dict(zip(network.end.tolist(), network.start.tolist()))
    if all(wire == goal for wire, goal in home.items()):
        return network
    graph = graph_of(rates.gate)
    steps = [step for pair in rustworkx.graph_token_swapper(graph, home, 4, seed) for step in swap_steps(*pair)]
    tail = 4 * network.start.repeat(4) + (network.tail & 3)
    return PauliNetwork(np.concatenate([network.steps, steps]), network.head, tail)
