"""The qudit Clifford gates that Cirq lacks."""

from __future__ import annotations

from typing import Any

import cirq

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.dense import gate_matrix
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

NAMESPACE = "mbqc_compile"


@cirq.value_equality(distinct_child_types=True)
class QuditGate(cirq.Gate):
    """A gate of the package's own set, with the weight `weight`, on qudits of prime dimension `d`."""

    op: int

    def __init__(self, d: int, weight: int = 1) -> None:
        self.d = field.check_prime(d)
        order = {gates.F: 4, gates.S: field.phase_order(self.d)}.get(self.op, self.d)
        self.weight = int(field.integers(weight, "The weight")) % order
        if (self.op == gates.MUL and not self.weight) or (self.op == gates.F and self.weight % 2 == 0):
            raise MBQCError(f"{self!r} is no gate. A multiplier's weight is not 0, and F's is 1 or -1.")

    def _qid_shape_(self) -> tuple[int, ...]:
        return (self.d,) * (1 + (self.op >= gates.CZ))

    def _has_unitary_(self) -> bool:
        return True

    def _unitary_(self) -> Array:
        return gate_matrix(self.op, self.weight, self.d)

    def __pow__(self, exponent: Any) -> cirq.Gate:
        if exponent != int(exponent):
            return NotImplemented
        power = int(exponent)
        if self.op == gates.F and power % 2 == 0:
            return MultiplierGate(self.d, -1 if power % 4 else 1)
        return type(self)(self.d, pow(self.weight, power, self.d) if self.op == gates.MUL else self.weight * power)

    def _circuit_diagram_info_(self, args: Any) -> tuple[str, ...]:
        name = {gates.CZ: "Z", gates.CX: "X"}.get(self.op, gates.NAMES[self.op])
        return ("@",) * (self.op >= gates.CZ) + (name if self.weight == 1 else f"{name}({self.weight})",)

    def _value_equality_values_(self) -> tuple[int, int]:
        return self.d, self.weight

    @classmethod
    def _json_namespace_(cls) -> str:
        return NAMESPACE

    def _json_dict_(self) -> dict[str, int]:
        return {"d": self.d, "weight": self.weight}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.d}, {self.weight})"


class FourierGate(QuditGate):
    """The Cirq gate |q> -> Σ_k ω^(kq) |k> / √d, with ω = exp(2πi/d). For qubits it is H.

    `d` is the qudit's prime dimension, and `weight` is 1, or −1 for the inverse.

    >>> FourierGate(3) ** 2
    MultiplierGate(3, 2)
    """

    op = gates.F


class PhaseGate(QuditGate):
    """The Cirq gate |q> -> ω^(weight · q²/2) |q>, with ω = exp(2πi/d) and 1/2 taken in F_d; for qubits, S^weight.

    `d` is the qudit's prime dimension, and `weight` an integer.

    >>> cirq.equal_up_to_global_phase(cirq.unitary(PhaseGate(2)), cirq.unitary(cirq.S))
    True
    """

    op = gates.S


class MultiplierGate(QuditGate):
    """The Cirq gate |q> -> |weight · q mod d>.

    `d` is the qudit's prime dimension, and `weight` an integer that is no multiple of it.

    >>> cirq.inverse(MultiplierGate(5, 2))
    MultiplierGate(5, 3)
    """

    op = gates.MUL


class CZGate(QuditGate):
    """The Cirq gate |a, b> -> ω^(weight · a·b) |a, b>, with ω = exp(2πi/d).

    `d` is the prime dimension of both qudits, and `weight` an integer.

    >>> print(CZGate(3, weight=-1).on(*cirq.LineQid.range(2, dimension=3)))
    CZGate(3, 2)(q(0) (d=3), q(1) (d=3))
    """

    op = gates.CZ


class SumGate(QuditGate):
    """The Cirq gate |a, b> -> |a, b + weight · a mod d>. For qubits it is CX.

    `d` is the prime dimension of both qudits, and `weight` an integer.

    >>> circuit = cirq.Circuit(SumGate(3, weight=2).on(*cirq.LineQid.range(2, dimension=3)))
    >>> int(circuit.final_state_vector(initial_state=(1, 0)).real.argmax())  # |1, 2>
    5
    """

    op = gates.CX


# Cirq has these two, but some of its transformers take them for qubit gates and delete their squares.
class ShiftGate(QuditGate):
    op = gates.X


class ClockGate(QuditGate):
    op = gates.Z


GATE_OF_OP = {gate.op: gate for gate in QuditGate.__subclasses__()}


def json_resolver(name: str) -> type | None:
    """The qudit gate class that Cirq's JSON calls `name`, or None. Give this function to `cirq.read_json`.

    >>> text = cirq.to_json(FourierGate(3))
    >>> cirq.read_json(json_text=text, resolvers=[json_resolver, *cirq.DEFAULT_RESOLVERS])
    FourierGate(3, 1)
    """
    return next((gate for gate in GATE_OF_OP.values() if name == f"{NAMESPACE}.{gate.__name__}"), None)
