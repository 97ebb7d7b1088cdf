"""Leave out the qubits that a circuit never touches."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.circuit import Circuit


def without_idle_wires(circuit: Circuit) -> tuple[Circuit, list[int]]:
    """The circuit on the wires that have a gate or are measured, and the inputs among those."""
    readout, outputs = circuit.readout, circuit.outputs
    read = [slot for slot in readout.sources if 0 <= slot < outputs]
    kept = sorted({*np.unique(circuit.gates[:, 1:3]).tolist(), *read, *range(outputs, circuit.wires)})
    number = {wire: k for k, wire in enumerate(kept)}
    idle, inputs = circuit.wires - len(kept), [wire for wire in kept if wire < circuit.inputs]
    sources = tuple(slot - idle if slot >= outputs else number.get(slot, slot) for slot in readout.sources)
    smaller = replace(
        circuit,
        wires=len(kept),
        inputs=len(inputs),
        outputs=outputs - idle,
        gates=gates.relabel(circuit.gates, [number.get(wire, -1) for wire in range(circuit.wires)]),
        readout=replace(readout, sources=sources),
    )
    return smaller, inputs
