import numpy as np
import pytest

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Angle
from mbqc_compile.synthesis import t_count
from mbqc_compile.synthesis.clifford import SynthesisOptions
from mbqc_compile.synthesis.t_count import fewer_rotations
from mbqc_compile.synthesis.unitary import Stretch
from tests.synthesis.test_stretch import matrix


def phase_layers(wires, length, seed, other_angles=False):
    """Long runs of CX and T, which have rotations to spare, between a few other gates."""
    rng, rows, angles = np.random.default_rng(seed), [], []
    ops = [gates.F, gates.SX, gates.S, gates.X, gates.Y, gates.CZ, gates.SWAP, gates.CX, gates.ROTATE]
    for op in rng.choice(ops, length, p=np.array([0.3, 0.2, 2, 2, 2, 2, 1.5, 55, 35]) / 100).tolist():
        a, b = rng.choice(wires, 2, replace=False).tolist()
        rows.append((op, a, b if gates.CZ <= op <= gates.SWAP else a, len(angles) if op == gates.ROTATE else 1))
        if op == gates.ROTATE:
            is_other = other_angles and rng.random() < 0.04
            angles.append(Angle(rng.uniform(-1, 1) if is_other else float(rng.choice([-3, -1, 1, 3])) / 4))
    return Stretch(wires, gates.gate_array(rows), tuple(angles), Angle(0.3))


@pytest.mark.parametrize("seed", range(8))
def test_the_operator_and_its_phase_are_kept(seed, monkeypatch):
    if seed % 4 == 3:
        monkeypatch.setattr(t_count, "_ROTATIONS_PER_WINDOW", 40)
    source = phase_layers(5 + seed % 2, 400, seed, other_angles=seed % 2)
    found = fewer_rotations(source, SynthesisOptions(seed=seed))
    assert np.allclose(matrix(found, source.wires), matrix(source, source.wires))
    assert len(found.angles) < len(source.merged(0).angles)
