"""The memory of a search, made once because kernels allocate nothing."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.counters import COUNTERS
from mbqc_compile.synthesis.networks.horizon import Axes, Horizon
from mbqc_compile.synthesis.networks.masks import ROWS_PER_WORD
from mbqc_compile.synthesis.networks.scoring import Scorer
from mbqc_compile.synthesis.networks.steps import STEP
from mbqc_compile.synthesis.networks.table import NODE, Beam
from mbqc_compile.synthesis.networks.wiring import SearchWiring
from mbqc_compile.synthesis.records import Record, new_record, record_type

# What a search came to. If it has STALLED, all rotations are done and a Clifford gate is left.
FAILED, STALLED, FINISHED = range(3)
_SUMMARY = record_type(outcome=np.int64, length=np.int64)
_MOST_SEEN_BITS = 18
# Making the arrays takes longer than a small search does, so each thread keeps those with up to this many words.
_MOST_KEPT_WORDS, _MOST_KEPT = 1024, 64
_this_thread = threading.local()

_Parts = tuple[Beam, Horizon, SearchWiring, Scorer]


class FoundSteps(NamedTuple):
    """The last search's result."""

    summary: Record  # its outcome, and the number of its steps
    steps: Array
    codes: Array  # if it has FINISHED, the old steps' output code c is codes[c] after the new ones


class Workspace(NamedTuple):
    beam: Beam
    horizon: Horizon
    wiring: SearchWiring
    scorer: Scorer
    seen: Array  # a hash table of the digests that states have had
    counters: Record
    found: FoundSteps

    @classmethod
    def of(cls, wires: int, words: int, width: int, rotations: int, gates: int, seed: int) -> Workspace:
        """Room for a beam of that width, and for that many rotations and two-qubit gates.

        It may share memory with this thread's next workspace, apart from what it has found.
        """
        make = _kept_by_this_thread() if 2 * width * wires * words <= _MOST_KEPT_WORDS else _overwritten_parts
        beam, horizon, wiring, scorer = make(wires, words, width)
        steps = rotations + gates + 1
        nodes = 2 * width * steps + 2 * ROWS_PER_WORD * words * (width + 1)
        counters = new_record(COUNTERS, draws=seed, most_work=1 << 62)
        return cls(
            beam._replace(history=np.empty(nodes, NODE)),
            Horizon(Axes.of(wires, rotations), horizon.slots, horizon.progress),
            wiring,
            scorer,
            np.zeros(1 << min(_MOST_SEEN_BITS, (8 * width * (gates + 1)).bit_length()), np.int64),
            counters,
            FoundSteps(new_record(_SUMMARY), np.zeros(steps, STEP), np.zeros(4 * wires, np.int64)),
        )


def _overwritten_parts(wires: int, words: int, width: int) -> _Parts:
    """The arrays that each search fills before it reads them."""
    beam, scorer = Beam.of(2 * width, wires, words), Scorer.of(wires, words, moves=2 * width + 2)
    return beam, Horizon.of(wires, words), SearchWiring.of(wires, words), scorer


def _kept_by_this_thread() -> Callable[[int, int, int], _Parts]:
    if not hasattr(_this_thread, "parts"):
        _this_thread.parts = lru_cache(_MOST_KEPT)(_overwritten_parts)
    return _this_thread.parts
