"""The language's built-in constants and functions."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from qiskit.circuit import ParameterExpression

from mbqc_compile.frontend.qasm import bits
from mbqc_compile.frontend.qasm.bits import Word
from mbqc_compile.frontend.qasm.operators import binary
from mbqc_compile.frontend.qasm.type_rules import BIT, UINT
from mbqc_compile.frontend.qasm.values import Fixed, Sum, Warn, all_bits, describe, fitted, integer, number
from mbqc_compile.support.errors import MBQCError

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e}


def _analytic(name: str, method: str) -> Callable[[Any], Any]:
    """The function of `math` or `cmath` with that name, or the method of a parameter expression."""

    def apply(argument: Any) -> Any:
        value = number(argument)
        if isinstance(value, ParameterExpression):
            return value**0.5 if name == "sqrt" else getattr(value, method)()
        if isinstance(value, Sum):
            raise MBQCError(f"cannot take the {name} of {describe(value)}.")
        return getattr(cmath if isinstance(value, complex) else math, name)(value)

    return apply


def _rotate(direction: int, value: Any, places: Any, warn: Warn) -> Any:
    source = all_bits(value)
    if source.type.width is None and source.type != BIT:
        warn(f"this value has no written width, so it is rotated in {len(source.bits)} bits. Cast it to a uint[n].")
    cut = -direction * integer(places, "a rotation") % len(source.bits)
    return fitted(Word(source.bits[cut:] + source.bits[:cut]), source.type)


def _popcount(value: Any) -> Any:
    ones, total = all_bits(value).bits, Word.of(0)
    for count, bit in enumerate((bit for bit in ones if bit is not False), 1):
        total = Word(bits.add(total, Word((bit,))).resized(count.bit_length()))
    return fitted(total, UINT)


def _sign(value: Any) -> Any:
    return value.sign() if isinstance(value, ParameterExpression) else (number(value) > 0) - (number(value) < 0)


def _size_of(value: Any, dimension: Any = 0) -> Fixed:
    for _ in range(integer(dimension, "a dimension")):
        value = value[0]
    return Fixed(len(value.bits if isinstance(value, Word) else value), UINT)


# These take a last argument `warn`.
WARNING_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "mod": partial(binary, "%"),
    "pow": partial(binary, "**"),
    "rotl": partial(_rotate, 1),
    "rotr": partial(_rotate, -1),
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **WARNING_FUNCTIONS,
    **{name: _analytic(name, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{prefix + name: _analytic(f"a{name}", f"arc{name}") for name in ("sin", "cos", "tan") for prefix in ("a", "arc")},
    **{"ln": _analytic("log", "log"), "sign": _sign, "popcount": _popcount, "sizeof": _size_of},
    "conj": lambda value: number(value).conjugate(),
    "abs": lambda value: abs(number(value)),
    "floor": lambda value: float(math.floor(number(value))),
    "ceiling": lambda value: float(math.ceil(number(value))),
    "real": lambda value: complex(number(value)).real,
    "imag": lambda value: complex(number(value)).imag,
}
