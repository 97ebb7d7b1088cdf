import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator

from mbqc_compile.algebra import gates
from mbqc_compile.model.angles import Angle
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.synthesis.networks import rewriting
from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork
from mbqc_compile.synthesis.networks.tactics import Tactic
from mbqc_compile.synthesis.networks.unitary import realise
from mbqc_compile.synthesis.networks.windows import rewrite
from mbqc_compile.synthesis.networks.workspace import FINISHED, STALLED
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.stretch import Stretch, reduce_stretch

DEVICES = {
    "line": [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)],
    "star": [(3, 0), (3, 1), (3, 2), (3, 4), (4, 5)],
    "grid": [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)],
}


def chip(edges):
    return Chip.coupling(1 + max(map(max, edges)), edges)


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
    found, start, end = reduce_stretch(source, options, edges and chip(edges), place)
    idle = sorted(set(range(6)) - set(start.tolist()))
    assert np.allclose(matrix(found, 6, [*start, *idle], [*end, *idle]), matrix(source, 6))
    assert pairs(found) <= {tuple(sorted(edge)) for edge in edges}
    assert (place or start.tolist() == sorted(start)) and (permute or np.array_equal(start, end))


def ladder_of(terms, wires):
    rows = []
    for number, (a, b) in enumerate(terms):
        rows += [(gates.CX, a, b, 1), (gates.ROTATE, b, b, number), (gates.CX, a, b, 1)]
    return Stretch(wires, gates.gate_array(rows), tuple(Angle(0.01 * (k + 1)) for k in range(len(terms))))


def test_depth_is_traded_for_gates_only_within_the_input_count():
    source = ladder_of([(a, b) for b in range(8) for a in range(b)], 8)
    by_count, by_depth = (reduce_stretch(source, SynthesisOptions(cost=cost)).stretch for cost in ("count", "depth"))
    assert gates.two_qudit_depth(by_depth.gates) < gates.two_qudit_depth(by_count.gates)
    assert gates.two_qudit_count(by_count.gates) <= gates.two_qudit_count(by_depth.gates) <= 56
    assert np.allclose(matrix(by_depth, 8), matrix(source, 8))


def test_a_seed_gives_one_result_and_more_effort_stays_exact():
    source = random_stretch(5, 80, 0)
    first, second = (reduce_stretch(source, SynthesisOptions(2, seed=3)).stretch for _ in range(2))
    assert np.array_equal(first.gates, second.gates) and first.angles == second.angles
    assert np.allclose(matrix(first, 5), matrix(source, 5))


def test_a_chain_that_fits_the_device_costs_nothing_more():
    source = ladder_of([(2, 0), (0, 3), (3, 1)], 4)
    found = reduce_stretch(
        source, SynthesisOptions(permute=True), chip([(7, 8), (0, 1), *DEVICES["line"][2:]]), place=True
    )
    assert gates.two_qudit_count(found.stretch.gates) == 6
    assert sorted(found.start) == sorted(found.end) == [2, 3, 4, 5]


def test_a_device_without_enough_connected_qubits_is_refused():
    with pytest.raises(MBQCError, match="needs 4 connected qubits, and the device has 3"):
        reduce_stretch(ladder_of([(0, 1), (2, 3)], 4), SynthesisOptions(), chip([(0, 1), (1, 2), (3, 4)]), place=True)


@pytest.mark.parametrize("parents", [None, np.array([-1, 0, 0, 2, 3])])
@pytest.mark.parametrize("permute", [False, True])
def test_a_stalled_search_is_finished_by_the_clifford_search(monkeypatch, parents, permute):
    def stalling(*arguments):
        length, found = rewrite(*arguments), arguments[-1].found
        while found.steps[found.summary.length - 1].number == GATE:
            found.summary.length -= 1
        assert found.summary.outcome in (FINISHED, STALLED)
        found.summary.outcome = STALLED
        return length

    monkeypatch.setattr(rewriting, "rewrite", stalling)
    source = random_stretch(5, 90, 1).merged(0)
    rewriter = rewriting.Rewriter(SynthesisOptions(permute=permute))
    network = rewriter.whole(PauliNetwork.of(source.gates, 5), Tactic(), 2, 500, 10**8, parents)
    found, start, end = realise(network, source)
    assert np.allclose(matrix(found, 5, start, end), matrix(source, 5))
    assert parents is None or pairs(found) <= {(0, 1), (0, 2), (2, 3), (3, 4)}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(120))
def test_long_stretches_with_every_option(seed):
    rng = np.random.default_rng(seed)
    source, edges = random_stretch(6, int(rng.choice([30, 300, 1500])), seed), [None, *DEVICES.values()][seed % 4]
    permute, place, pair_rotations = map(bool, rng.integers(2, size=3))
    cost = str(rng.choice(["count", "depth", "t"]))
    options = SynthesisOptions(min(1, seed % 5), permute, cost, seed, pair_rotations)
    found, start, end = reduce_stretch(source, options, edges and chip(edges), place)
    assert np.allclose(matrix(found, 6, start, end), matrix(source, 6))
    assert edges is None or pairs(found) <= {tuple(sorted(edge)) for edge in edges}
    assert permute or np.array_equal(start, end)
