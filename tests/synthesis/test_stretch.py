import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Angle
from mbqc_compile.synthesis.clifford import SynthesisOptions
from mbqc_compile.synthesis.stretch import Stretch, reduce_stretch

DEVICES = {
    "line": [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)],
    "star": [(3, 0), (3, 1), (3, 2), (3, 4), (4, 5)],
    "grid": [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)],
}


def random_stretch(wires, length, seed):
    rng, rows, angles = np.random.default_rng(seed), [], []
    ops = [gates.F, gates.S, gates.SX, gates.X, gates.Y, gates.CZ, gates.CX, gates.CX, gates.SWAP, *[gates.ROTATE] * 3]
    for op in rng.choice(ops, length).tolist():
        a, b = rng.choice(wires, 2, replace=False).tolist()
        if op == gates.ROTATE:
            rows.append((op, a, a, len(angles)))
            angles.append(Angle(float(rng.choice([0.25, -0.25, rng.uniform(-1, 1)]))))
        else:
            rows.append(
                (op, a, b if op >= gates.CZ else a, int(rng.choice([1, 3])) if op in (gates.S, gates.SX) else 1)
            )
    return Stretch(wires, gates.gate_array(rows), tuple(angles), Angle(0.3))


def matrix(stretch, wires, start=None, end=None):
    circuit = QuantumCircuit(wires, global_phase=math.pi * stretch.phase.half_turns)
    if start is not None:
        circuit.append(PermutationGate(np.argsort(start)), circuit.qubits)
    for op, a, b, w in stretch.gates.tolist():
        if op == gates.ROTATE:
            circuit.p(math.pi * stretch.angles[w].half_turns, a)
            continue
        for _ in range(w if op in (gates.S, gates.SX) else 1):
            getattr(circuit, gates.NAMES[op].lower().replace("f", "h"))(*dict.fromkeys((a, b)))
    if end is not None:
        circuit.append(PermutationGate(end), circuit.qubits)
    return Operator(circuit).data


def pairs(stretch):
    return {tuple(sorted(pair)) for pair in stretch.gates[:, 1:3].tolist() if pair[0] != pair[1]}


@pytest.mark.parametrize("seed", range(24))
def test_the_result_is_exact_and_never_worse(seed):
    wires, permute = 2 + seed % 5, seed % 2 == 1
    source = random_stretch(wires, 4 * seed, seed)
    options = SynthesisOptions(seed % 8 and 1, permute, ("count", "count", "depth")[seed % 3], seed)
    found, start, end = reduce_stretch(source, options)
    assert np.allclose(matrix(found, wires, start, end), matrix(source, wires))
    assert gates.two_qudit_count(found.gates) <= gates.two_qudit_count(source.gates)
    assert len(found.angles) <= len(source.angles)
    assert start.tolist() == sorted(start) and (permute or end.tolist() == sorted(end))


@pytest.mark.parametrize("seed", range(24))
def test_on_a_device_every_gate_is_on_a_coupler(seed):
    edges, permute, place = list(DEVICES.values())[seed % 3], seed % 2 == 1, seed % 4 > 1
    source = random_stretch(3 + seed // 6, 50, seed)
    options = SynthesisOptions(1, permute, seed=seed, pair_rotations=seed % 5 == 0)
    found, start, end = reduce_stretch(source, options, edges, place)
    idle = sorted(set(range(6)) - set(start.tolist()))
    assert np.allclose(matrix(found, 6, [*start, *idle], [*end, *idle]), matrix(source, 6))
    assert pairs(found) <= {tuple(sorted(edge)) for edge in edges}
    assert (place or start.tolist() == sorted(start)) and (permute or np.array_equal(start, end))
