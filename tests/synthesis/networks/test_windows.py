import numpy as np
import pytest
from search_tables import assert_same_map, random_steps

from mbqc_compile.synthesis.networks.network import PauliNetwork
from mbqc_compile.synthesis.networks.rewriting import Rewriter, Windows
from mbqc_compile.synthesis.networks.steps import STEP, as_records, as_rows
from mbqc_compile.synthesis.networks.windows import AFTER, BEFORE, WITHIN, Cut, Piece, Window, cut_window
from mbqc_compile.synthesis.networks.workspace import Workspace
from mbqc_compile.synthesis.options import SynthesisOptions


@pytest.mark.parametrize("seed", range(6))
def test_the_steps_before_within_and_after_a_window_make_the_same_map(seed):
    steps, space = random_steps(8, 60, seed), Workspace.of(4, 1, 1, 0, 0, seed)
    piece = Piece(as_records(steps), np.arange(32), np.zeros((0, 0), bool))
    window = Window.of(np.zeros(30, STEP), 8, 60)
    cut = cut_window(piece, Cut(0, 60, 30, 4, 7), window, space.wiring, space.counters)
    roles, passed = window.roles[: cut.stop], steps[: cut.stop]
    inside = as_rows(window.steps)[: cut.length].copy()
    inside[:, :2] = 4 * window.wires[inside[:, :2] // 4] + inside[:, :2] % 4
    assert np.array_equal(inside, passed[roles == WITHIN])
    assert 1 < cut.wires <= 4 and 0 < cut.gates == np.count_nonzero(inside[:, 0] != inside[:, 1]) <= 7
    sorted_steps = np.concatenate([passed[roles == BEFORE], inside, passed[roles == AFTER], steps[cut.stop :]])
    assert_same_map(PauliNetwork.of_steps(sorted_steps, 8), PauliNetwork.of_steps(steps, 8))


@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("on_ring", [False, True])
def test_a_pass_of_windows_shortens_a_network_and_keeps_to_its_couplers(permute, on_ring):
    ring = np.isin(np.subtract.outer(range(5), range(5)) % 5, (1, 4))
    steps = random_steps(5, 120, 0, rotations=0.1)
    wires = steps[:, :2].T // 4
    given = PauliNetwork.of_steps(steps[ring[*wires] | (wires[0] == wires[1])], 5)
    rewriter = Rewriter(SynthesisOptions(permute=permute))
    found = rewriter.windows(given, 8000, Windows(5, 12, 1), ring if on_ring else None)
    assert_same_map(found, given)
    assert found.count < given.count and 8000 <= rewriter.spent < 9000
    assert permute or found.end.tolist() == list(range(5))
    assert not on_ring or all(a == b or ring[a, b] for a, b in found.steps[:, :2] // 4)
