"""OpenQASM 2 that every reader takes: the 23 gates of the original qelib1.inc, and plain names."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, Clbit, Delay, Gate, Measure, Reset

from mbqc_compile.backend.qasm.angles import number_text
from mbqc_compile.backend.qasm.gates import Definer, own_definition
from mbqc_compile.backend.qasm.names import Naming, Run, runs_of, warn_of_renaming
from mbqc_compile.backend.qasm.notes import wire_notes
from mbqc_compile.support.errors import MBQCError

_QELIB1 = "u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1 cu3"
# Some readers' qelib1.inc defines these too, so no register can have their names.
_LATER_QELIB1 = "u0 u p sx sxdg swap cswap crx cry cp csx cu rxx rzz rccx rc3x c3x c3sqrtx c4x"
_SPELLINGS = {name: name for name in _QELIB1.split()} | {"p": "u1", "u": "u3", "cp": "cu1"}
_SPELLINGS |= {"sx": "rx(pi/2)", "sxdg": "rx(-pi/2)"}
_LOST_PHASES = {"sx": math.pi / 4, "sxdg": -math.pi / 4}
_KEYWORDS = "qreg creg gate opaque include measure reset barrier if pi sin cos tan exp ln sqrt"
# tket refuses a wider register unless it is given an option.
_WIDEST_REGISTER = 32


def _refusal(what: str) -> MBQCError:
    return MBQCError(f"OpenQASM 2 has no {what}. Use qasm3, or for a pattern --corrections postprocess.")


def _nameless_joined(runs: Iterable[Run]) -> Iterator[Run]:
    for is_nameless, group in groupby(runs, lambda run: run.name is None):
        members = list(group)
        yield from [Run(None, [run.wires[0] for run in members], False)] if is_nameless else members


class _Qasm2Writer:
    """`losses` lists what the text so far does not hold, and `phase` is the global phase that it lacks."""

    def __init__(self, circuit: QuantumCircuit, naming: Naming, define: Definer, widest: int | None) -> None:
        self.define, self.phase = define, 0.0
        self.declarations: list[str] = []
        self.losses: dict[str, None] = {}
        self.renamed: dict[str, str] = {}
        self.registers: dict[tuple[str, ...], str] = {}
        self._opaque: dict[tuple[str, int, int], str] = {}
        self._taken = {*_KEYWORDS.split(), *_QELIB1.split(), *_LATER_QELIB1.split()}
        qubit_runs = list(runs_of(circuit.qubits, circuit.qregs, naming.qubits))
        bit_runs = list(runs_of(circuit.clbits, circuit.cregs, naming.bits))
        if circuit.layout is not None:
            self.losses["has no physical qubits, so one register stands for them in their order"] = None
            qubit_runs = [Run(None, [qubit], False) for qubit in circuit.qubits]
        self._wanted = {run.name for run in qubit_runs + bit_runs}
        registers = [*circuit.cregs, *(circuit.qregs if circuit.layout is None else ())]
        if any(register.size and register.name not in self._wanted for register in registers):
            self.losses["has no registers that overlap or are out of order, so their wires get new ones"] = None
        # Results are found by their register's name, so the bits choose first.
        self.bits = self._declare("creg", bit_runs, widest)
        bit_lines, self.declarations = self.declarations, []
        self.qubits = self._declare("qreg", qubit_runs, None)
        self.declarations += bit_lines

    def _name(self, wanted: str, is_own: bool) -> str:
        name = stem = re.sub(r"^(?![a-z])", "r_", re.sub(r"[^A-Za-z0-9_]", "_", wanted))
        count = 0
        while name in self._taken or (name in self._wanted and not (is_own and name == wanted)):
            name = f"{stem}_{(count := count + 1)}"
        self._taken.add(name)
        if is_own and name != wanted:
            self.renamed[wanted] = name
        return name

    def _declare(self, kind: str, runs: list[Run], widest: int | None) -> list[str]:
        """The text of each wire."""
        texts: list[str] = []
        for wanted, wires, is_register in _nameless_joined(runs):
            if wanted and not is_register:
                self.losses["has no single qubits or bits, so each is a register of one"] = None
            if widest and len(wires) > widest:
                self.losses[f"is read by tket only up to {widest} bits a register, so wider ones are split"] = None
            for start in range(0, len(wires), size := widest or len(wires)):
                name = self._name(wanted or kind[0], is_own=bool(wanted) and not start)
                own = tuple(f"{name}[{k}]" for k in range(len(wires[start : start + size])))
                self.declarations.append(f"{kind} {name}[{len(own)}];")
                self.registers[own] = name
                texts += own
        return texts

    def lines(self, circuit: QuantumCircuit, qubits: Sequence[str], clbits: Sequence[str]) -> Iterator[str]:
        qubit, clbit = dict(zip(circuit.qubits, qubits)), dict(zip(circuit.clbits, clbits))
        self.phase += float(circuit.global_phase)
        for item in circuit.data:
            operands, name = [qubit[q] for q in item.qubits], item.name
            if item.is_standard_gate() and name in _SPELLINGS:
                self.phase += _LOST_PHASES.get(name, 0.0)
                yield _call(_SPELLINGS[name], item.params, operands)
            elif isinstance(operation := item.operation, Measure):
                yield f"measure {operands[0]} -> {clbit[item.clbits[0]]};"
            elif isinstance(operation, Reset) or (name == "barrier" and item.is_directive()):
                yield from [_call("reset" if isinstance(operation, Reset) else name, (), operands)] * bool(operands)
            elif isinstance(operation, Delay):
                self.losses["has no delays, so they are left out"] = None
            elif name == "if_else" and item.is_control_flow():
                yield from self._conditional(item, operands, clbit)
            elif (definition := self.define(operation)) is not None:
                yield from self.lines(definition, operands, [clbit[bit] for bit in item.clbits])
            else:
                yield _call(self._opaque_name(operation), item.params, operands)

    def _opaque_name(self, gate: Any) -> str:
        if not isinstance(gate, Gate) or not all(isinstance(value, int | float) for value in gate.params):
            raise _refusal(f"'{gate.name}'")
        if (key := (gate.name, len(gate.params), gate.num_qubits)) not in self._opaque:
            name = self._opaque[key] = self._name(gate.name, is_own=True)
            angles = f"({','.join(f'angle{k}' for k in range(len(gate.params)))})" * bool(gate.params)
            self.declarations.append(_call(f"opaque {name}{angles}", (), [f"wire{k}" for k in range(gate.num_qubits)]))
        return self._opaque[key]

    def _conditional(self, item: Any, qubits: list[str], clbit: dict[Clbit, str]) -> Iterator[str]:
        body, *otherwise = item.operation.blocks
        tested, value = item.operation.condition if isinstance(item.operation.condition, tuple) else ([], 0)
        bits = tuple(clbit[bit] for bit in (tested if isinstance(tested, ClassicalRegister | list) else [tested]))
        # Nothing can observe the phase of a branch.
        phase, lines = self.phase, list(self.lines(body, qubits, [clbit[bit] for bit in item.clbits]))
        self.phase, lines = phase, [line for line in lines if not line.startswith("barrier ")]
        # Each line tests the register again, so only the last may write to it.
        is_stable = not any(line.partition("-> ")[2][:-1] in bits for line in lines[:-1])
        if bits not in self.registers or otherwise or not is_stable or any(line.startswith("if(") for line in lines):
            raise _refusal("feed-forward but tests of a whole register")
        return (f"if({self.registers[bits]}=={int(value)}) {line}" for line in lines)


def _call(name: str, angles: Sequence[Any], qubits: Sequence[str]) -> str:
    arguments = f"({','.join(number_text(float(value)) for value in angles)})" if angles else ""
    return f"{name}{arguments} {','.join(qubits)};"


def write_qasm2(
    circuit: QuantumCircuit,
    naming: Naming | None = None,
    define: Definer = own_definition,
    wires: Mapping[str, Sequence[int]] | None = None,
) -> str:
    """The arguments are those of `write_qasm3`. A warning names each thing that the language cannot hold.

    With no `naming` the circuit is a pattern's: it has no phase to lose, and its registers are split to suit tket.
    """
    if circuit.num_parameters:
        raise MBQCError("OpenQASM 2 has no parameters. Use qasm3, or bind them.")
    writer = _Qasm2Writer(circuit, naming or Naming(), define, None if naming else _WIDEST_REGISTER)
    body = list(writer.lines(circuit, writer.qubits, writer.bits))
    if naming and abs(phase := math.remainder(writer.phase, math.tau)) > 1e-9:
        writer.losses[f"has no global phase, so one of {phase:.6g} is left out"] = None
    warn_of_renaming("OpenQASM 2", writer.renamed)
    for loss in writer.losses:
        warnings.warn(f"OpenQASM 2 {loss}.", stacklevel=1)
    head = ["OPENQASM 2.0;", 'include "qelib1.inc";', *writer.declarations]
    return "\n".join([*head, *body, *wire_notes(wires or {})]) + "\n"
