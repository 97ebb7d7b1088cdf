"""Spend a budget of work on a network whose gates must lie on a device's couplers.

The starting points follow from the network's structure. Dense pairs become a twine on a line. A network that fits the
couplers as it is needs only the best qubits. Routing keeps a circuit's own structure, which suits sparse pairs and
arithmetic. A search along a tree of couplers needs no SWAP gates, which suits chemistry. Each patch of the device gets
a short trial, and the best patch the rest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mbqc_compile.model.chip import Chip
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.threads import side_by_side
from mbqc_compile.synthesis.networks import strategy
from mbqc_compile.synthesis.networks.network import PauliNetwork
from mbqc_compile.synthesis.networks.rewriting import Rewriter
from mbqc_compile.synthesis.networks.strategy import Attempt, Way, fewest
from mbqc_compile.synthesis.networks.two_wires import with_shortest_blocks
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.pairs.lifting import as_pairs, with_pairs
from mbqc_compile.synthesis.pairs.pulses import with_few_pulses
from mbqc_compile.synthesis.pairs.twine import Twined, may_be_dense, twined
from mbqc_compile.synthesis.placing.embedding import best_embedding
from mbqc_compile.synthesis.placing.patches import Patch, Patches, uses
from mbqc_compile.synthesis.placing.pricing import Price, Pricing
from mbqc_compile.synthesis.placing.rates import Rates
from mbqc_compile.synthesis.placing.routing import brought_home, routed
from mbqc_compile.synthesis.placing.swaps import SWAP_GATES


class _Shares(NamedTuple):
    """Work, in units of the budget of a search with all wires coupled."""

    routing: float  # for each network on each patch
    rerouting: float  # for each core, on the best patch
    probing: float  # along each patch's tree
    trial: float  # of windows, for each patch
    rest: float


_FOR_GATES, _FOR_ERRORS = _Shares(0.3, 0.5, 0.67, 1.33, 5), _Shares(0.2, 0.6, 0.25, 0.5, 3)
_LEAST_ROUTING_WORK = 50_000
# A search with all wires coupled that leaves more than this share has found nothing worth its depth.
_SMALL_GAIN = 0.9
# One that leaves less than this has had ladders of gates to remove, which suit a search along a tree.
_LARGE_GAIN = 0.35
_HALF_FULL, _MOSTLY_FULL = 0.5, 0.6
_WIDE = 30


class _Entry(NamedTuple):
    """A network on a patch, the routed ones that it came from, and the trials of searches along the patch's tree."""

    price: Price
    network: PauliNetwork
    patch: Patch
    fitted: Sequence[PauliNetwork] = ()
    trials: Sequence[Attempt] = ()


