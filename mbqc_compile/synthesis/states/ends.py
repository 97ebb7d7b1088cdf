"""What is known at the two ends of each region of a circuit: the states that it gets, and what is measured next."""

from __future__ import annotations

from collections.abc import Sequence

from mbqc_compile.synthesis.networks.network import Z
from mbqc_compile.synthesis.options import Ends
from mbqc_compile.synthesis.regions.items import Effect, Item, distinct, qubits_of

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
    marked, state = list(items), dict.fromkeys(qubits_of(items) * starts_in_zero, Z)
    for index, item in enumerate(items):
        if state or item.effect:
            letters = tuple(state.pop(q, 0) for q in item.qubits)
            if item.rows is not None and any(letters):
                marked[index] = item._replace(known=letters)
            state |= {q: after for q, letter in zip(item.qubits, letters) if (after := _after(item, letter))}
    state = {}
    for index in range(len(items) - 1, -1, -1):
        if state or items[index].effect:
            item = marked[index]
            letters = tuple((state.get if _is_idle(item) else state.pop)(q, 0) for q in item.qubits)
            if item.rows is not None and any(letters):
                marked[index] = item._replace(measured=letters)
            if item.effect and item.effect.reads:
                state |= dict.fromkeys(item.qubits, item.effect.reads)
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
