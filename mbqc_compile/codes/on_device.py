"""A code's logical state on the qubits and couplers of a device."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from mbqc_compile.backend.plan import plan_circuit
from mbqc_compile.backend.program import write_program
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.optimizing.optimize import optimize, output_permutation
from mbqc_compile.running.registry import chip_of
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.networks.network import Z
from mbqc_compile.synthesis.networks.unitary import Stretch
from mbqc_compile.synthesis.options import Ends, SynthesisOptions
from mbqc_compile.synthesis.regions.device_regions import check_width
from mbqc_compile.synthesis.states.reducing import reduce_between

if TYPE_CHECKING:
    from mbqc_compile.devices.reading import DeviceLike


def placed_state(circuit: Circuit, target: str, device: DeviceLike, effort: Any) -> Any:
    """What Clifford gates make of |0...0>, on the qubits where that has the fewest predicted errors."""
    chip, n = chip_of(device), circuit.wires
    if circuit.d != 2:
        raise MBQCError(f"A device has qubits only, and this code has dimension {circuit.d}. Leave out `device`.")
    check_width(n, chip)
    if target == "stim":
        from mbqc_compile.optimizing.stim.regions import report

        # `optimize` takes the qubits of a Stim circuit for the device's own, so it would not place them.
        options, ends = SynthesisOptions(effort, cost="error"), Ends((Z,) * n, (0,) * n)
        found, _, end = reduce_between(Stretch(n, circuit.gates), ends, options, chip, place=True)
        placed = replace(circuit, wires=chip.size, inputs=chip.size, outputs=chip.size, gates=found.gates)
        return report(write_program(plan_circuit(placed), target).circuit, end.tolist())
    free = write_program(plan_circuit(circuit), "cirq" if target == "cirq" else "qiskit").circuit
    result = optimize(free, effort, cost="error", device=chip, inputs="zero")  # type: ignore[arg-type]
    if target != "qasm3":
        return result
    from mbqc_compile.backend.to_qasm3 import write_qasm3

    return write_qasm3(
        result, wires={"start": output_permutation(result, start=True), "end": output_permutation(result)}
    )
