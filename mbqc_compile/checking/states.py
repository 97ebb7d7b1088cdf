"""Dense states of qubits, with wire 0 most significant."""

from __future__ import annotations

import math
from functools import reduce

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import gate_matrix
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.support.arrays import Array


def evolved(circuit: Circuit, state: Array) -> Array:
    """A unitary qubit circuit applied to a state of its first wires, with wire 0 most significant."""
    result = np.zeros((len(state), 2**circuit.wires // len(state)), complex)
    result[:, 0] = state
    tensor = result.reshape((2,) * circuit.wires)
    # Single-qubit gates wait, multiplied up, until their wire is needed.
    waiting: dict[int, Array] = {}
    matrices = {(op, w): gate_matrix(op, w, 2) for op in range(gates.CZ) for w in (1, 2, 3)}
    for op, a, b, w in circuit.gates.tolist():
        if a == b:
            is_rotation = op == gates.ROTATE
            gate = _phase_gate(circuit.rotations[w].angle.half_turns) if is_rotation else matrices[op, w]
            waiting[a] = gate @ waiting[a] if a in waiting else gate
            continue
        for q in waiting.keys() & {a, b}:
            _apply(waiting.pop(q), np.moveaxis(tensor, q, 0))
        pair = np.moveaxis(tensor, (a, b), (0, 1))
        if op == gates.SWAP:
            tensor = tensor.swapaxes(a, b)
        elif op == gates.CZ:
            pair[1, 1] *= -1
        else:
            pair[1] = pair[1, ::-1]
    for q, gate in waiting.items():
        _apply(gate, np.moveaxis(tensor, q, 0))
    return tensor.ravel()


def _phase_gate(half_turns: float) -> Array:
    return np.diag([1, np.exp(1j * math.pi * half_turns)])


def _apply(gate: Array, state: Array) -> None:
    """A single-qubit gate on the first axis in place, up to a phase."""
    if gate[0, 1] == 0 == gate[1, 0]:
        state[1] *= gate[1, 1] / gate[0, 0]
        return
    zero = gate[0, 0] * state[0] + gate[0, 1] * state[1]
    state[1] *= gate[1, 1]
    state[1] += gate[1, 0] * state[0]
    state[0] = zero


def product_state(angles: Array) -> Array:
    """The state with the Bloch angles (θ, φ) / π on each qubit."""
    qubits = ([math.cos(t / 2), math.sin(t / 2) * np.exp(1j * p)] for t, p in math.pi * angles)
    return reduce(np.kron, qubits, np.ones(1, complex))


def state_distance(left: Array, right: Array) -> float:
    """The distance between two states, at the best global phase."""
    return float(np.linalg.norm(left * np.exp(1j * np.angle(np.vdot(left, right))) - right))
