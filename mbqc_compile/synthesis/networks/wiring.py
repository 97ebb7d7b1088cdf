"""Which wires a gate may join, and what a row costs as a result.

A row's *cost* is the number of gates that bring it onto one wire: its *home*, if it is an output that must end on
its own wire. That is 2 · (wires that it spans) − weight − 1. It spans the wires on which it has a letter, its home
and, on a tree of couplers, the wires between those. A gate changes a cost by at most 1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import kernel
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.masks import bit_of, word_of
from mbqc_compile.synthesis.networks.table import Beam, TableShape, support
from mbqc_compile.synthesis.records import record_type

NO_WIRE = -1
_WIRE = record_type(
    parent=np.int64,  # in the tree, an earlier wire; NO_WIRE for the root, and for each wire if all are coupled
    is_fixed=np.bool_,  # whether its output must end on it
)
# A row's *ends* are its letters and its home.
_SUBTREE = record_type(
    ends=np.int64,  # how many ends of one row lie on this wire or below it
    on=np.int64,  # the rows of one word that have an end on this wire
    below=np.int64,  # those with an end below it
    above=np.int64,  # those with an end elsewhere in the tree
)


class SearchWiring(NamedTuple):
    wires: Array
    subtrees: Array  # [wire], for the walks up and down a tree
    homes: Array  # [wire, word]: the rows whose home this wire is

    @classmethod
    def of(cls, wires: int, words: int) -> SearchWiring:
        return cls(np.zeros(wires, _WIRE), np.zeros(wires, _SUBTREE), np.zeros((wires, words), np.int64))


@kernel
def row_cost(beam: Beam, state: int, row: int, shape: TableShape, wiring: SearchWiring) -> int:
    word, bit = word_of(row), bit_of(row)
    weight = ends = 0
    for wire in range(shape.wires):
        has_letter = support(beam, state, wire, word) & bit != 0
        is_end = has_letter | (wiring.homes[wire, word] & bit != 0)
        wiring.subtrees[wire].ends = is_end
        weight += has_letter
        ends += is_end
    span = ends
    if shape.is_tree:
        # Each coupler with ends on both of its sides adds a wire.
        span = 1
        for wire in range(shape.wires - 1, 0, -1):
            inside = wiring.subtrees[wire].ends
            span += (inside > 0) & (inside < ends)
            wiring.subtrees[wiring.wires[wire].parent].ends += inside
    return 2 * span - weight - 1


@kernel
def find_spanned(beam: Beam, state: int, shape: TableShape, wiring: SearchWiring) -> None:
    """A row spans a wire whatever its letter there if that is its home, or has its ends on two sides in the tree."""
    for word in range(shape.words):
        for wire in range(shape.wires):
            beam.spanned[state, wire, word] = wiring.homes[wire, word]
            subtree = wiring.subtrees[wire]
            subtree.on, subtree.below = support(beam, state, wire, word) | wiring.homes[wire, word], 0
        if not shape.is_tree:
            continue
        for wire in range(shape.wires - 1, 0, -1):
            parent = wiring.wires[wire].parent
            lower, upper = wiring.subtrees[wire], wiring.subtrees[parent]
            beam.spanned[state, parent, word] |= upper.below & (lower.on | lower.below)
            upper.below |= lower.on | lower.below
        for wire in range(1, shape.wires):
            parent = wiring.wires[wire].parent
            lower, upper = wiring.subtrees[wire], wiring.subtrees[parent]
            elsewhere = (upper.below | upper.above) & ~(lower.on | lower.below)
            lower.above = upper.on | beam.spanned[state, parent, word] | elsewhere
            beam.spanned[state, wire, word] |= lower.below & lower.above
