"""What a circuit costs on a device if it is only routed: its own gates, and the SWAPs that Qiskit adds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap, StagedPassManager, TranspilerError, generate_preset_pass_manager

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.qiskit.copies import standard_instruction
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.support.sdks import sdk_of

# Level 1 makes a quarter of the trials.
_MOST_GATES_AT_LEVEL_2 = 20_000


def sites_of(circuit: Any, chip: Chip) -> Sequence[int] | None:
    """The chip's qubit for each wire of an SDK's circuit, or None if it is not placed yet."""
    if sdk_of(circuit) != "cirq":
        return range(circuit.num_qubits) if sdk_of(circuit) == "stim" or circuit.layout is not None else None
    from mbqc_compile.optimizing.cirq.layouts import _qubit_called

    site, qubits = {_qubit_called(label): q for q, label in enumerate(chip.labels)}, sorted(circuit.all_qubits())
    return [site[qubit] for qubit in qubits] if site.keys() >= set(qubits) else None


def _on_chip(circuit: Circuit, rows: Any, ends: Sequence[int], chip: Chip) -> Circuit:
    """Wires that reading added, for measurements under a condition, come after the chip's own."""
    shift = chip.size - circuit.outputs
    slots = [slot if slot < 0 else ends[slot] if slot < len(ends) else slot + shift for slot in circuit.readout.sources]
    readout = replace(circuit.readout, sources=tuple(slots))
    wires, size = circuit.wires + shift, chip.size
    return replace(circuit, wires=wires, inputs=size, outputs=size, gates=gates.gate_array(rows), readout=readout)


def on_sites(circuit: Circuit, sites: Sequence[int], chip: Chip) -> Circuit:
    """The circuit with its wire q on the chip's qubit sites[q]."""
    added = range(chip.size, chip.size + circuit.wires - circuit.outputs)
    return _on_chip(circuit, gates.relabel(circuit.gates, [*sites, *added]), sites, chip)


def routed(circuit: Circuit, sites: Sequence[int] | None, chip: Chip, seed: int) -> Circuit | None:
    """On the working couplers, starting from `sites` or from Qiskit's own layout. None if Qiskit finds no way."""
    if chip.is_complete or not circuit.outputs:
        return on_sites(circuit, sites or range(circuit.outputs), chip)
    rows, skeleton = circuit.gates.tolist(), QuantumCircuit(circuit.outputs)
    qubits = skeleton.qubits
    for index, (_, a, b, _) in enumerate(rows):
        own = [qubits[wire] for wire in dict.fromkeys((a, b)) if wire < len(qubits)] or qubits[:1]
        skeleton._append(standard_instruction("rzz" if own[1:] else "rz", own, [float(index)]))
    coupling = CouplingMap()
    coupling.graph.add_nodes_from(range(chip.size))
    coupling.graph.extend_from_edge_list([pair for a, b in chip.edges for pair in ((a, b), (b, a))])
    preset = generate_preset_pass_manager(
        2 if len(rows) <= _MOST_GATES_AT_LEVEL_2 else 1,
        coupling_map=coupling,
        initial_layout=None if sites is None else list(sites),
        seed_transpiler=seed % 2**32,
    )
    try:
        result = StagedPassManager(["layout", "routing"], layout=preset.layout, routing=preset.routing).run(skeleton)
    except TranspilerError:
        return None
    site, shift, moved = {qubit: q for q, qubit in enumerate(result.qubits)}, chip.size - circuit.outputs, []
    for item in result.data:
        first, last = site[item.qubits[0]], site[item.qubits[-1]]
        op, a, b, w = rows[round(item.params[0])] if item.params else (gates.SWAP, 0, 0, 1)
        moved.append((op, first if a < len(qubits) else a + shift, last if b < len(qubits) else b + shift, w))
    return _on_chip(circuit, moved, result.layout.final_index_layout(), chip)
