"""Angles to and from SymPy, through which Qiskit's parameters and Cirq's symbols both pass."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

from mbqc_compile.model.angles import UNARY, Angle, Expression
from mbqc_compile.support.errors import MBQCError


@lru_cache(maxsize=256)
def _real(number: Any) -> float:
    value = complex(number)
    if value.imag or not math.isfinite(value.real):
        raise MBQCError(f"An angle holds the number {number}. Use finite real numbers.")
    return value.real


def _expression(node: Any) -> Expression:
    if node.is_Symbol:
        return ("symbol", node.name)
    if node.is_number:
        return ("number", _real(node))
    name = type(node).__name__.lower()
    if name in ("conjugate", "re"):
        return _expression(node.args[0])
    if name not in UNARY and name not in ("add", "mul", "pow"):
        raise MBQCError(f"An angle uses the function '{name}'. Bind its parameters before compiling.")
    return (name, *map(_expression, node.args))


def split_constant(radians: Any) -> tuple[float, Angle]:
    """A SymPy expression as a number, which is not reduced by whole turns, and the symbolic rest."""
    constant, symbolic = 0.0, Angle()
    pending = [(radians, 1.0)]
    while pending:
        node, scale = pending.pop()
        if node.is_number:
            constant += scale * _real(node)
        elif node.is_Add:
            pending += [(term, scale) for term in node.args]
        elif node.is_Symbol:
            symbolic += Angle(0.0, ((_expression(node), scale),))
        elif node.is_Mul and len(others := [factor for factor in node.args if not factor.is_number]) == 1:
            pending.append((others[0], math.prod((_real(f) for f in node.args if f is not others[0]), start=scale)))
        else:
            factor, rest = node.as_independent(*node.free_symbols, as_Add=False)
            symbolic += Angle(0.0, ((_expression(rest), scale * _real(factor)),))
    return constant, symbolic


def from_sympy(radians: Any, tolerance: float) -> Angle:
    constant, symbolic = split_constant(radians)
    return Angle.of_radians(constant, tolerance) + symbolic


class _Symbols(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        import sympy

        return sympy.Symbol(name)


def to_sympy(angle: Angle) -> Any:
    """Radians: a float, or an expression if the angle has symbols."""
    if not angle.terms:
        return math.pi * angle.half_turns
    import sympy

    return angle.value(_Symbols(), lambda name, value: getattr(sympy, name.replace("abs", "Abs"))(value))
