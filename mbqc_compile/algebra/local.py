"""Clifford gates on one qudit, up to a global phase."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from mbqc_compile.algebra import field, gates

Word = tuple[tuple[int, int], ...]  # (op, w) pairs in time order


class LocalGate(NamedTuple):
    """The gate g with g†Xg = φ^xp X^xx Z^xz and g†Zg = φ^zp X^zx Z^zz, where φ is i for qubits, else ω."""

    xx: int = 1
    xz: int = 0
    xp: int = 0
    zx: int = 0
    zz: int = 1
    zp: int = 0

    @property
    def keeps_z_axis(self) -> bool:
        return self.zx == 0

    def shift(self, d: int) -> int:
        """For a gate that keeps the Z axis and so acts as |q> -> |zz·q + shift>, up to phases."""
        return self.zp // 2 if d == 2 else self.zp

    def pull_back(self, x: int, z: int, phase: int, d: int) -> tuple[int, int, int]:
        """g† φ^phase X^x Z^z g, in the same form."""
        crossings = (
            self.xx * self.xz * (x * (x - 1) // 2) + self.zx * self.zz * (z * (z - 1) // 2) + self.xz * x * self.zx * z
        )
        order = field.phase_order(d)
        phase += self.xp * x + self.zp * z + order // d * crossings
        return (self.xx * x + self.zx * z) % d, (self.xz * x + self.zz * z) % d, phase % order


IDENTITY = LocalGate()


@lru_cache(maxsize=1 << 16)
def compose(first: LocalGate, second: LocalGate, d: int) -> LocalGate:
    """`first`, and then `second`."""
    return LocalGate(*first.pull_back(*second[:3], d), *first.pull_back(*second[3:], d))


@lru_cache(maxsize=1 << 16)
def primitive(op: int, w: int, d: int) -> LocalGate:
    order = field.phase_order(d)
    if op == gates.F:
        return LocalGate(0, d - 1, 0, 1, 0, 0) if w == 1 else LocalGate(0, 1, 0, d - 1, 0, 0)
    if op == gates.S:
        return LocalGate(xz=-w % d, xp=-w * field.half(d) % order)
    if op == gates.X:
        return LocalGate(zp=order // d * w % order)
    if op == gates.Z:
        return LocalGate(xp=-(order // d) * w % order)
    if op == gates.MUL:
        return LocalGate(xx=pow(w, -1, d), zz=w % d)
    if op == gates.Y:
        return LocalGate(xp=2, zp=2)
    return from_word([(gates.F, 1), (gates.S, w), (gates.F, 1)], d)


def from_word(word: Iterable[tuple[int, int]], d: int) -> LocalGate:
    gate = IDENTITY
    for op, w in word:
        gate = compose(gate, primitive(op, w, d), d)
    return gate


@cache
def qubit_words() -> dict[LocalGate, Word]:
    """A shortest word for each of the 24 gates."""
    letters = [(gates.F, 1), (gates.S, 1), (gates.S, 3), (gates.X, 1), (gates.Z, 1), (gates.Y, 1)]
    letters += [(gates.SX, 1), (gates.SX, 3)]
    words: dict[LocalGate, Word] = {IDENTITY: ()}
    while len(words) < 24:
        for gate, word in list(words.items()):
            for letter in letters:
                words.setdefault(compose(gate, primitive(*letter, 2), 2), (*word, letter))
    return words


@lru_cache(maxsize=1 << 16)
def to_word(gate: LocalGate, d: int) -> Word:
    if d == 2:
        return qubit_words()[gate]
    if gate.keeps_z_axis:
        word = [(gates.S, -gate.xz * gate.zz % d), (gates.MUL, gate.zz)]
    else:
        scale = pow(gate.zx, -1, d)
        turn = [(gates.F, 3)] if gate.zx == d - 1 else [(gates.MUL, scale), (gates.F, 1)]
        word = [(gates.S, -gate.zz * scale % d), *turn, (gates.S, -gate.xx * scale % d)]
    linear = from_word(word, d)
    word += [(gates.X, (gate.zp - linear.zp) % d), (gates.Z, (linear.xp - gate.xp) % d)]
    return tuple((op, w) for op, w in word if w != (1 if op == gates.MUL else 0))


def word_gates(gate: LocalGate, wire: int, d: int) -> list[gates.Gate]:
    return [(op, wire, wire, w) for op, w in to_word(gate, d)]
