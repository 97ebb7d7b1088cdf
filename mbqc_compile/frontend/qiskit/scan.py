"""Go through a long Qiskit circuit once, so that all further work is for each distinct instruction."""

from __future__ import annotations

from collections.abc import Hashable

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction

from mbqc_compile.frontend.qiskit.parameter_keys import parameter_key


def distinct_instructions(circuit: QuantumCircuit) -> tuple[list[CircuitInstruction], list[int]]:
    """The instructions without repeats, and for each place in the circuit the index of its instruction.

    Only standard gates count as repeats, where their parameters, qubits and labels agree.

    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.h([0, 1, 0])
    >>> distinct, order = distinct_instructions(circuit)
    >>> len(distinct), order
    (2, [0, 1, 0])
    """
    distinct: list[CircuitInstruction] = []
    order: list[int] = []
    known: dict[Hashable, int] = {}
    for item in circuit.data:
        index = count = len(distinct)
        if item.is_standard_gate():
            index = known.setdefault((item.name, item.qubits, item.label, parameter_key(item.params)), count)
        if index == count:
            distinct.append(item)
        order.append(index)
    return distinct, order
