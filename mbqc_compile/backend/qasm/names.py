"""Declare a circuit's inputs, qubits and bits in their own order, and under their own names where those are legal."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVectorElement

from mbqc_compile.backend.qasm.conditions import type_text
from mbqc_compile.backend.qasm.notes import input_note
from mbqc_compile.support.errors import listing

_RESERVED = """OPENQASM U angle array barrier bit bool box break cal case complex const continue creg ctrl def default
defcal defcalgrammar delay dim duration durationof else end euler extern false float for gate gphase if im in include
input int inv let measure mutable negctrl nop opaque output pi pow pragma qreg qubit readonly reset return sizeof
stretch switch tau true uint void while π τ ℇ"""
_LETTERS = ("Lu", "Ll", "Lt", "Lm", "Lo", "Nl")
_ELEMENT = re.compile(r"(.+?)((?:\[(?:0|[1-9][0-9]{0,5})\])+)")

# An input's name, its type's name and width, and its shape if it is an array.
Input = tuple[str, str, int | None, tuple[int, ...]]


@dataclass(frozen=True)
class Naming:
    """What a Qiskit circuit does not record of its file: the declared inputs, and the names of loose wires by index."""

    inputs: Sequence[Input] = ()
    qubits: Mapping[int, str] = field(default_factory=dict)
    bits: Mapping[int, str] = field(default_factory=dict)


class Run(NamedTuple):
    """Wires that one statement declares: a register, or one loose wire. The name is None if it has none."""

    name: str | None
    wires: list[Any]
    is_register: bool


def runs_of(wires: Sequence[Any], registers: Iterable[Any], loose_names: Mapping[int, str]) -> Iterator[Run]:
    """The wires in order. A register is among the runs if its wires are its own, and follow each other."""
    wires, registers, index = list(wires), [register for register in registers if register.size], 0
    owners: dict[Any, list[Any]] = {}
    for register in registers:
        for wire in register:
            owners.setdefault(wire, []).append(register)
    while index < len(wires):
        own = owners.get(wires[index], [[]])[0]
        is_whole = len(own) and own[0] == wires[index] and list(own) == wires[index : index + len(own)]
        if is_whole and all(len(owners[wire]) == 1 for wire in own):
            yield Run(own.name, list(own), True)
            index += len(own)
        else:
            yield Run(loose_names.get(index), [wires[index]], False)
            index += 1


def element_names(name: str, shape: Sequence[int]) -> list[str]:
    return [name + "".join(f"[{k}]" for k in index) for index in product(*map(range, shape))]


def _inputs_of(circuit: QuantumCircuit, declared: Sequence[Input]) -> list[Input]:
    """Those that the file declared, and then any other parameter. `a[0]`, `a[1]` were an array unless in a vector."""
    covered = {element for name, _, _, shape in declared for element in element_names(name, shape)}
    shapes: dict[str, tuple[int, ...]] = {}
    for parameter in circuit.parameters:
        if parameter.name in covered:
            continue
        element = None if isinstance(parameter, ParameterVectorElement) else _ELEMENT.fullmatch(parameter.name)
        sizes = tuple(int(k) + 1 for k in re.findall("[0-9]+", element[2])) if element else ()
        if element and not circuit.has_parameter(element[1]) and len(shapes.get(element[1], sizes)) == len(sizes):
            shapes[element[1]] = tuple(map(max, shapes.get(element[1], sizes), sizes))
        else:
            shapes[parameter.name] = ()
    return [*declared, *((name, "float", None, shape) for name, shape in shapes.items())]


def _legal(name: str) -> str:
    letters = "".join(c if c in "0123456789" or unicodedata.category(c) in _LETTERS else "_" for c in name)
    return "_" + letters if not letters or letters[0].isdigit() else letters


def warn_of_renaming(language: str, renamed: Mapping[str, str]) -> None:
    if renamed:
        old, new = listing(renamed, 5), listing(renamed.values(), 5)
        warnings.warn(f"{language} cannot declare {old}, so the file has {new}.", stacklevel=1)


class Declarations:
    """The head of an OpenQASM 3 program, and the text by which the rest refers to what it declares.

    `unread` lists what was needed that Qiskit's reader lacks.
    """

    def __init__(self, circuit: QuantumCircuit, naming: Naming) -> None:
        self.lines: list[str] = []
        self.notes: list[str] = []
        self.unread: set[str] = set()
        self.renamed: dict[str, str] = {}
        self.parameters: dict[str, str] = {}
        self.variables: dict[Any, str] = {}
        # Each classical register's name, by the text of its bits.
        self.registers: dict[tuple[str, ...], str] = {}
        inputs, is_physical = _inputs_of(circuit, naming.inputs), circuit.layout is not None
        qregs = [] if is_physical else circuit.qregs
        self._wanted = {
            *(name for name, *_ in inputs),
            *(part.name for part in (*qregs, *circuit.cregs, *circuit.iter_vars())),
            *naming.qubits.values(),
            *naming.bits.values(),
        }
        self.taken = set(_RESERVED.split())
        # Results are found by their register's name, so the bits choose first.
        self.bits, bit_lines = self._wires("bit", circuit.clbits, circuit.cregs, naming.bits)
        self._inputs(circuit, inputs)
        self.qubits, qubit_lines = [f"${index}" for index in range(circuit.num_qubits)], list[str]()
        if not is_physical:
            self.qubits, qubit_lines = self._wires("qubit", circuit.qubits, qregs, naming.qubits)
        self.lines += qubit_lines + bit_lines
        for variable in circuit.iter_input_vars():
            self.lines.append("input " + self.declare_variable(variable))

    def unused(self, wanted: str) -> str:
        """A new name, which no part of the circuit has a claim on."""
        name, count = (stem := _legal(wanted)), 0
        while name in self.taken or name in self._wanted:
            name = f"{stem}_{(count := count + 1)}"
        self.taken.add(name)
        return name

    def _own(self, name: str, instead: str | None = None) -> str:
        if name == _legal(name) and name not in self.taken:
            self.taken.add(name)
            return name
        self.renamed[name] = self.unused(instead or name)
        return self.renamed[name]

    def declare_variable(self, variable: Any) -> str:
        self.unread.add("classical variables")
        is_global = variable.name in self._wanted
        self.variables[variable] = self._own(variable.name) if is_global else self.unused(variable.name)
        return f"{type_text(variable.type)} {self.variables[variable]};"

    def _inputs(self, circuit: QuantumCircuit, inputs: list[Input]) -> None:
        # Qiskit's reader has no arrays, and sorts inputs by name. Numbers of one length keep a vector in order.
        in_vectors = {
            element.name: f"{element.vector.name}_{element.index:0{len(str(len(element.vector) - 1))}}"
            for element in circuit.parameters
            if isinstance(element, ParameterVectorElement)
        }
        for name, kind, width, shape in inputs:
            width = width or (64 if kind == "float" else None)
            written, of = self._own(name, in_vectors.get(name)), kind if width is None else f"{kind}[{width}]"
            self.lines.append(f"input {f'array[{of}, {str(list(shape))[1:]}' if shape else of} {written};")
            self.parameters |= zip(element_names(name, shape), element_names(written, shape))
            self.notes += [input_note(written, name)] * (written != name)
            if shape or kind not in ("float", "angle"):
                self.unread.add("arrays of inputs" if shape else f"inputs of type {kind}")

    def _wires(
        self, kind: str, wires: Sequence[Any], registers: Sequence[Any], loose_names: Mapping[int, str]
    ) -> tuple[list[str], list[str]]:
        """The text of each wire, and the lines that declare them."""
        text: dict[Any, str] = {}
        lines, declared = [], dict[str | None, str]()
        for wanted, members, is_register in runs_of(wires, registers, loose_names):
            name = self.unused(f"{kind}_{len(text)}") if wanted is None else self._own(wanted)
            lines.append(f"{kind}[{len(members)}] {name};" if is_register else f"{kind} {name};")
            text |= {wire: f"{name}[{k}]" if is_register else name for k, wire in enumerate(members)}
            declared |= {wanted: name} if is_register else {}
        for register in registers:
            own = tuple(text[wire] for wire in register)
            if own and register.name not in declared:
                self.unread.add("registers that overlap or are out of order")
                declared[register.name] = self._own(register.name)
                lines.append(f"let {declared[register.name]} = {{{', '.join(own)}}};")
            if own and kind == "bit":
                self.registers[own] = declared[register.name]
        return list(text.values()), lines
