"""Make a circuit smaller, in its own SDK's terms."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, TypeVar

from mbqc_compile.frontend.reading import require_sdk
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, check_tolerance
from mbqc_compile.running.registry import chip_of
from mbqc_compile.support.errors import LimitError, MBQCError
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter

if TYPE_CHECKING:
    import cirq
    import stim
    from qiskit import QuantumCircuit

    from mbqc_compile.devices.reading import DeviceLike

Cost = Literal["count", "depth", "error", "t"]
Effort = Literal[0, 1, 2]
KnownInputs = Literal["any", "zero"]
SdkCircuit = TypeVar("SdkCircuit", bound="QuantumCircuit | cirq.AbstractCircuit | stim.Circuit")


def rewriter_for(
    effort: int, permute: bool, cost: str, seed: int, tolerance: float, rotations: bool, inputs: str = "any"
) -> RegionRewriter:
    """Check the arguments that `optimize`, the passes and the transformers share."""
    options = SynthesisOptions(effort, bool(permute), cost, seed)
    if cost == "t" and not rotations:
        raise MBQCError("The cost 't' counts rotations, which stay as they are here. Optimise with rotations=True.")
    return RegionRewriter(options, True, bool(rotations), check_tolerance(tolerance), inputs=inputs)


def optimize(
    circuit: SdkCircuit,
    effort: Effort = 1,
    permute: bool = False,
    *,
    cost: Cost = "count",
    seed: int = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    rotations: bool = False,
    device: DeviceLike | None = None,
    inputs: KnownInputs = "any",
) -> SdkCircuit:
    """A smaller circuit of the same type that does the same, global phase included.

    A part is replaced only if that makes it better, and the rest keeps its place.

    Args:
        circuit: A Qiskit, Cirq or Stim circuit. It is not changed, and the result shares nothing mutable with it.
        effort: 0 for no search, 1, or 2 for a wider search.
        permute: Let each qubit end on another wire, which saves gates. `output_permutation` says on which.
        cost: What to lower: the two-qubit "count" or "depth", the predicted "error" of gates, readout and waiting, or
            with "t" the number of non-Clifford rotations.
        seed: Breaks ties in the search. One seed gives one result.
        tolerance: An angle this near to a multiple of π/4, in radians, is that multiple.
        rotations: Resynthesise whole unitary stretches, not only Clifford regions.
        device: Put every two-qubit gate on one of its couplers. A circuit that is not on its qubits yet is placed.
        inputs: With "zero" the result is right only from |0...0>. It gives the same state or, for measured qubits, the
            same results in the same bits.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(3)
    >>> _ = circuit.ccx(0, 1, 2), circuit.cx(0, 2), circuit.ccx(1, 0, 2)
    >>> optimize(circuit, rotations=True).num_nonlocal_gates()
    1
    """
    sdk = require_sdk(circuit)
    rewriter = rewriter_for(effort, permute, cost, seed, tolerance, rotations, inputs)
    rewriter.replacer.keep_phase = sdk != "stim"
    chip = None if device is None else chip_of(device)
    run: Any
    if sdk == "qiskit":
        from mbqc_compile.optimizing.qiskit.layouts import optimize_qiskit as run
    elif sdk == "cirq":
        from mbqc_compile.optimizing.cirq.layouts import optimize_cirq as run
    else:
        from mbqc_compile.optimizing.stim.regions import optimize_stim as run
    try:
        return run(circuit, rewriter, chip)
    except RecursionError:
        raise LimitError("A gate or block is nested too deeply for Python. Flatten it.") from None


def output_permutation(
    circuit: QuantumCircuit | cirq.AbstractCircuit | stim.Circuit, *, start: bool = False
) -> list[int]:
    """The wire on which `optimize` left each qubit of its source. In Cirq, wires are the sorted qubits.

    Args:
        circuit: A result of `optimize`.
        start: Give the wires on which the qubits start instead. Only a `device` moves those.

    >>> import stim
    >>> output_permutation(optimize(stim.Circuit("CX 0 1 1 0 0 1"), permute=True))
    [1, 0]
    """
    sdk = require_sdk(circuit)
    reader: Any
    if sdk == "qiskit":
        from mbqc_compile.frontend.qiskit import reports as reader
    elif sdk == "cirq":
        from mbqc_compile.optimizing.cirq import layouts as reader
    else:
        from mbqc_compile.optimizing.stim import regions as reader
    return reader.reported_placement(circuit) if start else reader.reported_permutation(circuit)
