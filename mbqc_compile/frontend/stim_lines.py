"""Parse the text of a Stim circuit once, into steps that a REPEAT block can run many times."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import stim

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.jit import Array
from mbqc_compile.algebra.running_frame import onto_one_qubit
from mbqc_compile.frontend.builder import ReadOptions
from mbqc_compile.frontend.stim_scan import scan

# An instruction's name, its arguments and its targets. A tag holds no closing bracket.
_LINE = re.compile(r"(\w+|})(?:\[[^\]]*\])?(?:\(([^)]*)\))?(.*)")
_INTEGER = re.compile(r"-?\d+")
_ON_ONE_QUBIT = re.compile(r"(M|R|MR)([XY]?)")
_ANNOTATIONS = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")


class Layer(NamedTuple):
    """Measurements or resets of single qubits. Each has `stride` such rows, of which the first gives the result."""

    rows: Array
    count: int
    stride: int
    flips: list[int]


class Detectors(NamedTuple):
    """For each detector, its measurements counted back from the latest."""

    offsets: list[list[int]]


class Repeat(NamedTuple):
    times: int
    steps: list[Step]


Step = Array | Layer | Detectors | Repeat | stim.CircuitInstruction


def parse(text: str, options: ReadOptions) -> list[Step]:
    blocks: list[list[Step]] = [[]]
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
                steps += _instruction(piece, name, arguments, targets, options)
    return blocks[0]


def _instruction(line: str, name: str, arguments: str | None, targets: str, options: ReadOptions) -> list[Step]:
    data = stim.gate_data(name)
    if (data.is_noisy_gate or name == "MPAD") and arguments and any(map(float, arguments.split(","))):
        options.refuse_noise(f"{name}({arguments})")
    if (match := _ON_ONE_QUBIT.fullmatch(name)) is not None:
        return [_layer(match[1], match[2] or "Z", targets)]
    return [] if data.is_noisy_gate and not data.produces_measurements else [stim.Circuit(line)[0]]


def _layer(kind: str, letter: str, targets: str) -> Layer:
    turn = onto_one_qubit({0: letter})[0]
    core = [(gates.MEASURE if step == "M" else gates.RESET, 0, 0, 0) for step in kind]
    qubits = np.array(targets.replace("!", "").split(), np.int32)
    rows = np.tile(np.array([*turn, *core, *((op, 0, 0, 3) for op, *_ in turn)], np.int32), (len(qubits), 1, 1))
    rows[:, :, 1:3] = qubits[:, None, None]
    flips = [int(target[0] == "!") for target in targets.split()] if "M" in kind else []
    return Layer(rows.reshape(-1, 4), len(qubits), len(kind), flips)
