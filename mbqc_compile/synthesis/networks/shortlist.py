"""The best moves of one generation of the beam, in order of the potential that they lead to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.records import Record, record_type

NO_ROW = -1
# A two-qubit step on the codes a and b that a state could take: a gate, or the rotation in one of its rows.
_MOVE = record_type(state=np.int64, a=np.int64, b=np.int64, row=np.int64)


class Shortlist(NamedTuple):
    scores: Array  # [rank]: ascending, and infinite past the last move
    places: Array  # [rank]: where that move is, so that moves stay put when their ranks change
    moves: Array

    @classmethod
    def of(cls, length: int) -> Shortlist:
        return cls(np.full(length, np.inf), np.arange(length, dtype=np.uint32), np.zeros(length, _MOVE))


@inlined
def clear(shortlist: Shortlist) -> None:
    for rank in range(len(shortlist.scores)):
        shortlist.scores[rank] = np.inf


@inlined
def ranked_move(shortlist: Shortlist, rank: int) -> Record:
    return shortlist.moves[shortlist.places[rank]]


@kernel
def offer(shortlist: Shortlist, score: float, state: int, a: int, b: int, row: int) -> None:
    """Insert a move after those that are as good, and drop the last. The caller has seen that it beats that one."""
    rank = len(shortlist.scores) - 1
    place = shortlist.places[rank]
    move = shortlist.moves[place]
    move.state, move.a, move.b, move.row = state, a, b, row
    while rank > 0 and score < shortlist.scores[rank - 1]:
        shortlist.scores[rank], shortlist.places[rank] = shortlist.scores[rank - 1], shortlist.places[rank - 1]
        rank -= 1
    shortlist.scores[rank], shortlist.places[rank] = score, place
