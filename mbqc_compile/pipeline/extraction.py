"""From a pattern to its reduced circuit."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal, overload

import numpy as np

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.backend.plan import plan_circuit
from mbqc_compile.backend.program import TARGETS, write_program
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.output import scheme_of
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import MBQCError, check_choice
from mbqc_compile.synthesis.cliffords.clifford import synthesise
from mbqc_compile.synthesis.cliffords.local_gates import merge_local_gates
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.resynthesis import with_smaller_stretches
from mbqc_compile.synthesis.states.all_coupled import synthesise_isometry
from mbqc_compile.synthesis.states.isometry import Isometry

if TYPE_CHECKING:
    import cirq
    import stim
    from qiskit import QuantumCircuit

    from mbqc_compile.pipeline.stages import Source

# Even one trial of the search for ancillas takes longer than the rest of an extraction beyond this.
_MOST_QUBITS_WITHOUT_EFFORT = 300


def tidy_circuit(circuit: Circuit, effort: int) -> Circuit:
    """Clifford gates with those on one qudit merged, or synthesised anew: with effort, or if ancillas start in |0>."""
    options, n, candidates = SynthesisOptions(effort), circuit.wires, []
    if circuit.d == 2 and circuit.inputs < n and (effort or n <= _MOST_QUBITS_WITHOUT_EFFORT):
        candidates.append(synthesise_isometry(Isometry.of(circuit.gates, np.arange(n) >= circuit.inputs), options))
    if circuit.d == 2 and effort and 2 * circuit.inputs >= n:
        candidates += filter(None, [synthesise(Frame.of(circuit.gates, n, 2), options)])
    merged = merge_local_gates(circuit.gates, circuit.d)
    return replace(circuit, gates=min([*(found.gates for found in candidates), merged], key=options.price))


def reduced_circuit(scheme: Scheme, effort: int) -> Circuit:
    options = SynthesisOptions(effort)
    if scheme.records:
        raise MBQCError(
            "extract needs a unitary pattern, and this has mid-circuit measurements or resets. Use emit, or optimize."
        )
    circuit = as_circuit(scheme)
    if circuit.rotations:
        return with_smaller_stretches(circuit, options, uses_ancillas=True)
    return tidy_circuit(circuit, effort)


@overload
def extract(
    pattern: Source, target: Literal["qiskit", "pauli_products"] = "qiskit", *, effort: int = 0
) -> QuantumCircuit: ...
@overload
def extract(pattern: Source, target: Literal["cirq"], *, effort: int = 0) -> cirq.Circuit: ...
@overload
def extract(pattern: Source, target: Literal["stim"], *, effort: int = 0) -> stim.Circuit: ...
@overload
def extract(pattern: Source, target: Literal["qasm3"], *, effort: int = 0) -> str: ...
def extract(
    pattern: Source, target: str = "qiskit", *, effort: int = 0
) -> QuantumCircuit | cirq.Circuit | stim.Circuit | str:
    """The circuit of a unitary pattern, up to a global phase, with its final measurements.

    Qubit i of the circuit is output i. With fewer inputs than outputs, the first qubits take the inputs and the
    others are ancillas that must start in |0>.

    Args:
        pattern: A `Pattern` or a `Graph`, with numeric or symbolic angles, or a circuit to compile first.
        target: "qiskit", "cirq", "stim" (Clifford patterns only) or "qasm3". Or "pauli_products", for a Qiskit
            circuit of rotations and measurements about Pauli products, in layers that commute. That takes
            mid-circuit measurements too, and keeps only the results if all outputs are measured.
        effort: 0 is the quickest. 1 and 2 search for few two-qubit gates as `optimize` does. Products have none.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.rzz(0.3, 0, 1), circuit.rzz(0.4, 0, 1)
    >>> extract(circuit).num_nonlocal_gates()
    2
    """
    check_choice("target", target, (*TARGETS, "pauli_products"))
    if target == "pauli_products":
        from mbqc_compile.pipeline.products import pauli_products

        SynthesisOptions(effort)
        return pauli_products(pattern)
    plan = plan_circuit(reduced_circuit(scheme_of(pattern), effort))
    return write_program(plan, target).circuit
