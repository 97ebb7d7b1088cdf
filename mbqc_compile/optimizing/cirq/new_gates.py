"""New gates as Cirq operations, with the global phase inside them where it fits."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import Any

import cirq
import sympy

from mbqc_compile.model.angles import Angle
from mbqc_compile.model.symbolic import to_sympy
from mbqc_compile.synthesis.regions.named_gates import Named

_FIXED = {
    **{"h": cirq.H, "s": cirq.S, "sdg": cirq.S**-1, "sx": cirq.X**0.5, "sxdg": cirq.X**-0.5, "t": cirq.T},
    **{"tdg": cirq.T**-1, "x": cirq.X, "y": cirq.Y, "z": cirq.Z, "cx": cirq.CNOT, "cz": cirq.CZ, "swap": cirq.SWAP},
}
_ROTATIONS = {"rx": cirq.rx, "ry": cirq.ry, "rz": cirq.rz}
_POWERS = {"rx": cirq.XPowGate, "ry": cirq.YPowGate, "rz": cirq.ZPowGate, "rzz": cirq.ZZPowGate}
_ROUNDING = 1e-14


class GateWriter:
    """Holds the part of the global phase that no operation has taken yet."""

    def __init__(self, qubits: Sequence[cirq.Qid], phase: Angle) -> None:
        self.qubits, self._half_turns, self._terms = qubits, phase.half_turns, dict(phase.terms)

    def operations(self, new: list[Named]) -> list[cirq.Operation]:
        on = self.qubits
        return [
            cirq.GateOperation(self._gate(name, angles), (on[a],) if a == b else (on[a], on[b]))
            for name, a, b, angles in new
        ]

    def _gate(self, name: str, angles: tuple[Angle, ...]) -> cirq.Gate:
        if not angles:
            return _FIXED[name]
        if name == "u":
            theta, phi, lam = (angle.half_turns for angle in angles)
            self._half_turns -= theta / 2
            return cirq.PhasedXZGate(x_exponent=theta, z_exponent=phi + lam, axis_phase_exponent=0.5 - lam)
        angle, shift = angles[0], self._taken_share(angles[0])
        if not shift and name in _ROTATIONS:
            return _ROTATIONS[name](to_sympy(angle))
        exponent: Any = angle.half_turns + to_sympy(Angle(0.0, angle.terms) * (1 / math.pi))
        return _POWERS[name](exponent=exponent, global_shift=shift - 0.5)

    def _taken_share(self, angle: Angle) -> float:
        """Take the multiple of a symbolic angle that removes a term of the phase and adds none, if there is one."""
        if not angle.terms or any(expression not in self._terms for expression, _ in angle.terms):
            return 0.0
        share = self._terms[angle.terms[0][0]] / angle.terms[0][1]
        self._half_turns -= share * angle.half_turns
        for expression, coefficient in angle.terms:
            self._terms[expression] -= share * coefficient
            if abs(self._terms[expression]) <= _ROUNDING * abs(share * coefficient):
                del self._terms[expression]
        return share

    def hide_phase(self, parts: list[list[cirq.Operation]]) -> None:
        """Put the numeric phase into the first of these operations that can hold one."""
        for part in parts if self.phase_operations() else ():
            for index, operation in enumerate(part):
                gate = operation.gate
                for kind in (cirq.HPowGate, *_POWERS.values()):
                    if isinstance(gate, kind) and not cirq.is_parameterized(gate):
                        shift = gate.global_shift + self._half_turns / gate.exponent
                        part[index] = kind(exponent=gate.exponent, global_shift=shift).on(*operation.qubits)
                        self._half_turns = 0.0
                        return

    def phase_operations(self) -> list[cirq.Operation]:
        """An operation for what is left of the phase, if anything is."""
        phase = Angle(math.remainder(self._half_turns, 2), tuple(self._terms.items()))
        if phase.terms:
            return [cirq.global_phase_operation(sympy.exp(sympy.I * to_sympy(phase)))]
        return [cirq.global_phase_operation(cmath.exp(1j * to_sympy(phase)))] * (abs(phase.half_turns) > _ROUNDING)
