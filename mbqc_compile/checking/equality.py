"""What equal means, and the form in which two circuits are compared.

Two circuits are equal if, for every input, they give the same distribution of named results, and with each result
the same state of the qubits. With inputs in |0> that is the only input, and a qubit whose last operation in the
reference is a measurement counts by its result alone.

A circuit with its measurements deferred is a unitary U on more wires. All that can be seen of it is ⟨U†gU⟩, for g a
product of *observables*: X and Z on each qubit whose state counts, and the parity of Z that is each named result. So
two circuits are equal exactly if those values are, for every product and input. Whatever commutes with all observables
at the end, such as a phase before a measurement, is no difference, and nor is the order of the hidden wires.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.running_frame import Pauli
from mbqc_compile.checking.deferring import deferred, with_ancillas, with_slots
from mbqc_compile.checking.results import Parity, named_results
from mbqc_compile.model.circuit import Circuit

SUBJECT, REFERENCE = 0, 1


@dataclass(frozen=True)
class Pair:
    """Two unitary circuits on the same wires, of which the first `inputs` are open and the others start in |0>.

    The state of the wires in `kept` counts. Their readouts have the same names, and read only other wires.
    """

    subject: Circuit
    reference: Circuit
    inputs: int
    kept: tuple[int, ...]

    @property
    def circuits(self) -> tuple[Circuit, Circuit]:
        return self.subject, self.reference

    @property
    def wires(self) -> int:
        return self.subject.wires

    @property
    def is_unitary(self) -> bool:
        """Whether all of the output's state counts."""
        return len(self.kept) == self.wires and self.reads_alike

    @cached_property
    def results(self) -> tuple[dict[str, Parity], dict[str, Parity]]:
        return named_results(self.subject.readout, self.reference.readout)

    @property
    def reads_alike(self) -> bool:
        """Whether each result comes from the same wires, so that equal unitaries make equal circuits."""
        return self.results[SUBJECT] == self.results[REFERENCE]

    def observables(self, side: int) -> dict[str, Pauli]:
        found = {f"X{q}": (1 << q, 0, 0) for q in self.kept} | {f"Z{q}": (0, 1 << q, 0) for q in self.kept}
        return found | {name: (0, wires, 2 * flip) for name, (wires, flip) in self.results[side].items()}

    @cached_property
    def idle(self) -> int:
        """A mask of the kept wires that the reference leaves in |0> by never touching them."""
        touched = set(self.reference.gates[:, 1:3].ravel().tolist())
        return sum(1 << q for q in self.kept if q >= self.inputs and q not in touched)


def finally_measured(circuit: Circuit) -> set[int]:
    """The outputs whose last operation is a measurement."""
    found = {source for source in circuit.readout.sources if 0 <= source < circuit.outputs}
    if circuit.records:
        last = {}
        for op, a, b, _ in circuit.gates.tolist():
            last[a] = last[b] = op
        found |= {q for q, op in last.items() if op == gates.MEASURE and q < circuit.outputs}
    return found


def _with_records_for(circuit: Circuit, outputs: Collection[int]) -> Circuit:
    """The final measurements of these outputs become records, which leaves the collapsed qubits to be compared."""
    moved = sorted(set(circuit.readout.sources).intersection(outputs))
    first = circuit.outputs + circuit.records
    slots = dict(enumerate(range(first))) | {q: first + k for k, q in enumerate(moved)}
    rows = gates.gate_array((gates.MEASURE, q, q, circuit.records + k) for k, q in enumerate(moved))
    changed = replace(circuit, gates=gates.join([circuit.gates, rows]), records=circuit.records + len(moved))
    return replace(changed, readout=with_slots(circuit.readout, slots))


def pair_of(subject: Circuit, reference: Circuit, inputs: int, discarded: Collection[int] = ()) -> Pair:
    """The readouts must list the same bits in the same order. The state of the `discarded` outputs does not count."""
    mine, theirs = (zip(side.readout.sources, side.readout.flips) for side in (subject, reference))
    # A qubit that both read into one bit at the end is in the state that this bit says.
    settled = {one[0] for one, other in zip(mine, theirs) if one == other}
    kept = set(range(reference.outputs)).difference(settled, discarded)
    first, second = (deferred(_with_records_for(side, kept)) for side in (subject, reference))
    wires = max(first.wires, second.wires)
    return Pair(with_ancillas(first, wires), with_ancillas(second, wires), inputs, tuple(sorted(kept)))
