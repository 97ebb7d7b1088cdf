"""A stabilizer state on a device, grown along its couplers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import rustworkx

from mbqc_compile.algebra import gates
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.local_gates import Synthesised
from mbqc_compile.synthesis.networks.unitary import Reduced, Stretch
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.placing.rates import Rates
from mbqc_compile.synthesis.states.along_couplers import along_tree
from mbqc_compile.synthesis.states.isometry import Isometry, circuit_of
from mbqc_compile.synthesis.states.shortening import standing_for
from mbqc_compile.synthesis.states.trees import Tree, spreading_trees

# The price of a layer, in gates. With the other costs it only breaks ties.
_HASTES = {"depth": 1.0, "error": 0.5}
_TIE_BREAKING = 1e-3


def _depth_first(wires: int, pairs: Sequence[Sequence[int]]) -> Array:
    """An order of the wires in which most are next to one that they are paired with."""
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(wires))
    graph.add_edges_from_no_data([(a, b) for a, b in pairs])
    order: dict[int, None] = {}
    for first in sorted(range(wires), key=lambda wire: graph.degree(wire) or wires**2):
        if first not in order:
            order |= dict.fromkeys([first, *(wire for _, wire in rustworkx.dfs_edges(graph, first))])
    return np.array(list(order))


def _grown(state: Stretch, tree: Tree, wires: Array, rates: Rates, options: SynthesisOptions) -> Reduced:
    """With output q on the tree's wire wires[q]."""
    target = Isometry.of(state.gates, np.ones(state.wires, bool)).moved(wires)
    found = along_tree(target, tree.neighbours(rates), tree.parents, _HASTES.get(options.cost, _TIE_BREAKING))
    gate_list = circuit_of(found, target, replace(options, permute=False)).gates
    phase, qubits = standing_for(state, Synthesised(gate_list, wires)).stretch.phase, np.array(tree.qubits)
    return Reduced(Stretch(len(rates.gate), gates.relabel(gate_list, qubits), (), phase), qubits[wires], qubits[wires])


def grown_anywhere(state: Stretch, chip: Chip, options: SynthesisOptions) -> Iterator[Reduced]:
    """The state that Clifford gates make of |0...0>, on the best qubits. The gates suggest which should be near."""
    n, rates = state.wires, Rates.of(chip)
    for tree in spreading_trees(rates, n, options.cost == "error")[:1]:
        pairs, wires = state.gates[state.gates[:, 1] != state.gates[:, 2], 1:3].tolist(), np.empty(n, np.int64)
        wires[_depth_first(n, pairs)] = _depth_first(n, list(enumerate(tree.parents))[1:])
        yield _grown(state, tree, wires, rates, options)


def grown_on(state: Stretch, qubits: Array, chip: Chip, options: SynthesisOptions) -> Iterator[Reduced]:
    """The same with output q on qubits[q]: from the centre, and then from the rim, where long gatherings overlap."""
    rates = Rates.of(chip)
    if (own := rates.among(qubits)).coupled.any():
        for tree in spreading_trees(own, state.wires, options.cost == "error"):
            placed = tree._replace(qubits=qubits[tree.qubits].tolist())
            yield _grown(state, placed, np.argsort(tree.qubits), rates, options)


def with_lone_wires_placed(found: Reduced, chip: Chip) -> Reduced:
    """A wire that has lost all its two-qubit gates needs no coupler, so it takes the best free qubit."""
    rates, gate_list = Rates.of(chip), found.stretch.gates
    linked = np.unique(gate_list[gate_list[:, 1] != gate_list[:, 2], 1:3])
    lone = np.setdiff1d(found.start, linked)
    free = np.setdiff1d(np.arange(chip.size), linked)
    moved = np.arange(chip.size)
    moved[lone] = free[np.argsort((rates.readout + rates.pulse)[free], kind="stable")[: len(lone)]]
    stretch = replace(found.stretch, wires=chip.size, gates=gates.relabel(gate_list, moved))
    return Reduced(stretch, moved[found.start], moved[found.end])
