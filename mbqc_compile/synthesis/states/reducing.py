"""Reduce a stretch of which some inputs are known, or some outputs are only measured."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.clifford import synthesise
from mbqc_compile.synthesis.networks.network import PauliNetwork, X, Y
from mbqc_compile.synthesis.networks.unitary import Reduced, Stretch
from mbqc_compile.synthesis.options import Ends, SynthesisOptions
from mbqc_compile.synthesis.placing.rates import Rates
from mbqc_compile.synthesis.regions.named_gates import pair_count
from mbqc_compile.synthesis.regions.stretch import reduce_stretch
from mbqc_compile.synthesis.states.all_coupled import price_of
from mbqc_compile.synthesis.states.on_device import grown_anywhere, grown_on, with_lone_wires_placed
from mbqc_compile.synthesis.states.pruning import pruned
from mbqc_compile.synthesis.states.shortening import shortest_clifford, standing_for, tapered, with_new_opening

# A source with more than this many times the gates of a new circuit has no structure that is worth a search.
_CLOSE = 2
_CLEAR_SAVING = 0.8  # the share of the gates or rotations that pruning leaves
# Routing loses to growth along couplers if a state has more gates than this for each qubit.
_MOST_GATES_TO_ROUTE = 3


def _count(stretch: Stretch) -> int:
    return gates.two_qudit_count(stretch.gates)


def _inverse(stretch: Stretch) -> Stretch:
    gate_list = gates.inverted(stretch.gates, 2).copy()
    is_rotation = gate_list[:, 0] == gates.ROTATE
    angles = tuple(stretch.angles[w] * -1 for w in stretch.gates[::-1][is_rotation, 3].tolist())
    gate_list[is_rotation, 3] = np.arange(len(angles))
    return Stretch(stretch.wires, gates.gate_array(gate_list), angles, stretch.phase * -1)


class _Reduction:
    """With the known wires in |0>, and the measured ones read in Z."""

    def __init__(self, ends: Ends, options: SynthesisOptions, chip: Chip | None, place: bool, tolerance: float) -> None:
        self.known, self.measured = np.array(ends.known) != 0, np.array(ends.measured) != 0
        self.options, self.chip, self.tolerance = options, chip, tolerance
        # Qubits in |0> are all alike, so a state that may end anywhere may also start there.
        self.place = place or (options.permute and bool(self.known.all()))
        self.rates = Rates.of(chip) if chip is not None and options.cost == "error" else None

    def _price(self, found: Reduced) -> tuple[float, ...]:
        stretch, options = found.stretch, self.options
        if self.rates is None:
            count = pair_count(stretch) if options.pair_rotations else _count(stretch)
            first = len(stretch.angles) if options.cost == "t" else max(0, _count(stretch) - options.most_gates)
            return first, count * (options.cost in ("count", "t")), *price_of(stretch.gates, options)
        network, wires = PauliNetwork.of(stretch.gates, stretch.wires), np.sort(found.start)
        network = network.with_pair_rotations() if options.pair_rotations else network
        unused = self.rates.readout.sum() - self.rates.readout[wires].sum()
        return max(0, network.count - options.most_gates), self.rates.loss(network) - unused

    def _pruned(self, stretch: Stretch) -> Stretch:
        return pruned(stretch, self.known, self.measured, self.tolerance)

    def _trimmed(self, found: Reduced) -> Reduced:
        """A search for the whole unitary leaves gates at both ends that do nothing here."""
        known, measured = np.zeros((2, found.stretch.wires), bool)
        known[found.start], measured[found.end] = self.known, self.measured
        stretch = pruned(found.stretch, known, measured, self.tolerance)
        if self.chip is None and stretch.angles:
            stretch = self._with_new_opening(stretch, known)
        return found._replace(stretch=stretch)

    def _with_new_opening(self, stretch: Stretch, known: Array) -> Stretch:
        options, none = replace(self.options, permute=False), np.zeros_like(known)
        if not known.any():
            return stretch
        return with_new_opening(stretch, lambda part: shortest_clifford(part, known, none, options).stretch, options)

    def _unitary(self, stretch: Stretch, options: SynthesisOptions, chip: Chip | None) -> Reduced:
        if chip is not None or stretch.angles:
            return reduce_stretch(stretch, options, chip, self.place, self.tolerance)
        found = synthesise(Frame.of(stretch.gates, stretch.wires, 2), options)
        assert found is not None
        return standing_for(stretch, found)

    def _searched(self, stretch: Stretch) -> Reduced:
        """If all inputs are known, the search may permute them even where the outputs must stay."""
        if not self.known.all() or self.options.permute:
            return self._trimmed(self._unitary(stretch, self.options, self.chip))
        options = replace(self.options, permute=True)
        if self.chip is not None and not self.place:
            undoing, end, _ = self._unitary(_inverse(stretch), options, self.chip)
            return self._trimmed(Reduced(_inverse(undoing), end, end))
        found, start, end = self._unitary(stretch, options, self.chip)
        if self.chip is None:
            found, end = replace(found, gates=gates.relabel(found.gates, np.argsort(end))), start
        return self._trimmed(Reduced(found, end, end))

    def _with_rotations(self, merged: Stretch, bare: Stretch) -> list[Reduced]:
        """`bare` is the pruned stretch. A search lives on regular structure, which a small saving may spoil."""
        stretch = pruned(merged, self.known, self.measured, self.tolerance, keeps_gates=True)
        stretch = bare if _count(bare) < _CLEAR_SAVING * _count(stretch) else stretch
        is_small_saving = _CLEAR_SAVING * len(merged.angles) < len(stretch.angles) < len(merged.angles)
        others = [self._with_new_opening(stretch, self.known)]
        others += filter(None, [self.known.any() and tapered(stretch, self.known, self.measured, self.options)])
        versions = self._promising(stretch, [other for other in others if other is not stretch])
        return list(map(self._searched, versions + [merged] * is_small_saving))

    def _promising(self, stretch: Stretch, others: list[Stretch]) -> list[Stretch]:
        """By a quick search with all wires coupled: the stretch unless it is far behind, and one that beats it."""
        if not others:
            return [stretch]
        quick = replace(self.options, effort=0, cost="count", permute=True)
        own, *counts = (_count(self._unitary(version, quick, None).stretch) for version in (stretch, *others))
        return [stretch] * (own <= _CLOSE * min(counts)) + [others[int(np.argmin(counts))]] * (min(counts) < own)

    def _clifford(self, stretch: Stretch) -> list[Reduced]:
        if not self.known.any():
            return [self._searched(self._pruned(stretch))]
        is_state, options = bool(self.known.all()), self.options
        permute = options.permute and self.chip is None and not is_state
        new = shortest_clifford(stretch, self.known, self.measured, replace(options, permute=permute))
        is_close = not is_state or _count(stretch) <= _CLOSE * _count(new.stretch)
        sources = [self._pruned(stretch)] if is_close else []
        if self.chip is None:
            kept = [Reduced(source, new.start, new.start) for source in sources]
            return [new, *kept, *(self._searched(source) for source in sources if not is_state)]
        if not is_state:
            return [self._searched(version) for version in (new.stretch, *sources)]
        return self._state_on(self.chip, new.stretch, sources)

    def _state_on(self, chip: Chip, state: Stretch, sources: list[Stretch]) -> list[Reduced]:
        """Growth suits states that are dense or that any tree can spread, and routing those with a sparse structure."""
        options, fewest = self.options, _count(state)
        if not fewest:
            return [self._searched(state)]
        in_place = np.arange(state.wires)
        found = list(grown_anywhere(state, chip, options) if self.place else grown_on(state, in_place, chip, options))
        is_dense = fewest > _MOST_GATES_TO_ROUTE * state.wires
        if not found or (not is_dense and all(_count(grown.stretch) > fewest for grown in found)):
            found.append(self._searched(state))
        if all(_count(candidate.stretch) > fewest for candidate in found):
            found += map(self._searched, sources)
            if self.place:
                found += grown_on(state, min(found, key=self._price).end, chip, options)
        return found

    def best(self, stretch: Stretch) -> Reduced:
        merged = stretch.merged(self.tolerance) if stretch.angles else stretch
        bare = self._pruned(merged) if merged.angles else merged
        found = self._with_rotations(merged, bare) if bare.angles else self._clifford(bare)
        if self.chip is not None and self.place:
            found = [with_lone_wires_placed(candidate, self.chip) for candidate in found]
        return min(found, key=self._price) if len(found) > 1 else found[0]


def _from_z(letters: tuple[int, ...], wires: Array) -> Array:
    """The gates that take |0> on each wire to the eigenstate of its letter."""
    own = np.array(letters)
    turns = [gates.layer(gates.F, wires[abs(own) == X]), gates.layer(gates.SX, wires[abs(own) == Y], w=3)]
    return gates.join([gates.layer(gates.X, wires[own < 0]), *turns])


def reduce_between(
    stretch: Stretch,
    ends: Ends,
    options: SynthesisOptions,
    chip: Chip | None = None,
    place: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Reduced:
    """`reduce_stretch`, but right only for the known inputs, and up to a phase for each result of the measured wires.

    With none measured, the state keeps its global phase. The `ends` have a letter for each wire of the stretch.
    """
    wires = np.arange(stretch.wires)
    in_z = [_from_z(ends.known, wires), stretch.gates, gates.inverted(_from_z(ends.measured, wires), 2)]
    reduction = _Reduction(ends, options, chip, place, tolerance)
    found, start, end = reduction.best(replace(stretch, gates=gates.join(in_z)))
    start = start if place else wires
    in_own_bases = [gates.inverted(_from_z(ends.known, start), 2), found.gates, _from_z(ends.measured, end)]
    return Reduced(replace(found, gates=gates.join(in_own_bases)), start, end)
