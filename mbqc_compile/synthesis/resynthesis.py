"""Shorten the Clifford parts of a gate list."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.from_circuit import canonical_gates
from mbqc_compile.synthesis.clifford import SynthesisOptions
from mbqc_compile.synthesis.permutation import swaps_home
from mbqc_compile.synthesis.regions import Item, RegionRewriter


def smaller_circuit(circuit: Circuit) -> Circuit:
    """The circuit itself unless some region gets cheaper. The result may end in SWAPs, which wires get free."""
    if circuit.d != 2:
        if not circuit.is_clifford_unitary or len(circuit.gates) < circuit.wires**2:
            return circuit
        return replace(circuit, gates=canonical_gates(circuit.gates, circuit.wires, circuit.d))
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
        if isinstance(step, np.ndarray):
            rows += step.tolist()
            continue
        (op, w), wires = step[0].operation, step[1]
        if op == gates.ROTATE:
            rotations.append(circuit.rotations[w])
        rows.append((op, wires[0], wires[-1], len(rotations) - 1 if op == gates.ROTATE else w))
    rows += swaps_home(rewritten.permutation)
    return replace(circuit, gates=gates.gate_array(rows), rotations=tuple(rotations))
