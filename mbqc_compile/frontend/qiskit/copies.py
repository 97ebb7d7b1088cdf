"""Copy Qiskit operations so that nothing mutable is shared. Qiskit's own copies share matrices and operators."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Operation
from qiskit.circuit.library import C3XGate, get_standard_gate_name_mapping
from qiskit.quantum_info import SparseObservable
from qiskit.quantum_info.operators.base_operator import BaseOperator
from qiskit.quantum_info.states.quantum_state import QuantumState
from qiskit.synthesis import EvolutionSynthesis

_VALUES = (np.ndarray, BaseOperator, QuantumState, SparseObservable, EvolutionSynthesis, dict, set)


@cache
def _standard_gates() -> dict[str, Any]:
    gates = {**get_standard_gate_name_mapping(), "mcx": C3XGate()}
    return {name: getattr(gate, "_standard_gate", None) for name, gate in gates.items()}


def standard_instruction(
    name: str, qubits: Sequence[Any], parameters: Sequence[Any] = (), label: str | None = None
) -> CircuitInstruction:
    """A standard gate, with no Python object made for it."""
    return CircuitInstruction.from_standard(_standard_gates()[name], qubits, parameters, label)


def empty_like(circuit: QuantumCircuit) -> QuantumCircuit:
    result = circuit.copy_empty_like()
    result.metadata = copy.deepcopy(circuit.metadata)
    return result


class Copier:
    """Each object is copied once, so definitions that are nested deeply do not multiply."""

    def __init__(self) -> None:
        # Each entry holds its original too, so that no other object takes the same id.
        self._copies: dict[int, tuple[Any, Any]] = {}

    def instruction(self, item: CircuitInstruction, qubits: Sequence[Any]) -> CircuitInstruction:
        if item.is_standard_gate():
            return standard_instruction(item.name, qubits, item.params, item.label)
        return item.replace(operation=self._copy(item.operation), qubits=qubits)

    def _copy(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._copy(part) for part in value]
        if isinstance(value, _VALUES):
            return copy.deepcopy(value)
        if not isinstance(value, QuantumCircuit | Operation) or not getattr(value, "mutable", True):
            return value
        if id(value) not in self._copies:
            self._copies[id(value)] = (
                value,
                self._circuit(value) if isinstance(value, QuantumCircuit) else self._of(value),
            )
        return self._copies[id(value)][1]

    def _circuit(self, circuit: QuantumCircuit) -> QuantumCircuit:
        result = empty_like(circuit)
        result._data.extend([self.instruction(item, item.qubits) for item in circuit.data])
        return result

    def _of(self, operation: Any) -> Any:
        if getattr(operation, "blocks", None):
            return operation.replace_blocks([self._circuit(body) for body in operation.blocks])
        result = copy.copy(operation)
        vars(result).update({name: self._copy(value) for name, value in vars(result).items()})
        return result
