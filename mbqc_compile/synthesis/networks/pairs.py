"""The nine gates on one pair of wires: what each would add to the potential, and which of them help a rotation.

The gate with the letters g and h on the wires a and b changes whether a row has a letter on a if the row commutes
with g and not with h, and the same with a and b exchanged. Sums over the rows with each pair of letters on the two
wires therefore score all nine.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.masks import letter_in, lowest_row
from mbqc_compile.synthesis.networks.network import X, Y, Z
from mbqc_compile.synthesis.networks.potential import Focus, RowWeights
from mbqc_compile.synthesis.networks.table import Beam, support
from mbqc_compile.synthesis.records import Record, new_record, record_type

_NO_LETTER, _LETTERS, _GATES = 0, 4, 9
_NEXT_LETTER = np.array([_NO_LETTER, Z, Y, X], np.uint8)
# A set of gates on two wires is a mask. These are the letters of the gate that each bit stands for.
LETTER_ON_A, LETTER_ON_B = (X + letters.astype(np.uint8) for letters in np.divmod(np.arange(_GATES), 3))
ALL_GATES = (1 << _GATES) - 1

# Each is indexed by the letters that rows have [on a, on b].
_PAIR_SUMS = record_type(
    if_cheaper=(np.float64, (_LETTERS, _LETTERS)),  # over the rows with letters on both wires
    if_dearer=(np.float64, (_LETTERS, _LETTERS)),
    on_a=(np.float64, (_LETTERS, _LETTERS)),  # what gaining a letter on a adds, or losing one beyond `if_cheaper`
    on_b=(np.float64, (_LETTERS, _LETTERS)),
)


def _gates_that_change(own: Array, other: Array) -> Array:
    """[p, q]: the gates after which a row with the letters p on a wire and q on the other gains or loses the first."""
    p, q, gate = np.ogrid[:_LETTERS, :_LETTERS, :_GATES]
    return ((((p == _NO_LETTER) | (p == own)) & (q != _NO_LETTER) & (q != other)) << gate).sum(axis=2)


_CHANGING_A, _CHANGING_B = _gates_that_change(LETTER_ON_A, LETTER_ON_B), _gates_that_change(LETTER_ON_B, LETTER_ON_A)


class Sums(NamedTuple):
    """Sums of the rows' weights in the state that is being scored."""

    by_letter: Array  # [wire, letter]: `if_dearer` over the rows with that letter there
    by_pair: Record

    @classmethod
    def of(cls, wires: int) -> Sums:
        return cls(np.zeros((wires, _LETTERS)), new_record(_PAIR_SUMS))


@inlined
def is_joined(beam: Beam, state: int, a: int, b: int, words: int, focus: Focus) -> bool:
    """Whether a row in focus has a letter on one of these wires, and spans the other."""
    joining = 0
    for word in range(words):
        on_a, on_b = support(beam, state, a, word), support(beam, state, b, word)
        rows = on_a & (on_b | beam.spanned[state, b, word]) | on_b & beam.spanned[state, a, word]
        joining |= rows & focus.rows[word]
    return joining != 0


@inlined
def helpful_gates(beam: Beam, state: int, a: int, b: int, words: int, focus: Focus) -> int:
    """The gates on these wires that make one of the cheapest rotations cheaper."""
    gates = 0
    for word in range(words):
        xa, za = beam.x[state, a, word], beam.z[state, a, word]
        xb, zb = beam.x[state, b, word], beam.z[state, b, word]
        eased_on_a = ((xa | za) ^ beam.spanned[state, a, word]) & (xb | zb)
        eased_on_b = ((xb | zb) ^ beam.spanned[state, b, word]) & (xa | za)
        rows = focus.cheapest[word] & (eased_on_a | eased_on_b)
        while rows:
            row, bit = lowest_row(word, rows), rows & -rows
            p, q = letter_in(xa, za, row), letter_in(xb, zb, row)
            gates |= _CHANGING_A[p, q] * (eased_on_a & bit != 0) | _CHANGING_B[q, p] * (eased_on_b & bit != 0)
            rows &= rows - 1
    return gates


