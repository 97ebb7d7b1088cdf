"""Prove a leftover to be the identity where its T rotations cancel in sets, and not in pairs.

A circuit is a sum over binary variables of exp(iπ/4 · Σ k · parity) times a basis state. If the parities with an odd
k that a direction v flips have Σ a ⊗ a = 0 modulo 2, the phase changes along v by an affine function only, so the sum
along v can be done, as for a Clifford circuit. That condition is linear in v, and no way of lowering the T count of
commuting rotations changes it.
"""

from __future__ import annotations

import math

import numpy as np

from mbqc_compile.algebra import field, gates
from mbqc_compile.algebra.running_frame import Pauli
from mbqc_compile.algebra.symmetric import to_integers
from mbqc_compile.checking.leftover import ROUNDING, Leftover, ones
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.reduction.read_off import read_off
from mbqc_compile.support.arrays import Array

_MOST_ROTATIONS = 1500
# A random test misses a direction that is not quadratic with a chance of at most 3/4. With this many tests, all
# of the 2^variables directions are judged rightly, but for a chance of 10^-25.
_TESTS_PER_VARIABLE, _FURTHER_TESTS = 3, 200
# Each single-qubit Clifford gate as rotations about (x, z), in eighths of a turn. None stands for twice its power.
_WORDS: dict[int, list[tuple[int, int, int | None]]] = {
    gates.F: [(0, 1, 2), (1, 0, 2), (0, 1, 2)],
    gates.S: [(0, 1, None)],
    gates.SX: [(1, 0, None)],
    gates.X: [(1, 0, 4)],
    gates.Y: [(1, 0, 4), (0, 1, 4)],
    gates.Z: [(0, 1, 4)],
    gates.MUL: [],
}


