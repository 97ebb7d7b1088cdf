"""Parse the text of a Stim circuit once, into steps that a REPEAT block can run many times."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import stim

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.running_frame import onto_one_qubit
from mbqc_compile.frontend.builder import ReadOptions
from mbqc_compile.frontend.stim.scan import expansion, scan
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

# An instruction's name, its arguments and its targets. A tag holds no closing bracket.
_LINE = re.compile(r"(\w+|})(?:\[[^\]]*\])?(?:\(([^)]*)\))?(.*)")
_INTEGER = re.compile(r"-?\d+")
_ON_ONE_QUBIT = re.compile(r"(M|R|MR)([XY]?)")
_ANNOTATIONS = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")


class Layer(NamedTuple):
    """Gates that hold measurements and resets. Every `stride`-th of those gives a result, which may be flipped."""

    rows: Array
    measurements: int
    stride: int
    flips: list[int]


class Constants(NamedTuple):
    """Results that no measurement gives."""

    values: list[int]


class Feedback(NamedTuple):
    """A Pauli gate that a result controls. With no letter, the gate has only results as targets, and does nothing."""

    name: str
    offset: int
    letter: str = ""
    qubit: int = 0


class Observable(NamedTuple):
    number: int
    offsets: list[int]


class Detectors(NamedTuple):
    """For each detector, its measurements counted back from the latest."""

    offsets: list[list[int]]


class Repeat(NamedTuple):
    times: int
    steps: list[Step]


Step = Array | Layer | Constants | Feedback | Observable | Detectors | Repeat


def parse(text: str, options: ReadOptions, ancilla: int | None = None) -> list[Step]:
    """A product of Paulis is measured on the wire `ancilla`, or with None on the last of its own qubits."""
    blocks: list[list[Step]] = [[]]
    known: dict[str, list[Step]] = {}
    for piece in scan(f"{text}\n".encode()):
        steps = blocks[-1]
        if isinstance(piece, np.ndarray):
            steps.append(piece)
        elif (match := _LINE.match(piece)) is not None:
            name, arguments, targets = match.groups()
            if name == "DETECTOR":
                if not steps or not isinstance(latest := steps[-1], Detectors):
                    steps.append(latest := Detectors([]))
                latest.offsets.append(list(map(int, _INTEGER.findall(targets))))
            elif name == "REPEAT":
                blocks.append([])
                steps.append(Repeat(int(targets.split()[0]), blocks[-1]))
            elif name == "}":
                blocks.pop()
            elif name not in _ANNOTATIONS:
                if piece not in known:
                    known[piece] = _instruction(piece, name, arguments, targets, options, ancilla)
                steps += known[piece]
    return blocks[0]


def _instruction(
    line: str, name: str, arguments: str | None, targets: str, options: ReadOptions, ancilla: int | None
) -> list[Step]:
    data = stim.gate_data(name)
    if (data.is_noisy_gate or name == "MPAD") and arguments and any(map(float, arguments.split(","))):
        options.refuse_noise(f"{name}({arguments})")
    if (match := _ON_ONE_QUBIT.fullmatch(name)) is not None:
        return [_layer(match[1], match[2] or "Z", targets)]
    if data.is_noisy_gate and not data.produces_measurements:
        return []
    item = stim.Circuit(line)[0]
    if name == "OBSERVABLE_INCLUDE":
        return [Observable(int(item.gate_args_copy()[0]), [_offset(target, name) for target in item.targets_copy()])]
    if name == "MPAD" or name.startswith("HERALDED"):
        return [Constants([target.value if name == "MPAD" else 0 for target in item.targets_copy()])]
    if data.produces_measurements or data.takes_pauli_targets:
        return [_about_product(name, *_pauli_product(group, name), ancilla) for group in item.target_groups()]
    return [_gate(name, group) for group in item.target_groups()]


def _offset(target: stim.GateTarget, name: str) -> int:
    if not target.is_measurement_record_target:
        raise MBQCError(f"{name} has the target {target}, which no pattern expresses. Use rec targets.")
    return target.value


def _gate(name: str, group: list[stim.GateTarget]) -> Step:
    qubits = [k for k, target in enumerate(group) if target.is_qubit_target]
    if len(qubits) == len(group):
        return gates.gate_array((op, group[a].value, group[b].value, w) for op, a, b, w in expansion(name))
    if not qubits:
        return Feedback(name, _offset(group[0], name))
    letters, k = name.replace("C", "") if len(name) == 3 else "Z" + name[1], qubits[0]
    offset = _offset(group[1 - k], name)
    if letters[1 - k] != "Z":
        raise MBQCError(f"{name} cannot change a measurement result. Make the result its Z control.")
    return Feedback(name, offset, letters[k], group[k].value)


def _pauli_product(targets: list[stim.GateTarget], name: str) -> tuple[dict[int, str], bool]:
    """The letters of a product of Paulis, and whether it has a minus sign. MXX and its like name their letter."""
    letters = {target.value: name[-1] if target.is_qubit_target else target.pauli_type for target in targets}
    minus = sum(target.is_inverted_result_target for target in targets) % 2 == 1
    if len(letters) == len(targets):
        return letters, minus
    qubits = list(letters)
    total = stim.PauliString(len(qubits))
    for target in targets:
        total *= stim.PauliString({qubits.index(target.value): target.pauli_type})
    if total.sign.imag:
        raise MBQCError(f"{name} has a product of Paulis that is not Hermitian. Remove the repeated qubit.")
    return {q: "IXYZ"[total[k]] for k, q in enumerate(qubits) if total[k]}, minus != (total.sign.real < 0)


def _about_product(name: str, letters: dict[int, str], minus: bool, ancilla: int | None) -> Step:
    """A measurement of a product of Paulis, or a phase gate about it."""
    measures = not name.startswith("SPP")
    if not letters:
        return Constants([int(minus)] * measures)
    if measures and ancilla is not None and len(letters) > 1:
        return Layer(_onto_ancilla(letters, ancilla), 1, 1, [int(minus)])
    turn, q = onto_one_qubit(letters)
    core = (gates.MEASURE, q, q, 0) if measures else (gates.S, q, q, 3 if minus != (name == "SPP_DAG") else 1)
    rows = np.array([*turn, core, *((op, a, b, 1 if op == gates.CX else 3) for op, a, b, _ in turn[::-1])], np.int32)
    return Layer(rows, 1, 1, [int(minus)]) if measures else rows


def _onto_ancilla(letters: dict[int, str], ancilla: int) -> Array:
    """Add each factor in turn to a wire in |0>, and read and reset that."""
    rows: list[gates.Gate] = []
    for q, letter in letters.items():
        turn = onto_one_qubit({q: letter})[0]
        rows += [*turn, (gates.CX, q, ancilla, 1), *((op, q, q, 3) for op, *_ in turn)]
    return np.array([*rows, (gates.RESET, ancilla, ancilla, 0)], np.int32)


def _layer(kind: str, letter: str, targets: str) -> Layer:
    turn = onto_one_qubit({0: letter})[0]
    core = [(gates.MEASURE if step == "M" else gates.RESET, 0, 0, 0) for step in kind]
    qubits = np.array(targets.replace("!", "").split(), np.int32)
    rows = np.tile(np.array([*turn, *core, *((op, 0, 0, 3) for op, *_ in turn)], np.int32), (len(qubits), 1, 1))
    rows[:, :, 1:3] = qubits[:, None, None]
    flips = [int(target[0] == "!") for target in targets.split()] if "M" in kind else []
    return Layer(rows.reshape(-1, 4), len(qubits) * len(kind), len(kind), flips)
