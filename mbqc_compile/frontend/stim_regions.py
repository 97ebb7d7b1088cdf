"""Rewrite the Clifford regions of a Stim circuit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import stim

from mbqc_compile.backend.to_stim import gate_line
from mbqc_compile.frontend.stim_scan import expansion
from mbqc_compile.support.limits import enforce
from mbqc_compile.synthesis.clifford import SynthesisOptions
from mbqc_compile.synthesis.regions import Item, RegionRewriter

_TAG = "mbqc_permutation"


def _is_report(instruction: Any) -> bool:
    return instruction.name == "I" and instruction.tag == _TAG


def reported_permutation(circuit: stim.Circuit) -> list[int]:
    """An identity gate at the end lists the wires of the logical qubits."""
    if len(circuit) and _is_report(circuit[-1]):
        return [target.value for target in circuit[-1].targets_copy()]
    return list(range(circuit.num_qubits))


def _items(circuit: stim.Circuit, options: SynthesisOptions) -> Iterator[Item]:
    for instruction in circuit:
        if isinstance(instruction, stim.CircuitRepeatBlock):
            body = optimize_stim(instruction.body_copy(), replace(options, permute=False))
            block = stim.CircuitRepeatBlock(instruction.repeat_count, body, tag=instruction.tag)
            yield Item(block, tuple(range(body.num_qubits)), is_classical=True)
            continue
        data, targets = stim.gate_data(instruction.name), instruction.targets_copy()
        if (
            data.is_unitary
            and not instruction.tag
            and not data.takes_pauli_targets
            and all(t.is_qubit_target for t in targets)
        ):
            for group in instruction.target_groups():
                yield Item(instruction.name, tuple(target.value for target in group), expansion(instruction.name))
        elif not (options.permute and _is_report(instruction)):
            qubits = () if instruction.name == "MPAD" else (target.qubit_value for target in targets)
            yield Item(instruction, tuple(dict.fromkeys(q for q in qubits if q is not None)), is_classical=True)


def _moved(instruction: Any, wire: dict[int, int]) -> Any:
    def moved(target: stim.GateTarget) -> stim.GateTarget:
        if target.qubit_value not in wire:
            return target
        return stim.target_pauli(wire[target.value], target.pauli_type, target.is_inverted_result_target)

    if isinstance(instruction, stim.CircuitRepeatBlock):
        body = stim.Circuit()
        for part in instruction.body_copy():
            body.append(_moved(part, wire))
        return stim.CircuitRepeatBlock(instruction.repeat_count, body, tag=instruction.tag)
    if instruction.name == "MPAD":
        return instruction
    targets = [moved(target) for target in instruction.targets_copy()]
    return stim.CircuitInstruction(instruction.name, targets, instruction.gate_args_copy(), tag=instruction.tag)


def optimize_stim(circuit: stim.Circuit, options: SynthesisOptions) -> stim.Circuit:
    wires = circuit.num_qubits
    enforce("qubits", wires, "The circuit")
    rewritten = RegionRewriter(options, keep_phase=False).rewrite(list(_items(circuit, options)), wires)
    result, lines = stim.Circuit(), []
    for step in rewritten.steps:
        if isinstance(step, np.ndarray):
            lines += [gate_line(*row) for row in step.tolist()]
        elif isinstance(step[0].operation, str):
            lines.append(f"{step[0].operation} {' '.join(map(str, step[1]))}")
        else:
            # Appending objects, not their text, keeps every digit of a noise probability.
            result.append_from_stim_program_text("\n".join(lines))
            result.append(_moved(step[0].operation, dict(zip(step[0].qubits, step[1]))))
            lines = []
    result.append_from_stim_program_text("\n".join(lines))
    if options.permute:
        result.append("I", [rewritten.permutation[q] for q in reported_permutation(circuit)], tag=_TAG)
    elif result.num_qubits < wires:
        result.append("I", [wires - 1])
    return result
