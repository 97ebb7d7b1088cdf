"""The loss that a device's calibration predicts for gates on its qubits, before they are translated to its own."""

from __future__ import annotations

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.devices.errors import TYPICAL_COUPLER, Event, predicted_loss, with_typical_figures
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork, Z
from mbqc_compile.synthesis.placing.rates import MOST_PULSES
from mbqc_compile.synthesis.regions.named_gates import NAMES
from mbqc_compile.synthesis.regions.rewriting import Rewritten, new_gates

_TURNED = {"rx": [gates.F, gates.ROTATE, gates.F], "ry": [gates.SX, gates.ROTATE, gates.SX]}
_OPS = {name: [op] for (op, _), name in NAMES.items()} | _TURNED | {"u": [gates.ROTATE, *_TURNED["ry"], gates.ROTATE]}


def loss_of_gates(gate_list: Array, chip: Chip) -> float:
    """Wire q is the chip's qubit q. A change of axis takes a pulse."""
    chip, table = with_typical_figures(chip), gate_list.copy()
    ops, marked = gate_list[:, 0].tolist(), np.flatnonzero(gate_list[:, 0] >= gates.ROTATE)
    # As a rotation that carries its row's number, a measurement keeps its place and its axis in the network.
    table[marked, 0], table[marked, 3] = gates.ROTATE, marked
    steps = PauliNetwork.of(table, chip.size).steps.tolist()
    last_step = {code >> 2: index for index, step in enumerate(steps) for code in step[:2]}
    letter, pulses, events = [Z] * chip.size, [0] * chip.size, list[Event]()
    for index, (a, b, row) in enumerate(steps):
        for code in {a, b}:
            q = code >> 2
            if code & 3 != letter[q] and pulses[q] < MOST_PULSES:
                pulses[q] += 1
                events.append(((q,), chip.qubits[q].gate))
            letter[q] = code & 3
        a, b = a >> 2, b >> 2
        if row == GATE:
            events.append(((a, b), chip.all_couplers.get((min(a, b), max(a, b)), TYPICAL_COUPLER)))
        elif ops[row] == gates.ROTATE:
            continue
        else:
            qubit = chip.qubits[a]
            reading = qubit.measure if last_step[a] == index else qubit.mid_measure
            events.append(((a,), qubit.reset if ops[row] == gates.RESET else reading))
        pulses[a] = pulses[b] = 0
    return predicted_loss(events, chip.qubits)


def loss_of_rewritten(rewritten: Rewritten, chip: Chip) -> float:
    """A boundary counts as a gate for each coupler that it needs or, if it is classical on one qubit, a measurement."""
    rows: list[gates.Gate] = []
    for step in rewritten.steps:
        if not isinstance(step, tuple):
            for name, a, b, _ in new_gates(step):
                if name == "rzz":
                    rows += [(gates.CX, a, b, 1), (gates.ROTATE, b, b, 0), (gates.CX, a, b, 1)]
                elif name not in ("x", "y", "z"):
                    rows += [(op, a, b, 1) for op in _OPS.get(name, [gates.ROTATE])]
            continue
        item, wires = step
        wire = dict(zip(item.qubits, wires))
        rows += [(op, wires[a], wires[b], w) for op, a, b, w in item.rows or ()]
        pairs = (sorted(wire[q] for q in link[:2]) for link in item.inner_links)
        rows += [(gates.CZ, a, b, 1) for a, b in pairs if (a, b) in chip.couplers]
        if item.is_classical and len(wires) == 1:
            rows.append((gates.MEASURE, wires[0], wires[0], 0))
    return loss_of_gates(gates.gate_array(rows), chip)
