"""Replace the Clifford regions of a circuit, in its own SDK's terms."""

from __future__ import annotations

from typing import Any

from mbqc_compile.frontend.reading import require_sdk
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, check_tolerance
from mbqc_compile.synthesis.clifford import SynthesisOptions


def optimize(
    circuit: Any,
    effort: int = 1,
    permute: bool = False,
    *,
    cost: str = "count",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Any:
    """A circuit of the same type that does the same, global phase included, with cheaper Clifford regions.

    `effort` is 0 (the graph's read-off), 1, or 2 (a wider search); `cost` is the two-qubit "count" or "depth".
    With `permute`, logical qubit i may end on wire permutation[i]; `output_permutation` gives that list.
    """
    options, sdk = SynthesisOptions(effort, bool(permute), cost, seed), require_sdk(circuit)
    check_tolerance(tolerance)
    if sdk == "qiskit":
        from mbqc_compile.frontend.qiskit_regions import optimize_qiskit

        return optimize_qiskit(circuit, options, tolerance)
    if sdk == "cirq":
        from mbqc_compile.frontend.cirq_regions import optimize_cirq

        return optimize_cirq(circuit, options, tolerance)
    from mbqc_compile.frontend.stim_regions import optimize_stim

    return optimize_stim(circuit, options)


def output_permutation(circuit: Any) -> list[int]:
    """The wire on which `optimize` left each logical qubit. In Cirq, wires are the sorted qubits."""
    sdk = require_sdk(circuit)
    if sdk == "qiskit":
        return list(circuit.metadata.get("permutation", range(circuit.num_qubits)))
    if sdk == "cirq":
        from mbqc_compile.frontend.cirq_regions import reported_permutation
    else:
        from mbqc_compile.frontend.stim_regions import reported_permutation
    return reported_permutation(circuit)
