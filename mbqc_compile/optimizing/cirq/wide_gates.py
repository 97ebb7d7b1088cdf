"""Take apart what is too wide for a coupler and cannot be synthesised as it stands."""

from __future__ import annotations

import cirq

from mbqc_compile.algebra.gates import gate_array
from mbqc_compile.frontend.cirq.decomposition import checked_parts
from mbqc_compile.frontend.cirq.gates import CirqGates
from mbqc_compile.optimizing.cirq.new_gates import GateWriter
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.regions.named_gates import named_gates
from mbqc_compile.synthesis.regions.stretch import Stretch


def too_wide(operation: cirq.Operation) -> MBQCError:
    return MBQCError(f"{operation} must stay whole, and is too wide for a coupler. Decompose it first.")


def narrower_parts(operation: cirq.Operation, gates: CirqGates, only_cz: bool) -> list[cirq.Operation]:
    """Operations that do the same, each under the classical controls of the whole."""
    bare = operation.without_classical_controls().untagged
    if set(cirq.qid_shape(bare)) == {2} and (template := gates.template(bare)) is not None and template.is_exact:
        stretch = Stretch(template.wires, gate_array(template.rows), tuple(template.angles), template.global_phase)
        named, phase = named_gates(stretch, only_cz=only_cz)
        writer = GateWriter(bare.qubits, phase)
        parts = writer.operations(named)
        writer.hide_phase([parts])
        parts += writer.phase_operations()
    elif (found := checked_parts(bare, gates.symbols)) is not None:
        parts = found
    else:
        raise too_wide(operation)
    return [part.with_classical_controls(*operation.classical_controls) for part in parts]
