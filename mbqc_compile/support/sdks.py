"""Tell which SDK an object belongs to, without importing any."""

from __future__ import annotations

import sys

_CIRCUIT_CLASSES = {"qiskit": "QuantumCircuit", "cirq": "AbstractCircuit", "stim": "Circuit"}


def is_instance(value: object, module: str, name: str) -> bool:
    """`isinstance` against `module.name`. A module that was never imported has no instances."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def sdk_of(circuit: object) -> str | None:
    return next((sdk for sdk, name in _CIRCUIT_CLASSES.items() if is_instance(circuit, sdk, name)), None)
