"""Rewrite the Clifford regions of a Cirq circuit."""

from __future__ import annotations

import cmath
import math
from collections.abc import Collection, Hashable
from dataclasses import replace

import cirq
import numpy as np

from mbqc_compile.backend.to_cirq import gate_on
from mbqc_compile.frontend.cirq_gates import CirqGates
from mbqc_compile.synthesis.clifford import SynthesisOptions
from mbqc_compile.synthesis.regions import Item, RegionRewriter

_TAG = "mbqc_permutation="


def reported_permutation(circuit: cirq.AbstractCircuit) -> list[int]:
    for tag in circuit.tags:
        if isinstance(tag, str) and tag.startswith(_TAG):
            return [int(wire) for wire in tag.removeprefix(_TAG).split()]
    return list(range(len(circuit.all_qubits())))


def optimize_cirq(
    circuit: cirq.AbstractCircuit,
    options: SynthesisOptions,
    tolerance: float,
    ignored: Collection[Hashable] = (),
    deep: bool = True,
) -> cirq.AbstractCircuit:
    qubits = sorted(circuit.all_qubits())
    index, translator = {qubit: q for q, qubit in enumerate(qubits)}, CirqGates(2, tolerance)

    def item(operation: cirq.Operation) -> Item:
        wires, inner = tuple(index[qubit] for qubit in operation.qubits), operation.untagged
        if not any(tag in ignored for tag in operation.tags):
            if deep and isinstance(inner, cirq.CircuitOperation):
                body = optimize_cirq(inner.circuit, replace(options, permute=False), tolerance, ignored)
                operation = inner.replace(circuit=body).with_tags(*operation.tags)
            elif inner.gate is not None and wires and set(cirq.qid_shape(inner)) == {2}:
                template = None if cirq.is_parameterized(inner) else translator.template(inner)
                if template is not None and not template.angles and not math.isnan(template.phase):
                    return Item(operation, wires, template.rows, template.phase)
        return Item(operation, wires, is_classical=bool(cirq.measurement_keys_touched(operation)))

    items = [item(operation) for operation in circuit.all_operations()]
    rewritten = RegionRewriter(options).rewrite(items, len(qubits))
    if not rewritten.changed:
        updated = iter(items)
        result = cirq.Circuit(cirq.Moment(next(updated).operation for _ in moment) for moment in circuit)
    else:
        operations: list[cirq.Operation] = []
        for step in rewritten.steps:
            if isinstance(step, np.ndarray):
                operations += [gate_on(op, a, b, w, qubits) for op, a, b, w in step.tolist()]
            else:
                operations.append(step[0].operation.with_qubits(*(qubits[q] for q in step[1])))
        # A qubit whose gates all cancelled must stay in the circuit.
        used = {qubit for operation in operations for qubit in operation.qubits}
        operations += [cirq.I(qubit) for qubit in qubits if qubit not in used]
        if abs(rewritten.phase) > 1e-14:
            operations.append(cirq.global_phase_operation(cmath.exp(1j * rewritten.phase)))
        result = cirq.Circuit(operations)
    tags = list(circuit.tags)
    if options.permute:
        total = [rewritten.permutation[q] for q in reported_permutation(circuit)]
        tags = [tag for tag in tags if not str(tag).startswith(_TAG)] + [_TAG + " ".join(map(str, total))]
    result = result.with_tags(*tags)
    return result.freeze() if isinstance(circuit, cirq.FrozenCircuit) else result
