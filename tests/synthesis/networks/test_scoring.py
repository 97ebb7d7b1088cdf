import numpy as np
import pytest
from search_tables import conjugated, cost, has, home_of, letters, living_rows, loaded_table, random_steps, random_tree

from mbqc_compile.synthesis.networks.beam import advance
from mbqc_compile.synthesis.networks.network import GATE
from mbqc_compile.synthesis.networks.potential import share_out
from mbqc_compile.synthesis.networks.scoring import score_state
from mbqc_compile.synthesis.networks.shortlist import NO_ROW, Shortlist, offer
from mbqc_compile.synthesis.networks.tactics import Tactic, Weighting


def scored(space, shape, tactic):
    """Every move that state 0 is offered, with its score."""
    weighting = Weighting(*(part[0] for part in Weighting.of([tactic], shape.wires, shape.words, False)))
    scorer = space.scorer._replace(shortlist=Shortlist.of(400))
    share_out(space.beam, 0, shape, space.horizon.slots, weighting, scorer.weights)
    score_state(space.beam, 0, shape, weighting, space.wiring, scorer, 100)
    scores, places, moves = scorer.shortlist
    return [(score, moves[place]) for score, place in zip(scores, places) if score < np.inf]


@pytest.mark.slow
@pytest.mark.parametrize("on_tree", [False, True])
@pytest.mark.parametrize("is_fixed", [False, True])
@pytest.mark.parametrize("patience", [0, 3])
def test_a_gate_scores_the_potential_of_the_table_that_it_leads_to(on_tree, is_fixed, patience):
    n, tactic = 6, Tactic(decay=1.4, patience=patience)
    parents = random_tree(n, 1) if on_tree else None
    space, shape = loaded_table(random_steps(n, 110, 3, rotations=0.5), n, parents, is_fixed)
    rows, numbers = living_rows(space.beam, 0), space.horizon.slots.entries["number"]
    slots = [row for row in rows if row >= 3 * n]
    blockers = {r: sum(numbers[e] < numbers[r] and not rows[r].commutes(rows[e]) for e in slots) for r in slots}
    shares = {row: (1 + blockers[row]) ** -tactic.decay if row in slots else tactic.outputs for row in rows}
    free = {row: cost(rows[row], parents) for row in slots if not blockers[row]}
    cheapest = [row for row in free if free[row] == min(free.values())]
    moves = scored(space, shape, tactic)
    assert max(rows) >= 64 and moves and [score for score, _ in moves] == sorted(score for score, _ in moves)
    for score, move in moves[:: 1 + len(moves) // 8]:
        after = {row: conjugated(product, [(move.a, move.b, GATE)]) for row, product in rows.items()}
        costs = {row: cost(product, parents, home_of(row, n, is_fixed)) for row, product in after.items()}
        potential = sum(shares[row] * ((costs[row] + 1) ** tactic.power - 1) / tactic.power for row in rows)
        assert score == pytest.approx(potential)
        assert patience or any(costs[row] < free[row] for row in cheapest)
        assert not on_tree or parents[move.a // 4] == move.b // 4

        advance(space.beam, 1, move, shape, space.horizon.slots)
        child = living_rows(space.beam, 1)
        assert all(letters(child[row]) == letters(after[row]) for row in child)
        assert all(space.beam.costs[1, row] == costs[row] for row in child)
        assert all(costs[row] == 0 for row in rows.keys() - child.keys())
        assert all(costs[row] for row in child if has(space.beam.unblocked[1], row))


def test_the_shortlist_keeps_the_best_moves_and_the_earlier_of_equals():
    scores, shortlist = np.random.default_rng(0).integers(12, size=60).astype(float), Shortlist.of(9)
    for index, score in enumerate(scores):
        if score < shortlist.scores[-1]:
            offer(shortlist, score, index, 1, 5, NO_ROW)
    assert shortlist.moves["state"][shortlist.places].tolist() == np.argsort(scores, kind="stable")[:9].tolist()
