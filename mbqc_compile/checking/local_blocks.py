"""Cancel a circuit whose one- and two-qubit blocks were resynthesised with other angles.

Up to a phase, a two-qubit gate is a rotation of six-dimensional space, in which each of the 15 Paulis turns one
coordinate plane. Clifford gates permute the coordinates, and single-qubit gates keep the first three apart from the
last three. So a block U is a Clifford gate and then single-qubit gates exactly when UᵀΠU is diagonal, where Π
projects on the first three. Each block takes from the other circuit the fewest rotations that make it so, and hands
its single-qubit gates on to the next.
"""

from __future__ import annotations

import math
from functools import cache
from itertools import combinations

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.running_frame import Pauli
from mbqc_compile.checking.leftover import ROUNDING, Leftover, ones
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.support.arrays import Array

# A transpiler may drop or alter a rotation below this angle. What that costs is counted in the leftover's error.
SMALL = 2e-4
_MOST_SUBSETS = 1000
_MOST_ROWS_IN_A_BLOCK = 60
_MOST_UNEXPLAINED = 100
_MOST_JACOBI_STEPS = 60

Plane = tuple[int, int]
Wires = tuple[int, ...]

_X, _Y, _Z = (1, 2), (2, 0), (0, 1)
_PLANES = [_X, _Y, _Z, (4, 5), (5, 3), (3, 4), *((i, j) for i in range(3) for j in range(3, 6))]
_UPPER = np.array([sorted(plane) for plane in _PLANES]) @ [6, 1]
_IDENTITY = np.eye(6)


def _givens(plane: Plane, radians: float) -> Array:
    matrix, (i, j) = _IDENTITY.copy(), plane
    matrix[i, i] = matrix[j, j] = math.cos(radians)
    matrix[j, i] = math.sin(radians)
    matrix[i, j] = -matrix[j, i]
    return matrix


