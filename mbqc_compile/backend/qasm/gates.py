"""Spell a Qiskit gate as an OpenQASM 3 call, and define what the standard library lacks, with its phase.

A gate's definition is what it means. Its `params` need not be the angles in there, so they are never its arguments.
"""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from qiskit import QiskitError, QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate, Instruction, Parameter, library
from qiskit.quantum_info import Operator

from mbqc_compile.backend.qasm.angles import AngleWriter, is_symbolic
from mbqc_compile.backend.qasm.names import Declarations

_STDGATES = "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu id u1 u2 u3 CX phase cphase"
# The gates that Qiskit gives no definition. Readers differ on the phase of U(θ, φ, λ), but under the control θ is 0.
_BODIES = {
    "id": ["U(0, 0, 0) {q[0]};"],
    "cx": ["U(pi/2, 0, pi) {q[1]};", "ctrl @ U(0, 0, pi) {q[0]}, {q[1]};", "U(pi/2, 0, pi) {q[1]};"],
}
_standard_gates = cache(library.get_standard_gate_name_mapping)

# Gives an operation's definition, or None if it has none.
Definer = Callable[[Any], QuantumCircuit | None]


def own_definition(operation: Any) -> QuantumCircuit | None:
    return operation.to_circuit() if operation.name == "clifford" else getattr(operation, "definition", None)


class GateCall(NamedTuple):
    """The operation is exp(i·phase) times this call. `level` counts the definitions that it goes through."""

    name: str
    angles: Sequence[Any] = ()
    level: int = 0
    phase: float = 0.0

    def text(self, angle: Callable[[Any], str], qubits: Iterable[str]) -> str:
        head = f"{self.name}({', '.join(map(angle, self.angles))})" if self.angles else self.name
        return f"{head} {', '.join(qubits)}".rstrip() + ";"


def phase_lines(phase: Any, angle: Callable[[Any], str]) -> list[str]:
    text = angle(phase if is_symbolic(phase) else math.remainder(float(phase), math.tau))
    return [f"gphase({text});"] * (text != "0")


def _as_standard(operation: Any, definition: QuantumCircuit) -> tuple[Gate, float] | None:
    """Qiskit's gate of the same name and the phase between the two, if a file has only spelled that gate out."""
    known, angles = _standard_gates().get(operation.name), getattr(operation, "params", ())
    if not isinstance(known, Gate) or (known.num_qubits, len(known.params)) != (operation.num_qubits, len(angles)):
        return None
    try:
        gate = known.base_class(*map(float, angles))
        own, standard = Operator(definition).data, Operator(gate).data
    except (QiskitError, TypeError):
        return None
    phase = cmath.phase(np.vdot(standard, own))
    is_same = np.abs(own - standard * cmath.rect(1, phase)).max() < 1e-14
    return (gate, phase if abs(phase) > 1e-14 else 0.0) if is_same else None


