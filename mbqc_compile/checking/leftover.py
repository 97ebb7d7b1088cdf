"""What is left of one circuit followed by another's inverse, in a table that can be rewritten row by row."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.frame import Frame, Paulis, stack
from mbqc_compile.algebra.running_frame import Pauli
from mbqc_compile.algebra.symmetric import to_integers
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.reduction.rotation_form import RotationForm

# A sum of angles this near to a Clifford angle, in radians, is rounded to it.
ROUNDING = 1e-10
_ROUNDING_OF_COEFFICIENTS = 1e-13


def ones(mask: int) -> Iterator[int]:
    """The positions of the set bits, highest first."""
    while mask:
        position = mask.bit_length() - 1
        yield position
        mask ^= 1 << position


def times(left: Pauli, right: Pauli) -> Pauli:
    return left[0] ^ right[0], left[1] ^ right[1], (left[2] + right[2] + 2 * (left[1] & right[0]).bit_count()) & 3


def anticommute(left: Pauli, right: Pauli) -> int:
    return (left[0] & right[1] ^ left[1] & right[0]).bit_count() & 1


def rounded(angle: Angle) -> Angle:
    """Without whole turns, and without the terms that are left of a cancellation by floating point."""
    terms = tuple(term for term in angle.terms if abs(term[1]) > _ROUNDING_OF_COEFFICIENTS)
    return Angle(math.remainder(angle.half_turns, 2), terms)


def excess_over_clifford(angle: Angle) -> float:
    """In radians."""
    return math.inf if angle.terms else math.pi * abs(math.remainder(angle.half_turns, 0.5))


class Leftover:
    """A unitary circuit's `RotationForm`, by columns: bit r of x[q] and z[q] says what row r has on qubit q.

    Rows 0 to 2n − 1 hold the final Clifford gate. The others are the rotations' axes, a higher row earlier in time.
    A set of rows is a bit mask. `error` bounds, in operator norm, all that was rounded away.
    """

    def __init__(self, circuit: Circuit) -> None:
        form = RotationForm.of(circuit.gates, circuit.wires)
        rows = stack(form.frame.rows, form.paulis[::-1])
        self.wires = circuit.wires
        self.x, self.z = to_integers(rows.x.T), to_integers(rows.z.T)
        # The two bits of each row's power of i.
        self.low, self.high = to_integers(np.array([rows.phase & 1, rows.phase >> 1 & 1], np.uint8))
        self.angles = [Angle()] * (2 * self.wires) + [circuit.rotations[w].angle for w in form.numbers[::-1].tolist()]
        self.alive = (1 << len(rows)) - (1 << 2 * self.wires)
        self.error = 0.0

    def axis(self, row: int, wires: tuple[int, ...] | None = None) -> Pauli:
        """The Pauli of a row, which is known to act on `wires` only, if they are given."""
        bit, support = 1 << row, range(self.wires) if wires is None else wires
        x, z = (sum(1 << q for q in support if columns[q] & bit) for columns in (self.x, self.z))
        return x, z, bool(self.low & bit) + 2 * bool(self.high & bit)

    def pull_back(self, operator: Pauli) -> Pauli:
        """C†PC, for the final Clifford gate C."""
        result = 0, 0, operator[2]
        for row in (*ones(operator[0]), *(self.wires + q for q in ones(operator[1]))):
            result = times(result, self.axis(row))
        return result

    def radians(self, row: int) -> float:
        return math.pi * math.remainder(self.angles[row].half_turns, 2)

    def anticommuting(self, axis: Pauli) -> int:
        mask = 0
        for q in ones(axis[0]):
            mask ^= self.z[q]
        for q in ones(axis[1]):
            mask ^= self.x[q]
        return mask

    def blockers(self, axis: Pauli, row: int) -> int:
        """The rotations before `row` that anticommute with the axis."""
        return (self.anticommuting(axis) & self.alive) >> row + 1 << row + 1

    def within(self, wires: tuple[int, ...]) -> int:
        """The rotations that act on no other wires."""
        inside, outside = 0, 0
        for q, (x, z) in enumerate(zip(self.x, self.z)):
            if q in wires:
                inside |= x | z
            else:
                outside |= x | z
        return inside & self.alive & ~outside

    def turn(self, axis: Pauli, quarters: int, behind: int) -> None:
        """Put in a rotation by quarters · π/2 just before the rows under `behind`, and carry it past them."""
        moved = self.anticommuting(axis) & (1 << behind) - 1
        if quarters & 2:
            self.high ^= moved
        if quarters & 1:
            # Each such row A becomes −i A P.
            for q in ones(axis[0]):
                self.high ^= moved & self.z[q]
                self.x[q] ^= moved
            for q in ones(axis[1]):
                self.z[q] ^= moved
            power = axis[2] + 3
            if power & 1:
                self.high ^= moved & self.low
                self.low ^= moved
            if power & 2:
                self.high ^= moved

    def remove(self, row: int) -> None:
        self.alive ^= 1 << row

    def add(self, row: int, axis: Pauli, angle: Angle, rounding: float = ROUNDING) -> None:
        """Add to the angle of a row with this axis, and remove the row if that makes it a Clifford gate."""
        total = self.angles[row] = rounded(self.angles[row] + angle)
        if (excess := excess_over_clifford(total)) <= rounding:
            self.error += excess / 2
            self.remove(row)
            self.turn(axis, round(2 * total.half_turns), row)

    def absorb(self, row: int, axis: Pauli, other: int) -> None:
        """Add the rotation `other`, which has this row's axis up to a sign and can be moved next to it."""
        same_sign = (self.high >> other & 1) == axis[2] >> 1
        self.remove(other)
        self.add(row, axis, self.angles[other] * (1 if same_sign else -1))

    def prepend(self, axis: Pauli, angle: Angle, rounding: float) -> None:
        """Put a rotation before all others, merged with one about the same axis if nothing is in the way."""
        wires = tuple(ones(axis[0] | axis[1]))
        for row in ones(self.within(wires)):
            own = self.axis(row, wires)
            if own[:2] == axis[:2] and not self.blockers(own, row):
                return self.add(row, own, angle * (1 if own[2] == axis[2] else -1), rounding)
        row = len(self.angles)
        self.angles.append(Angle())
        for columns, part in ((self.x, axis[0]), (self.z, axis[1])):
            for q in ones(part):
                columns[q] |= 1 << row
        self.low |= (axis[2] & 1) << row
        self.high |= (axis[2] >> 1) << row
        self.alive |= 1 << row
        self.add(row, axis, angle, rounding)

    def round_off(self, rounding: float) -> None:
        """Remove each rotation that is this near to a Clifford gate."""
        for row in ones(self.alive):
            if excess_over_clifford(self.angles[row]) <= rounding:
                self.add(row, self.axis(row), Angle(), rounding)

    def split_off_cliffords(self, rounding: float) -> None:
        """Each rotation that is this near to a Clifford gate becomes that gate and a small rotation."""
        for row in ones(self.alive):
            angle = self.angles[row]
            if excess_over_clifford(angle) <= rounding and (quarters := round(2 * angle.half_turns)):
                self.angles[row] = angle + Angle(-quarters / 2)
                self.turn(self.axis(row), quarters, row)

    def frame(self) -> Frame:
        """The final Clifford gate."""
        count = 2 * self.wires
        data = b"".join((c & (1 << count) - 1).to_bytes(count // 8 + 1, "little") for c in self._all_columns())
        bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").reshape(count + 2, -1)[:, :count].T
        x, z = (np.ascontiguousarray(part) for part in np.hsplit(bits[:, :count], 2))
        return Frame(Paulis(2, x, z, bits[:, count:].astype(np.int64) @ [1, 2]))

    def _all_columns(self) -> list[int]:
        return [*self.x, *self.z, self.low, self.high]


def inverse(circuit: Circuit) -> Circuit:
    """The inverse of a unitary circuit on qubits."""
    rows = gates.inverted(circuit.gates, 2).copy()
    turning = rows[:, 0] == gates.ROTATE
    rows[turning] = circuit.gates[::-1][turning]
    rotations = tuple(rotation._replace(angle=rotation.angle * -1) for rotation in circuit.rotations)
    return Circuit(2, circuit.wires, circuit.wires, circuit.wires, gates.gate_array(rows), rotations)


def joined(first: Circuit, second: Circuit) -> Circuit:
    """One unitary circuit after another."""
    rows = second.gates.copy()
    rows[rows[:, 0] == gates.ROTATE, 3] += len(first.rotations)
    n = first.wires
    return Circuit(2, n, n, n, gates.join([first.gates, rows]), first.rotations + second.rotations)
