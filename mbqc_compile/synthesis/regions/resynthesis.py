"""A circuit with fewer two-qubit gates, for the layouts that follow a circuit's gates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import ALWAYS, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.parts import in_parts
from mbqc_compile.reduction.read_off import canonical_gates
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.cliffords.permutation import swaps_home
from mbqc_compile.synthesis.networks.network import Z
from mbqc_compile.synthesis.options import Ends, SynthesisOptions
from mbqc_compile.synthesis.regions.items import Item
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter
from mbqc_compile.synthesis.regions.stretch import Reduced, Stretch, reduce_stretch

# Beyond these, the search would take many times as long as the rest of a compilation.
_MOST_ROTATIONS_FOR_EFFORT, _MOST_ROTATIONS, _MOST_GATES = 2000, 20_000, 300_000
_MOST_GATES_WITH_RECORDS = 20_000


def smaller_circuit(circuit: Circuit, uses_ancillas: bool = False) -> Circuit:
    """The circuit itself unless some part gets cheaper. The result may end in SWAPs, which wires get free.

    With `uses_ancillas`, a part may rely on the |0> of the wires that hold no input, or that were just reset.
    """
    if circuit.d != 2:
        if not circuit.is_clifford_unitary or len(circuit.gates) < circuit.wires**2:
            return circuit
        return replace(circuit, gates=canonical_gates(circuit.gates, circuit.wires, circuit.d))
    if not any(rotation.condition == ALWAYS for rotation in circuit.rotations):
        is_long = circuit.records and len(circuit.gates) > _MOST_GATES_WITH_RECORDS
        if is_long or not (uses_ancillas and circuit.inputs < circuit.wires):
            return circuit if is_long else _with_smaller_cliffords(circuit)
    if len(circuit.rotations) > _MOST_ROTATIONS or len(circuit.gates) > _MOST_GATES:
        return circuit
    effort = int(len(circuit.rotations) <= _MOST_ROTATIONS_FOR_EFFORT)
    return with_smaller_stretches(circuit, SynthesisOptions(effort, permute=True), uses_ancillas)


def with_smaller_stretches(circuit: Circuit, options: SynthesisOptions, uses_ancillas: bool) -> Circuit:
    """Reduce each unitary part of a qubit circuit, up to a global phase. It comes back itself if none gains."""
    place, rotations, written = np.arange(circuit.wires), list(circuit.rotations), []
    is_zero = np.arange(circuit.wires) >= circuit.inputs
    for rows, is_unitary in in_parts(circuit):
        rows = gates.relabel(rows, place)
        if is_unitary and len(rows) > 1:
            wires, turning = np.unique(rows[:, 1:3]), rows[:, 0] == gates.ROTATE
            local = gates.relabel(rows, np.searchsorted(wires, np.arange(circuit.wires))).copy()
            local[turning, 3] = np.arange(np.count_nonzero(turning))
            angles = tuple(rotations[w].angle for w in rows[turning, 3].tolist())
            stretch = Stretch(len(wires), gates.gate_array(local), angles)
            found, _, end = _reduced(stretch, is_zero[wires] & uses_ancillas, options)
            if options.price(found.gates) < options.price(rows):
                rows, moved = gates.relabel(found.gates, wires).copy(), np.arange(circuit.wires)
                rows[rows[:, 0] == gates.ROTATE, 3] += len(rotations)
                rotations += map(Rotation, found.angles)
                moved[wires] = wires[end]
                place = moved[place]
            is_zero[wires] = False
        else:
            for op, a, b, _ in rows.tolist():
                is_zero[a] = is_zero[b] = op == gates.RESET
        written.append(rows)
    gate_list = np.concatenate(written)
    if options.price(gate_list) == options.price(circuit.gates):
        return circuit
    turning = gate_list[:, 0] == gates.ROTATE
    used = tuple(rotations[w] for w in gate_list[turning, 3].tolist())
    gate_list[turning, 3] = np.arange(len(used))
    return replace(circuit, gates=gates.join([gate_list, gates.gate_array(swaps_home(place))]), rotations=used)


def _reduced(stretch: Stretch, is_zero: Array, options: SynthesisOptions) -> Reduced:
    if not is_zero.any():
        return reduce_stretch(stretch, options)
    from mbqc_compile.synthesis.states.reducing import reduce_between

    return reduce_between(stretch, Ends(tuple((Z * is_zero).tolist()), (0,) * stretch.wires), options)


def _with_smaller_cliffords(circuit: Circuit) -> Circuit:
    items = [
        Item((op, w), (a,) if a == b else (a, b), [(op, 0, int(a != b), w)])
        if op < gates.ROTATE
        else Item((op, w), (a,), is_classical=op != gates.ROTATE or bool(circuit.rotations[w].records))
        for op, a, b, w in circuit.gates.tolist()
    ]
    rewritten = RegionRewriter(SynthesisOptions(permute=True), keep_phase=False).rewrite(items, circuit.wires)
    if not rewritten.changed:
        return circuit
    rows: list[gates.Gate] = []
    rotations = []
    for step in rewritten.steps:
        if not isinstance(step, tuple):
            rows += np.asarray(step).tolist()
            continue
        (op, w), wires = step[0].operation, step[1]
        if op == gates.ROTATE:
            rotations.append(circuit.rotations[w])
        rows.append((op, wires[0], wires[-1], len(rotations) - 1 if op == gates.ROTATE else w))
    rows += swaps_home(rewritten.permutation)
    return replace(circuit, gates=gates.gate_array(rows), rotations=tuple(rotations))
