"""A qubit circuit as rotations and measurements about Pauli products of its input, and then one Clifford gate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mbqc_compile.algebra import gf2
from mbqc_compile.algebra.frame import Frame, Paulis, in_chunks, packed_identity
from mbqc_compile.algebra.gates import RESET, ROTATE
from mbqc_compile.algebra.sweep import OF_X, OF_Z, PackedFrame, sweep_qubits
from mbqc_compile.kernels.jit import scalar_kernel
from mbqc_compile.model.network import ArrayValue
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce

# The second row of a reset: the Pauli that is applied if the first row's outcome is 1.
FLIP = RESET + 1


@dataclass(frozen=True, eq=False)
class RotationForm(ArrayValue):
    """The rows of `axes` in order, and then the Clifford gate C that the circuit is without them.

    A row holds x words and then z words, with qubit q at bit q % 64 of word q // 64. It stands for the
    Hermitian operator P = (−1)^sign times a product of I, X, Y and Z. What it does depends on its kind:

    - ROTATE: multiply the −1 eigenspace of P by exp(iθ), for the angle and condition of rotation `number`.
    - MEASURE: read P into record `number`, with 1 for the eigenvalue −1.
    - RESET: the same, and the next row, a FLIP, applies its own P if that record is 1.

    Two rows are ordered only if they anticommute, or if one is the record in the other's condition.
    `clifford` holds C†X_qC for each wire q, and then C†Z_qC for each.

    >>> from mbqc_compile.algebra import gates
    >>> form = RotationForm.of(gates.gate_array([(gates.F, 0, 0, 1), (gates.CX, 0, 1, 1), (ROTATE, 1, 1, 0)]), 2)
    >>> form.paulis.text(0)
    '+XZ'
    """

    wires: int
    axes: Array
    signs: Array
    kinds: Array
    numbers: Array
    clifford: Array
    clifford_signs: Array

    def __post_init__(self) -> None:
        self._freeze(np.uint64, "axes", "clifford")
        self._freeze(np.uint8, "signs", "clifford_signs")
        self._freeze(np.int32, "kinds", "numbers")

    @classmethod
    def of(cls, gate_list: Array, wires: int) -> RotationForm:
        """The form of a gate list on qubits, in one sweep."""
        rows, phases, at = frame = packed_identity(wires)
        kinds, numbers = row_roles(gate_list)
        axes, axis_phases = empty_axes(len(kinds), wires), np.zeros(len(kinds), np.int64)
        filled = 0
        for chunk in in_chunks(gate_list, rows.shape[1]):
            filled = _pull_back(chunk, frame, axes, axis_phases, filled)
        order = at.T.ravel()
        clifford = rows[order]
        return cls(
            wires, axes, signs_of(axes, axis_phases), kinds, numbers, clifford, signs_of(clifford, phases[order])
        )

    @classmethod
    def from_paulis(cls, axes: Paulis, kinds: Array, numbers: Array, clifford: Frame) -> RotationForm:
        return cls(clifford.wires, *_packed(axes), kinds, numbers, *_packed(clifford.rows))

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def words(self) -> int:
        """The number of x words in a row."""
        return self.axes.shape[1] // 2

    @property
    def paulis(self) -> Paulis:
        """The axes, unpacked to a byte for each bit."""
        return _unpacked(self.axes, self.signs, self.wires)

    @property
    def frame(self) -> Frame:
        """C, unpacked."""
        return Frame(_unpacked(self.clifford, self.clifford_signs, self.wires))


def row_roles(gate_list: Array) -> tuple[Array, Array]:
    """The kind and the number of each row of a gate list's form."""
    chosen = gate_list[gate_list[:, 0] >= ROTATE]
    repeats = 1 + (chosen[:, 0] == RESET)
    kinds, numbers = chosen[:, 0].repeat(repeats), chosen[:, 3].repeat(repeats)
    kinds[np.flatnonzero(kinds == RESET)[1::2]] = FLIP
    return kinds, numbers


def empty_axes(count: int, wires: int) -> Array:
    words = 2 * -(-wires // 64)
    enforce("entries", 8 * count * words, f"The table of {count:,} axes on {wires:,} qubits")
    return np.zeros((count, words), np.uint64)


def y_counts(rows: Array) -> Array:
    """The number of factors Y in each packed row. A row with sign s is i^(2s + that number) X^x Z^z."""
    words = rows.shape[1] // 2
    return np.bitwise_count(rows[:, :words] & rows[:, words:]).sum(axis=1, dtype=np.int64)


def signs_of(rows: Array, phases: Array) -> Array:
    """The signs of the Hermitian operators i^phase X^x Z^z."""
    return ((phases - y_counts(rows)) % 4 // 2).astype(np.uint8)


def _packed(paulis: Paulis) -> tuple[Array, Array]:
    rows = np.hstack([gf2.pack(paulis.x), gf2.pack(paulis.z)])
    return rows, signs_of(rows, paulis.phase)


def _unpacked(rows: Array, signs: Array, wires: int) -> Paulis:
    x, z = (gf2.unpack(part, wires) for part in np.hsplit(rows, 2))
    return Paulis(2, x, z, (y_counts(rows) + 2 * signs) % 4)


@scalar_kernel
def _pull_back(gate_list: Array, frame: PackedFrame, axes: Array, axis_phases: Array, filled: int) -> int:
    """Sweep the Clifford gates U, and append U†Z_aU for each other gate, followed by U†X_aU for a reset."""
    swept = 0
    for index in range(len(gate_list) + 1):
        if index < len(gate_list) and gate_list[index, 0] < ROTATE:
            continue
        sweep_qubits(gate_list[swept:index], frame.rows, frame.phases, frame.at)
        swept = index + 1
        if index < len(gate_list):
            for part in range(2 if gate_list[index, 0] == RESET else 1):
                row = frame.at[gate_list[index, 1], OF_X if part else OF_Z]
                for word in range(axes.shape[1]):
                    axes[filled, word] = frame.rows[row, word]
                axis_phases[filled] = frame.phases[row]
                filled += 1
    return filled
