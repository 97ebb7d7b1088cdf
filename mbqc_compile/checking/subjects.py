"""Read what is to be checked, and what it is checked against."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from mbqc_compile.checking.alignment import on_logical_wires, reported_placement, with_ancillas
from mbqc_compile.checking.exact import check_shapes, with_readout_of
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import MBQCError, listing
from mbqc_compile.support.sdks import sdk_of

if TYPE_CHECKING:
    import cirq
    import stim
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import Clifford

    Checkable = Pattern | Graph | QuantumCircuit | Clifford | cirq.AbstractCircuit | stim.Circuit

# Each block that Qiskit's levels 2 and 3 round moves the map by up to about 3e-5.
TRANSPILED_DISTANCE = 1e-3
_NATIVE_GATES = {"cx", "cz", "ecr", "id", "r", "rx", "ry", "rz", "rzz", "sx", "u", "u1", "u2", "u3", "x"}
_NO_GATES = {"barrier", "delay", "measure", "reset"}


@dataclass(frozen=True)
class Subjects:
    """`subject` and `reference` have the same wires. `source` is the SDK's circuit if `reference` is on its wires.

    `readings` has each SDK circuit that was read, with the gate list that it was read as.
    """

    subject: Scheme | Circuit
    reference: Circuit
    source: Any
    readings: list[tuple[Any, Circuit]]

    @property
    def inputs(self) -> int:
        return check_shapes(self.subject, self.reference)

    def require_bound(self) -> None:
        if names := sorted({symbol.name for symbol in self.subject.symbols + self.reference.symbols}):
            raise MBQCError(f"Cannot run with the unbound parameters {listing(names)}. Bind them, or use no backend.")


def is_transpiled(circuit: Any) -> bool:
    """Whether it is a Qiskit circuit that has a layout, or only the gates that devices offer."""
    if sdk_of(circuit) != "qiskit":
        return False
    return circuit.layout is not None or circuit.count_ops().keys() <= _NATIVE_GATES | _NO_GATES


def source_circuit(source: Any, drop_noise: bool) -> Circuit:
    """What to compare against: a circuit gate for gate, with nothing merged, or a pattern's own map."""
    if isinstance(source, Pattern | Graph):
        return as_circuit(source._scheme)
    return read_unmerged(source, drop_noise=drop_noise)


def read_subjects(given: Any, against: Any, drop_noise: bool) -> Subjects:
    """Where a circuit is checked against another, the layout or permutation that each reports is undone."""
    reference, source = source_circuit(against, drop_noise), None if isinstance(against, Pattern | Graph) else against
    readings = [] if source is None else [(source, reference)]
    if isinstance(given, Pattern | Graph):
        return Subjects(with_readout_of(given._scheme, reference), reference, source, readings)
    if given is against:
        return Subjects(reference, reference, source, readings)
    subject = source_circuit(given, drop_noise)
    readings.append((given, subject))
    mine, theirs = reported_placement(given), reported_placement(against)
    if mine is not None:
        subject = on_logical_wires(subject, mine)
    # Otherwise the subject was made from the reference's own wires.
    if theirs is not None and len(theirs[0]) == subject.inputs:
        reference, source = on_logical_wires(reference, theirs), None
    if (mine or theirs) and subject.inputs == reference.inputs:
        subject, reference = with_ancillas(subject, reference.outputs), with_ancillas(reference, subject.outputs)
    return Subjects(with_readout_of(subject, reference), reference, source, readings)


def on_zero_inputs(subjects: Subjects) -> Subjects:
    subject = as_circuit(subjects.subject) if isinstance(subjects.subject, Scheme) else subjects.subject
    return replace(subjects, subject=replace(subject, inputs=0))