class _PathSum:
    """A parity is a bit mask: bit 0 is the constant 1, the next bits are the inputs, and the rest are summed over."""

    def __init__(self, wires: int, inputs: int) -> None:
        self.start = [2 << q if q < inputs else 0 for q in range(wires)]
        self.wires, self.size = list(self.start), 1 + inputs
        self.fixed, self.summed = (1 << self.size) - 1, 0
        self.eighths: dict[int, float] = {}
        self.error = 0.0

    def _variable(self) -> int:
        self.size += 1
        self.summed |= 1 << self.size - 1
        return 1 << self.size - 1

    def _add(self, parity: int, eighths: float) -> None:
        parity, eighths = (parity ^ 1, -eighths) if parity & 1 else (parity, eighths)
        total = self.eighths.pop(parity, 0) + eighths
        if (excess := abs(total - round(total)) * math.pi / 4) <= ROUNDING:
            total, self.error = round(total), self.error + excess / 2
        if parity and total % 8:
            self.eighths[parity] = total % 8

    def _add_cz(self, a: int, b: int) -> None:
        for parity, eighths in ((a, 2), (b, 2), (a ^ b, -2)):
            self._add(parity, eighths)

    def rotate(self, axis: Pauli, eighths: float) -> None:
        """The projector on the eigenvalue (−1)^u of P is the sum of (−1)^(us) P^s over s."""
        x, z, power = axis
        sign = 0
        for q in ones(z):
            sign ^= self.wires[q]
        if not x:
            return self._add(sign ^ power // 2, eighths)
        s, u = self._variable(), self._variable()
        self._add(u, eighths)
        self._add(s, 2 * power)
        self._add_cz(s, u ^ sign)
        for q in ones(x):
            self.wires[q] ^= s

    def apply(self, op: int, a: int, b: int, w: int) -> None:
        if op == gates.CZ:
            self._add_cz(self.wires[a], self.wires[b])
        elif op == gates.CX:
            self.wires[b] ^= self.wires[a]
        elif op == gates.SWAP:
            self.wires[a], self.wires[b] = self.wires[b], self.wires[a]
        else:
            for x, z, eighths in _WORDS[op]:
                self.rotate((x << a, z << a, 0), eighths or 2 * w)

    def quadratic_directions(self, variables: int, kept: list[int], rng: np.random.Generator) -> list[int]:
        """A basis of the directions among `variables` that flip none of `kept`, and along which the sum can be done."""
        odd = self._matrix([parity for parity, k in self.eighths.items() if k % 2 == 1])
        held = self._matrix(kept + [parity for parity, k in self.eighths.items() if k % 1])
        columns, used = sorted(ones(variables)), odd[:, odd.any(axis=0)]
        count = _TESTS_PER_VARIABLE * len(columns) + _FURTHER_TESTS
        left, right = (
            field.matmul(rng.integers(2, size=(count, used.shape[1]), dtype=np.uint8), used.T, 2) for _ in "lr"
        )
        basis = field.null_space(np.vstack([field.matmul(left & right, odd[:, columns], 2), held[:, columns]]), 2)
        directions = np.zeros((len(basis), self.size), np.uint8)
        directions[:, columns] = basis
        return to_integers(directions)

    def _matrix(self, parities: list[int]) -> Array:
        width = self.size // 8 + 1
        data = np.frombuffer(b"".join(parity.to_bytes(width, "little") for parity in parities), np.uint8)
        return np.unpackbits(data.reshape(len(parities), width), axis=1, count=self.size, bitorder="little")

    def slope(self, direction: int) -> tuple[int, int]:
        """c and ℓ such that a step along a quadratic direction adds c + 4ℓ eighths, with c = 0 or 2."""
        total = low = high = 0
        for parity, eighths in self.eighths.items():
            if (parity & direction).bit_count() & 1:
                # Σ k · parity modulo 4, in two bit planes.
                total += (k := int(eighths))
                high ^= (low & parity if k & 1 else 0) ^ (parity if k & 2 else 0)
                low ^= parity if k & 1 else 0
        return total & 2, high ^ total >> 2 & 1

    def _impose(self, zero: int, variable: int) -> None:
        """Remove a variable by setting a parity that has it to 0."""
        self.summed ^= variable
        self.wires = [wire ^ zero if wire & variable else wire for wire in self.wires]
        for parity, eighths in [(a, self.eighths.pop(a)) for a in list(self.eighths) if a & variable]:
            self._add(parity ^ zero, eighths)

    def sum_along(self, direction: int, others: list[int]) -> list[int]:
        """1 + i(−1)^ℓ is a phase (−i)^ℓ, and 1 + (−1)^ℓ forces ℓ = 0. Returns the other directions that remain."""
        quarter, line = self.slope(direction)
        pivot = 1 << direction.bit_length() - 1
        self._impose(pivot, pivot)
        others, line = [other ^ direction if other & pivot else other for other in others], line & ~pivot
        if quarter:
            self._add(line, -2)
        elif line & self.summed:
            pivot = 1 << line.bit_length() - 1
            self._impose(line, pivot)
            leaving = [other for other in others if (other & line).bit_count() & 1]
            others = [other for other in others if not (other & line).bit_count() & 1]
            others = [other & ~pivot for other in others + [other ^ leaving[0] for other in leaving[1:]]]
        return others


def distance_from_identity(leftover: Leftover, inputs: int) -> float:
    """A bound in operator norm, up to a phase, with the first `inputs` wires open. Infinite if none is found."""
    rows = list(ones(leftover.alive))
    angles = [leftover.angles[row] for row in rows]
    has_t = any(abs(math.remainder(4 * angle.half_turns - 1, 2)) <= ROUNDING for angle in angles)
    if not has_t or len(rows) > _MOST_ROTATIONS or any(angle.terms for angle in angles):
        return math.inf
    paths, rng = _PathSum(leftover.wires, inputs), np.random.default_rng(0)
    for row, angle in zip(rows, angles):
        paths.rotate(leftover.axis(row), 4 * angle.half_turns)
    for gate in read_off(graph_form(leftover.frame(), leftover.wires)).tolist():
        paths.apply(*gate)
    while paths.summed:
        if not (directions := paths.quadratic_directions(paths.summed, paths.wires, rng)):
            return math.inf
        while directions:
            directions = paths.sum_along(directions.pop(), directions)
    directions = paths.quadratic_directions(paths.fixed ^ 1, [], rng)
    is_constant = len(directions) == inputs and all(paths.slope(one) == (0, 0) for one in directions)
    return leftover.error + paths.error if is_constant and paths.wires == paths.start else math.inf
