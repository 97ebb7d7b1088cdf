"""Read a Stim circuit."""

from __future__ import annotations

import re

import numpy as np
import stim

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.running_frame import onto_one_qubit
from mbqc_compile.frontend.builder import CircuitBuilder, ReadOptions
from mbqc_compile.frontend.conditions import FALSE, TRUE
from mbqc_compile.frontend.stim_lines import Detectors, Layer, Repeat, Step, parse
from mbqc_compile.frontend.stim_scan import expansion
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


def _pauli_product(targets: list[stim.GateTarget], name: str) -> tuple[dict[int, str], bool]:
    """The letters of a product of Pauli targets, and whether it has a minus sign."""
    qubits = list(dict.fromkeys(target.value for target in targets))
    total = stim.PauliString(len(qubits))
    for target in targets:
        total *= stim.PauliString({qubits.index(target.value): target.pauli_type})
        total *= -1 if target.is_inverted_result_target else 1
    if total.sign.imag:
        raise MBQCError(f"{name} has a product of Paulis that is not Hermitian. Remove the repeated qubit.")
    return {q: "IXYZ"[total[k]] for k, q in enumerate(qubits) if total[k]}, total.sign.real < 0


class _Reader:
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
                self.builder.add_array(step.rows, step.count * step.stride)
                self.sources += range(first, first + len(step.flips) * step.stride, step.stride)
                self.flips += step.flips
            elif isinstance(step, Detectors):
                self._check_offset(min(map(min, filter(None, step.offsets)), default=0), "DETECTOR")
                self.detectors += [tuple(map(len(self.sources).__add__, offsets)) for offsets in step.offsets]
            elif not isinstance(step, Repeat):
                self._read(step)
            elif all(isinstance(part, np.ndarray) for part in step.steps):
                self.builder.add_array(np.tile(gates.join(step.steps), (step.times, 1)))  # type: ignore[arg-type]
            else:
                for _ in range(step.times):
                    self.run(step.steps)

    def _read(self, item: stim.CircuitInstruction) -> None:
        name, data = item.name, stim.gate_data(item.name)
        if name == "OBSERVABLE_INCLUDE":
            index = int(item.gate_args_copy()[0])
            enforce("bits", index + 1, name)
            self.observables += [[] for _ in range(index + 1 - len(self.observables))]
            self.observables[index] += [self._bit(target, name) for target in item.targets_copy()]
            return
        for group in item.target_groups():
            if name == "MPAD" or name.startswith("HERALDED"):
                self._record(UNWRITTEN, name == "MPAD" and group[0].value == 1)
            elif data.takes_pauli_targets and (data.is_unitary or data.produces_measurements):
                self._about_axis(name, *_pauli_product(group, name))
            elif data.produces_measurements:
                letters = {target.value: name[-1] if name[-1] in "XY" else "Z" for target in group}
                self._about_axis(name, letters, sum(t.is_inverted_result_target for t in group) % 2 == 1)
            elif data.is_unitary:
                self._read_gate(name, group)

    def _record(self, source: int, flipped: bool) -> None:
        self.sources.append(source)
        self.flips.append(int(flipped))

    def _bit(self, target: stim.GateTarget, name: str) -> int:
        if not target.is_measurement_record_target:
            raise MBQCError(f"{name} has the target {target}, which no pattern expresses. Use rec targets.")
        self._check_offset(target.value, name)
        return len(self.sources) + target.value

    def _check_offset(self, offset: int, name: str) -> None:
        if -offset > len(self.sources):
            raise MBQCError(f"{name} refers to rec[{offset}], from before the first measurement.")

    def _about_axis(self, name: str, letters: dict[int, str], minus: bool) -> None:
        """Measure, or apply a phase gate, about a product of Paulis."""
        if not letters:
            if name == "MPP":
                self._record(UNWRITTEN, minus)
            return
        turn, q = onto_one_qubit(letters)
        self.builder.add(turn)
        if name.startswith("SPP"):
            self.builder.add([(gates.S, q, q, 3 if minus != (name == "SPP_DAG") else 1)])
        else:
            self._record(self.builder.measure(q), minus)
        self.builder.add([(op, a, b, 1 if op == gates.CX else 3) for op, a, b, _ in reversed(turn)])

    def _read_gate(self, name: str, group: list[stim.GateTarget]) -> None:
        qubits = [k for k, target in enumerate(group) if target.is_qubit_target]
        if len(qubits) == len(group):
            self.builder.add([(op, group[a].value, group[b].value, w) for op, a, b, w in expansion(name)])
            return
        bit = self._bit(group[1 - qubits[0]] if qubits else group[0], name)
        if qubits:
            letters = name.replace("C", "") if len(name) == 3 else "Z" + name[1]
            if letters[1 - qubits[0]] != "Z":
                raise MBQCError(f"{name} cannot change a measurement result. Make the result its Z control.")
            source, flipped = self.sources[bit], bool(self.flips[bit])
            holds = (FALSE, TRUE)[flipped] if source == UNWRITTEN else self.builder.conditions.result(source, flipped)
            self.builder.apply(_PAULIS[letters[qubits[0]]], [group[qubits[0]].value], holds)


def read_stim(circuit: stim.Circuit, options: ReadOptions) -> Circuit:
    reader = _Reader(circuit.num_qubits)
    text = str(circuit)
    if "REPEAT" in text:
        enforce("gates", expanded_size(circuit), "The circuit, with its REPEAT blocks unrolled,")
        enforce("bits", circuit.num_measurements, "The circuit")
        text = re.sub(r"\n +", r"\n", text)
    reader.run(parse(text, options))
    bits = len(reader.sources)
    parities = tuple(reader.detectors), tuple(map(tuple, reader.observables))
    readout = Readout("stim", (("m", bits),) * bool(bits), tuple(reader.sources), tuple(reader.flips), *parities)
    return reader.builder.finish(readout)
