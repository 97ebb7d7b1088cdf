"""A Pauli network: a circuit without its single-qubit Clifford gates and signs, which cost nothing.

A *code* 4·wire + letter names X (1), Z (2) or Y (3) on one wire. A *step* is a row (a, b, number) of two codes.
With the number GATE it is the controlled-Pauli gate that multiplies by b whatever anticommutes with a, and the
other way round; CX is (Z, X). Otherwise it is that rotation, about a if a = b and about the product if not.
Two steps commute if they have the same letter on each wire that they share.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mbqc_compile.algebra.gates import CX, CZ, ROTATE, SWAP, SX, F, S, gate_array
from mbqc_compile.kernels.jit import kernel, scalar_kernel
from mbqc_compile.support.arrays import Array

GATE = -1
X, Z, Y = 1, 2, 3


@dataclass(frozen=True, eq=False)
class PauliNetwork:
    """The Pauli with code c on the logical inputs is head[c] before the steps; on the outputs, tail[c] after them."""

    steps: Array
    head: Array
    tail: Array

    @classmethod
    def of(cls, gate_list: Array, wires: int, free_swaps: bool = False) -> PauliNetwork:
        """With `free_swaps`, a SWAP only renames wires."""
        tail = np.arange(4 * wires)
        steps = np.empty((len(gate_list) + 2 * np.count_nonzero(gate_list[:, 0] == SWAP), 3), np.int64)
        return cls(steps[: _read(gate_array(gate_list), free_swaps, tail, steps)], np.arange(4 * wires), tail)

    @classmethod
    def of_steps(cls, steps: Array, wires: int) -> PauliNetwork:
        return cls(steps, np.arange(4 * wires), np.arange(4 * wires))

    @property
    def wires(self) -> int:
        return len(self.head) // 4

    @cached_property
    def count(self) -> int:
        """The number of steps on two wires."""
        return int(np.count_nonzero(self.steps[:, 0] != self.steps[:, 1]))

    @property
    def start(self) -> Array:
        return self.head[::4] >> 2

    @property
    def end(self) -> Array:
        return self.tail[::4] >> 2

    def reversed(self) -> PauliNetwork:
        """The network of the inverse circuit. Up to signs, each step undoes itself."""
        return PauliNetwork(self.steps[::-1].copy(), self.tail, self.head)

    def renamed(self, codes: Array) -> PauliNetwork:
        """The same circuit, with code c called codes[c]."""
        return PauliNetwork(renamed_steps(self.steps, codes), codes[self.head], codes[self.tail])

    def moved(self, wires: Array) -> PauliNetwork:
        """The same circuit, with wire q called wires[q]."""
        return self.renamed(codes_of(wires))

    def then(self, other: PauliNetwork) -> PauliNetwork:
        """This circuit, and then the other on its logical outputs."""
        codes = np.empty_like(self.tail)
        codes[other.head] = self.tail
        return PauliNetwork(
            np.concatenate([self.steps, renamed_steps(other.steps, codes)]), self.head, codes[other.tail]
        )

    def with_pair_rotations(self) -> PauliNetwork:
        """The same circuit, with one step for each rotation that lies between two copies of a gate."""
        first, middle, last = self.steps[:-2], self.steps[1:-1], self.steps[2:]
        is_between = (first == last).all(axis=1) & (first[:, 2] == GATE) & (middle[:, 0] == middle[:, 1])
        # Two codes anticommute if they differ in the letter alone.
        clashes = np.isin(first[:, :2] ^ middle[:, :1], (X, Z, Y))
        found = np.flatnonzero(is_between & clashes.any(axis=1))
        found = found[~np.isin(found - 2, found)]
        steps = self.steps.copy()
        steps[found + 1, 1] = first[found, clashes[found, 0].astype(int)]
        return replace(self, steps=np.delete(steps, np.concatenate([found, found + 2]), axis=0))

    def gates(self) -> tuple[Array, Array]:
        """A gate list that is right up to signs and single-qubit gates at its end.

        The second array has a row for each logical output: the letters that its X and Z have by then.
        """
        letters = np.empty(len(self.head), np.int64)
        letters[self.head] = np.arange(len(self.head)) & 3
        gate_list = np.empty((5 * len(self.steps), 4), np.int32)
        length = _write(self.steps, letters, gate_list)
        return gate_array(gate_list[:length]), letters[self.tail].reshape(-1, 4)[:, X:Y]


def codes_of(wires: Array) -> Array:
    """The renaming of codes that takes wire q to wires[q]."""
    return (4 * np.asarray(wires, np.int64)[:, None] + np.arange(4)).ravel()


def swap_steps(a: int, b: int) -> list[tuple[int, int, int]]:
    """Three gates that exchange two wires, letter for letter."""
    return [(4 * a + first, 4 * b + second, GATE) for first, second in ((Z, X), (X, Z), (Z, X))]


def renamed_steps(steps: Array, codes: Array) -> Array:
    result = steps.copy()
    result[:, :2] = codes[steps[:, :2]]
    return result


@scalar_kernel
def _read(gate_list: Array, free_swaps: bool, codes: Array, steps: Array) -> int:
    """Fill `steps` and return their number. codes[c] follows what the network calls the circuit's Pauli c."""
    count = 0
    for index in range(len(gate_list)):
        op, a, b, w = gate_list[index, 0], 4 * gate_list[index, 1], 4 * gate_list[index, 2], gate_list[index, 3]
        if op == F or (op in (S, SX) and w & 1):
            first, second = a + (Z if op == SX else X), a + (Z if op == F else Y)
            codes[first], codes[second] = codes[second], codes[first]
        elif op == SWAP and free_swaps:
            for letter in range(4):
                codes[a + letter], codes[b + letter] = codes[b + letter], codes[a + letter]
        elif op >= CZ:
            for _ in range(3 if op == SWAP else 1):
                steps[count, 0], steps[count, 1] = codes[a + Z], codes[b + (Z if op in (CZ, ROTATE) else X)]
                steps[count, 2] = w if op == ROTATE else GATE
                count, a, b = count + 1, b, a
    return count


