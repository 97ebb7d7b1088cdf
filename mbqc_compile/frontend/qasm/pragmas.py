"""Braket's pragmas for noise and dense gates. No other pragma changes what a circuit does."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from qiskit.circuit import Instruction
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Kraus, Pauli

from mbqc_compile.support.errors import MBQCError

PREFIX = "pragma_braket_"
_OPERATION = re.compile(r"#?\s*pragma\s+braket\s+(?:noise\s+|(?=unitary))(\w+)\s*(?:\((.*)\))?([^;]*)")


def pragma_as_statement(line: str) -> str:
    """A pragma that acts on qubits as the call of a gate, with any matrices flattened; any other as nothing."""
    match = _OPERATION.match(line)
    return f"{PREFIX}{match[1]}({re.sub(r'[][]', '', match[2] or '')}){match[3]};" if match else ""


def _pauli_channel(chances: dict[str, float]) -> list[Any]:
    identity = "I" * len(next(iter(chances)))
    chances = {identity: 1 - sum(chances.values()), **chances}
    return [math.sqrt(chance) * Pauli(label).to_matrix() for label, chance in chances.items()]


def _uniform(letters: str, qubits: int) -> Callable[[float], list[Any]]:
    labels = ["".join(label) for label in product("I" + letters, repeat=qubits)][1:]
    return lambda chance: _pauli_channel(dict.fromkeys(labels, chance / len(labels)))


def _damping(rate: float, toward_zero: float = 1.0) -> list[Any]:
    down = np.array([[[1, 0], [0, math.sqrt(1 - rate)]], [[0, math.sqrt(rate)], [0, 0]]])
    return [*math.sqrt(toward_zero) * down, *math.sqrt(1 - toward_zero) * down[:, ::-1, ::-1]]


_CHANNELS: dict[str, Callable[..., list[Any]]] = {
    **{"bit_flip": _uniform("X", 1), "phase_flip": _uniform("Z", 1), "depolarizing": _uniform("XYZ", 1)},
    **{"two_qubit_depolarizing": _uniform("XYZ", 2), "two_qubit_dephasing": _uniform("Z", 2)},
    **{"amplitude_damping": _damping, "generalized_amplitude_damping": _damping},
    "pauli_channel": lambda x, y, z: _pauli_channel({"X": x, "Y": y, "Z": z}),
    "phase_damping": lambda rate: [np.diag([1, math.sqrt(1 - rate)]), np.diag([0, math.sqrt(rate)])],
}


def braket_operation(name: str, numbers: list[complex], qubits: int) -> Instruction:
    """The gate or channel of a pragma. Its first qubit is the most significant, which is Qiskit's last."""
    if name in ("unitary", "kraus"):
        if not numbers or len(numbers) % 4**qubits or (name == "unitary" and len(numbers) > 4**qubits):
            raise MBQCError(f"a matrix on {qubits} qubits has 4^{qubits} entries, but the pragma has {len(numbers)}.")
        matrices = list(np.reshape(numbers, (-1, 2**qubits, 2**qubits)))
    elif name in _CHANNELS:
        matrices = _CHANNELS[name](*(number.real for number in numbers))
    else:
        raise MBQCError(f"Braket has no noise named '{name}'.")
    if len(matrices[0]) != 2**qubits:
        raise MBQCError(f"the noise '{name}' does not act on {qubits} qubits.")
    return UnitaryGate(matrices[0]) if name == "unitary" else Kraus(matrices).to_instruction()
