from itertools import combinations

import cirq
import networkx as nx
import numpy as np
import pytest
import sympy
from devices import depth_of, pairs_of
from optimizing_cases import cirq_equals, equals, is_on
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import PermutationGate
from qiskit.synthesis import adder_qft_d00, synth_qft_full
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc


def sweep(quick, wide):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, wide))]


def size(circuit):
    pairs = pairs_of(transpile(circuit, basis_gates=["cx", "u"], optimization_level=0))
    return len(pairs), depth_of(pairs)


def qaoa(n, rounds, spelling="rzz"):
    circuit, angles = QuantumCircuit(n), ParameterVector("θ", 2 * rounds)
    circuit.h(range(n))
    for gamma, beta in zip(angles[::2], angles[1::2]):
        for a in range(n):
            later = range(a + 1, n)
            if spelling == "fans" and later:
                circuit.cx(a, later)
            for b in later:
                angle = gamma * (1 + (a + 2 * b) % 3)
                circuit.rz(angle, b) if spelling == "fans" else getattr(circuit, spelling)(angle, a, b)
            if spelling == "fans" and later:
                circuit.cx(a, later)
        circuit.rx(beta, range(n))
    return circuit


def dense_mixture(n, rng):
    """Dense sets in random bases and spellings, with gaps and CZ gates in them, and other gates between them."""
    circuit, symbols = QuantumCircuit(n), ParameterVector("θ", 2)

    def angle():
        return [rng.uniform(-3, 3), np.pi, symbols[0] * 2, symbols[1] + 0.3][rng.choice(4, p=[0.5, 0.1, 0.2, 0.2])]

    for _ in range(rng.integers(1, 4)):
        for _ in range(rng.integers(3)):
            a, b, c = rng.permutation(n)[:3].tolist()
            [lambda: circuit.cx(a, b), lambda: circuit.swap(a, b), lambda: circuit.ry(0.4, c)][rng.integers(3)]()  # noqa: B023
        members, is_fourier = rng.permutation(n)[: rng.integers(n - 1, n + 1)].tolist(), rng.random() < 0.6
        for q in members:
            getattr(circuit, rng.choice(["h", "sx", "s", "t"]))(q)
        for k, head in enumerate(members[: rng.integers(3, n + 1)]):
            for name in rng.choice(["h", "sx", "rx", "ry", "z"], rng.integers(3) * is_fourier):
                getattr(circuit, name)(*[angle()] * name.startswith("r"), head)
            for other in members[k + 1 :]:
                if rng.random() < 0.9:
                    getattr(circuit, rng.choice(["cp", "rzz", "crz"]))(angle(), head, other)
    return circuit


@pytest.mark.parametrize("seed", sweep(10, 150))
def test_dense_sets_among_other_gates_stay_exact(seed, monkeypatch):
    from mbqc_compile.synthesis.pairs import twine

    # Every twine is taken, however little it gains, so that none hides behind a better candidate.
    monkeypatch.setattr(twine.Twined, "is_full", True)
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 7))
    source, device = dense_mixture(n, rng), [None, CouplingMap.from_line(n), CouplingMap.from_grid(2, 3)][seed % 3]
    if seed % 5 == 4 and device:
        source = transpile(source, initial_layout=list(range(n)), optimization_level=0)
    result = mbqc.optimize(
        source, 0, seed % 2 == 0, rotations=True, device=device, cost=["count", "error"][seed % 4 // 2]
    )
    if device is None:
        result.append(PermutationGate(mbqc.output_permutation(result)), result.qubits)
    assert equals(result, source) and (device is None or is_on(result, device))


@pytest.mark.parametrize(("spelling", "cost"), [("rzz", "count"), ("cp", "depth"), ("fans", "error")])
def test_dense_qaoa_on_a_line_however_it_is_spelled(spelling, cost):
    for n, rounds in ((6, 2), (17, 3)):
        source, line = qaoa(n, rounds, spelling), CouplingMap.from_line(n)
        result = mbqc.optimize(source, permute=True, rotations=True, device=line, cost=cost)
        gates, depth = size(result)
        assert gates <= rounds * n * n and depth <= rounds * 4 * n and is_on(result, line)
        assert n > 6 or equals(result, source)


@pytest.mark.parametrize("inverse", [False, True])
def test_the_fourier_transform_needs_no_permutation(inverse):
    for n in (6, 15):
        source, line = synth_qft_full(n, inverse=inverse), CouplingMap.from_line(n)
        source = transpile(source, basis_gates=["cx", "u"], optimization_level=0) if inverse else source
        result = mbqc.optimize(source, rotations=True, device=line)
        assert size(result)[0] < n * n and size(result)[1] <= 4 * n and is_on(result, line)
        assert mbqc.output_permutation(result) == mbqc.output_permutation(result, start=True)
        assert n > 6 or equals(result, source)


def test_it_is_found_in_phase_estimation_and_in_an_adder():
    estimation = QuantumCircuit(13)
    estimation.h(range(12))
    for q in range(12):
        estimation.cp(2 * np.pi * (2**q % 24) / 24, q, 12)
    estimation.compose(synth_qft_full(12, inverse=True), range(12), inplace=True)
    placed = mbqc.optimize(estimation, permute=True, rotations=True, device=CouplingMap.from_line(13))
    assert size(placed)[0] < 13 * 13 and mbqc.verify(placed, None, against=estimation).verdict == "proved"
    adder, line = adder_qft_d00(8, kind="fixed"), CouplingMap.from_line(16)
    placed = mbqc.optimize(adder, permute=True, rotations=True, device=line, cost="error")
    plain = transpile(adder, coupling_map=line, basis_gates=["cx", "u"], optimization_level=3, seed_transpiler=0)
    assert size(placed)[0] < 0.8 * size(plain)[0] and mbqc.verify(placed, None, against=adder).verdict == "proved"


def test_with_all_coupled_the_count_is_the_least_by_count():
    source = qaoa(12, 1, "fans")
    counts = {cost: size(mbqc.optimize(source, rotations=True, cost=cost))[0] for cost in ("count", "depth", "error")}
    assert counts["count"] == 12 * 11 // 2 + 11 == min(counts.values())


def test_in_cirq_with_symbols():
    qubits = cirq.NamedQubit.range(5, prefix="q")
    pairs = [cirq.CZ(a, b) ** (sympy.Symbol("a") * k) for k, (a, b) in enumerate(combinations(qubits, 2), 1)]
    source = cirq.Circuit(pairs, cirq.qft(*qubits))
    result = mbqc.optimize(source, permute=True, rotations=True, device=nx.path_graph(5), cost="error")
    assert len(pairs_of(result)) <= 2 * 25 and all(a.is_adjacent(b) for a, b in pairs_of(result))
    assert cirq_equals(result, source, mbqc.output_permutation(result, start=True), mbqc.output_permutation(result))
