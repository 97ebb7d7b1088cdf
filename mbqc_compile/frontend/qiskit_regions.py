"""Rewrite the Clifford regions of a Qiskit circuit."""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.quantum_info import Clifford

from mbqc_compile.backend.to_qiskit import instructions
from mbqc_compile.frontend.qiskit_gates import PRIMITIVES, QiskitGates
from mbqc_compile.synthesis.clifford import SynthesisOptions
from mbqc_compile.synthesis.regions import Item, RegionRewriter, Synthesiser

_NEVER_CLIFFORD = ("t", "tdg", "ccx", "ccz", "cswap", "ch", "cs", "csdg", "csx")
_ROWS = {name: [(op, 0, int(name in ("cx", "cz", "swap")), w)] for name, (op, w) in PRIMITIVES.items()}


class QiskitRewriter:
    def __init__(self, options: SynthesisOptions, tolerance: float, synthesiser: Synthesiser | None = None) -> None:
        self.gates, self.size_is_checked = QiskitGates(tolerance), False
        self.outer = RegionRewriter(options, synthesiser=synthesiser)
        # A body must leave each qubit where it found it.
        self.inner = RegionRewriter(replace(options, permute=False))
        self.changed = False

    def rewrite(self, circuit: QuantumCircuit, is_body: bool = False) -> tuple[QuantumCircuit, list[int]]:
        qubits = list(circuit.qubits)
        index = {qubit: q for q, qubit in enumerate(qubits)}
        items = [self._item(circuit, item, tuple([index[qubit] for qubit in item.qubits])) for item in circuit.data]
        rewritten = (self.inner if is_body else self.outer).rewrite(items, len(qubits))
        self.changed |= rewritten.changed
        result = circuit.copy_empty_like()
        result.global_phase += rewritten.phase
        steps = rewritten.steps if rewritten.changed else [(item, list(item.qubits)) for item in items]
        for step in steps:
            if isinstance(step, np.ndarray):
                for instruction in instructions(step.tolist(), qubits):
                    result._append(instruction)
            else:
                result._append(step[0].operation.replace(qubits=[qubits[q] for q in step[1]]))
        return result, rewritten.permutation

    def _item(self, circuit: QuantumCircuit, item: Any, qubits: tuple[int, ...]) -> Item:
        if item.is_standard_gate():
            if item.name in _ROWS:
                return Item(item, qubits, _ROWS[item.name])
            if item.name in _NEVER_CLIFFORD or item.is_parameterized() or not qubits:
                return Item(item, qubits)
        elif item.is_control_flow():
            bodies = [self.rewrite(body, is_body=True)[0] for body in item.operation.blocks]
            return Item(item.replace(operation=item.operation.replace_blocks(bodies)), qubits, is_classical=True)
        elif not isinstance(item.operation, Gate | Clifford) or not qubits:
            return Item(item, qubits, is_classical=bool(item.clbits) or item.name == "store")
        elif not self.size_is_checked:
            self.gates.check_size(circuit)
            self.size_is_checked = True
        template = self.gates.template(item)
        if template is None or template.angles or math.isnan(template.phase):
            return Item(item, qubits)
        return Item(item, qubits, template.rows, template.phase)


def optimize_qiskit(circuit: QuantumCircuit, options: SynthesisOptions, tolerance: float) -> QuantumCircuit:
    result, permutation = QiskitRewriter(options, tolerance).rewrite(circuit)
    result.metadata = copy.deepcopy(circuit.metadata)
    if options.permute:
        # A circuit that was permuted before keeps reporting where its first source's qubits are.
        earlier = result.metadata.get("permutation")
        is_ours = isinstance(earlier, list) and sorted(map(str, earlier)) == sorted(map(str, permutation))
        result.metadata["permutation"] = [permutation[int(q)] for q in earlier] if is_ours else permutation
    return result
