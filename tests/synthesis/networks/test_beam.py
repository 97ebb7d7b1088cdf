from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from search_tables import assert_same_map, random_steps, random_tree

from mbqc_compile.synthesis.networks.network import PauliNetwork
from mbqc_compile.synthesis.networks.rewriting import Rewriter
from mbqc_compile.synthesis.networks.tactics import Tactic, tactic_number
from mbqc_compile.synthesis.options import SynthesisOptions


@pytest.mark.parametrize("seed", range(8))
def test_a_whole_search_keeps_the_map(seed):
    wires, permute, parents = 5, seed % 2 == 1, random_tree(5, seed) if seed % 4 > 1 else None
    # There are more rotations than slots, so slots are used again.
    given = PauliNetwork.of_steps(random_steps(wires, 90, seed, rotations=0.65), wires)
    rewriter = Rewriter(SynthesisOptions(permute=permute, pair_rotations=seed > 3))
    tactic = tactic_number(seed, parents is not None)._replace(horizon=8)
    found = rewriter.whole(given, tactic, 1 + seed % 3, 2000, 10**8, parents)
    assert_same_map(found, given)
    assert permute or found.end.tolist() == list(range(wires))
    pairs = [sorted(pair) for pair in (found.steps[:, :2] // 4).tolist() if pair[0] != pair[1]]
    assert parents is None or all(parents[b] == a for a, b in pairs)


def test_a_search_gives_up_beyond_its_bound_or_its_work():
    given, rewriter = PauliNetwork.of_steps(random_steps(5, 40, 0), 5), Rewriter(SynthesisOptions())
    assert rewriter.whole(given, Tactic(), 1, 3, 10**8) is None
    assert rewriter.whole(given, Tactic(), 1, 500, 60) is None
    assert rewriter.whole(given, Tactic(), 1, 500, 10**8) is not None


def test_a_result_depends_on_neither_earlier_searches_nor_other_threads():
    def searched(seed):
        given, rewriter = PauliNetwork.of_steps(random_steps(5, 40, seed), 5), Rewriter(SynthesisOptions(seed=seed))
        found = rewriter.whole(given, Tactic(noise=0.3), 2, 500, 10**8, random_tree(5, seed) if seed % 2 else None)
        return found.steps, rewriter.spent

    in_turn = [searched(seed) for seed in range(8)]
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(searched, range(7, -1, -1)))[::-1]
    assert all(np.array_equal(a, b) and work == same for (a, work), (b, same) in zip(in_turn, together))
