"""A Clifford unitary in the Heisenberg picture."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mbqc_compile.algebra import field, gf2
from mbqc_compile.algebra.gates import gate_array
from mbqc_compile.algebra.sweep import PackedFrame, sweep_qubits, sweep_qudits
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.limits import enforce_memory


@dataclass(frozen=True, eq=False)
class Paulis:
    """Row r is the Weyl operator φ^phase[r] X^x[r] Z^z[r], where φ is i for qubits and ω otherwise."""

    d: int
    x: Array
    z: Array
    phase: Array

    @classmethod
    def canonical(cls, x: Array, z: Array, d: int) -> Paulis:
        """The operators with eigenvalue 1 for these vectors: for qubits, products of I, X, Y and Z."""
        if d == 2:
            return cls(d, x, z, (x & z).sum(axis=1, dtype=np.int64) % 4)
        return cls(d, x, z, field.row_dots(x, z, d) * field.half(d) % d)

    def __len__(self) -> int:
        return len(self.phase)

    def __getitem__(self, rows: Array | slice | list[int]) -> Paulis:
        return Paulis(self.d, self.x[rows], self.z[rows], self.phase[rows])

    @property
    def vectors(self) -> Array:
        return np.hstack([self.x, self.z])

    @property
    def signs(self) -> Array:
        """The power of ω by which each row differs from its canonical operator."""
        order = field.phase_order(self.d)
        return (self.phase - Paulis.canonical(self.x, self.z, self.d).phase) % order // (order // self.d)

    def times_omega(self, exponents: Array) -> Paulis:
        order = field.phase_order(self.d)
        return Paulis(self.d, self.x, self.z, (self.phase + order // self.d * exponents) % order)

    def commutators(self, other: Paulis) -> Array:
        """c[r, s] with P_r Q_s = ω^c Q_s P_r."""
        swapped = np.hstack([field.negative(other.z, self.d), other.x])
        return field.matmul(self.vectors, swapped.T, self.d)

    @cached_property
    def _crossings(self) -> Array:
        return field.matmul(self.z, self.x.T, self.d)

    def products(self, exponents: Array) -> Paulis:
        """For each row e of `exponents`, the ordered product of the powers P_r^e[r]."""
        d, crossings = self.d, self._crossings
        if d == 2:
            phase = field.quadratic_form(exponents, crossings, self.phase, 2)
        else:
            own = np.diagonal(crossings)
            phase = field.quadratic_form(exponents, crossings, own, d)
            phase = (phase + field.matmul(exponents, (self.phase - own * field.half(d)) % d, d)) % d
        return Paulis(d, field.matmul(exponents, self.x, d), field.matmul(exponents, self.z, d), phase)

    def text(self, row: int) -> str:
        """For qubits a string such as "-XIZ"; otherwise one factor per qudit, such as "w^1 X2Z1 I"."""
        pairs, sign = zip(self.x[row].tolist(), self.z[row].tolist()), int(self[[row]].signs[0])
        if self.d == 2:
            return "+-"[sign] + "".join("IXZY"[x + 2 * z] for x, z in pairs)
        factors = [f"X{x}" * (x > 0) + f"Z{z}" * (z > 0) or "I" for x, z in pairs]
        return " ".join([f"w^{self.phase[row]}"] * int(self.phase[row] > 0) + factors)


def stack(*parts: Paulis) -> Paulis:
    return Paulis(
        parts[0].d,
        np.vstack([part.x for part in parts]),
        np.vstack([part.z for part in parts]),
        np.concatenate([part.phase for part in parts]),
    )


def in_chunks(gates: Array, cost_per_gate: int) -> Iterator[Array]:
    """Pieces short enough for Ctrl-C to take effect between kernel calls."""
    size = max(1, 10**8 // max(1, cost_per_gate))
    gates = gate_array(gates)
    return (gates[start : start + size] for start in range(0, len(gates), size))


def packed_identity(wires: int) -> PackedFrame:
    """The frame of the empty circuit."""
    words, q = -(-wires // 64), np.arange(wires)
    rows = np.zeros((2 * wires, 2 * words), np.uint64)
    rows[q, q >> 6] = rows[wires + q, words + (q >> 6)] = np.uint64(1) << (q & 63).astype(np.uint64)
    return PackedFrame(rows, np.zeros(2 * wires, np.int64), np.column_stack([q, wires + q]))


@dataclass(frozen=True, eq=False)
class Frame:
    """The unitary U whose `rows` are U†X_qU for each wire q, followed by U†Z_qU for each wire q."""

    rows: Paulis

    @classmethod
    def of(cls, gates: Array, wires: int, d: int, ends: Array | None = None) -> Frame:
        """The frame of a list of Clifford gates. With `ends`, wire ends[j] becomes output j."""
        enforce_memory((6 if d == 2 else 70) * wires**2, f"The tableau of {wires:,} qudits")
        rows, phases, at = packed_identity(wires)
        ends = np.arange(wires) if ends is None else ends
        if d == 2:
            for chunk in in_chunks(gates, rows.shape[1]):
                sweep_qubits(chunk, rows, phases, at)
            order = at[ends].T.ravel()
            x, z = (gf2.unpack(part, wires) for part in np.hsplit(rows[order], 2))
            return cls(Paulis(d, x, z, phases[order] % 4))
        rows = np.eye(2 * wires, 2 * wires + 1, dtype=np.int64)
        for chunk in in_chunks(gates, 8 * wires):
            sweep_qudits(chunk, rows, at, d)
        rows = rows[at[ends].T.ravel()]
        return cls(Paulis.canonical(rows[:, :wires], rows[:, wires:-1], d).times_omega(rows[:, -1]))

    @property
    def d(self) -> int:
        return self.rows.d

    @property
    def wires(self) -> int:
        return self.rows.x.shape[1]

    def pull_back(self, operators: Paulis) -> Paulis:
        """U† P U for each row P."""
        images = self.rows.products(operators.vectors)
        phase = (images.phase + operators.phase) % field.phase_order(self.d)
        return Paulis(self.d, images.x, images.z, phase)

    def inverse(self) -> Frame:
        """The frame of U†, whose rows are U X_q U† and U Z_q U†."""
        d, n, x, z = self.d, self.wires, self.rows.x, self.rows.z
        images = Paulis(
            d,
            np.vstack([z[n:].T, field.negative(x[n:].T, d)]),
            np.vstack([field.negative(z[:n].T, d), x[:n].T]),
            np.zeros(2 * n, np.int64),
        )
        return Frame(Paulis(d, images.x, images.z, -self.pull_back(images).phase % field.phase_order(d)))