class _DeviceSearch:
    def __init__(self, given: PauliNetwork, chip: Chip, place: bool, rewriter: Rewriter) -> None:
        self.options, self.place, self.rewriter, self.wires = rewriter.options, place, rewriter, given.wires
        self.by_error = self.options.cost == "error"
        self.device = Rates.of(chip) if self.by_error else Rates.counting(chip)
        self.shares = _FOR_ERRORS if self.by_error else _FOR_GATES
        self.given = self._tidy(given)
        self.pairs = as_pairs(self.given)
        self.unit = self._unit_for(self.given.count)

    def _tidy(self, network: PauliNetwork) -> PauliNetwork:
        return with_shortest_blocks(network, 1 if self.options.pair_rotations else 2)

    def _entry(self, network: PauliNetwork, patch: Patch) -> _Entry:
        return _Entry(*Pricing(self.options, patch.rates).priced(network), patch)

    def _patch(self, qubits: Array, network: PauliNetwork | None = None) -> Patch:
        """Without its bad couplers, unless the network uses them."""
        patch = Patch.of(qubits, self.device)
        return patch if network is None or patch.fits(network) else Patch(qubits, self.device.among(qubits))

    def _routed(self, network: PauliNetwork, patch: Patch, share: float, turn: int = 0) -> _Entry:
        work = int(max(share * self.unit, _LEAST_ROUTING_WORK * self.options.effort))
        found = routed(network, patch.rates, self.place, self.options.permute, 3 * self.options.seed + turn, work)
        return self._entry(self._tidy(found), patch)

    def _as_it_is(self, network: PauliNetwork) -> _Entry | None:
        """On the best qubits on which it needs no routing, if there are any."""
        if not self.options.permute and not np.array_equal(network.start, network.end):
            return None
        if not self.place:
            patch = self._patch(np.arange(self.wires), network)
            return self._entry(network, patch) if patch.fits(network) else None
        network = Pricing(self.options, self.device).in_layers(network)
        qubits = best_embedding(self.device.usage(network), self.device, is_sought=True)
        if qubits is None or not _may_take(patch := self._patch(qubits, network), self.options):
            return None
        return self._entry(network, patch)

    def _twine(self) -> tuple[_Entry, Twined] | None:
        if self.pairs is None and not may_be_dense(self.given):
            return None
        links = Rates.counting(Chip.coupling(self.wires, [(k, k + 1) for k in range(self.wires - 1)]))
        route = partial(
            routed, rates=links, place=False, permute=True, seed=self.options.seed, work=_LEAST_ROUTING_WORK
        )
        source, order = self.pairs or with_pairs(self.given), np.arange(self.wires)
        if not self.place:
            if (line := Patches(self.device, self.device.usage(source)).line()) is None:
                return None
            order = line.qubits
        if (found := twined(source.moved(np.argsort(order)), route, self.place)) is None:
            return None
        network = found.network.moved(order)
        if self.place:
            if (qubits := best_embedding(self.device.usage(network), self.device, is_sought=True)) is None:
                return None
            order = qubits
        patch = self._patch(order if self.place else np.arange(self.wires), network)
        if not self.options.permute:
            if not np.isfinite(patch.distances[network.start, network.end]).all():
                return None
            found = found._replace(fill=found.fill * network.count / (network.count + _way_home(network, patch)))
            network = brought_home(network, patch.rates, self.options.seed)
        return self._entry(self._tidy(network), patch), found

    def _unit_for(self, gates: int) -> int:
        """A search for few errors gains less from work on many wires, where depth undoes its savings.

        It may take longer on a small circuit that stands for a large one, as with ancillas.
        """
        if not self.by_error:
            return strategy.budget_for(gates, self.wires, self.options.effort)
        if self.options.most_gates < np.inf:
            gates = int(np.clip(self.options.most_gates / 6, gates, 2 * gates))
        return strategy.budget_for(gates, min(self.wires, _WIDE), self.options.effort)

    def _patches(self, network: PauliNetwork) -> list[Callable[[], Patch | None]]:
        if not self.place:
            return [partial(self._patch, np.arange(self.wires))]
        patches = Patches(self.device, self.device.usage(Pricing(self.options, self.device).in_layers(network)))
        return [patches.compact, partial(patches.shaped, network, self.options.seed), patches.line]

    def _routings(self, versions: list[PauliNetwork]) -> list[_Entry]:
        """For each kind of patch, the versions routed on it. The best of all is routed again, for longer."""

        def on(choose: Callable[[], Patch | None]) -> list[_Entry]:
            patch = choose()
            return [self._routed(version, patch, self.shares.routing) for version in versions] if patch else []

        found = [*filter(None, side_by_side([partial(on, choose) for choose in self._patches(fewest(versions))]))]
        _, row, column = min((each.price, j, k) for j, entries in enumerate(found) for k, each in enumerate(entries))
        again = partial(self._routed, versions[column], found[row][column].patch, self.shares.rerouting)
        longer = side_by_side([partial(again, seed) for seed in (1, 2)]) if self.options.effort else []
        found[row][column] = min([found[row][column], *longer], key=_by_price)
        return [min(each, key=_by_price)._replace(fitted=[entry.network for entry in each]) for each in found]

    def _trial(self, entry: _Entry, on_tree: bool, rewriter: Rewriter) -> _Entry:
        """Search along the patch's tree, and let the results race the routed networks."""
        fitted, patch, trials = entry.fitted or [entry.network], entry.patch, list[Attempt]()
        if on_tree and patch.is_connected:
            order, parents = patch.tree(uses(entry.network) if len(fitted) > 1 else Counter())
            patch, wires = Patch(patch.qubits[order], patch.rates.among(order)), np.argsort(order)
            fitted, may_reverse = [version.moved(wires) for version in fitted], self.place or not self.options.permute
            sources = [entry.network.moved(wires), self.given.moved(wires)]
            ways = [Way(source, backwards, parents) for source in sources for backwards in (False, may_reverse)]
            trials = strategy.probe(rewriter, ways, entry.network.count, int(self.shares.probing * self.unit))
        racers = strategy.contenders([trial.result for trial in trials], list(fitted), self.options.effort)
        best = self._race(rewriter, racers, patch, self.shares.trial * self.unit)
        return best._replace(fitted=fitted, trials=trials)

    def _race(self, rewriter: Rewriter, racers: list[PauliNetwork], patch: Patch, work: float) -> _Entry:
        pricing = Pricing(self.options, patch.rates)
        return self._entry(strategy.race(rewriter, racers, int(work), pricing, self.place), patch)

    def _finished(self, entry: _Entry) -> _Entry:
        rewriter, work, trials = self.rewriter, self.shares.rest * self.unit, entry.trials
        rewriter.budget = rewriter.spent + int(work)
        is_close = trials and trials[0].result.count < 1.3 * entry.network.count
        found = strategy.widen(rewriter, trials[0], 2 * rewriter.left // 3) if is_close else []
        racers = strategy.contenders(found, [entry.network], self.options.effort)
        best = self._race(rewriter, racers, entry.patch, max(rewriter.left, work / 3))
        if self.options.cost == "depth":
            fitted, ways = entry.fitted or [entry.network], [trial.way for trial in trials[:2]]
            shallow = strategy.shallowest(rewriter, [best.network, *fitted], ways, fewest(fitted).count)
            return self._entry(shallow, entry.patch)
        return best

    def _settles_it(self, entry: _Entry, twine: Twined) -> bool:
        """Whether no search would beat the twine. On many wires, its low depth makes up for a good many idle gates."""
        if self.device.coupled.sum(axis=1).max() <= 2:
            return twine.fill > _HALF_FULL
        is_ample = twine.fill > _MOSTLY_FULL and self.wires > _WIDE and entry.network.count <= self.options.most_gates
        return twine.is_full or (self.by_error and is_ample)

    def _with_all_coupled(self) -> PauliNetwork:
        """What the search makes of the network with no device, by whose size the budget then goes."""
        by_count = Rewriter(replace(self.options, cost="count")) if self.by_error else self.rewriter
        free = strategy.shortest(self.given, by_count)
        self.unit = self._unit_for(max(free.count, self.given.count // 3) if self.by_error else free.count)
        return free

    def best(self) -> _Entry:
        given, versions = self.given, [self.given]
        if self.pairs and uses(spelled := self._tidy(self.pairs)) != uses(given):
            versions.append(spelled)
        entries = [*filter(None, map(self._as_it_is, versions))]
        if twine := self._twine():
            if not entries and self._settles_it(*twine):
                return twine[0]
            entries.append(twine[0])
        # Pairs that nothing simplifies gain a few gates from a search, and lose more by its depth.
        on_tree = not self.by_error
        if not (self.by_error and self.pairs):
            free = self._with_all_coupled()
            on_tree |= free.count < _LARGE_GAIN * given.count or len(given.steps) == given.count
            if not self.by_error or free.count < _SMALL_GAIN * given.count:
                versions = [free, *(version for version in versions if version.count <= 2.5 * free.count)]
                entries += filter(None, [self._as_it_is(free)])
        best = min(entries, key=_by_price, default=None)
        is_settled = best is not None and best.network.count <= fewest(versions).count and best.patch.is_sound
        if is_settled and best and self.by_error and versions[0] is given:
            return best
        if not is_settled:
            entries += self._routings(versions)
        on_tree &= not is_settled
        self.rewriter.budget = self.rewriter.spent + int((3 * self.shares.trial + self.shares.rest) * self.unit)
        entries = sorted(entries, key=_by_price)[: 2 if self.by_error else 3]
        entries = self.rewriter.side_by_side([partial(self._trial, entry, on_tree) for entry in entries])
        return self._finished(min(entries, key=_by_price))


def _may_take(patch: Patch, options: SynthesisOptions) -> bool:
    return not options.keep_together or patch.is_connected


def _by_price(entry: _Entry) -> Price:
    return entry.price


def _way_home(network: PauliNetwork, patch: Patch) -> float:
    """About the gates that take each wire back to where it started."""
    hops = patch.distances[network.start, network.end].sum() / np.median(patch.rates.gate[patch.rates.coupled])
    return float(SWAP_GATES * hops / 2)


def shortest_on_device(given: PauliNetwork, chip: Chip, place: bool, rewriter: Rewriter) -> tuple[PauliNetwork, Array]:
    """A network with its steps on the chip's couplers, and the chip's qubit for each of its wires.

    Without `place`, the chip has a qubit for each wire, and input q starts on qubit q.
    """
    if (largest := max(map(len, chip.components))) < given.wires:
        raise MBQCError(
            f"The circuit needs {given.wires} connected qubits, and the device has {largest}. Use a larger one."
        )
    entry = _DeviceSearch(given, chip, place, rewriter).best()
    network, qubits = entry.network, entry.patch.qubits
    if rewriter.options.cost == "error" and not rewriter.options.pair_rotations:
        network = min(network, with_few_pulses(network), key=entry.patch.rates.loss)
    if not entry.patch.fits(network):
        raise MBQCError("Internal error: a gate is not on a coupler. Please report the input.")
    if place and chip.is_calibrated:
        # The gates are settled, but other qubits with the same couplers may lose less.
        rates = Rates.of(chip)
        other = best_embedding(rates.usage(network), rates)
        if other is not None and rates.among(other).loss(network) < rates.among(qubits).loss(network):
            qubits = other if _may_take(Patch(other, rates.among(other)), rewriter.options) else qubits
    return network, qubits
