"""A stretch in the gates that people write: t, rz, rx, rzz and few single-qubit Cliffords, with the exact phase.

Names, angles and phases are those of OpenQASM 3's standard library. Single-qubit Clifford gates are not written where
they stand. Each wire owes one, L, and a later gate about the axis P is written about L†PL instead.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Angle
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.regions.items import Terms, total_phase
from mbqc_compile.synthesis.regions.stretch import Stretch

# The name, the first and the last wire, and the angles.
Named = tuple[str, int, int, tuple[Angle, ...]]

MATRICES = {
    **{"h": np.array([[1, 1], [1, -1]]) / math.sqrt(2), "s": np.diag([1, 1j]), "sdg": np.diag([1, -1j])},
    **{"x": np.array([[0, 1], [1, 0]]), "z": np.diag([1, -1]), "y": np.array([[0, -1j], [1j, 0]])},
    **{name: np.array([[1 + i, 1 - i], [1 - i, 1 + i]]) / 2 for name, i in (("sx", 1j), ("sxdg", -1j))},
}
NAMES = {
    **{(gates.F, 1): "h", (gates.F, 3): "h", (gates.S, 1): "s", (gates.S, 2): "z", (gates.S, 3): "sdg"},
    **{(gates.SX, 1): "sx", (gates.SX, 2): "x", (gates.SX, 3): "sxdg"},
    **{(op, 1): gates.NAMES[op].lower() for op in (gates.X, gates.Y, gates.Z, gates.CZ, gates.CX, gates.SWAP)},
}
_PAIR = -1  # the op of a row whose w is (angle, axis on a, axis on b, sign)
_AXES = {gates.CZ: "zz", gates.CX: "zx"}


def clifford_names(gate_list: Array) -> list[Named]:
    return [(NAMES[op, w], a, b, ()) for op, a, b, w in gate_list.tolist() if (op, w) in NAMES]


class _Group(NamedTuple):
    """The 24 single-qubit Clifford gates. Gate 0 is the identity, and each is exactly the product of its word."""

    words: list[tuple[str, ...]]
    named: dict[str, int]
    product: list[list[tuple[int, int]]]  # g·h as a gate and a phase in eighths of a turn
    axis: list[dict[str, tuple[str, int]]]  # g†Pg as a Pauli and a sign


@cache
def _group() -> _Group:
    words: list[tuple[str, ...]] = [()]
    matrices = [np.eye(2)]
    for word, matrix in zip(words, matrices):
        for name, letter in MATRICES.items():
            if len(words) < 24 and np.abs(np.einsum("kij,ij->k", np.conj(matrices), letter @ matrix)).max() < 1.9:
                words.append((*word, name))
                matrices.append(letter @ matrix)
    every = np.array(matrices)
    overlaps = np.einsum("kij,ghij->ghk", every.conj(), every[:, None] @ every[None])
    found = np.abs(overlaps).argmax(axis=2)
    eighths = np.rint(np.angle(np.take_along_axis(overlaps, found[..., None], 2)[..., 0]) * 4 / math.pi).astype(int)
    traces = {(p, q): np.einsum("gji,jk,gkl,li->g", every.conj(), MATRICES[p], every, MATRICES[q]).real / 2
              for p in "xyz" for q in "xyz"}  # fmt: skip
    axis = [{p: (q, round(t[g])) for (p, q), t in traces.items() if round(t[g])} for g in range(24)]
    product = [list(zip(*pair)) for pair in zip(found.tolist(), eighths.tolist())]
    return _Group(words, {word[0]: g for g, word in enumerate(words) if len(word) == 1}, product, axis)


@dataclass
class _Opened:
    """A two-qubit gate at `position`, and what has happened on its wires since."""

    position: int
    axes: dict[int, str]
    local: dict[int, int]
    rotations: list[tuple[int, int, int, tuple[str, int]]] = field(default_factory=list)


def _with_pairs(rows: list[Any]) -> tuple[list[Any], int]:
    """G·R·G as one row, for a controlled Pauli G and a rotation R. Also the phase that this leaves, in eighths."""
    group, eighths = _group(), 0
    parts: list[list[Any]] = []
    last: dict[int, _Opened] = {}
    for row in rows:
        op, a, b, w = row
        opened = last.get(a)
        if a == b and opened and op == gates.ROTATE:
            opened.rotations.append((len(parts), a, w, group.axis[opened.local[a]]["z"]))
        elif a == b and opened and (op, w) in NAMES:
            opened.local[a] = group.product[group.named[NAMES[op, w]]][opened.local[a]][0]
        elif a != b:
            last.pop(a, None)
            if last.pop(b, None) is opened and opened and op in _AXES and len(opened.rotations) == 1:
                back = {q: group.axis[opened.local[q]][letter] for q, letter in zip((a, b), _AXES[op])}
                position, q, angle, (letter, sign) = opened.rotations[0]
                if all(back[wire][0] == opened.axes[wire] for wire in back) and letter != opened.axes[q]:
                    other, parts[position] = a + b - q, []
                    parts[opened.position] = [(_PAIR, q, other, (angle, letter, opened.axes[other], sign))]
                    for wire, across in ((a, b), (b, a)):
                        pauli = gates.Z if opened.axes[wire] == "z" else gates.X
                        parts[opened.position] += [(pauli, wire, wire, 1)] * (back[across][1] < 0)
                    eighths += 4 * (back[a][1] < 0 and back[b][1] < 0)
                    continue
            if op in _AXES:
                last[a] = last[b] = _Opened(len(parts), dict(zip((a, b), _AXES[op])), {a: 0, b: 0})
        parts.append([row])
    return [row for part in parts for row in part], eighths


class _NamedGateWriter:
    def __init__(self, wires: int, angles: Sequence[Angle], only_cz: bool, only_rz: bool) -> None:
        self.group, self.angles, self.native_axes = _group(), angles, "z" if only_cz else "zx"
        self.rotation_axes, self.owed, self.eighths = "z" if only_rz else "xyz", [0] * wires, 0
        self.written: list[Named] = []
        self.radians: list[float] = []
        self.terms: list[Terms] = []

    def owe_first(self, q: int, name: str) -> None:
        self.owed[q], eighths = self.group.product[self.owed[q]][self.group.named[name]]
        self.eighths += eighths

    def turn(self, q: int, letter: str, wanted: str) -> tuple[str, int]:
        """Write a gate, if one is needed, after which the logical axis `letter` lies along one of `wanted`."""
        now = self.group.axis[self.owed[q]][letter]
        if now[0] in wanted:
            return now
        name, inverse = ("h", "h") if now[0] == "x" else ("s", "sdg") if "x" in wanted else ("sx", "sxdg")
        self.written.append((name, q, q, ()))
        self.owe_first(q, inverse)
        return self.group.axis[self.owed[q]][letter]

    def controlled(self, a: int, b: int, axes: str) -> None:
        is_b_on_z = self.group.axis[self.owed[b]][axes[1]][0] == "z"
        on_a, sign_a = self.turn(a, axes[0], self.native_axes if is_b_on_z else "z")
        on_b, sign_b = self.turn(b, axes[1], self.native_axes if on_a == "z" else "z")
        self.written.append(("cz", a, b, ()) if on_a == on_b else ("cx", a, b, ()) if on_a == "z" else ("cx", b, a, ()))
        # A control on the other eigenvalue is the same gate and a Pauli on the target.
        if sign_a < 0:
            self.owe_first(b, on_b)
        if sign_b < 0:
            self.owe_first(a, on_a)
            self.eighths += 4 * (sign_a < 0)

    def rotation(self, name: str, a: int, b: int, angle: Angle, sign: int) -> None:
        self.written.append((name, a, b, (angle if sign > 0 else angle * -1,)))
        self.radians.append(angle.half_turns * math.pi / 2)
        self.terms.append((angle * 0.5).terms if angle.terms else ())

    def rotate(self, q: int, angle: Angle) -> None:
        eighths = 4 * angle.half_turns
        if angle.terms or eighths % 2 != 1:
            letter, sign = self.turn(q, "z", self.rotation_axes)
            return self.rotation("r" + letter, q, q, angle, sign)
        sign = self.turn(q, "z", "z")[1]
        self.eighths += int(eighths) * (sign < 0)
        power = int(eighths) * sign % 8
        self.written.append(("t" if power < 4 else "tdg", q, q, ()))
        if power in (3, 5):
            self.owe_first(q, "s" if power == 3 else "sdg")

    def write(self, rows: list[Any]) -> None:
        owed, product = self.owed, self.group.product
        local = {key: product[self.group.named[name]] for key, name in NAMES.items() if key[0] < gates.CZ}
        for op, a, b, w in rows:
            if op == gates.ROTATE:
                self.rotate(a, self.angles[w])
            elif op == _PAIR:
                sign = w[3] * self.turn(a, w[1], "z")[1] * self.turn(b, w[2], "z")[1]
                self.rotation("rzz", a, b, self.angles[w[0]], sign)
            elif op == gates.SWAP:
                self.written.append(("swap", a, b, ()))
                owed[a], owed[b] = owed[b], owed[a]
            elif a != b:
                self.controlled(a, b, _AXES[op])
            elif (op, w) in local:
                owed[a], eighths = local[op, w][owed[a]]
                self.eighths += eighths

    def rest(self) -> Iterator[Named]:
        return ((name, q, q, ()) for q, gate in enumerate(self.owed) for name in self.group.words[gate])


def pair_count(stretch: Stretch) -> int:
    """The number of two-qubit gates if the rotation of a pair is one."""
    return sum(3 if op == gates.SWAP else a != b for op, a, b, _ in _with_pairs(stretch.gates.tolist())[0])


def named_gates(
    stretch: Stretch, pairs: bool = False, only_cz: bool = False, only_rz: bool = False
) -> tuple[list[Named], Angle]:
    """Gates and a phase φ such that the stretch is exp(iφ) times those gates. With `pairs`, they may hold rzz.

    `only_rz` spares pulses after a transpiler, which cannot merge a symbolic rx or ry with its neighbours.
    """
    rows, writer = stretch.gates.tolist(), _NamedGateWriter(stretch.wires, stretch.angles, only_cz, only_rz)
    if pairs:
        rows, writer.eighths = _with_pairs(rows)
    writer.write(rows)
    radians = [*writer.radians, math.pi * (writer.eighths % 8 / 4 + stretch.phase.half_turns)]
    return [*writer.written, *writer.rest()], total_phase(radians, [*writer.terms, stretch.phase.terms])