class GateTable:
    """`lines` holds the include and the definitions that the calls so far have needed."""

    def __init__(self, names: Declarations, define: Definer) -> None:
        self.names, self.define = names, define
        # An input called t, or a register called x, keeps its name in a file that defines all its gates itself.
        self.has_library = names.taken.isdisjoint(_STDGATES.split())
        self.lines = ['include "stdgates.inc";'] * self.has_library
        self.built_in = {"u": "U", "global_phase": "gphase"}
        self.built_in |= {name: name for name in _STDGATES.split() if self.has_library}
        names.taken.update(self.built_in.values())
        self._angle_stem, self._qubit_stem = self._free_stem("t"), self._free_stem("q")
        self._standard: dict[str, GateCall] = {}
        self._by_body: dict[tuple[Any, ...], str] = {}
        # Each entry holds its definition too, so that no other object takes the same id.
        self._custom: dict[tuple[int, str], tuple[QuantumCircuit, GateCall | None]] = {}

    def _free_stem(self, stem: str) -> str:
        while any(re.match(f"{stem}[0-9]", name) for name in self.names.taken):
            stem += stem[0]
        return stem

    def call(self, item: CircuitInstruction) -> GateCall | None:
        """None if the operation is not made of gates alone."""
        if item.is_standard_gate():
            if (name := item.name) in self.built_in:
                return GateCall(self.built_in[name], item.params)
            if name not in self._standard:
                self._standard[name] = self._define_standard(item.operation)
            return self._standard[name]._replace(angles=item.params)
        operation = item.operation
        if item.clbits or not item.qubits or item.is_control_flow() or item.is_directive():
            return None
        if type(operation) in (library.MCXGate, library.MCPhaseGate) and self.has_library:
            controls = operation.num_ctrl_qubits
            if controls and operation.ctrl_state == 2**controls - 1:
                return GateCall(f"ctrl({controls}) @ {'p' if operation.params else 'x'}", operation.params)
        if (definition := self.define(operation)) is None:
            return None
        if (key := (id(definition), operation.name)) not in self._custom:
            self._custom[key] = definition, self._define_custom(operation, definition)
        return self._custom[key][1]

    def _body(self, definition: QuantumCircuit, angle: Callable[[Any], str]) -> tuple[list[str], int] | None:
        """Its lines, with the fields {t[k]} and {q[k]} for the arguments, and its level."""
        qubit = {qubit: f"{{q[{k}]}}" for k, qubit in enumerate(definition.qubits)}
        lines, level, phase = [], 0, definition.global_phase
        for item in definition.data:
            if (call := self.call(item)) is None:
                return None
            lines.append(call.text(angle, [qubit[q] for q in item.qubits]))
            level, phase = max(level, call.level), phase + call.phase
        return lines + phase_lines(phase, angle), level + 1

    def _add(self, name: str, angles: int, qubits: int, lines: list[str], level: int) -> None:
        # Qiskit's reader takes the arguments in the order of their names, and confuses those of nested gates.
        ending = f"_{level}" * (level > 1)
        formal = [f"{self._angle_stem}{k:0{len(str(angles - 1))}}{ending}" for k in range(angles)]
        wires = [f"{self._qubit_stem}{k}" for k in range(qubits)]
        head = GateCall(name, formal).text(str, wires).removesuffix(";")
        self.lines += [f"gate {head} {{", *("  " + line.format(t=formal, q=wires) for line in lines), "}"]

    def _define_standard(self, gate: Gate) -> GateCall:
        symbols = [Parameter(str(k)) for k in range(len(gate.params))]
        angle = AngleWriter({symbol.name: f"{{t[{symbol.name}]}}" for symbol in symbols})
        own = _BODIES.get(gate.name)
        body = (own, 1) if own else self._body(gate.base_class(*symbols).definition, angle)
        assert body is not None
        self._add(name := self.names.unused(gate.name), len(symbols), gate.num_qubits, *body)
        return GateCall(name, level=body[1])

    def _define_custom(self, operation: Any, definition: QuantumCircuit) -> GateCall | None:
        if (standard := _as_standard(operation, definition)) and (call := self.call(CircuitInstruction(standard[0]))):
            return call._replace(phase=standard[1])
        arguments: dict[Any, int] = {}
        numbers = {value for value in getattr(operation, "params", ()) if isinstance(value, float)}
        constant = AngleWriter({})

        def angle(value: Any) -> str:
            """A gate cannot see the inputs, so each angle that has one becomes an argument."""
            if is_symbolic(value) or value in numbers:
                return f"{{t[{arguments.setdefault(value, len(arguments))}]}}"
            return constant(value)

        if (body := self._body(definition, angle)) is None:
            return None
        if (key := (operation.name, operation.num_qubits, *body[0])) not in self._by_body:
            self._by_body[key] = self.names.unused(self._harmless_name(operation))
            self._add(self._by_body[key], len(arguments), operation.num_qubits, *body)
        return GateCall(self._by_body[key], list(arguments), body[1])

    def _harmless_name(self, operation: Any) -> str:
        """Qiskit and Aer take a gate for their own if it has that name, whatever its definition."""
        name = operation.name
        is_users = type(operation) in (Gate, Instruction) or type(operation).__module__.startswith("qiskit.qasm2")
        is_argument = re.match(f"({self._angle_stem}|{self._qubit_stem})[0-9]", name)
        return name if is_users and not is_argument and name not in _standard_gates() else f"gate_{name}"
