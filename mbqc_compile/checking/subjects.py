"""Read what is to be checked, and what it is checked against."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from mbqc_compile.checking.alignment import logical_qubits, on_logical_wires, wirings
from mbqc_compile.checking.cancelling import LAST_DIGITS, without_last_digits
from mbqc_compile.checking.deferring import with_ancillas
from mbqc_compile.checking.equality import finally_measured
from mbqc_compile.checking.exact import check_shapes
from mbqc_compile.checking.leftover import excess_over_clifford
from mbqc_compile.checking.results import in_order_of
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.model.circuit import NO_READOUT, Circuit
from mbqc_compile.model.experiment import as_experiment
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.merging import merge_rotations
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import LimitError, MBQCError, listing
from mbqc_compile.support.sdks import sdk_of

if TYPE_CHECKING:
    import cirq
    import stim
    from qiskit import QuantumCircuit
    from qiskit.quantum_info import Clifford

    Checkable = Pattern | Graph | QuantumCircuit | Clifford | cirq.AbstractCircuit | stim.Circuit

# Each block that Qiskit's levels 2 and 3 round moves the map by up to about 3e-5.
_TRANSPILED_DISTANCE, _MOST_TRANSPILED_DISTANCE = 1e-3, 4e-3
_DROPPED_BY_QISKIT = 6e-5
_NATIVE_GATES = {"cx", "cz", "ecr", "id", "r", "rx", "ry", "rz", "rzz", "sx", "u", "u1", "u2", "u3", "x"}
_NO_GATES = {"barrier", "delay", "measure", "reset"}


@dataclass(frozen=True)
class Subjects:
    """`subject` and `reference` have the same wires. `source` is the SDK's circuit if `reference` is on its wires.

    `readings` has each SDK circuit that was read, with the gate list that it was read as. `rounding` bounds how far
    that has moved them. The state of the `discarded` outputs does not count.
    """

    subject: Scheme | Circuit
    reference: Circuit
    source: Any
    readings: list[tuple[Any, Circuit]]
    rounding: float = 0.0
    discarded: frozenset[int] = frozenset()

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


def transpiled_distance(reference: Circuit) -> float:
    """What Qiskit may round away: more where the source has rotations too small for it, as a wide QFT has."""
    excesses = [excess_over_clifford(rotation.angle) for rotation in merge_rotations(reference, LAST_DIGITS).rotations]
    dropped = sum(excess for excess in excesses if excess < _DROPPED_BY_QISKIT)
    return min(_TRANSPILED_DISTANCE + dropped, _MOST_TRANSPILED_DISTANCE)


def source_circuit(source: Any, drop_noise: bool) -> Circuit:
    """What to compare against: a circuit gate for gate, with nothing merged, or a pattern's own map."""
    if isinstance(source, Pattern | Graph):
        return as_circuit(source._scheme)
    return read_unmerged(source, drop_noise=drop_noise)


def _read_closely(source: Any, drop_noise: bool) -> tuple[Circuit, float]:
    """As `source_circuit`, but with only the last digits rounded, and a bound on how far that moves the map."""
    if isinstance(source, Pattern | Graph):
        return as_circuit(source._scheme), 0.0
    try:
        return without_last_digits(read_unmerged(source, 0.0, drop_noise))
    except LimitError:
        raise
    except MBQCError:
        # A qudit gate that is given by a rough matrix can only be read as the Clifford gate next to it.
        circuit = read_unmerged(source, drop_noise=drop_noise)
        return circuit, DEFAULT_TOLERANCE * len(circuit.gates)


def with_readout_of(subject: Scheme | Circuit, reference: Circuit) -> Scheme | Circuit:
    """The subject with its bits in the reference's order. A hand-built pattern has none, and borrows the readout."""
    if _is_hand_built(subject) and not reference.records:
        return replace(subject, readout=reference.readout)
    readout = in_order_of(subject.readout, reference.readout)
    return subject if readout is subject.readout else replace(subject, readout=readout)


def _is_hand_built(pattern: Scheme | Circuit) -> bool:
    return pattern.readout == NO_READOUT and not pattern.readout.is_of_a_circuit and not pattern.records


def read_subjects(given: Any, against: Any, drop_noise: bool, from_zero: bool = False) -> list[Subjects]:
    """The two on the same wires, in each way in which they may be related. There is seldom more than one."""
    reference, rounding = _read_closely(against, drop_noise)
    source = None if isinstance(against, Pattern | Graph) else against
    readings = [] if source is None else [(source, reference)]
    # A foliated experiment has results and no outputs, so the reference is compared on its results too.
    has_lost_outputs = isinstance(given, Pattern) and reference.outputs and not given.outputs
    if has_lost_outputs and (experiment := as_experiment(replace(reference, inputs=0))):
        reference, source = experiment.circuit, None
    measured = finally_measured(reference) if from_zero else set()
    if isinstance(given, Pattern | Graph) or given is against:
        subject = given._scheme if isinstance(given, Pattern | Graph) else reference
        if source is None and _is_hand_built(reference) and not subject.records:
            reference = replace(reference, readout=subject.readout)
        found = Subjects(with_readout_of(subject, reference), reference, source, readings, rounding)
        return [replace(found, discarded=frozenset(measured))]
    circuit, more = _read_closely(given, drop_noise)
    readings.append((given, circuit))
    related = []
    for mine, theirs in wirings(given, circuit, against, reference):
        first, second = on_logical_wires(circuit, mine), on_logical_wires(reference, theirs)
        if first.inputs == second.inputs:
            first, second = with_ancillas(first, second.outputs), with_ancillas(second, first.outputs)
        if source is None and _is_hand_built(second) and not first.records:
            second = replace(second, readout=first.readout)
        own, discarded = source if theirs.is_plain(reference) else None, logical_qubits(measured, theirs)
        related.append(Subjects(with_readout_of(first, second), second, own, readings, rounding + more, discarded))
    return related


def on_zero_inputs(subjects: Subjects) -> Subjects:
    subject = as_circuit(subjects.subject) if isinstance(subjects.subject, Scheme) else subjects.subject
    return replace(subjects, subject=replace(subject, inputs=0))
