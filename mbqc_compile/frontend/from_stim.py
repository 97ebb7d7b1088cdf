"""Read a Stim circuit."""

from __future__ import annotations

import numpy as np
import stim

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.running_frame import onto_one_qubit
from mbqc_compile.frontend.builder import CircuitBuilder, ReadOptions
from mbqc_compile.frontend.conditions import FALSE, TRUE
from mbqc_compile.frontend.stim_scan import expansion, scan
from mbqc_compile.frontend.template import Template
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_ANNOTATIONS = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS")
_PAULI_OPS = {"X": gates.X, "Y": gates.Y, "Z": gates.Z}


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
    def __init__(self, wires: int, options: ReadOptions) -> None:
        self.builder, self.options = CircuitBuilder(wires), options
        self.sources: list[int] = []
        self.flips: list[int] = []
        self.detectors: list[tuple[int, ...]] = []
        self.observables: list[tuple[int, ...]] = []

    def read(self, item: stim.CircuitInstruction) -> None:
        name, data = item.name, stim.gate_data(item.name)
        if name in _ANNOTATIONS:
            return
        if name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            self._read_parity(item)
            return
        if (data.is_noisy_gate or name == "MPAD") and any(item.gate_args_copy()):
            self.options.refuse_noise(f"{name}({', '.join(map(str, item.gate_args_copy()))})")
        for group in item.target_groups():
            if name == "MPAD" or name.startswith("HERALDED"):
                self._record(UNWRITTEN, name == "MPAD" and group[0].value == 1)
            elif data.takes_pauli_targets and (data.is_unitary or data.produces_measurements):
                self._about_axis(name, *_pauli_product(group, name))
            elif data.produces_measurements or data.is_reset:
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
        if -target.value > len(self.sources):
            raise MBQCError(f"{name} refers to rec[{target.value}], from before the first measurement.")
        return len(self.sources) + target.value

    def _read_parity(self, item: stim.CircuitInstruction) -> None:
        bits = tuple(self._bit(target, item.name) for target in item.targets_copy())
        if item.name == "DETECTOR":
            self.detectors.append(bits)
        else:
            index = int(item.gate_args_copy()[0])
            enforce("bits", index + 1, "OBSERVABLE_INCLUDE")
            self.observables += [()] * (index + 1 - len(self.observables))
            self.observables[index] += bits

    def _about_axis(self, name: str, letters: dict[int, str], minus: bool) -> None:
        """Measure, reset or apply a phase gate about a product of Paulis."""
        if not letters:
            if name == "MPP":
                self._record(UNWRITTEN, minus)
            return
        turn, q = onto_one_qubit(letters)
        self.builder.add(turn)
        if name.startswith("SPP"):
            self.builder.add([(gates.S, q, q, 3 if minus != (name == "SPP_DAG") else 1)])
        elif name.startswith("M"):
            self._record(self.builder.measure(q), minus)
        if name.startswith(("R", "MR")):
            self.builder.reset(q)
        self.builder.add([(op, a, b, 1 if op == gates.CX else 3) for op, a, b, _ in reversed(turn)])

    def _read_gate(self, name: str, group: list[stim.GateTarget]) -> None:
        qubits = [k for k, target in enumerate(group) if target.is_qubit_target]
        if len(qubits) == len(group):
            self.builder.apply(Template(len(group), expansion(name)), [target.value for target in group])
            return
        bit = self._bit(group[1 - qubits[0]] if qubits else group[0], name)
        if qubits:
            letters = name.replace("C", "") if len(name) == 3 else "Z" + name[1]
            if letters[1 - qubits[0]] != "Z":
                raise MBQCError(f"{name} cannot change a measurement result. Make the result its Z control.")
            source, flipped = self.sources[bit], bool(self.flips[bit])
            holds = (FALSE, TRUE)[flipped] if source == UNWRITTEN else self.builder.conditions.result(source, flipped)
            pauli = Template(1, [(_PAULI_OPS[letters[qubits[0]]], 0, 0, 1)])
            self.builder.apply(pauli, [group[qubits[0]].value], holds)


def read_stim(circuit: stim.Circuit, options: ReadOptions) -> Circuit:
    reader = _Reader(circuit.num_qubits, options)
    text = str(circuit)
    if "REPEAT" in text:
        enforce("gates", expanded_size(circuit), "The circuit, with its REPEAT blocks unrolled,")
        enforce("bits", circuit.num_measurements, "The circuit")
        text = str(circuit.flattened())
    for piece in scan(f"{text}\n".encode()):
        if isinstance(piece, np.ndarray):
            reader.builder.add_array(piece)
        elif piece:
            reader.read(stim.Circuit(piece)[0])
    bits = len(reader.sources)
    parities = tuple(reader.detectors), tuple(reader.observables)
    readout = Readout("stim", (("m", bits),) * bool(bits), tuple(reader.sources), tuple(reader.flips), *parities)
    return reader.builder.finish(readout)
