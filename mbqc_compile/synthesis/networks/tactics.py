"""The settings of one search."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array


class Tactic(NamedTuple):
    decay: float = 1.0  # a rotation's share is (1 + its blockers)^-decay
    power: float = -0.5  # the curve is ((cost + 1)^power − 1) / power, so below 1 it favours cheap rows
    outputs: float = 0.15  # the share of each output row
    bonus: float = 0.0  # what emitting a rotation gains beyond the curve
    slack: int = 0  # how much dearer than the cheapest a free rotation may be, and still be in focus
    patience: int = 0  # the gates after a rotation that need not help the cheapest free one
    noise: float = 0.0  # how far each rotation's share is scaled at random
    pairs: int = 64  # about the most pairs of wires that are scored for one gate
    layering: float = 0.0  # the price of a gate at the front of the circuit
    horizon: int = 64  # about how many rotations the search sees at once

    def numbers(self, wires: int, words: int, pair_rotations: bool) -> Array:
        """The row that the kernels read: the fields, the curve from cost −1 on, and the shares, backwards."""
        curve = (np.maximum(np.arange(2 * wires + 3), 1.0) ** self.power - 1) / self.power
        shares = np.arange(64.0 * words, 0, -1) ** -self.decay
        return np.concatenate([self[2:-1], [pair_rotations], curve, shares])


# Sums of terms that seldom commute want a near horizon and light outputs; commuting ones want the opposite.
_WHOLE_TACTICS = (
    Tactic(),
    Tactic(1.4, -0.5, 0.05, horizon=128),
    Tactic(1.0, -1.0, 0.15, bonus=0.5),
    Tactic(1.0, -0.5, 0.4, horizon=384),
    Tactic(0.7, -0.3, 0.15),
)
WINDOW_TACTICS = tuple(
    Tactic(decay, power, outputs, bonus=1.0, noise=0.6)
    for decay in (0.5, 1.0)
    for power in (0.3, -0.5)
    for outputs in (0.1, 0.2)
)


def tactic_number(index: int, on_tree: bool) -> Tactic:
    """The tactics for a whole network in turn, and then again with noise. On a tree, the curve is straighter."""
    tactic = _WHOLE_TACTICS[index % len(_WHOLE_TACTICS)]
    return tactic._replace(power=tactic.power + 0.6 * on_tree, noise=0.3 * (index >= len(_WHOLE_TACTICS)))
