"""The memory of a search, made once because kernels allocate nothing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.counters import COUNTERS
from mbqc_compile.synthesis.networks.horizon import Horizon
from mbqc_compile.synthesis.networks.masks import ROWS_PER_WORD
from mbqc_compile.synthesis.networks.scoring import Scorer
from mbqc_compile.synthesis.networks.steps import STEP
from mbqc_compile.synthesis.networks.table import Beam
from mbqc_compile.synthesis.networks.wiring import Wiring
from mbqc_compile.synthesis.records import Record, new_record, record_type

# What a search came to. If it has STALLED, all rotations are done and a Clifford gate is left.
FAILED, STALLED, FINISHED = range(3)
_SUMMARY = record_type(outcome=np.int64, length=np.int64)
_MOST_SEEN_BITS = 18


class FoundSteps(NamedTuple):
    """The last search's result."""

    summary: Record  # its outcome, and the number of its steps
    steps: Array
    codes: Array  # if it has FINISHED, the old steps' output code c is codes[c] after the new ones


class Workspace(NamedTuple):
    beam: Beam
    horizon: Horizon
    wiring: Wiring
    scorer: Scorer
    seen: Array  # a hash table of the digests that states have had
    counters: Record
    found: FoundSteps

    @classmethod
    def of(cls, wires: int, words: int, width: int, rotations: int, gates: int, seed: int) -> Workspace:
        """Room for a beam of that width, and for that many rotations and two-qubit gates."""
        states, steps = 2 * width, rotations + gates + 1
        return cls(
            beam=Beam.of(states, wires, words, nodes=states * steps + 2 * ROWS_PER_WORD * words * (width + 1)),
            horizon=Horizon.of(wires, words, rotations),
            wiring=Wiring.of(wires, words),
            scorer=Scorer.of(wires, words, moves=2 * width + 2),
            seen=np.zeros(1 << min(_MOST_SEEN_BITS, (8 * width * (gates + 1)).bit_length()), np.int64),
            counters=new_record(COUNTERS, draws=seed, most_work=1 << 62),
            found=FoundSteps(new_record(_SUMMARY), np.zeros(steps, STEP), np.zeros(4 * wires, np.int64)),
        )
