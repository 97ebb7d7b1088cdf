"""Optimise a Qiskit circuit, and say in its layout and metadata where each qubit starts and ends."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.transpiler import Layout, TranspileLayout

from mbqc_compile.backend.to_qiskit import unused_name
from mbqc_compile.frontend.qiskit.reports import report
from mbqc_compile.model.chip import Chip
from mbqc_compile.optimizing.qiskit.regions import QiskitRewriter
from mbqc_compile.optimizing.qiskit.spare_qubits import with_spare_qubits
from mbqc_compile.synthesis.regions.device_regions import check_width
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter


class Placed(NamedTuple):
    """A circuit on all of a device's qubits. Qubit q of its source, ancillas last, goes from start[q] to end[q]."""

    circuit: QuantumCircuit
    start: list[int]
    end: list[int]


def on_chip(circuit: QuantumCircuit, rewriter: RegionRewriter, chip: Chip, place: bool) -> Placed:
    """Without `place`, qubit q of the circuit is the device's qubit q."""
    check_width(circuit.num_qubits, chip)
    writer = QiskitRewriter(rewriter, on_device=True)
    if not place:
        result, end = writer.rewrite(circuit, chip.among(range(circuit.num_qubits)))
        return Placed(result, list(range(circuit.num_qubits)), end)
    if rewriter.rotations:
        spare = chip.spare_for(circuit.num_qubits)
        circuit = with_spare_qubits(circuit, spare, are_clean=rewriter.starts_in_zero) or circuit
    rewritten = writer.plan(circuit, chip, chip.size)
    result = _on_physical_qubits(circuit, chip.size)
    writer.write(rewritten, circuit, result, result.qubits, chip)
    return Placed(result, rewritten.start, rewritten.permutation)


def _on_physical_qubits(circuit: QuantumCircuit, size: int) -> QuantumCircuit:
    """An empty circuit with the same classical data."""
    register = QuantumRegister(size, unused_name("q", {register.name for register in circuit.cregs}))
    result = QuantumCircuit(register, circuit.clbits, *circuit.cregs, name=circuit.name)
    result.global_phase, result.metadata = circuit.global_phase, copy.deepcopy(circuit.metadata)
    for variable in circuit.iter_input_vars():
        result.add_input(variable)
    for captured in circuit.iter_captures():
        result.add_capture(captured)
    for variable in circuit.iter_declared_vars():
        result.add_uninitialized_var(variable)
    for stretch in circuit.iter_declared_stretches():
        result.add_stretch(stretch)
    return result


def layout_of(source: QuantumCircuit, placed: Placed) -> TranspileLayout:
    """The layout that `transpile` would give."""
    physical, taken = placed.circuit.qubits, {register.name for register in source.qregs}
    ancillas = QuantumRegister(len(physical) - source.num_qubits, unused_name("ancilla", taken))
    virtual = [*source.qubits, *ancillas]
    initial = Layout(dict(zip(virtual, placed.start)))
    for register in [*source.qregs, ancillas][: len(source.qregs) + bool(ancillas.size)]:
        initial.add_register(register)
    final = Layout({physical[start]: end for start, end in zip(placed.start, placed.end)})
    return TranspileLayout(initial, {qubit: q for q, qubit in enumerate(virtual)}, final, source.num_qubits, physical)


def _moved_on(layout: TranspileLayout, circuit: QuantumCircuit, permutation: Sequence[int]) -> TranspileLayout:
    """A copy of the circuit's layout, after one more permutation of its wires."""
    result = copy.deepcopy(layout)
    if list(permutation) != sorted(permutation):
        ends = [permutation[wire] for wire in layout.routing_permutation()]
        result.final_layout = Layout(dict(zip(circuit.qubits, ends)))
    return result


def optimize_qiskit(circuit: QuantumCircuit, rewriter: RegionRewriter, chip: Chip | None) -> QuantumCircuit:
    """A circuit that has a layout is on the device's qubits already. Any other is placed."""
    place = chip is not None and circuit.layout is None
    if chip is None or (chip.is_complete and circuit.num_qubits <= chip.size):
        result, end = QiskitRewriter(rewriter).rewrite(circuit)
        placed = Placed(result, list(range(circuit.num_qubits)), end)
    else:
        placed = on_chip(circuit, rewriter, chip, place)
    result, start, end = placed
    if place:
        result._layout = layout_of(circuit, placed)
    elif circuit.layout is not None:
        result._layout = _moved_on(circuit.layout, result, end)
    report(circuit, result, [start, end], place, rewriter.options.permute)
    return result
