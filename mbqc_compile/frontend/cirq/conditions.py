"""Cirq's classical controls as boolean functions of measurement results."""

from __future__ import annotations

from functools import reduce
from itertools import product
from operator import and_, or_, xor

import cirq
import sympy

from mbqc_compile.frontend.conditions import FALSE, Conditions
from mbqc_compile.support.errors import MBQCError

_MOST_BITS_BY_TRIAL = 12
_CONNECTIVES = {sympy.And: and_, sympy.Or: or_, sympy.Xor: xor}

# For each qudit, the number of its measurement and whether the result is inverted.
Measurement = list[tuple[int, bool]]


class CirqConditions:
    """Remembers the measurements of each key, which later controls read."""

    def __init__(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self.measured: list[tuple[cirq.MeasurementKey, Measurement]] = []
        self._of_key: dict[cirq.MeasurementKey, list[Measurement]] = {}

    def record(self, key: cirq.MeasurementKey, measurement: Measurement) -> None:
        self.measured.append((key, measurement))
        self._of_key.setdefault(key, []).append(measurement)

    def holds(self, control: cirq.Condition) -> int:
        conditions = self.conditions
        if isinstance(control, cirq.KeyCondition):
            return conditions.negate(conditions.equals(self._bits(control.key, control.index), 0))
        if isinstance(control, cirq.BitMaskKeyCondition):
            mask, bits = -1 if control.bitmask is None else control.bitmask, self._bits(control.key, control.index)
            masked = [bit if mask >> k & 1 else FALSE for k, bit in enumerate(reversed(bits))]
            equal = conditions.equals(masked, control.target_value)
            return equal if control.equal_target else conditions.negate(equal)
        return self._of_logic(control.expr) if isinstance(control, cirq.SympyCondition) else self._by_trial(control)

    def _bits(self, key: cirq.MeasurementKey, turn: int = -1) -> list[int]:
        """The results of one of the key's measurements, most significant first."""
        turns = self._of_key.get(key, [])
        if not -len(turns) <= turn < len(turns):
            raise MBQCError(f"A control uses the key '{key}' before it is measured. Measure it first.")
        return [self.conditions.result(*bit) for bit in turns[turn]]

    def _of_logic(self, expression: sympy.Basic) -> int:
        """Part by part, so that a parity may have any number of bits."""
        conditions, parts = self.conditions, expression.args
        if (connective := _CONNECTIVES.get(type(expression))) is not None:
            # In the order of their measurements, each part goes on top of the diagram so far.
            functions = sorted(map(self._of_logic, parts), key=conditions.latest_record)
            return reduce(lambda left, right: conditions.combine(connective, left, right), functions)
        if isinstance(expression, sympy.Not):
            return conditions.negate(self._of_logic(parts[0]))
        if isinstance(expression, sympy.Symbol):
            return self.holds(cirq.KeyCondition(cirq.MeasurementKey.parse_serialized(expression.name)))
        if isinstance(expression, sympy.Indexed) and isinstance(parts[1], sympy.Integer):
            bits = self._bits(cirq.MeasurementKey.parse_serialized(expression.base.name))
            if not -len(bits) <= parts[1] < len(bits):
                raise MBQCError(f"A control uses {expression}, but that key has {len(bits)} bits. Correct the index.")
            return bits[parts[1]]
        return self._by_trial(cirq.SympyCondition(expression))

    def _by_trial(self, control: cirq.Condition) -> int:
        """By asking Cirq about every value of the keys."""
        of_key = {key: self._bits(key) for key in control.keys}
        bits, holds = [bit for own in of_key.values() for bit in own], FALSE
        if len(bits) > _MOST_BITS_BY_TRIAL:
            raise MBQCError(
                f"The control {control} reads {len(bits)} bits. Use cirq.BitMaskKeyCondition, or logic on single bits."
            )
        for values in product((0, 1), repeat=len(bits)):
            store, rest = cirq.ClassicalDataDictionaryStore(), iter(values)
            for key, own in of_key.items():
                store.record_measurement(key, [next(rest) for _ in own], cirq.LineQubit.range(len(own)))
            if control.resolve(store):
                spelled = sum(value << k for k, value in enumerate(values))
                holds = self.conditions.combine(or_, holds, self.conditions.equals(bits, spelled))
        return holds
