"""What is known at the two ends of each region of a circuit: the states that it gets, and what is measured next.

Each qubit is followed alone, through barriers and Clifford gates on it. A letter with a minus is the −1 eigenstate.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.local import from_word
from mbqc_compile.synthesis.networks.network import X, Y, Z
from mbqc_compile.synthesis.options import Ends
from mbqc_compile.synthesis.regions.items import Effect, Item, distinct, qubits_of

IDLE, MEASURES, RESETS = Effect(), Effect(reads=Z), Effect(leaves=Z)


@cache
def _images(rows: tuple[gates.Gate, ...]) -> dict[int, int]:
    """What Clifford gates on one qubit make of each letter."""
    gate, images = from_word([(op, w) for op, _, _, w in rows], 2), dict[int, int]()
    for letter in (X, Y, Z):
        x, z, phase = gate.pull_back(letter & 1, letter >> 1, int(letter == Y), 2)
        source = (x + 2 * z) * (1 if phase == x & z else -1)
        images |= {source: letter, -source: -letter}
    return images


def _passing(item: Item) -> dict[int, int]:
    """What the item makes of each letter on any one of its qubits, if it is idle or a Clifford gate on one qubit."""
    if item.effect == IDLE:
        return _images(())
    is_local = item.rows is not None and not item.angles and (len(item.qubits) == 1 or not item.rows)
    return _images(tuple(item.rows or ())) if is_local else {}


def _after(item: Item, letter: int) -> int:
    """A qubit's state after the item, given that before it."""
    if item.effect is None or item.effect == IDLE:
        return _passing(item).get(letter, 0)
    return item.effect.leaves or (letter if abs(letter) == item.effect.reads else 0)


def _before(item: Item, letter: int) -> int:
    """What is measured next on a qubit before the item, given that after it."""
    if item.effect is None or item.effect == IDLE:
        return next((abs(source) for source, image in _passing(item).items() if image == letter), 0)
    return item.effect.reads


def with_ends(items: Sequence[Item], starts_in_zero: bool) -> list[Item]:
    """The items, with `known` and `measured` on the gates that have such qubits."""
    marked, state = list(items), dict.fromkeys(qubits_of(items) * starts_in_zero, Z)
    for index, item in enumerate(items):
        if item.effect or not state.keys().isdisjoint(item.qubits):
            letters = tuple(state.pop(q, 0) for q in item.qubits)
            marked[index] = item if item.rows is None else item._replace(known=letters)
            state |= {q: after for q, letter in zip(item.qubits, letters) if (after := _after(item, letter))}
    state = {}
    for index in range(len(items) - 1, -1, -1):
        item = marked[index]
        if item.effect or not state.keys().isdisjoint(item.qubits):
            letters = tuple(state.pop(q, 0) for q in item.qubits)
            marked[index] = item if item.rows is None else item._replace(measured=letters)
            # A phase on the results changes the state, so none may be left before a gate that relies on that.
            if not item.known:
                state |= {q: before for q, letter in zip(item.qubits, letters) if (before := _before(item, letter))}
    return marked


def always_zero(items: Sequence[Item], wires: int) -> set[int]:
    """The qubits that never leave |0>, if they start there."""
    return set(range(wires)).difference(*(item.qubits for item in distinct(items) if _after(item, Z) != Z))


def ends_of(items: Sequence[Item], qubits: Sequence[int]) -> Ends | None:
    """Those of a region, from the first and the last gate on each of its qubits. None if nothing is known."""
    marked = [item for item in distinct(items) if item.known or item.measured]
    known = {q: letter for item in reversed(marked) for q, letter in zip(item.qubits, item.known) if letter}
    measured = {q: letter for item in marked for q, letter in zip(item.qubits, item.measured) if letter}
    return Ends(*(tuple(letters.get(q, 0) for q in qubits) for letters in (known, measured))) if marked else None
