"""Single Pauli products, for passes that take them one at a time."""

from __future__ import annotations

from mbqc_compile.algebra import gates

Pauli = tuple[int, int, int]  # i^phase X^x Z^z as (x, z, phase), with a bit for each qubit


def onto_one_qubit(letters: dict[int, str]) -> tuple[list[gates.Gate], int]:
    """Gates that turn a product of X, Y and Z into Z on one qubit, with its sign, and that qubit."""
    *others, target = letters
    turns = {"X": gates.F, "Y": gates.SX}
    rows = [(turns[letter], q, q, 1) for q, letter in letters.items() if letter in turns]
    return rows + [(gates.CX, q, target, 1) for q in others], target
