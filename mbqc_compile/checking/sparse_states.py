"""Simulate a wide circuit whose state has few amplitudes, as it has where ancillas hold functions of other qubits.

Only the rotations act on the state. The Clifford gates stay in the rotation form until the end, and quarter turns are
traded with it wherever that leaves fewer amplitudes.
"""

from __future__ import annotations

import cmath
import copy
import math
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from mbqc_compile.algebra.running_frame import Pauli
from mbqc_compile.checking.leftover import Leftover, ones
from mbqc_compile.support.arrays import Array

MOST_WIRES = 64
# Amplitudes times rotations, for one input: about ten seconds.
_MOST_WORK = 2e8
_QUARTER = math.pi / 2
_ROTATIONS_OF_A_TOFFOLI = 4


class SparseState(NamedTuple):
    """Bit q of an index is the value of wire q. `dropped` bounds the norm of what was rounded to 0."""

    indices: Array
    amplitudes: Array
    dropped: float = 0.0


class _TooDenseError(Exception):
    pass


def _odd(indices: Array, mask: int) -> Array:
    return (np.bitwise_count(indices & np.uint64(mask)) & 1).astype(bool)


def _hermitian(x: int, z: int) -> Pauli:
    return x, z, (x & z).bit_count() & 3


class _Simulation:
    """The output is what the rest of `leftover` makes of `state`."""

    def __init__(self, leftover: Leftover, state: SparseState, inputs: int, most: int, negligible: float) -> None:
        self.leftover, self.state = copy.copy(leftover), state
        self.leftover.x, self.leftover.z = list(leftover.x), list(leftover.z)
        self.inputs, self.most, self.work = inputs, most, 0
        # The flips that have spread the state, each with the number of amplitudes before it.
        self.spreads: list[tuple[int, int]] = []
        self.negligible = negligible * np.abs(state.amplitudes).max()

    def _rotated(self, axis: Pauli, *angles: float) -> list[SparseState]:
        """The state after cos(θ/2) − i sin(θ/2) P, for each angle θ."""
        (x, z, power), (indices, amplitudes, dropped) = axis, self.state
        self.work += len(indices) * (1 if not x else 4)
        if len(indices) > self.most or self.work > _MOST_WORK:
            raise _TooDenseError
        if not x:
            phases = (cmath.exp(-0.5j * angle * (1 - power)) for angle in angles)
            odd = _odd(indices, z)
            return [SparseState(indices, amplitudes * np.where(odd, 1 / p, p), dropped) for p in phases]
        is_upper = _odd(indices, x & -x)
        lower, place = np.unique(np.where(is_upper, indices ^ np.uint64(x), indices), return_inverse=True)
        both, values = np.stack([lower, lower ^ np.uint64(x)]), np.zeros((2, len(lower)), complex)
        values[is_upper.view(np.uint8), place] = amplitudes
        flipped = (np.where(_odd(both, z), -values, values) * 1j ** (power + 3))[::-1]
        states = []
        for angle in angles:
            turned = math.cos(angle / 2) * values + math.sin(angle / 2) * flipped
            stays = np.abs(turned) > self.negligible
            states.append(SparseState(both[stays], turned[stays], dropped + float(np.linalg.norm(turned[~stays]))))
        return states

    def _trade(self, axis: Pauli, state: SparseState) -> None:
        """Take a state that is a quarter turn short, and leave that turn to the rest of the circuit."""
        self.state = state
        self.leftover.turn(axis, 1, len(self.leftover.angles))

    def _rows_flipping(self, x: int) -> int:
        rows = self.leftover.alive
        for q, column in enumerate(self.leftover.x):
            rows &= column if x >> q & 1 else ~column
        return rows

    def _next_row(self) -> int:
        """Further rotations that flip the same wires may undo a spread, so they and what they wait for come first."""
        leftover, rows = self.leftover, 0
        while self.spreads and not rows:
            x, size = self.spreads[-1]
            if len(self.state.indices) <= size or not (rows := self._rows_flipping(x)):
                self.spreads.pop()
        rows, seen = rows or leftover.alive, {0, *(x for x, _ in self.spreads)}
        while rows:
            axis = leftover.axis(row := rows.bit_length() - 1)
            rows = leftover.blockers(axis, row)
            if not rows and axis[0] not in seen:
                # Before a new spread, clear the way for the rotations that may undo it.
                seen.add(axis[0])
                for later in islice(ones(self._rows_flipping(axis[0])), _ROTATIONS_OF_A_TOFFOLI):
                    rows |= leftover.blockers(leftover.axis(later), later)
        return row

    def _choose_bases(self, row: int) -> None:
        """An ancilla holds a function of the inputs' values only in the right basis, in which they are controls."""
        x, z, _ = self.leftover.axis(row)
        for q in ones(x & (1 << self.inputs) - 1 if x >> self.inputs else 0):
            axis = _hermitian(1 << q, ~z & 1 << q)
            (state,) = self._rotated(axis, -_QUARTER)
            if len(state.indices) <= len(self.state.indices):
                self._trade(axis, state)

    def spread_controls(self) -> bool:
        """Turn each wire in |0> on which all rotations have one letter, X or Y, so that they only read it.

        That is the state of a control after a Hadamard gate. False if there is no such wire, or too many.
        """
        alive, columns = self.leftover.alive, list(zip(self.leftover.x, self.leftover.z))
        controls = [
            q for q, (x, z) in enumerate(columns) if q >= self.inputs and x & alive and z & alive in (0, x & alive)
        ]
        if not controls or len(self.state.indices) << len(controls) > self.most:
            return False
        for q in controls:
            axis = _hermitian(1 << q, 0 if columns[q][1] & alive else 1 << q)
            self._trade(axis, *self._rotated(axis, -_QUARTER))
        return True

    def run(self) -> SparseState:
        leftover, n = self.leftover, self.leftover.wires
        while leftover.alive:
            self._choose_bases(row := self._next_row())
            axis, radians, size = leftover.axis(row), leftover.radians(row), len(self.state.indices)
            leftover.remove(row)
            self.state, *short = self._rotated(axis, radians, *[radians - _QUARTER] * bool(axis[0]))
            if short and len(short[0].indices) < len(self.state.indices):
                self._trade(axis, short[0])
            if len(self.state.indices) > size:
                self.spreads.append((axis[0], size))
        # Make the Clifford gate a permutation with phases. The ancillas come first, since they shrink the state.
        for q in reversed(range(n)):
            x, z, _ = leftover.axis(n + q)
            if x:
                axis = _hermitian(x, z ^ x & -x)
                self._trade(axis, *self._rotated(axis, -_QUARTER))
        return self._permuted()

    def _permuted(self) -> SparseState:
        """C†Z_qC reads bit q of each new index, and the product of the C†X_qC for its ones gives the phase."""
        (indices, amplitudes, dropped), n = self.state, self.leftover.wires
        new, powers = np.zeros_like(indices), np.zeros(len(indices), np.int64)
        walking = indices.copy()
        for q in range(n):
            _, z, power = self.leftover.axis(n + q)
            is_one = np.flatnonzero(_odd(indices, z) ^ bool(power))
            x, z, power = self.leftover.axis(q)
            new[is_one] |= np.uint64(1 << q)
            powers[is_one] += power + 2 * _odd(walking[is_one], z)
            walking[is_one] ^= np.uint64(x)
        return SparseState(new, amplitudes * np.array([1, 1j, -1, -1j])[powers & 3], dropped)


def evolved_sparsely(
    leftover: Leftover, state: SparseState, inputs: int, most: int, negligible: float
) -> SparseState | None:
    """The output up to a phase, or None if that takes more than `most` amplitudes or too long.

    Amplitudes below `negligible` times the input's largest are dropped.
    """
    with suppress(_TooDenseError):
        return _Simulation(leftover, state, inputs, most, negligible).run()
    with suppress(_TooDenseError):
        again = _Simulation(leftover, state, inputs, most, negligible)
        return again.run() if again.spread_controls() else None
    return None
