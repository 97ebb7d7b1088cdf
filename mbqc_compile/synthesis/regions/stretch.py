"""Reduce a unitary stretch: merge its rotations, and search for a circuit with fewer two-qubit gates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.synthesis.networks.network import PauliNetwork
from mbqc_compile.synthesis.networks.rewriting import Rewriter
from mbqc_compile.synthesis.networks.scheduling import scheduled
from mbqc_compile.synthesis.networks.strategy import shortest
from mbqc_compile.synthesis.networks.unitary import Reduced, Stretch, realise
from mbqc_compile.synthesis.options import SynthesisOptions

__all__ = ["Reduced", "Stretch", "reduce_stretch"]


class _Searched(NamedTuple):
    """A merged stretch, its own network, and the shortest one found with all wires coupled."""

    merged: Stretch
    given: PauliNetwork
    found: PauliNetwork
    rewriter: Rewriter

    @classmethod
    def of(cls, merged: Stretch, options: SynthesisOptions) -> _Searched:
        given, rewriter = PauliNetwork.of(merged.gates, merged.wires, options.permute), Rewriter(options)
        given = given.with_pair_rotations() if options.pair_rotations else given
        return cls(merged, given, shortest(given, rewriter) if given.count > 1 else given, rewriter)


def reduce_stretch(
    stretch: Stretch,
    options: SynthesisOptions,
    edges: Sequence[tuple[int, int]] | None = None,
    place: bool = False,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Reduced:
    """The same unitary, global phase included, with no more rotations and, without `edges`, no more two-qubit gates.

    With the cost "t" it may have more gates. With `edges`, every two-qubit gate lies on one. They then connect
    all the wires from 0 on or, with `place`, are a whole device, of which the result takes as many qubits as it has.
    """
    if edges is not None and not place:
        stretch = replace(stretch, wires=max(stretch.wires, 1 + max(map(max, edges), default=0)))
    if options.cost == "t":
        from mbqc_compile.synthesis.t_count.lowering import equally_few

        versions = equally_few(stretch, options, tolerance)
    else:
        versions = [stretch.merged(tolerance)]
    searches = (_Searched.of(version, options) for version in versions)
    merged, given, found, rewriter = min(searches, key=lambda search: search.found.count)
    if edges is None or not given.count:
        return realise(scheduled(found)[0], merged)

    from mbqc_compile.synthesis.networks.on_device import shortest_on_device

    found, qubits = shortest_on_device(found, given, [(a, b) for a, b in edges], place, rewriter)
    result, start, end = realise(scheduled(found)[0], merged)
    wires = max(merged.wires, int(np.max(edges)) + 1)
    return Reduced(replace(result, wires=wires, gates=gates.relabel(result.gates, qubits)), qubits[start], qubits[end])
