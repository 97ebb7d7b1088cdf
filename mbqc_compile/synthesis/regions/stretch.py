"""Reduce a unitary stretch: merge its rotations, and search for a circuit that costs less."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.chip import Chip
from mbqc_compile.synthesis.networks.network import PauliNetwork
from mbqc_compile.synthesis.networks.rewriting import Rewriter
from mbqc_compile.synthesis.networks.strategy import shortest
from mbqc_compile.synthesis.networks.two_wires import with_shortest_blocks
from mbqc_compile.synthesis.networks.unitary import Reduced, Stretch, realise
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.pairs.lifting import as_pairs, with_pairs
from mbqc_compile.synthesis.pairs.twine import may_be_dense, twined
from mbqc_compile.synthesis.placing.pricing import Pricing
from mbqc_compile.synthesis.regions.two_qubit_blocks import with_short_blocks

__all__ = ["Reduced", "Stretch", "reduce_stretch"]

_MOST_GATES_WITH_NO_TWINE = 9


def _network_of(stretch: Stretch, options: SynthesisOptions) -> PauliNetwork:
    network = PauliNetwork.of(stretch.gates, stretch.wires, options.permute)
    return network.with_pair_rotations() if options.pair_rotations else network


def _with_all_coupled(given: PauliNetwork, options: SynthesisOptions) -> PauliNetwork:
    if given.count < 2:
        return given
    others, pair_gates = [], 1 if options.pair_rotations else 2
    may_twine = pair_gates > 1 and given.count > _MOST_GATES_WITH_NO_TWINE and given.wires > 3
    if may_twine and (source := as_pairs(given) or (with_pairs(given) if may_be_dense(given) else None)):
        twine = twined(source)
        if twine and twine.network.count <= given.count and (options.permute or _ends_in_place(twine.network)):
            if twine.is_full and options.cost in ("count", "t"):
                return twine.network
            others.append(twine.network)
    if options.cost in ("depth", "error"):
        others.append(with_shortest_blocks(given, pair_gates))
    return shortest(given, Rewriter(options), others)


def _ends_in_place(network: PauliNetwork) -> bool:
    return np.array_equal(network.start, network.end)


def _versions(stretch: Stretch, options: SynthesisOptions, tolerance: float) -> list[Stretch]:
    """Merged stretches that do the same."""
    if options.cost == "t":
        from mbqc_compile.synthesis.t_count.lowering import equally_few

        return list(equally_few(stretch, options, tolerance))
    merged = stretch.merged(tolerance)
    shorter = with_short_blocks(merged, options.cost == "error", only_generic=True)
    if shorter is merged:
        return [merged]
    # The decomposition hides from the search what it does to a block's rotations, so it must save much to be tried.
    saving = gates.two_qudit_count(shorter.gates) / gates.two_qudit_count(merged.gates)
    return [merged, shorter] if 0.5 < saving < 0.9 else [merged if saving >= 0.9 else shorter]


def reduce_stretch(
    stretch: Stretch,
    options: SynthesisOptions,
    chip: Chip | None = None,
    place: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Reduced:
    """The same unitary, global phase included, and without a `chip` with no more two-qubit gates.

    With the cost "t" it may have more gates, and only with the cost "error" more rotations. With a chip, every
    two-qubit gate lies on a coupler. The chip's qubits are then the connected wires from 0 on or, with `place`,
    a whole device, of which the result takes as many qubits as it has.
    """
    if chip is not None and not place:
        stretch = replace(stretch, wires=chip.size)
    versions, pricing = _versions(stretch, options, tolerance), Pricing(options)
    merged, found = versions[0], _network_of(versions[0], options)
    if chip is None or len(versions) > 1:
        searched = [(version, _with_all_coupled(_network_of(version, options), options)) for version in versions]
        merged, found = min(searched, key=lambda pair: pricing.priced(pair[1])[0]) if searched[1:] else searched[0]
    if chip is None or not (given := _network_of(merged, options)).count:
        result, start, end = realise(pricing.in_layers(found), merged)
    else:
        from mbqc_compile.synthesis.placing.on_device import shortest_on_device

        found, qubits = shortest_on_device(given, chip, place, Rewriter(options))
        result, start, end = realise(pricing.in_layers(found), merged)
        result = replace(result, wires=chip.size, gates=gates.relabel(result.gates, qubits))
        start, end = qubits[start], qubits[end]
    return Reduced(result if options.cost == "t" else with_short_blocks(result, options.cost == "error"), start, end)