@kernel
def _put(gate_list: Array, length: int, op: int, a: int, b: int, w: int) -> int:
    gate_list[length, 0], gate_list[length, 1], gate_list[length, 2], gate_list[length, 3] = op, a, b, w
    return length + 1


@scalar_kernel
def _write(steps: Array, letters: Array, gate_list: Array) -> int:
    """Fill `gate_list` and return its length. letters[c] follows the physical letter of the network's code c.

    A qubit is turned only when it must be: a rotation needs Z, and a gate needs Z on one side and no Y.
    """
    length = 0
    for index in range(len(steps)):
        a, b, number = steps[index, 0], steps[index, 1], steps[index, 2]
        for side in range(2):
            code, other = steps[index, side], letters[steps[index, 1 - side]]
            letter, wire = letters[code], code >> 2
            if letter == Y or (letter == X and (number != GATE or (side == 1 and other == X))):
                turn = F if letter == X else S if number == GATE and other == Z else SX
                length = _put(gate_list, length, turn, wire, wire, 1)
                unmoved = Y if turn == F else Z if turn == S else X
                for k in range(4 * wire + 1, 4 * wire + 4):
                    letters[k] ^= 0 if letters[k] == unmoved else unmoved
        if letters[a] != Z:
            a, b = b, a
        if a != b:
            op = CZ if letters[b] == Z and number == GATE else CX
            length = _put(gate_list, length, op, a >> 2, b >> 2, 1)
        if number != GATE:
            length = _put(gate_list, length, ROTATE, b >> 2, b >> 2, number)
            if a != b:
                length = _put(gate_list, length, CX, a >> 2, b >> 2, 1)
    return length
