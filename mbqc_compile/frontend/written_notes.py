"""Give a circuit back what the closing comments of our own OpenQASM files say of it."""

from __future__ import annotations

import re
from collections import Counter

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector, Qubit
from qiskit.transpiler import Layout, TranspileLayout

from mbqc_compile.backend.qasm.notes import noted_inputs, noted_wires
from mbqc_compile.frontend.qiskit.reports import write_note
from mbqc_compile.frontend.source_file import SourceFile
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce

_ELEMENT = re.compile(r"(.+)\[(0|[1-9][0-9]{0,5})\]")


def with_notes(source: SourceFile, text: str, name: str) -> SourceFile:
    if "\n// The input " in text:
        _restore_inputs(source, noted_inputs(text))
    if "\n// The source's qubits " in text and "end" in (wires := noted_wires(text)):
        _restore_wires(source.content, wires.get("start"), wires["end"], name)
    return source


def _restore_inputs(source: SourceFile, originals: dict[str, str]) -> None:
    """Only the elements of a vector are written one by one, so names such as `v[0]` become a vector again."""
    circuit, declared = source.content, {each.name for each in source.inputs if not each.shape}
    uses = Counter([*originals.values(), *(each.name for each in source.inputs)])
    originals = {written: name for written, name in originals.items() if written in declared and uses[name] == 1}
    elements = {name: match for name in originals.values() if (match := _ELEMENT.fullmatch(name))}
    lengths: dict[str, int] = {}
    for match in elements.values():
        lengths[match[1]] = max(lengths.get(match[1], 0), int(match[2]) + 1)
    enforce("bits", sum(lengths.values()), "The vectors that the comments name")
    vectors = {stem: ParameterVector(stem, length) for stem, length in lengths.items()}
    restored = {
        circuit.get_parameter(written): vectors[match[1]][int(match[2])]
        if (match := elements.get(name))
        else Parameter(name)
        for written, name in originals.items()
        if circuit.has_parameter(written)
    }
    if restored:
        circuit.assign_parameters(restored, inplace=True)
    source.inputs = [each._replace(name=originals.get(each.name, each.name)) for each in source.inputs]


def _restore_wires(circuit: QuantumCircuit, start: list[int] | None, end: list[int], name: str) -> None:
    """With a `start` the circuit is on a device, whose qubits past the last that the file names are idle."""
    first = list(range(circuit.num_qubits)) if start is None else start
    width = max(circuit.num_qubits, *(wire + 1 for wire in first + end))
    is_one_each = len(first) == len(end) == len(set(first)) == len(set(end))
    if not is_one_each or (width > circuit.num_qubits and circuit.layout is None):
        raise MBQCError(f"{name}: the comment on where the source's qubits end does not fit the circuit. Delete it.")
    if start is not None:
        enforce("qubits", width, f"{name}: the circuit")
        circuit.add_bits([Qubit() for _ in range(width - circuit.num_qubits)])
        circuit._layout = _layout(circuit, start, end)
    write_note(circuit, [first, end], [first, end])


def _layout(circuit: QuantumCircuit, start: list[int], end: list[int]) -> TranspileLayout:
    """The wires that hold no qubit of the source are ancillas, which keep their order."""
    starts, ends = (wires + sorted(set(range(circuit.num_qubits)) - set(wires)) for wires in (start, end))
    physical, virtual = circuit.qubits, [Qubit() for _ in starts]
    final = Layout({physical[first]: last for first, last in zip(starts, ends)})
    indices = {qubit: q for q, qubit in enumerate(virtual)}
    return TranspileLayout(Layout(dict(zip(virtual, starts))), indices, final, len(start), physical)
