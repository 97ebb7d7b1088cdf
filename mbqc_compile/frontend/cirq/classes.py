"""What is known of Cirq's own gate classes without asking Cirq."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from operator import attrgetter
from typing import Any

import cirq

# Powers of a product of Paulis, as (controls, letters).
_POWERS: dict[type, tuple[int, str]] = {
    **dict.fromkeys((cirq.XPowGate, cirq.Rx, type(cirq.X)), (0, "X")),
    **dict.fromkeys((cirq.YPowGate, cirq.Ry, type(cirq.Y)), (0, "Y")),
    **dict.fromkeys((cirq.ZPowGate, cirq.Rz, type(cirq.Z)), (0, "Z")),
    **{cirq.XXPowGate: (0, "XX"), cirq.MSGate: (0, "XX"), cirq.YYPowGate: (0, "YY"), cirq.ZZPowGate: (0, "ZZ")},
    **{cirq.CXPowGate: (1, "X"), cirq.CYPowGate: (1, "Y"), cirq.CZPowGate: (1, "Z")},
    **{cirq.CCXPowGate: (2, "X"), cirq.CCYPowGate: (2, "Y"), cirq.CCZPowGate: (2, "Z")},
}
# Their decompositions keep the global phase, so that they need no simulation.
EXACT_DECOMPOSITIONS = (
    *(cirq.FSimGate, cirq.PhasedFSimGate, cirq.PhasedXZGate, cirq.ParallelGate, cirq.QubitPermutationGate),
    *(cirq.QuantumFourierTransformGate, cirq.PhaseGradientGate, cirq.HPowGate, cirq.SwapPowGate, cirq.ISwapPowGate),
    *(cirq.PhasedXPowGate, cirq.DiagonalGate),
)
_PARAMETERS: dict[type, Callable[[Any], Hashable]] = {
    **dict.fromkeys(
        (*_POWERS, cirq.HPowGate, cirq.SwapPowGate, cirq.ISwapPowGate), attrgetter("exponent", "global_shift")
    ),
    cirq.PhasedXPowGate: attrgetter("exponent", "global_shift", "phase_exponent"),
    cirq.PhasedXZGate: attrgetter("x_exponent", "z_exponent", "axis_phase_exponent"),
    cirq.FSimGate: attrgetter("theta", "phi"),
}


def power_of(kind: type) -> tuple[int, str] | None:
    """The entry of `_POWERS` for a class, or for the base class whose action it inherits."""
    for base in kind.__mro__:
        if base in _POWERS or not {"_eigen_components", "_unitary_", "_apply_unitary_"}.isdisjoint(vars(base)):
            return _POWERS.get(base)
    return None


def key_of(subject: Any) -> Hashable:
    """Equal only for gates or operations that do the same. Cirq's own equality is approximate."""
    kind: type = type(subject)
    if kind in _PARAMETERS:
        return kind, _PARAMETERS[kind](subject)
    return id(subject)
