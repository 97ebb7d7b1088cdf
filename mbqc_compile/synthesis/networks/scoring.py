"""Score the steps that a state could take next, by the potential that they lead to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mbqc_compile.kernels.jit import inlined, kernel, popcount
from mbqc_compile.support.arrays import Array
from mbqc_compile.synthesis.networks.masks import lowest_row
from mbqc_compile.synthesis.networks.pairs import (
    ALL_GATES,
    LETTER_ON_A,
    LETTER_ON_B,
    Sums,
    gate_score,
    helpful_gates,
    is_joined,
    sum_pair,
    sum_wire,
)
from mbqc_compile.synthesis.networks.potential import (
    Focus,
    RowWeights,
    focus_on_outputs,
    focus_on_rotations,
    weigh_rows,
)
from mbqc_compile.synthesis.networks.shortlist import NO_ROW, Shortlist, offer
from mbqc_compile.synthesis.networks.steps import code_of, wire_of
from mbqc_compile.synthesis.networks.table import Beam, TableShape, first_code, support
from mbqc_compile.synthesis.networks.tactics import Weighting
from mbqc_compile.synthesis.networks.wiring import SearchWiring, find_spanned
from mbqc_compile.synthesis.records import Record

# With a price on layers, a step costs more the nearer it comes to the circuit's front, from this many layers behind.
_FRONT_LAYERS = 3


class Scorer(NamedTuple):
    weights: RowWeights
    focus: Focus
    wires_in_focus: Array
    sums: Sums
    shortlist: Shortlist

    @classmethod
    def of(cls, wires: int, words: int, moves: int) -> Scorer:
        listed = np.zeros(wires, np.uint32)
        return cls(RowWeights.of(words), Focus.of(words), listed, Sums.of(wires), Shortlist.of(moves))


class _Appraisal(NamedTuple):
    state: int
    depth: int
    potential: float  # with the price of the state's layers
    is_patient: bool  # if not, it takes only gates that make one of its cheapest rotations cheaper


@inlined
def _nearness(beam: Beam, appraisal: _Appraisal, a: int, b: int) -> int:
    """How near to the front of the circuit a step on these wires would be."""
    level = max(beam.levels[appraisal.state, a], beam.levels[appraisal.state, b])
    return max(0, level + _FRONT_LAYERS - appraisal.depth)


@kernel
def _sum_wires_in_focus(beam: Beam, state: int, shape: TableShape, scorer: Scorer) -> int:
    """List the wires that a row in focus spans, and return their number."""
    count = 0
    for wire in range(shape.wires):
        spanning = 0
        for word in range(shape.words):
            spanning |= (support(beam, state, wire, word) | beam.spanned[state, wire, word]) & scorer.focus.rows[word]
        if spanning:
            sum_wire(beam, state, wire, shape.words, scorer.weights, scorer.sums)
            scorer.wires_in_focus[count] = wire
            count += 1
    return count


@kernel
def _offer_gates(
    beam: Beam, appraisal: _Appraisal, shape: TableShape, tactic: Record, wiring: SearchWiring, scorer: Scorer
) -> int:
    """Offer the gates on pairs of wires that a row in focus joins, and return the number of those pairs."""
    state, pairs = appraisal.state, 0
    count = _sum_wires_in_focus(beam, state, shape, scorer)
    for i in range(1, count):
        a, most_pairs = np.int64(scorer.wires_in_focus[i]), pairs + 1 + tactic.pairs // count
        for j in range(i - 1, -1, -1):
            b = np.int64(scorer.wires_in_focus[j])
            if shape.is_tree and b != wiring.wires[a].parent:
                continue
            if not is_joined(beam, state, a, b, shape.words, scorer.focus):
                continue
            sum_pair(beam, state, a, b, shape.words, scorer.weights, scorer.sums)
            base = appraisal.potential + tactic.layering * _nearness(beam, appraisal, a, b)
            gates = ALL_GATES if appraisal.is_patient else helpful_gates(beam, state, a, b, shape.words, scorer.focus)
            while gates:
                gate = popcount(~gates & (gates - 1))
                g, h = np.int64(LETTER_ON_A[gate]), np.int64(LETTER_ON_B[gate])
                score = gate_score(scorer.sums.by_pair, g, h, base)
                if score < scorer.shortlist.scores[-1]:
                    offer(scorer.shortlist, score, state, code_of(a, g), code_of(b, h), NO_ROW)
                gates &= gates - 1
            pairs += 1
            if pairs == most_pairs:
                break
    return pairs


@kernel
def _offer_pair_rotations(beam: Beam, appraisal: _Appraisal, words: int, tactic: Record, scorer: Scorer) -> None:
    """Offer each of the cheapest rotations, which must be on two wires, as one step."""
    for word in range(words):
        rows = scorer.focus.cheapest[word]
        while rows:
            row = lowest_row(word, rows)
            a = first_code(beam, appraisal.state, row, 0)
            b = first_code(beam, appraisal.state, row, wire_of(a) + 1)
            nearness = _nearness(beam, appraisal, wire_of(a), wire_of(b))
            score = appraisal.potential + scorer.weights.if_cheaper[row] + tactic.layering * nearness
            if score < scorer.shortlist.scores[-1]:
                offer(scorer.shortlist, score, appraisal.state, a, b, row)
            rows &= rows - 1


@kernel
def score_state(
    beam: Beam,
    state: int,
    shape: TableShape,
    weighting: Weighting,
    wiring: SearchWiring,
    scorer: Scorer,
    gates_left: int,
) -> int:
    """Offer a state's next steps to the shortlist, and return the work that took."""
    tally, tactic, work = beam.tallies[state], weighting.settings, shape.words * (3 + shape.wires // 8)
    potential, least = weigh_rows(beam, state, shape, weighting, scorer.weights, gates_left)
    if potential == np.inf:
        return work
    has_no_rotation = least > gates_left
    is_patient = has_no_rotation | (tally.idle < tactic.patience)
    focus_on_rotations(beam, state, shape.words, least, tactic.slack * is_patient, scorer.focus)
    if is_patient:
        focus_on_outputs(beam, state, shape.output_rows, has_no_rotation, scorer.focus)
    if shape.is_tree:
        find_spanned(beam, state, shape, wiring)
    appraisal = _Appraisal(state, tally.depth, potential + tactic.layering * tally.depth, is_patient)
    work += (shape.words + 1) * _offer_gates(beam, appraisal, shape, tactic, wiring, scorer)
    if tactic.pair_rotations & (least == 1):
        _offer_pair_rotations(beam, appraisal, shape.words, tactic, scorer)
    return work
