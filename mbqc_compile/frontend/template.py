"""What one unitary gate expands to, and how a Clifford gate is recognised from its matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.dense import isometry
from mbqc_compile.algebra.field import mod, phase_order
from mbqc_compile.algebra.frame import Frame
from mbqc_compile.algebra.local import LocalGate, word_gates
from mbqc_compile.algebra.weyl import Weyl, to_paulis
from mbqc_compile.model.angles import Angle, Expression
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.reduction.read_off import read_off
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce_memory

MOST_QUBITS_BY_MATRIX = 5
FEWEST_QUBITS_OF_A_DENSE_GATE = 3
MOST_QUBITS_OF_A_DENSE_GATE = 10
_MOST_GATES_BY_MATRIX = 1000
ROUNDING = 1e-13
_BYTES_PER_ROW = 130
# The gate that takes each axis to Z.
_TO_Z = {"X": gates.F, "Y": gates.SX}


@dataclass
class Template:
    """An operation as exp(i·global_phase) times gates on `wires` qudits. A ROTATE row is diag(1, exp(i·angle)).

    `phase` is the constant part of the global phase in radians, and NaN if the template is not exact.
    """

    wires: int
    rows: list[gates.Gate] = field(default_factory=list)
    angles: list[Angle] = field(default_factory=list)
    phase: float = 0.0
    phase_terms: dict[Expression, float] = field(default_factory=dict)

    @property
    def is_exact(self) -> bool:
        """False if the gates cannot replace the operation: it holds a barrier or delay, or its phase is unknown."""
        return not math.isnan(self.phase)

    @property
    def symbolic_phase(self) -> Angle:
        return Angle(0.0, tuple(term for term in self.phase_terms.items() if term[1]))

    @property
    def global_phase(self) -> Angle:
        return Angle(self.phase / math.pi, self.symbolic_phase.terms)

    def shift(self, phase: Angle) -> Template:
        """Multiply by exp(i·phase)."""
        self.phase += math.pi * phase.half_turns
        for expression, coefficient in phase.terms:
            self.phase_terms[expression] = self.phase_terms.get(expression, 0.0) + coefficient
        return self

    def rotate(self, axis: str, q: int, angle: Angle) -> Template:
        """A rotation about X, Y or Z, with the phase that makes it 1 on the axis's +1 eigenvector."""
        power = angle.quarter_turns
        if power is not None and (axis != "Y" or power == 0):
            self.rows += [(gates.S if axis == "Z" else gates.SX, q, q, power)] * (power > 0)
            return self
        core = (gates.ROTATE, q, q, len(self.angles)) if power is None else (gates.S, q, q, power)
        self.angles += [angle] * (power is None)
        turn = _TO_Z.get(axis)
        self.rows += [core] if turn is None else [(turn, q, q, 1), core, (turn, q, q, 3)]
        return self

    def rotate_about(self, letters: Sequence[str], qubits: Sequence[int], angle: Angle) -> Template:
        """The same about a product of X, Y and Z, through a chain of CX gates."""
        if len(qubits) == 1:
            return self.rotate(letters[0], qubits[0], angle)
        if qubits and angle.quarter_turns != 0:
            turns = [(_TO_Z[letter], q, q, 1) for letter, q in zip(letters, qubits) if letter != "Z"]
            chain = [(gates.CX, a, b, 1) for b, a in pairwise(qubits)]
            self.rows += turns + chain[::-1]
            self.rotate("Z", qubits[0], angle).rows += chain + [(op, q, q, 3) for op, q, _, _ in turns]
        return self

    def extend(self, other: Template, wires: Sequence[int]) -> Template:
        if len(other.rows) > _MOST_GATES_BY_MATRIX:
            enforce_memory(_BYTES_PER_ROW * (len(self.rows) + len(other.rows)), "A gate, once expanded,")
        first = len(self.angles)
        self.rows += [(op, wires[a], wires[b], w + first * (op == gates.ROTATE)) for op, a, b, w in other.rows]
        self.angles += other.angles
        self.phase += other.phase
        return self.shift(other.symbolic_phase) if other.phase_terms else self

    def simplified(self, tolerance: float) -> Template:
        """Clifford gates alone, if the rotations of a small gate add up to that."""
        is_small = self.wires <= MOST_QUBITS_BY_MATRIX and len(self.rows) <= _MOST_GATES_BY_MATRIX
        if len(self.angles) < 2 or not is_small or any(angle.terms for angle in self.angles):
            return self
        found = _as_clifford(tuple(self.rows), tuple(angle.half_turns for angle in self.angles), self.wires, tolerance)
        if found is None:
            return self
        return Template(self.wires, list(found.rows), [], self.phase + found.phase, self.phase_terms)


@lru_cache(maxsize=256)
def _as_clifford(
    rows: tuple[gates.Gate, ...], turns: tuple[float, ...], wires: int, tolerance: float
) -> Template | None:
    radians = [math.pi * half_turns for half_turns in turns]
    matrix = isometry(gates.gate_array(rows), wires, wires, 2, radians)
    return recognise(matrix * np.exp(0.5j * sum(radians)), wires, 2, tolerance)


def _as_weyl(matrix: Array, wires: int, d: int) -> Weyl | None:
    strides = d ** np.arange(wires - 1, -1, -1)
    columns = np.concatenate([[0], strides])
    rows = np.abs(matrix[:, columns]).argmax(axis=0)
    values = matrix[rows, columns]
    p = np.rint(np.angle(values[1:] * values[0].conjugate()) * d / (2 * np.pi)).astype(int)
    q = rows[0] // strides % d
    turns = np.angle(values[0]) / (2 * np.pi) - p @ q / d
    guess = Weyl(p, q, d, round(turns * phase_order(d)))
    return guess if np.abs(guess.to_matrix() - matrix).max() < 0.25 / d else None


def recognise(matrix: Array, wires: int, d: int, tolerance: float) -> Template | None:
    """The gates of a matrix, first qudit most significant, if it is within `tolerance` of a Clifford gate."""
    sizes = np.abs(matrix)
    if not np.isfinite(sizes).all() or np.minimum(sizes, sizes.max() - sizes).max() > 2 * tolerance + 1e-6:
        return None
    units, zero = np.eye(wires, dtype=int), np.zeros(wires, int)
    images = []
    for generator in [*(Weyl(zero, unit, d) for unit in units), *(Weyl(unit, zero, d) for unit in units)]:
        if (image := _as_weyl(matrix.conj().T @ generator.to_matrix() @ matrix, wires, d)) is None:
            return None
        images.append(image)
    frame = Frame(to_paulis(images, wires, d))
    if wires == 1:
        entries = np.column_stack([mod(frame.rows.vectors, d), frame.rows.phase]).ravel().tolist()
        rows = word_gates(LocalGate(*entries), 0, d)
    else:
        rows = [tuple(row) for row in read_off(graph_form(frame, wires)).tolist()]
    exact = isometry(gates.gate_array(rows), wires, wires, d)
    phase = float(np.angle(np.vdot(exact, matrix)))
    if np.linalg.norm(matrix - np.exp(1j * phase) * exact, 2) > tolerance / 2 + ROUNDING:
        return None
    return Template(wires, rows, phase=phase)