@inlined
def sum_wire(beam: Beam, state: int, wire: int, words: int, weights: RowWeights, sums: Sums) -> None:
    for letter in range(_LETTERS):
        sums.by_letter[wire, letter] = 0.0
    for word in range(words):
        x, z = beam.x[state, wire, word], beam.z[state, wire, word]
        rows = x | z
        while rows:
            row = lowest_row(word, rows)
            sums.by_letter[wire, letter_in(x, z, row)] += weights.if_dearer[row]
            rows &= rows - 1


@inlined
def sum_pair(beam: Beam, state: int, a: int, b: int, words: int, weights: RowWeights, sums: Sums) -> None:
    """Fill the sums from which `gate_score` reads any gate on two wires, each of which has been through `sum_wire`."""
    pair = sums.by_pair
    cheaper, dearer, on_a, on_b = pair.if_cheaper, pair.if_dearer, pair.on_a, pair.on_b
    for p in range(X, _LETTERS):
        for q in range(_LETTERS):
            cheaper[p, q] = dearer[p, q] = on_a[p, q] = on_b[p, q] = 0.0
        on_a[_NO_LETTER, p] = sums.by_letter[b, p]
        on_b[p, _NO_LETTER] = sums.by_letter[a, p]
    for word in range(words):
        xa, za = beam.x[state, a, word], beam.z[state, a, word]
        xb, zb = beam.x[state, b, word], beam.z[state, b, word]
        rows = (xa | za) & (xb | zb)
        while rows:
            row = lowest_row(word, rows)
            p, q = letter_in(xa, za, row), letter_in(xb, zb, row)
            cheaper[p, q] += weights.if_cheaper[row]
            dearer[p, q] += weights.if_dearer[row]
            rows &= rows - 1
        # A row that spans a wire anyway gets cheaper with a letter there, not without.
        for wire, on_other, on_wire in ((a, xb | zb, on_a), (b, xa | za, on_b)):
            rows = beam.spanned[state, wire, word] & on_other
            while rows:
                row = lowest_row(word, rows)
                p, q = letter_in(xa, za, row), letter_in(xb, zb, row)
                on_wire[p, q] += (weights.if_dearer[row] - weights.if_cheaper[row]) * (2 * (p * q != 0) - 1)
                rows &= rows - 1
    # The sums by letter took in the rows with letters on both wires too.
    for p in range(X, _LETTERS):
        on_a[_NO_LETTER, p] = on_a[_NO_LETTER, p] - dearer[X, p] - dearer[Z, p] - dearer[Y, p]
        on_b[p, _NO_LETTER] = on_b[p, _NO_LETTER] - dearer[p, X] - dearer[p, Z] - dearer[p, Y]


@inlined
def gate_score(pair: Record, g: int, h: int, base: float) -> float:
    """`base` plus the change in potential by the gate with the letters g on a and h on b."""
    cheaper, on_a, on_b = pair.if_cheaper, pair.on_a, pair.on_b
    # The letters that anticommute with g, and those that do with h.
    g2, h2 = _NEXT_LETTER[g], _NEXT_LETTER[h]
    g3, h3 = g ^ g2, h ^ h2
    change_a = on_a[_NO_LETTER, h2] + on_a[_NO_LETTER, h3]
    change_a = change_a + (on_a[g, h2] + cheaper[g, h2]) + (on_a[g, h3] + cheaper[g, h3])
    gains_b = on_b[g2, _NO_LETTER] + on_b[g3, _NO_LETTER]
    losses_b = (on_b[g2, h] + cheaper[g2, h]) + (on_b[g3, h] + cheaper[g3, h])
    return change_a + (gains_b + base) + losses_b
