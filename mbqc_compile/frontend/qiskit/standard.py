"""Qiskit's standard gates and Pauli evolutions, straight from their parameters."""

from __future__ import annotations

import copy
import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import CircuitInstruction, Parameter, ParameterExpression
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.template import Template
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.symbolic import split_constant
from mbqc_compile.support.errors import MBQCError

PRIMITIVES = {
    **{"h": (gates.F, 1), "s": (gates.S, 1), "sdg": (gates.S, 3), "sx": (gates.SX, 1), "sxdg": (gates.SX, 3)},
    **{"x": (gates.X, 1), "y": (gates.Y, 1), "z": (gates.Z, 1)},
    **{"cx": (gates.CX, 1), "cz": (gates.CZ, 1), "swap": (gates.SWAP, 1)},
}
# The axis of each angle in time order, with the index of its parameter and its share in the global phase.
_ROTATIONS = {
    **{name: [("Z", 0, 0.0)] for name in ("p", "u1")},
    **{f"r{axis.lower()}": [(axis, 0, -0.5)] for axis in "XYZ"},
    **{name: [("Z", 2, 0.0), ("Y", 0, -0.5), ("Z", 1, 0.0)] for name in ("u", "u3")},
    "id": [],
}
_NO_SYMBOLS = Angle()
# A value at which an expression must agree with the slopes that Qiskit reports for it.
_PROBE = -1.2345


class Radians(NamedTuple):
    """A parameter that has kept its whole turns, which matter once it is scaled."""

    constant: float
    symbolic: Angle = _NO_SYMBOLS

    @classmethod
    def of(cls, value: Any, gate: str) -> Radians:
        try:
            if isinstance(value, Parameter):
                return cls(0.0, Angle(0.0, ((("symbol", value.name), 1.0),)))
            if isinstance(value, ParameterExpression) and value.parameters:
                return cls._linear(value) or cls(*split_constant(value.sympify()))
            if not math.isfinite(value := float(value)):
                raise MBQCError(f"An angle is {value}. Use a finite number.")
            return cls(value)
        except (MBQCError, TypeError) as error:
            raise MBQCError(f"In the gate '{gate}': {error}") from None

    @classmethod
    def _linear(cls, value: ParameterExpression) -> Radians | None:
        """The parameter, if it is linear in its symbols. SymPy takes thirty times as long to tell."""
        parameters = sorted(value.parameters, key=lambda parameter: parameter.name)
        try:
            at_zero, at_probe = (value.bind_all(dict.fromkeys(parameters, point)) for point in (0, _PROBE))
            numbers = [at_zero, at_probe, *map(value.gradient, parameters)]
        except (ArithmeticError, RuntimeError):
            return None
        if not all(isinstance(number, int | float) and math.isfinite(number) for number in numbers):
            return None
        constant, probed, *slopes = map(float, numbers)
        terms = tuple((("symbol", parameter.name), slope) for parameter, slope in zip(parameters, slopes) if slope)
        return cls(constant, Angle(0.0, terms)) if math.isclose(probed, constant + _PROBE * sum(slopes)) else None

    def times(self, factor: float, tolerance: float = 0.0) -> Angle:
        angle = Angle.of_radians(self.constant * factor, tolerance)
        return angle + self.symbolic * factor if self.symbolic.terms else angle


def standard_template(item: CircuitInstruction, tolerance: float) -> Template:
    name = item.name
    values = [Radians.of(value, name) for value in item.params]
    if name in PRIMITIVES:
        (op, w), last = PRIMITIVES[name], int(PRIMITIVES[name][0] >= gates.CZ)
        return Template(last + 1, [(op, 0, last, w)])
    if name == "global_phase":
        return Template(0).shift(values[0].times(1))
    if name in _ROTATIONS:
        template = Template(1)
        for axis, index, share in _ROTATIONS[name]:
            template.rotate(axis, 0, values[index].times(1, tolerance))
            if share:
                template.shift(values[index].times(share))
    else:
        template = _substituted(_general_template(item.operation.base_class, len(values)), values, tolerance)
    if not values or len(template.angles) < 2:
        return template
    # Rotations can add up to a Clifford gate only if the first parameter is a multiple of π/2, or on one qubit of π.
    first = values[0].times(min(template.wires, 2), 2 * tolerance + 1e-12)
    return template.simplified(tolerance) if first.quarter_turns in (0, 2) else template


@cache
def _general_template(kind: type, parameters: int) -> Template:
    """A gate by its definition, with its parameter number k as the symbol "k"."""
    definition = kind(*(Parameter(str(k)) for k in range(parameters))).definition
    template = Template(definition.num_qubits).shift(Radians.of(definition.global_phase, kind.__name__).times(1))
    for item in definition.data:
        inner = standard_template(item, 1e-14)
        template.extend(inner, [definition.find_bit(qubit).index for qubit in item.qubits])
    return template.simplified(1e-14)


def _substituted(general: Template, values: list[Radians], tolerance: float) -> Template:
    def bound(angle: Angle, tolerance: float) -> Angle:
        parts = [values[int(symbol[1])].times(factor, tolerance) for symbol, factor in angle.terms]
        is_one_term = len(parts) == 1 and not angle.half_turns
        return parts[0] if is_one_term else sum(parts, Angle(angle.half_turns)).snapped(tolerance)

    template = Template(general.wires)
    if general.phase or general.phase_terms:
        template.shift(bound(general.global_phase, 0.0))
    for row in general.rows:
        if row[0] == gates.ROTATE:
            template.rotate("Z", row[1], bound(general.angles[row[3]], tolerance))
        else:
            template.rows.append(row)
    return template


def _has_only_paulis(operator: SparsePauliOp | SparseObservable) -> bool:
    # An observable's projectors are numbered above its Paulis.
    return isinstance(operator, SparsePauliOp) or np.asarray(operator.bit_terms).max(initial=0) <= operator.BitTerm.Y


def evolution_size(operation: Any) -> int | None:
    """A bound on the rotations of a plain product formula of Paulis, and None for any other operation."""
    if type(operation) is not PauliEvolutionGate or type(formula := operation.synthesis) not in (
        LieTrotter,
        SuzukiTrotter,
    ):
        return None
    groups = operation.operator if isinstance(operation.operator, list) else [operation.operator]
    is_plain = formula.atomic_evolution is None and not formula.insert_barriers
    if not is_plain or not all(map(_has_only_paulis, groups)):
        return None
    return sum(map(len, groups)) * formula.reps * (1 if formula.order == 1 else 2 * 5 ** (formula.order // 2 - 1))


def evolution_template(gate: PauliEvolutionGate, tolerance: float) -> Template:
    """The rotations that the gate's product formula lists, with no circuit in between."""
    time, unit = Radians.of(gate.time, gate.name), copy.copy(gate)
    unit.params = [1.0]
    template, identity_share = Template(gate.num_qubits), 0.0
    for letters, qubits, rate in gate.synthesis.expand(unit):
        template.rotate_about(letters, qubits, time.times(rate, tolerance))
        identity_share -= rate / 2
    return template.shift(time.times(identity_share))
