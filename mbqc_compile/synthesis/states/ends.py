"""What is known at the two ends of each region of a circuit: the states that it gets, and what is measured next."""

from __future__ import annotations

from collections.abc import Sequence

from mbqc_compile.synthesis.networks.network import Z
from mbqc_compile.synthesis.options import Ends
from mbqc_compile.synthesis.regions.items import Effect, Item, distinct

IDLE, MEASURES, RESETS = Effect(), Effect(reads=Z), Effect(leaves=Z)


def _is_idle(item: Item) -> bool:
    return item.effect == IDLE or (item.rows is not None and not item.rows)


def _after(item: Item, letter: int) -> int:
    """The letter whose +1 state a qubit is in after the item, given that before it."""
    if _is_idle(item):
        return letter
    if item.effect is None:
        return 0
    return item.effect.leaves or (letter if letter == item.effect.reads else 0)


def with_ends(items: Sequence[Item], starts_in_zero: bool) -> list[Item]:
    """The items, with `known` on each gate that is the first since the start or a reset, and `measured` on the last."""
    marked, state = list(items), dict[int, int]()
    for index, item in enumerate(items):
        letters = [state.get(q, Z * starts_in_zero) for q in item.qubits]
        if item.rows is None or any(letters):
            marked[index] = item if item.rows is None else item._replace(known=tuple(letters))
            state.update((q, _after(item, letter)) for q, letter in zip(item.qubits, letters))
    state = {}
    for index in range(len(items) - 1, -1, -1):
        item = marked[index]
        if item.rows is not None and any(map(state.get, item.qubits)):
            marked[index] = item._replace(measured=tuple(state.get(q, 0) for q in item.qubits))
        if (state or item.effect) and not _is_idle(item):
            state.update(dict.fromkeys(item.qubits, item.effect.reads if item.effect else 0))
    return marked


def always_zero(items: Sequence[Item], wires: int) -> set[int]:
    """The qubits that never leave |0>, if they start there."""
    return set(range(wires)).difference(*(item.qubits for item in distinct(items) if _after(item, Z) != Z))


def ends_of(items: Sequence[Item], qubits: Sequence[int]) -> Ends | None:
    """Those of a region's gates, with qubits[k] on wire k. None if nothing is known."""
    marked = [item for item in distinct(items) if item.known or item.measured]
    known = {q: letter for item in marked for q, letter in zip(item.qubits, item.known) if letter}
    measured = {q: letter for item in marked for q, letter in zip(item.qubits, item.measured) if letter}
    return Ends(*(tuple(letters.get(q, 0) for q in qubits) for letters in (known, measured))) if marked else None
