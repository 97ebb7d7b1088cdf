"""A transpiled Qiskit circuit in the terms of the model of error."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from mbqc_compile.devices.errors import TYPICAL_COUPLER, TYPICAL_QUBIT, Event, with_typical_figures
from mbqc_compile.devices.reading import pauli_error_of
from mbqc_compile.model.chip import Chip, Operation

_FREE = frozenset(("rz", "p", "u1", "z", "s", "sdg", "t", "tdg", "barrier", "delay", "store", "global_phase"))


class QiskitEvents:
    """An instruction has the target's figures if that reports any, and otherwise those of its kind on the chip.

    With no chip, `width` typical qubits are all coupled.
    """

    def __init__(self, chip: Chip | None, target: Any, width: int) -> None:
        self._chip, self._target = chip and with_typical_figures(chip), target
        self.qubits = self._chip.qubits if self._chip else (TYPICAL_QUBIT,) * width

    def of(self, circuit: Any, sites: Sequence[int] | None = None) -> list[Event]:
        """Each block of control flow counts once."""
        site, events = dict(zip(circuit.qubits, sites or range(circuit.num_qubits))), []
        known: dict[tuple[str, Any], Event] = {}
        for item in circuit.data:
            key = item.name, item.qubits
            if (event := known.get(key)) is None:
                qubits = tuple([site[qubit] for qubit in item.qubits])
                if item.is_control_flow():
                    events += [event for body in item.operation.blocks for event in self.of(body, qubits)]
                    continue
                event = known[key] = qubits, self._operation(item.name, qubits)
            if event[1] != (0, 0) or len(event[0]) > 1:
                events.append(event)
        return events

    def _operation(self, name: str, qubits: tuple[int, ...]) -> Operation:
        if name in _FREE or not qubits:
            return Operation()
        if len(qubits) > 1:
            pair = min(qubits), max(qubits)
            typical = self._chip.all_couplers.get(pair, TYPICAL_COUPLER) if self._chip else TYPICAL_COUPLER
        else:
            qubit = self.qubits[qubits[0]]
            typical = qubit.measure if name.startswith("measure") else qubit.reset if name == "reset" else qubit.gate
        properties = self._target[name].get(qubits) if self._target is not None and name in self._target else None
        is_gate = not name.startswith(("measure", "reset"))
        reported = pauli_error_of(properties, len(qubits) * is_gate)
        return Operation(reported.error or typical.error, reported.seconds or typical.seconds)
