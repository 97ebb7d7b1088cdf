"""Let Cirq's multi-controlled X and Z gates borrow a device's spare qubits, which they give back."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence

import cirq

_FEWEST_CONTROLS = 5
# Each flips its last qubit, or that qubit's phase, where the others are 1.
_IS_PHASE = {cirq.X: False, cirq.CNOT: False, cirq.CCX: False, cirq.Z: True, cirq.CZ: True, cirq.CCZ: True}


def _as_ladder(operation: cirq.Operation, spare: Sequence[cirq.Qid]) -> tuple[cirq.OP_TREE, int]:
    """The operation, by lemma 7.2 of Barenco et al. (quant-ph/9503016) if that suits it, and the qubits borrowed."""
    gate, (*controls, target) = operation.gate, operation.qubits or (None,)
    is_wide = isinstance(gate, cirq.ControlledGate) and _FEWEST_CONTROLS <= len(controls) <= len(spare) + 2
    is_phase = next((value for flip, value in _IS_PHASE.items() if is_wide and gate.sub_gate == flip), None)
    if (
        is_phase is None
        or set(cirq.qid_shape(operation)) != {2}
        or len(states := list(gate.control_values.expand())) > 1
    ):
        return operation, 0
    turns = [cirq.X(qubit) for qubit, value in zip(controls, states[0]) if not value] + [cirq.H(target)] * is_phase
    chain = [controls[0], *spare[: len(controls) - 2], target]
    *rungs, top = (cirq.CCX(*qubits) for qubits in zip(controls[1:], chain, chain[1:]))
    return [turns, [top, rungs[:0:-1], rungs] * 2, turns], len(controls) - 2


def with_spare_qubits(
    circuit: cirq.AbstractCircuit, count: int, ignored: Collection[Hashable]
) -> tuple[cirq.AbstractCircuit, list[cirq.Qid]]:
    """The circuit with up to `count` more qubits, and those that it uses."""
    taken = {str(qubit) for qubit in circuit.all_qubits()}
    names = (name for k in range(count + len(taken)) if (name := f"spare {k}") not in taken)
    spare, moments, used = list(map(cirq.NamedQubit, names))[: max(count, 0)], list[cirq.Moment](), 0
    for moment in circuit:
        parts = [(op, 0) if any(tag in ignored for tag in op.tags) else _as_ladder(op, spare) for op in moment]
        borrowed = max((number for _, number in parts), default=0)
        moments += cirq.Circuit(tree for tree, _ in parts) if borrowed else [moment]
        used = max(used, borrowed)
    return cirq.Circuit.from_moments(*moments) if used else circuit, spare[:used]
