"""Angles as OpenQASM text that reads back as the same float, or the same function of the inputs."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression

from mbqc_compile.model.angles import Expression
from mbqc_compile.model.symbolic import split_constant
from mbqc_compile.support.errors import MBQCError

_SPELLINGS = {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_HIGHEST_POWER_AS_A_PRODUCT = 8


def is_symbolic(value: Any) -> bool:
    return isinstance(value, ParameterExpression) and bool(value.parameters)


def real_text(value: float) -> str:
    """Always with a point: OpenQASM 2 wants one, and OpenQASM 3 would divide whole numbers with a remainder."""
    if not math.isfinite(value):
        raise MBQCError(f"An angle is {value}. Use a finite number.")
    return re.sub(r"^(-?[0-9]+)e", r"\1.0e", repr(float(value)))


@lru_cache(maxsize=1024)
def number_text(value: float) -> str:
    """A fraction of π only where that is exactly the value."""
    for denominator in (1, 2, 4, 8, 16) if abs(value) < 100 else ():
        if (count := round(value / math.pi * denominator)) * math.pi / denominator == value and abs(count) < 100:
            multiple = {0: "0", 1: "pi", -1: "-pi"}.get(count, f"{count}*pi")
            return multiple if denominator == 1 else f"{multiple}/{denominator}"
    return real_text(value)


class AngleWriter:
    """`names` spells each parameter. `uses_functions` says whether an angle has needed more than + - * /."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self.names, self.uses_functions = dict(names), False

    def __call__(self, value: Any) -> str:
        if not is_symbolic(value):
            return number_text(float(value))
        if isinstance(value, Parameter):
            return self.names[value.name]
        constant, symbolic = split_constant(value.sympify())
        signs = {1.0: "", -1.0: "-"}
        terms = [signs.get(factor, f"{real_text(factor)}*") + self._factor(term) for term, factor in symbolic.terms]
        terms += [number_text(constant)] * (constant != 0 or not terms)
        return " + ".join(terms).replace("+ -", "- ")

    def _factor(self, expression: Expression) -> str:
        """Text that needs no brackets in a product."""
        head, *arguments = expression
        if head == "symbol":
            return self.names[arguments[0]]
        if head == "number":
            return f"({real_text(arguments[0])})" if arguments[0] < 0 else real_text(arguments[0])
        parts = [self._factor(argument) for argument in arguments]
        if head in ("add", "mul"):
            return f"({(' + ' if head == 'add' else '*').join(parts)})"
        if head == "pow" and arguments[1][0] == "number":
            exponent = arguments[1][1]
            if exponent.is_integer() and 0 < abs(exponent) <= _HIGHEST_POWER_AS_A_PRODUCT:
                # Qiskit's reader has no powers.
                repeated = parts[:1] * round(abs(exponent))
                return f"({'*'.join(repeated) if exponent > 0 else '/'.join(['1.0', *repeated])})"
        if head == "sign":
            raise MBQCError(
                "OpenQASM 3 has no function 'sign' for an angle. Write a .qpy file, or bind its parameters."
            )
        self.uses_functions = True
        if head == "abs":
            return f"(({parts[0]}*{parts[0]})**0.5)"
        return f"({parts[0]}**{parts[1]})" if head == "pow" else f"{_SPELLINGS.get(head, head)}({parts[0]})"
