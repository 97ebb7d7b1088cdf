"""The synthesis plugin for Qiskit's `Clifford` objects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford
from qiskit.transpiler import CouplingMap

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.backend.to_qiskit import instructions
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.chip import Chip
from mbqc_compile.synthesis.cliffords.clifford import synthesise, synthesise_along
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.replacements import relative_phase


def _connecting_edges(coupling_map: CouplingMap, qubits: Sequence[int]) -> list[tuple[int, int]] | None:
    """The couplers among these qubits, by position, or None if they do not connect them."""
    chip = Chip.coupling(max(coupling_map.size(), 1 + max(qubits)), coupling_map.get_edges()).among(qubits)
    return chip.edges if len(chip.components) == 1 else None


def synthesise_clifford(
    clifford: Any, coupling_map: CouplingMap | None, qubits: Sequence[int] | None, **settings: Any
) -> QuantumCircuit | None:
    """The circuit of a `Clifford`, with the global phase of Qiskit's own; along the edges once it is placed."""
    if not isinstance(clifford, Clifford):
        return None
    n, options = clifford.num_qubits, SynthesisOptions(**settings)
    original = read_unmerged(clifford).gates
    target = Frame.of(original, n, 2)
    edges = None if coupling_map is None or qubits is None or n <= 2 else _connecting_edges(coupling_map, qubits)
    found = synthesise_along(target, edges, options) if edges else synthesise(target, options)
    assert found is not None
    circuit = QuantumCircuit(n, global_phase=relative_phase(original, found))
    for instruction in instructions(found.gates.tolist(), circuit.qubits):
        circuit._append(instruction)
    return circuit
