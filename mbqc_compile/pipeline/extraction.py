"""From a pattern to its reduced circuit."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.backend.plan import plan_circuit
from mbqc_compile.backend.program import TARGETS, write_program
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.output import scheme_of
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import MBQCError, check_choice
from mbqc_compile.synthesis.clifford import SynthesisOptions, synthesise
from mbqc_compile.synthesis.local_gates import merge_local_gates


def tidy_circuit(circuit: Circuit, effort: int) -> Circuit:
    """A Clifford unitary with its single-qudit gates merged or, with effort, synthesised anew."""
    options = SynthesisOptions(effort)
    if circuit.d != 2 or effort == 0:
        return replace(circuit, gates=merge_local_gates(circuit.gates, circuit.d))
    found = synthesise(Frame.of(circuit.gates, circuit.wires, 2), options)
    assert found is not None
    return replace(circuit, gates=min(found.gates, merge_local_gates(circuit.gates, 2), key=options.price))


def reduced_circuit(scheme: Scheme, effort: int) -> Circuit:
    circuit = as_circuit(scheme)
    if circuit.rotations or circuit.records:
        cause = "measurements that depend on others" if circuit.rotations else "mid-circuit measurements or resets"
        raise MBQCError(f"extract needs a unitary Clifford pattern, and this has {cause}. Use emit, or optimize.")
    if circuit.inputs != circuit.outputs:
        raise MBQCError(
            f"extract needs a unitary pattern, and this has {circuit.inputs} inputs and {circuit.outputs} "
            "outputs. Use emit."
        )
    return tidy_circuit(circuit, effort)


def extract(pattern: Any, target: str = "qiskit", *, effort: int = 0) -> Any:
    """The reduced circuit of a unitary Clifford pattern, up to a global phase, with its final measurements.

    `effort=0` reads it off the graph; 1 and 2 search for few two-qubit gates as `optimize` does.
    """
    check_choice("target", target, TARGETS)
    plan = plan_circuit(reduced_circuit(scheme_of(pattern), effort))
    return write_program(plan, target).circuit
