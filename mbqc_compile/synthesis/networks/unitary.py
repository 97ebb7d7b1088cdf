"""A unitary stretch of a circuit with its global phase, and the exact stretch that a Pauli network stands for."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra import gates, gf2
from mbqc_compile.algebra.local import compose, primitive
from mbqc_compile.model.angles import Angle, Rotation
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.merging import merge
from mbqc_compile.reduction.rotation_form import RotationForm
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.cliffords.global_phase import phase_of_identity
from mbqc_compile.synthesis.networks.cliffords import followed_by, last_gates
from mbqc_compile.synthesis.networks.network import PauliNetwork


@dataclass(frozen=True, eq=False)
class Stretch:
    """exp(i·phase) times a gate list on qubits, whose ROTATE row w is the phase gate diag(1, exp(i·angles[w]))."""

    wires: int
    gates: Array
    angles: tuple[Angle, ...] = ()
    phase: Angle = field(default_factory=Angle)

    @classmethod
    def of_axes(
        cls, axes: Array, signs: Array, angles: Sequence[Angle], clifford: Array, wires: int, phase: Angle
    ) -> Stretch:
        """Rotations about packed axes as in a `RotationForm`, each as a ladder of CX gates, and then a gate list."""
        x, z = (gf2.unpack(part, wires) for part in np.hsplit(axes, 2))
        rows: list[gates.Gate] = []
        kept: list[Angle] = []
        for letters, sign, angle in zip(x + 2 * z, signs.tolist(), angles):
            support = np.flatnonzero(letters).tolist()
            if not support:
                phase += angle * sign
                continue
            last = support[-1]
            turn = [(gates.F if letters[q] == 1 else gates.SX, q, q, 1) for q in support if letters[q] != 2]
            turn += [(gates.CX, a, b, 1) for a, b in pairwise(support)] + [(gates.X, last, last, 1)] * sign
            undo = [(op, a, b, 3 if op == gates.SX else 1) for op, a, b, _ in reversed(turn)]
            rows += [*turn, (gates.ROTATE, last, last, len(kept)), *undo]
            kept.append(angle)
        return cls(wires, gates.join([gates.gate_array(rows), clifford]), tuple(kept), phase)

    @property
    def skeleton(self) -> Array:
        """The Clifford gates alone."""
        return self.gates[self.gates[:, 0] != gates.ROTATE]

    def merged(self, tolerance: float) -> Stretch:
        """The same unitary with its rotations merged, and numbered in order."""
        n = self.wires
        found = merge(Circuit(2, n, n, n, self.gates, tuple(map(Rotation, self.angles))), tolerance)
        angles = tuple(rotation.angle for rotation in found.circuit.rotations)
        return Stretch(n, found.circuit.gates, angles, self.phase + found.phase)


class Reduced(NamedTuple):
    """Logical qubit i starts on wire start[i] of the stretch, and ends on wire end[i]."""

    stretch: Stretch
    start: Array
    end: Array


def sum_of(angles: Iterable[Angle]) -> Angle:
    listed = list(angles)
    constant = Angle(math.remainder(math.fsum(angle.half_turns for angle in listed), 2))
    return constant + Angle(0.0, tuple(term for angle in listed for term in angle.terms))


def realise(network: PauliNetwork, source: Stretch) -> Reduced:
    """The gates of a network that was derived from `source`, with the signs and the phase that make them equal to it.

    The source's rotations must be numbered in order. The result is checked against it row by row.
    """
    n, start = network.wires, network.start
    from_start = network.moved(np.argsort(start))
    body, letters = from_start.gates()
    end, wanted = from_start.end, RotationForm.of(source.gates, n)
    last = last_gates(letters)
    reached, outputs = RotationForm.of(followed_by(body, last, end), n), np.concatenate([end, n + end])
    order = reached.numbers
    if not (
        np.array_equal(np.sort(order), wanted.numbers)
        and np.array_equal(reached.axes, wanted.axes[order])
        and np.array_equal(reached.clifford[outputs], wanted.clifford)
    ):
        raise MBQCError("Internal error: a rewritten circuit lost its map. Please report the input.")
    for row in np.flatnonzero(reached.clifford_signs[outputs] != wanted.clifford_signs).tolist():
        last[row % n] = compose(last[row % n], primitive(gates.Z if row < n else gates.X, 1, 2), 2)
    gate_list = followed_by(body, last, end).copy()
    is_rotation = gate_list[:, 0] == gates.ROTATE
    gate_list[is_rotation, 3] = np.arange(len(order))

    # About the opposite axis the angle is negated, by X diag(1, z) X = z diag(1, 1/z).
    given = [source.angles[k] for k in order.tolist()]
    opposite = (reached.signs != wanted.signs[order]).tolist()
    angles = tuple(angle * -1 if flipped else angle for angle, flipped in zip(given, opposite))
    undone = gates.relabel(gates.inverted(gate_list[~is_rotation], 2), np.argsort(end))
    turn = Angle(round(phase_of_identity(gates.join([source.skeleton, undone]), n) / math.pi * 4) / 4)
    phase = sum_of([source.phase, turn, *(angle for angle, flipped in zip(given, opposite) if flipped)])
    return Reduced(Stretch(n, gates.relabel(gate_list, start), angles, phase), start, network.end)
