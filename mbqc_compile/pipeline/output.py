"""From a pattern to an SDK's circuit."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any, Literal, get_args, overload

from mbqc_compile.backend.planning import plan_pattern
from mbqc_compile.backend.program import TARGETS, Program, Target, write_program
from mbqc_compile.backend.stim_noise import check_noise
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline import stages
from mbqc_compile.pipeline.stages import Source
from mbqc_compile.support.errors import check_choice
from mbqc_compile.support.garbage import collection_paused

if TYPE_CHECKING:
    import cirq
    import stim
    from qiskit import QuantumCircuit

Corrections = Literal["feedforward", "postprocess"]
CORRECTIONS = get_args(Corrections)


def scheme_of(source: Source) -> Scheme:
    """A pattern's scheme; a circuit is compiled first."""
    return (source if isinstance(source, Pattern | Graph) else stages.compile(source))._scheme


@overload
def emit(
    pattern: Source,
    target: Literal["qiskit"] = ...,
    corrections: Corrections = ...,
    reuse: bool = ...,
    *,
    measure: bool = ...,
) -> Program[QuantumCircuit]: ...
@overload
def emit(
    pattern: Source, target: Literal["cirq"], corrections: Corrections = ..., reuse: bool = ..., *, measure: bool = ...
) -> Program[cirq.Circuit]: ...
@overload
def emit(
    pattern: Source,
    target: Literal["stim"],
    corrections: Corrections = ...,
    reuse: bool = ...,
    *,
    measure: bool = ...,
    noise: float | None = ...,
) -> Program[stim.Circuit]: ...
@overload
def emit(
    pattern: Source, target: Literal["qasm3"], corrections: Corrections = ..., reuse: bool = ..., *, measure: bool = ...
) -> Program[str]: ...
def emit(
    pattern: Source,
    target: Target = "qiskit",
    corrections: Corrections = "feedforward",
    reuse: bool = False,
    *,
    measure: bool = False,
    noise: float | None = None,
) -> Program[Any]:
    """The pattern as a circuit that prepares its graph, measures, and corrects.

    Args:
        pattern: A `Pattern` or a `Graph`, or a circuit, which is compiled first.
        target: "qiskit", "cirq" or "stim" for a circuit of that SDK, or "qasm3" for text.
        corrections: With "feedforward" the circuit corrects the outputs itself. With "postprocess" it only
            measures, and `Program.decode` corrects.
        reuse: Reset measured qubits and use them again.
        measure: Measure every output if the source measures nothing, as post-processing always does.
        noise: For "stim": the probability of an error at each preparation, gate and measurement.

    >>> import stim
    >>> program = emit(stim.Circuit("X 0\\nCX 0 1\\nM 0 1"), "stim", "postprocess")
    >>> program.decode(program.circuit.compile_sampler().sample(10))
    {'11': 10}
    """
    check_choice("target", target, TARGETS)
    check_choice("corrections", corrections, CORRECTIONS)
    feedforward, probability = corrections == "feedforward", 0.0 if noise is None else check_noise(noise, target)
    with collection_paused():
        scheme = scheme_of(pattern)
        if probability and scheme.readout.detectors and scheme.foliation is None:
            advice = "Compile its circuit with objective='foliated'."
            warnings.warn(f"This pattern may have a lower distance than its circuit. {advice}", stacklevel=2)
        plan = plan_pattern(scheme, feedforward, bool(reuse), measure or not feedforward)
        program = write_program(plan, target, probability)
        del plan  # or the collector's first run would go through all its steps
    return program