def _pauli(plane: Plane, wires: Wires) -> Pauli:
    """Coordinates 0 to 2 are X, Y and Z of the first wire, and 3 to 5 those of the second."""
    i, j = plane
    letters = [i, j] if i // 3 != j // 3 else [i // 3 * 3 + (3 - i % 3 - j % 3)]
    x = sum(1 << wires[k // 3] for k in letters if k % 3 != 2)
    z = sum(1 << wires[k // 3] for k in letters if k % 3 != 0)
    return x, z, (x & z).bit_count()


def _on_side(plane: Plane, side: int) -> Plane:
    return plane[0] + 3 * side, plane[1] + 3 * side


@cache
def _undoing(op: int, w: int, side: int) -> Array:
    """The inverse of a Clifford gate whose first wire is on that side of the block."""
    x, y, z = (_on_side(plane, side) for plane in (_X, _Y, _Z))
    other = 1 - side
    words = {
        **{gates.F: [(z, 1), (x, 1), (z, 1)], gates.S: [(z, w)], gates.SX: [(x, w)], gates.MUL: []},
        **{gates.X: [(x, 2)], gates.Y: [(y, 2)], gates.Z: [(z, 2)]},
        gates.CZ: [(z, 1), (_on_side(_Z, other), 1), ((2, 5), -1)],
        gates.CX: [(z, 1), (_on_side(_X, other), 1), ((0, 5) if side else (2, 3), -1)],
        gates.SWAP: [((k, k + 3), 1) for k in range(3)],
    }
    matrix = _IDENTITY
    for plane, quarters in words[op]:
        matrix = _givens(plane, quarters * math.pi / 2) @ matrix
    return np.rint(matrix.T)


def _mixing(block: Array) -> Array:
    """For each plane, how far the block is from a Clifford gate and then single-qubit gates."""
    return np.abs((block[:3].T @ block[:3]).take(_UPPER))


class _Peeler:
    """The whole product is the inverse of every open block, and then `leftover`."""

    def __init__(self, leftover: Leftover) -> None:
        self.leftover, self.given = leftover, len(leftover.angles)
        leftover.split_off_cliffords(SMALL)
        self.small = sum(1 << row for row in ones(leftover.alive) if abs(leftover.radians(row)) < SMALL)
        self.wires_of: list[Wires] = [(q,) for q in range(leftover.wires)]
        self.blocks: dict[Wires, Array] = dict.fromkeys(self.wires_of, _IDENTITY)

    @property
    def is_lost(self) -> bool:
        return (self.leftover.alive >> self.given).bit_count() > _MOST_UNEXPLAINED

    def undo(self, op: int, a: int, b: int, w: int, radians: float) -> None:
        if self.wires_of[a] != self.wires_of[b]:
            self._close(self.wires_of[a])
            self._close(self.wires_of[b])
            block = self.blocks.pop((a,)).copy()
            block[3:, 3:] = self.blocks.pop((b,))[:3, :3]
            self.blocks[a, b], self.wires_of[a], self.wires_of[b] = block, (a, b), (a, b)
        wires = self.wires_of[a]
        side = wires.index(a)
        gate = _givens(_on_side(_Z, side), -radians) if op == gates.ROTATE else _undoing(op, w, side)
        self.blocks[wires] = gate @ self.blocks[wires]

    def finish(self) -> None:
        for wires in list(self.blocks):
            self._close(wires)
        for wires, block in self.blocks.items():
            for row, (gate, _) in self._rows_at_hand(wires, self.small).items():
                block = block @ gate
                self._take(row, wires)
            for i, j in combinations(range(3), 2):
                plane = (i, j) if (i, j) in _PLANES else (j, i)
                radians = math.atan2(block[i, j], block[i, i]) * (-1 if plane[0] == i else 1)
                block = self._move(block, wires, plane, radians)
        self.leftover.round_off(SMALL)

    def _move(self, block: Array, wires: Wires, plane: Plane, radians: float) -> Array:
        """Move a rotation from the start of the block into the leftover."""
        if radians:
            self.leftover.prepend(_pauli(plane, wires), Angle(-radians / math.pi), SMALL)
        return block @ _givens(plane, -radians)

    def _close(self, wires: Wires) -> None:
        """Reduce a two-qubit block to a gate on each of its wires."""
        if len(wires) == 1:
            return
        block = self.blocks.pop(wires)
        if _mixing(block).max() > ROUNDING:
            block = self._diagonalised(self._explained(block, wires), wires)
        is_first = ((block[:3] ** 2).sum(axis=0) > 0.5).tolist()
        for plane in zip((i for i in range(3) if not is_first[i]), (j for j in range(3, 6) if is_first[j])):
            self.leftover.turn(_pauli(plane, wires), -1, len(self.leftover.angles))
            block = block @ np.rint(_givens(plane, -math.pi / 2))
        self.leftover.error += float(np.linalg.norm(block[:3, 3:]))
        # Negating all six coordinates is the phase i.
        sign = 1 if np.linalg.det(block[:3, :3]) > 0 else -1
        for q, part in zip(wires, (block[:3, :3], block[3:, 3:])):
            self.wires_of[q], self.blocks[q,] = (q,), _IDENTITY.copy()
            self.blocks[q,][:3, :3] = sign * part

    def _rows_at_hand(self, wires: Wires, ignored: int) -> dict[int, tuple[Array, int]]:
        """The rotations on these wires that no others hold back: each one's inverse, and those it must follow."""
        leftover, found = self.leftover, 0
        rows: dict[int, tuple[Array, int]] = {}
        planes = {(pauli := _pauli(plane, wires))[:2]: (plane, pauli[2]) for plane in _PLANES[: 4 ** len(wires) - 1]}
        waiting = leftover.within(wires)
        while waiting and len(rows) < _MOST_ROWS_IN_A_BLOCK:
            row = waiting.bit_length() - 1
            axis = leftover.axis(row, wires)
            blockers, (plane, phase) = leftover.blockers(axis, row), planes[axis[:2]]
            waiting ^= 1 << row
            if blockers & ~found & ~ignored:
                waiting &= ~leftover.anticommuting(axis)
            else:
                rows[row] = _givens(plane, leftover.radians(row) * (-1 if phase == axis[2] else 1)), blockers & found
                found |= 1 << row
        return rows

    def _take(self, row: int, wires: Wires) -> None:
        for small in ones(self.leftover.blockers(self.leftover.axis(row, wires), row)):
            self.leftover.error += abs(self.leftover.radians(small)) / 2
            self.leftover.remove(small)
        self.leftover.remove(row)

    def _explained(self, block: Array, wires: Wires) -> Array:
        """The block less the rotations of the leftover that explain it best."""
        flaw, taken, rest = _best_subset(block, self._rows_at_hand(wires, 0))
        if flaw > (0, -math.inf) and self.small & self.leftover.alive:
            lenient = _best_subset(block, self._rows_at_hand(wires, self.small))
            if lenient[0] < flaw:
                _, taken, rest = lenient
        for row in ones(taken):
            self._take(row, wires)
        return rest

    def _diagonalised(self, block: Array, wires: Wires) -> Array:
        """Find the rotations that the leftover did not have: T gates where they help, else by Jacobi's method."""
        for _ in range(_MOST_JACOBI_STEPS):
            if (mixing := _mixing(block)).max() <= ROUNDING:
                break
            mixed = [(_mixing(block @ _givens(plane, math.pi / 4)) > SMALL).sum() for plane in _PLANES]
            if min(mixed) < (mixing > SMALL).sum():
                block = self._move(block, wires, _PLANES[int(np.argmin(mixed))], -math.pi / 4)
                continue
            i, j = plane = _PLANES[int(mixing.argmax())]
            u, v = block[:3, i], block[:3, j]
            radians = math.remainder(math.atan2(-2 * u @ v, u @ u - v @ v), math.pi) / 2
            block = self._move(block, wires, plane, radians)
        return block


def _best_subset(block: Array, rows: dict[int, tuple[Array, int]]) -> tuple[tuple[int, float], int, Array]:
    """Search the smallest subsets first. The flaw counts the planes still mixed or, if none, sizes what is left."""
    queue, seen = [(0, block)], {0}
    best: tuple[tuple[int, float], int, Array] = ((len(_PLANES) + 1, 0.0), 0, block)
    for taken, rest in queue:
        mixing = _mixing(rest)
        if (most := mixing.max()) <= ROUNDING:
            return (0, -math.inf), taken, rest
        flaw = (int((mixing > SMALL).sum()), 0.0) if most > SMALL else (0, float(round(math.log2(mixing.sum()))))
        if flaw < best[0]:
            best = flaw, taken, rest
        for row, (gate, earlier) in rows.items():
            if not earlier & ~taken and (more := taken | 1 << row) not in seen and len(seen) < _MOST_SUBSETS:
                seen.add(more)
                queue.append((more, rest @ gate))
    return best


def cancel_by_blocks(first: Circuit, second: Circuit) -> Leftover | None:
    """One circuit after the other, with the first peeled block by block from the seam. None if that loses track."""
    peeler = _Peeler(Leftover(second))
    radians = [math.pi * rotation.angle.half_turns for rotation in first.rotations]
    for op, a, b, w in first.gates[::-1].tolist():
        peeler.undo(op, a, b, w, radians[w] if op == gates.ROTATE else 0.0)
        if a != b and peeler.is_lost:
            return None
    peeler.finish()
    return peeler.leftover
