"""OpenQASM 2 that every reader takes: the 23 gates of the original qelib1.inc, and plain names."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.library import get_standard_gate_name_mapping

from mbqc_compile.support.errors import MBQCError

_QELIB1 = "u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1 cu3"
_SPELLINGS = {name: name for name in _QELIB1.split()} | {"p": "u1", "u": "u3", "cp": "cu1"}
_SPELLINGS |= {"sx": "rx(pi/2)", "sxdg": "rx(-pi/2)"}
_KEYWORDS = "q qreg creg gate opaque include measure reset barrier if pi sin cos tan exp ln sqrt"
# tket refuses a wider register unless it is given an option.
_WIDEST_REGISTER = 32


def _refusal(what: str) -> MBQCError:
    return MBQCError(f"OpenQASM 2 has no {what}. Use qasm3, or --corrections postprocess.")


def _angle(value: float) -> str:
    for denominator in (1, 2, 4, 8, 16):
        if (count := round(value / math.pi * denominator)) * math.pi / denominator == value and abs(count) < 100:
            multiple = {0: "0", 1: "pi", -1: "-pi"}.get(count, f"{count}*pi")
            return multiple if denominator == 1 else f"{multiple}/{denominator}"
    # The grammar wants a point in every real number.
    return re.sub(r"^(-?[0-9]+)e", r"\1.0e", repr(value))


class _Qasm2Writer:
    def __init__(self, circuit: QuantumCircuit) -> None:
        self.declarations = [f"qreg q[{circuit.num_qubits}];"] * bool(circuit.num_qubits)
        self.bits: dict[Clbit, str] = {}
        self.registers: dict[tuple[str, ...], str] = {}
        self._taken = {*_KEYWORDS.split(), *get_standard_gate_name_mapping()}
        for name, bits in [*((register.name, list(register)) for register in circuit.cregs), ("c", circuit.clbits)]:
            new = [bit for bit in bits if bit not in self.bits]
            for start in range(0, len(new), _WIDEST_REGISTER):
                self._declare(name, new[start : start + _WIDEST_REGISTER])

    def _declare(self, wanted: str, bits: list[Clbit]) -> None:
        name = stem = re.sub(r"^(?![a-z])", "c_", re.sub(r"[^A-Za-z0-9_]", "_", wanted))
        if name in self._taken:
            name = f"{stem}_{len(self.registers)}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        self.declarations.append(f"creg {name}[{len(bits)}];")
        self.bits |= {bit: f"{name}[{k}]" for k, bit in enumerate(bits)}
        self.registers[tuple(self.bits[bit] for bit in bits)] = name

    def lines(self, circuit: QuantumCircuit, qubits: list[str], clbits: list[str]) -> Iterator[str]:
        qubit, clbit = dict(zip(circuit.qubits, qubits)), dict(zip(circuit.clbits, clbits))
        for item in circuit.data:
            operands, name = [qubit[q] for q in item.qubits], item.name
            if item.is_standard_gate() and name in _SPELLINGS:
                angles = f"({','.join(_angle(float(value)) for value in item.params)})" if item.params else ""
                yield f"{_SPELLINGS[name]}{angles} {','.join(operands)};"
            elif name == "measure":
                yield f"measure {operands[0]} -> {clbit[item.clbits[0]]};"
            elif name in ("reset", "barrier"):
                yield f"{name} {','.join(operands)};"
            elif name == "if_else":
                yield from self._conditional(item, operands, clbit)
            elif name != "delay":
                yield from self.lines(_definition(item), operands, [clbit[bit] for bit in item.clbits])

    def _conditional(self, item: Any, qubits: list[str], clbit: dict[Clbit, str]) -> Iterator[str]:
        body, *otherwise = item.operation.blocks
        tested, value = item.operation.condition if isinstance(item.operation.condition, tuple) else ([], 0)
        bits = tuple(clbit[bit] for bit in (tested if isinstance(tested, ClassicalRegister | list) else [tested]))
        lines = [
            line
            for line in self.lines(body, qubits, [clbit[bit] for bit in item.clbits])
            if not line.startswith("barrier")
        ]
        # Each line tests the register again, so only the last may write to it.
        is_stable = not any(line.partition("-> ")[2][:-1] in bits for line in lines[:-1])
        if bits not in self.registers or otherwise or not is_stable or any(line.startswith("if(") for line in lines):
            raise _refusal("feed-forward but tests of a whole register")
        return (f"if({self.registers[bits]}=={int(value)}) {line}" for line in lines)


def _definition(item: Any) -> QuantumCircuit:
    operation = item.operation
    definition = operation.to_circuit() if item.name == "clifford" else getattr(operation, "definition", None)
    if definition is None:
        raise _refusal(f"'{item.name}'")
    return definition


def write_qasm2(circuit: QuantumCircuit) -> str:
    """The circuit up to its global phase. Registers of more than 32 bits are split, and delays are left out."""
    if circuit.num_parameters:
        raise MBQCError("OpenQASM 2 has no parameters. Use qasm3, or bind them.")
    writer = _Qasm2Writer(circuit)
    qubits, clbits = [f"q[{k}]" for k in range(circuit.num_qubits)], [writer.bits[bit] for bit in circuit.clbits]
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', *writer.declarations, *writer.lines(circuit, qubits, clbits)]
    return "\n".join(lines) + "\n"
