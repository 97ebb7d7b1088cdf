"""What Cirq's simulator does with an operation. Its shortcuts, matrices and decompositions, can differ."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import cirq
import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

_MOST_AMPLITUDES = 2**18
_ACCURACY = 1e-7
_MOST_QUDITS_BY_MATRIX = 4


def simulated_matrix(operation: cirq.Operation) -> Array | None:
    """The matrix, or None if there is none. `cirq.unitary` is wrong for a control value of False."""
    shape = cirq.qid_shape(operation)
    if not cirq.has_unitary(operation):
        return None
    arguments = cirq.ApplyUnitaryArgs.for_unitary(qid_shape=shape)
    matrix = np.reshape(cirq.apply_unitary(operation, arguments), (math.prod(shape),) * 2)
    if not cirq.is_unitary(matrix, atol=1e-5):
        raise MBQCError(f"The matrix of {operation} is not unitary. Correct it.")
    return matrix


def acts_by_decomposition(operation: cirq.Operation) -> bool:
    """Whether the simulator applies the decomposition, which it prefers to the matrix of a wide gate."""
    subject = operation if operation.gate is None else operation.gate
    by_matrix = hasattr(subject, "_unitary_") and len(operation.qubits) <= _MOST_QUDITS_BY_MATRIX
    return not by_matrix and not hasattr(subject, "_apply_unitary_")


def _applied(operations: Sequence[cirq.Operation], qudits: Sequence[cirq.Qid], state: Array) -> Array | None:
    arguments = cirq.ApplyUnitaryArgs(state.copy(), np.empty_like(state), range(len(qudits)))
    return cirq.apply_unitaries(operations, qudits, arguments, None)


def lost_phase(operation: cirq.Operation, parts: Sequence[cirq.Operation], symbols: Collection[str]) -> float | None:
    """The global phase that the parts of an operation lack, NaN if it is unknown, or None if they are wrong.

    Both act on one random state, at two random values of the symbols if there are any.
    """
    shape = cirq.qid_shape(operation)
    if math.prod(shape) > _MOST_AMPLITUDES:
        return math.nan
    random, phases = np.random.default_rng(0), []
    state = random.normal(size=(*shape, 2)) @ [1, 1j]
    state = np.asarray(state / np.linalg.norm(state))
    for _ in range(2 if symbols else 1):
        values = cirq.ParamResolver({name: random.uniform(0.1, 0.9) for name in sorted(symbols)})
        try:
            whole, pieces = (
                _applied(cirq.resolve_parameters(steps, values), operation.qubits, state)
                for steps in ([operation], list(parts))
            )
        except (ArithmeticError, TypeError, ValueError):
            return math.nan
        if whole is None or pieces is None:
            return math.nan
        phases.append(float(np.angle(np.vdot(pieces, whole))))
        if np.linalg.norm(whole - np.exp(1j * phases[-1]) * pieces) > _ACCURACY:
            return None
    return phases[0] if abs(math.remainder(phases[-1] - phases[0], 2 * math.pi)) < 1e-12 else math.nan
