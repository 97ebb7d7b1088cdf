"""Hand steps without rotations to the search for Clifford gates, which never stalls."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.local import LocalGate, word_gates
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.clifford import synthesise, synthesise_along
from mbqc_compile.synthesis.cliffords.local_gates import gate_with_axes
from mbqc_compile.synthesis.networks.network import PauliNetwork, codes_of
from mbqc_compile.synthesis.options import SynthesisOptions


def last_gates(letters: Array) -> list[LocalGate]:
    """The single-qubit gate that each output still needs after `PauliNetwork.gates`."""
    return [gate_with_axes(x, z) for x, z in letters.tolist()]


def followed_by(gate_list: Array, local_gates: list[LocalGate], wires: Array) -> Array:
    words = (row for gate, wire in zip(local_gates, wires.tolist()) for row in word_gates(gate, wire, 2))
    return gates.join([gate_list, gates.gate_array(words)])


def clifford_network(
    steps: Array, wires: int, options: SynthesisOptions, bound: int, parents: Array | None
) -> PauliNetwork | None:
    """Another network for these gates, along the tree if there is one, or None if it would exceed the bound."""
    body, letters = PauliNetwork.of_steps(steps, wires).gates()
    frame = Frame.of(followed_by(body, last_gates(letters), np.arange(wires)), wires, 2)
    if parents is None:
        found = synthesise(frame, options, bound)
    else:
        found = synthesise_along(frame, list(enumerate(parents.tolist()))[1:], options)
    if found is None:
        return None
    network = PauliNetwork.of(found.gates, wires, options.permute and parents is None)
    return replace(network, tail=network.tail[codes_of(found.permutation)]) if network.count <= bound else None
