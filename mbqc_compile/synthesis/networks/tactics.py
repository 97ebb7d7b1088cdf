"""The settings of one search."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.masks import ROWS_PER_WORD
from mbqc_compile.synthesis.records import Record, record_type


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


_SETTINGS = record_type(
    outputs=np.float64,
    bonus=np.float64,
    slack=np.int64,
    patience=np.int64,
    noise=np.float64,
    pairs=np.int64,
    layering=np.float64,
    pair_rotations=np.bool_,
)
# The curve at one cost, and its change to the next lower and the next higher cost.
_POINT = record_type(height=np.float64, fall=np.float64, rise=np.float64)


class Weighting(NamedTuple):
    """A tactic as the kernels read it. For a choice of tactics, each array has a first index more."""

    settings: Record  # the tactic's fields, and whether a rotation on a pair of wires is one step
    curve: Array  # [cost]
    shares: Array  # [blockers]

    @classmethod
    def of(cls, tactics: Sequence[Tactic], wires: int, words: int, pair_rotations: bool) -> Weighting:
        """The choice of these tactics."""
        costs, blockers = np.arange(2.0 * wires + 2), np.arange(ROWS_PER_WORD * words, dtype=float)
        settings, curve = np.empty(len(tactics), _SETTINGS), np.empty((len(tactics), len(costs) - 1), _POINT)
        for index, tactic in enumerate(tactics):
            named = {**tactic._asdict(), "pair_rotations": pair_rotations}
            settings[index] = tuple(named[name] for name in _SETTINGS.names or ())
            heights, points = ((costs + 1) ** tactic.power - 1) / tactic.power, curve[index]
            points["height"], points["rise"] = heights[:-1], heights[1:] - heights[:-1]
            points["fall"][0], points["fall"][1:] = 0, -points["rise"][:-1]
        return cls(settings, curve, np.array([(blockers + 1) ** -tactic.decay for tactic in tactics]))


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
