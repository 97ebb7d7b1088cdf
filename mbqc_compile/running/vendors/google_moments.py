"""Arrange a circuit for a processor that runs its moments in series, each for as long as its slowest operation."""

from __future__ import annotations

from collections import defaultdict

import cirq

_GATE, _MEASUREMENT, _RESET = range(3)


def _kind(operation: cirq.Operation) -> int:
    if isinstance(operation.gate, cirq.ResetChannel):
        return _RESET
    return _MEASUREMENT if cirq.is_measurement(operation) else _GATE


def in_rounds(circuit: cirq.Circuit) -> cirq.Circuit:
    """The same operations in rounds: all the gates that can run, one moment of measurements, and one of resets.

    A measurement takes as long as a dozen gates, so it pays to let it wait for the others.
    """
    stages: dict[tuple[int, int], list[cirq.Operation]] = defaultdict(list)
    # The round and the kind of each qubit's latest operation.
    latest: dict[cirq.Qid, tuple[int, int]] = defaultdict(lambda: (0, _GATE))
    for operation in circuit.all_operations():
        kind = _kind(operation)
        number, previous = max(latest[qubit] for qubit in operation.qubits)
        stage = number + (kind < previous or kind == previous != _GATE), kind
        stages[stage].append(operation)
        latest.update(dict.fromkeys(operation.qubits, stage))
    return cirq.Circuit(moment for stage in sorted(stages) for moment in cirq.Circuit(stages[stage]))
