"""Read a Stim circuit."""

from __future__ import annotations

import re

import numpy as np
import stim

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.builder import CircuitBuilder, ReadOptions
from mbqc_compile.frontend.conditions import FALSE, TRUE
from mbqc_compile.frontend.stim.lines import Constants, Detectors, Feedback, Layer, Observable, Repeat, Step, parse
from mbqc_compile.frontend.template import Template
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_PAULIS = {letter: Template(1, [(op, 0, 0, 1)]) for letter, op in zip("XYZ", (gates.X, gates.Y, gates.Z))}


def expanded_size(circuit: stim.Circuit, depth: int = 0) -> int:
    """The number of targets once every REPEAT block is unrolled."""
    enforce("nesting", depth, "A REPEAT block")
    return sum(
        item.repeat_count * (1 + expanded_size(item.body_copy(), depth + 1))
        if isinstance(item, stim.CircuitRepeatBlock)
        else max(1, len(item.targets_copy()))
        for item in circuit
    )


class _StimReader:
    def __init__(self, wires: int) -> None:
        self.builder = CircuitBuilder(wires)
        self.sources: list[int] = []
        self.flips: list[int] = []
        self.detectors: list[tuple[int, ...]] = []
        self.observables: list[list[int]] = []

    def run(self, steps: list[Step]) -> None:
        for step in steps:
            if isinstance(step, np.ndarray):
                self.builder.add_array(step)
            elif isinstance(step, Layer):
                first = self.builder.measurements
                self.builder.add_array(step.rows, step.measurements)
                self.sources += range(first, first + len(step.flips) * step.stride, step.stride)
                self.flips += step.flips
            elif isinstance(step, Constants):
                self.sources += [UNWRITTEN] * len(step.values)
                self.flips += step.values
            elif isinstance(step, Detectors):
                self._check_offset(min(map(min, filter(None, step.offsets)), default=0), "DETECTOR")
                self.detectors += [tuple(map(len(self.sources).__add__, offsets)) for offsets in step.offsets]
            elif isinstance(step, Observable):
                self._include(step)
            elif isinstance(step, Feedback):
                self._feed_back(step)
            else:
                self._repeat(step)

    def _repeat(self, block: Repeat) -> None:
        gate_lists = [step for step in block.steps if isinstance(step, np.ndarray)]
        if len(gate_lists) == len(block.steps):
            self.builder.add_array(np.tile(gates.join(gate_lists), (block.times, 1)))
        else:
            for _ in range(block.times):
                self.run(block.steps)

    def _include(self, step: Observable) -> None:
        enforce("bits", step.number + 1, "OBSERVABLE_INCLUDE")
        self._check_offset(min(step.offsets, default=0), "OBSERVABLE_INCLUDE")
        self.observables += [[] for _ in range(step.number + 1 - len(self.observables))]
        self.observables[step.number] += [len(self.sources) + offset for offset in step.offsets]

    def _feed_back(self, step: Feedback) -> None:
        self._check_offset(step.offset, step.name)
        if step.letter:
            source, flipped = self.sources[step.offset], bool(self.flips[step.offset])
            holds = (FALSE, TRUE)[flipped] if source == UNWRITTEN else self.builder.conditions.result(source, flipped)
            self.builder.apply(_PAULIS[step.letter], [step.qubit], holds)

    def _check_offset(self, offset: int, name: str) -> None:
        if -offset > len(self.sources):
            raise MBQCError(f"{name} refers to rec[{offset}], from before the first measurement.")


def read_stim(circuit: stim.Circuit, options: ReadOptions, with_ancilla: bool = False) -> Circuit:
    """`with_ancilla` measures each product of Paulis on a spare wire, so that no gate joins its qubits."""
    reader = _StimReader(circuit.num_qubits)
    text = str(circuit)
    if "REPEAT" in text:
        enforce("gates", expanded_size(circuit), "The circuit, with its REPEAT blocks unrolled,")
        enforce("bits", circuit.num_measurements, "The circuit")
        text = re.sub(r"\n +", r"\n", text)
    reader.run(parse(text, options, reader.builder.spare_wire() if with_ancilla else None))
    bits = len(reader.sources)
    parities = tuple(reader.detectors), tuple(map(tuple, reader.observables))
    readout = Readout("stim", (("m", bits),) * bool(bits), tuple(reader.sources), tuple(reader.flips), *parities)
    return reader.builder.finish(readout)
