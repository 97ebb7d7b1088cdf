"""Rewrite the Clifford regions of a Stim circuit."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

import stim

from mbqc_compile.frontend.stim.scan import expansion
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.limits import enforce
from mbqc_compile.synthesis.networks.network import X, Y, Z
from mbqc_compile.synthesis.regions.device_regions import check_width, rewrite_on_device
from mbqc_compile.synthesis.regions.items import Effect, Item
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter, new_gates
from mbqc_compile.synthesis.states.ends import IDLE

_TAG = "mbqc_permutation"
_NAMES = {
    **{"sdg": "S_DAG", "sx": "SQRT_X", "sxdg": "SQRT_X_DAG"},
    **{name: name.upper() for name in ("h", "s", "x", "y", "z", "cx", "cz", "swap")},
}
_BASES = {"": Z, "X": X, "Y": Y}
_EFFECTS = {
    **dict.fromkeys(("TICK", "QUBIT_COORDS"), IDLE),
    **{f"M{name}": Effect(reads=letter) for name, letter in _BASES.items()},
    **{f"R{name}": Effect(leaves=letter) for name, letter in _BASES.items()},
    **{f"MR{name}": Effect(letter, letter) for name, letter in _BASES.items()},
}


def _is_report(instruction: Any) -> bool:
    return instruction.name == "I" and instruction.tag == _TAG


def _has_report(circuit: stim.Circuit) -> bool:
    return len(circuit) > 0 and _is_report(circuit[-1])


def reported_permutation(circuit: stim.Circuit) -> list[int]:
    """An identity gate at the end lists the wires of the logical qubits."""
    if _has_report(circuit):
        return [target.value for target in circuit[-1].targets_copy()]
    return list(range(circuit.num_qubits))


def report(circuit: stim.Circuit, wires: list[int]) -> stim.Circuit:
    circuit.append("I", wires, tag=_TAG)
    return circuit


def reported_placement(circuit: stim.Circuit) -> list[int]:
    return list(range(len(reported_permutation(circuit))))


def _links(instruction: Any) -> Iterator[tuple[int, ...]]:
    """The pairs of qubits that need a coupler."""
    if isinstance(instruction, stim.CircuitRepeatBlock):
        yield from (link for inner in instruction.body_copy() for link in _links(inner))
    elif (data := stim.gate_data(instruction.name)).is_two_qubit_gate and (
        data.is_unitary or data.produces_measurements
    ):
        pairs = (tuple(target.qubit_value for target in group) for group in instruction.target_groups())
        yield from (pair for pair in pairs if None not in pair)


def _items(instruction: Any, wires: int, on_device: bool, known: dict[Hashable, Item]) -> Iterator[Item]:
    """Equal gates get one item, which `known` holds."""
    if isinstance(instruction, stim.CircuitRepeatBlock) or instruction.name == "TICK":
        # No gate leaves its layer, and a block may hold layers.
        links = list(_links(instruction)) if on_device else []
        yield Item(
            instruction,
            tuple(range(wires)),
            is_classical=True,
            inner_links=links,
            effect=_EFFECTS.get(instruction.name),
        )
        return
    name, data, targets = instruction.name, stim.gate_data(instruction.name), instruction.targets_copy()
    is_plain = data.is_unitary and not instruction.tag and not data.takes_pauli_targets
    if is_plain and all(target.is_qubit_target for target in targets):
        rows, written = expansion(name), 1 if data.is_two_qubit_gate else None
        values = [target.value for target in targets]
        for qubits in zip(values[::2], values[1::2]) if data.is_two_qubit_gate else zip(values):
            if (item := known.get((name, qubits))) is None:
                item = known[name, qubits] = Item(name, qubits, rows, written=written)
            yield item
    elif on_device and any(_links(instruction)):
        for group in instruction.target_groups():
            pair = stim.CircuitInstruction(name, group, instruction.gate_args_copy(), tag=instruction.tag)
            yield Item(pair, _qubits(group), is_classical=True, inner_links=list(_links(pair)))
    else:
        yield Item(
            instruction, () if name == "MPAD" else _qubits(targets), is_classical=True, effect=_EFFECTS.get(name)
        )


def _qubits(targets: list[stim.GateTarget]) -> tuple[int, ...]:
    return tuple(dict.fromkeys(target.qubit_value for target in targets if target.qubit_value is not None))


def _moved(instruction: Any, wire: dict[int, int]) -> Any:
    def moved(target: stim.GateTarget) -> stim.GateTarget:
        if target.qubit_value not in wire:
            return target
        return stim.target_pauli(wire[target.value], target.pauli_type, target.is_inverted_result_target)

    if not wire:
        return instruction
    if isinstance(instruction, stim.CircuitRepeatBlock):
        body = stim.Circuit()
        for part in instruction.body_copy():
            body.append(_moved(part, wire))
        return stim.CircuitRepeatBlock(instruction.repeat_count, body, tag=instruction.tag)
    if instruction.name == "MPAD":
        return instruction
    targets = [moved(target) for target in instruction.targets_copy()]
    return stim.CircuitInstruction(instruction.name, targets, instruction.gate_args_copy(), tag=instruction.tag)


def _rewrite(
    circuit: stim.Circuit, rewriter: RegionRewriter, wires: int, chip: Chip | None
) -> tuple[stim.Circuit, list[int]]:
    items: list[Item] = []
    times: list[int] = []
    known: dict[Hashable, Item] = {}
    for instruction in circuit:
        if not (rewriter.options.permute and _is_report(instruction)):
            for item in _items(instruction, wires, chip is not None, known):
                # Nothing may come between the cases of one correlated error, so they share a time.
                is_case = instruction.name == "ELSE_CORRELATED_ERROR" and items and items[-1].rows is None
                times.append(times[-1] if is_case else len(items))
                items.append(item)
    rewritten = rewrite_on_device(rewriter, items, wires, times, chip)
    result, lines = stim.Circuit(), []
    for step in rewritten.steps:
        if not isinstance(step, tuple):
            lines += [f"{_NAMES[name]} {a}" + f" {b}" * (a != b) for name, a, b, _ in new_gates(step)]
        elif isinstance(operation := step[0].operation, str):
            lines.append(f"{operation} {' '.join(map(str, step[1]))}")
        else:
            if isinstance(operation, stim.CircuitRepeatBlock):
                local = None if chip is None else chip.among(step[1])
                body = _rewrite(operation.body_copy(), rewriter.in_place(), wires, local)[0]
                operation = stim.CircuitRepeatBlock(operation.repeat_count, body, tag=operation.tag)
            # Appending objects, not their text, keeps every digit of a noise probability.
            result.append_from_stim_program_text("\n".join(lines))
            result.append(_moved(operation, {q: wire for q, wire in zip(step[0].qubits, step[1]) if q != wire}))
            lines = []
    result.append_from_stim_program_text("\n".join(lines))
    return result, rewritten.permutation


def optimize_stim(circuit: stim.Circuit, rewriter: RegionRewriter, chip: Chip | None) -> stim.Circuit:
    """On a device, the circuit's qubit q is the device's qubit number q."""
    wires = circuit.num_qubits
    enforce("qubits", wires, "The circuit")
    if chip is not None:
        check_width(wires, chip)
    # An earlier report is taken off and written anew, so that it stays last.
    body = circuit[:-1] if _has_report(circuit) else circuit
    result, permutation = _rewrite(body, rewriter, chip.size if chip else wires, chip)
    if rewriter.options.permute or _has_report(circuit):
        report(result, [permutation[q] for q in reported_permutation(circuit)])
    elif result.num_qubits < wires:
        result.append("I", [wires - 1])
    return result
