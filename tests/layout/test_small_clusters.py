import itertools

import numpy as np
import pytest
import stim
from oracles import acts_as, random_qiskit, random_stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_clifford

import mbqc_compile as mbqc


def check_compact(source):
    lattice, n = mbqc.to_lattice(source, "compact"), source.num_qubits
    assert lattice.shape[0] == n and lattice.shape[1] <= 4 * n + 7
    assert acts_as(mbqc.emit(lattice, "stim", reuse=True), source.to_tableau(), [0])
    assert mbqc.reduce(lattice) == mbqc.compile(source)
    return lattice


def test_every_one_qubit_clifford_and_many_on_two_and_three():
    tableaus = [*stim.Tableau.iter_all(1), *itertools.islice(stim.Tableau.iter_all(2), 0, None, 37)]
    for source in [
        *(stim.Circuit(f"I {len(t) - 1}") + t.to_circuit() for t in tableaus),
        *(random_stim(3, 40, k) for k in range(10)),
    ]:
        check_compact(source)


def test_no_shorter_lattice_exists_on_two_rows():
    line, shortest = stim.Tableau.from_named_gate("CZ"), {}
    for length in range(1, 5):
        for choice in itertools.product(["", "S 0", "S 1", "S 0 1"], repeat=length):
            tableau = stim.Circuit("".join(f"{gates}\nCZ 0 1\nH 0 1\n" for gates in choice)).to_tableau().then(line)
            shortest.setdefault(str(tableau.to_numpy()[:4]), (length, tableau))
    for length, tableau in shortest.values():
        assert mbqc.to_lattice(stim.Circuit("I 1") + tableau.to_circuit(), "compact").shape == (2, length + 1)


def structured(n):
    qubits, pairs = " ".join(map(str, range(n))), [f"{q} {q + 1}" for q in range(n - 1)]
    texts = [
        "",
        f"H {qubits}",
        f"S {qubits}",
        f"SWAP {' '.join(pairs)}",
        f"CX {' '.join(pairs)}",
        f"CZ {' '.join(pairs[::2])}",
        "H 1",
    ]
    return [stim.Circuit(f"I {n - 1}\n{text}") for text in texts]


@pytest.mark.parametrize("n", [4, 5, 8, 13, 25])
def test_random_and_structured_cliffords(n):
    for source in [*structured(n), *(random_stim(n, 6 * n * (k + 1), k) for k in range(3))]:
        check_compact(source)


def test_sixty_four_qubits():
    for source in (random_stim(64, 3000, 0), structured(64)[3]):
        check_compact(source)


def test_blocks_that_are_not_needed_are_dropped():
    assert check_compact(structured(30)[0]).shape[1] <= 3 * 31 + 3
    line = "CZ " + " ".join(f"{q} {q + 1}" for q in range(29))
    assert check_compact(stim.Circuit(f"S 4\n{line}\nH {' '.join(map(str, range(30)))}\n{line}")).shape == (
        30,
        2,
    )


@pytest.mark.parametrize("length", [0, 4, 15, 300])
def test_auto_takes_the_smaller(length):
    source = random_qiskit(6, length, length)
    sizes = [np.prod(mbqc.to_lattice(source, layout).shape) for layout in ("auto", "direct", "compact")]
    assert sizes[0] == min(sizes[1:])


def test_the_direct_layout_packs_gates_and_orders_rows():
    circuit, order = QuantumCircuit(12), np.random.default_rng(0).permutation(12).tolist()
    circuit.cz(order[:-1], order[1:])
    for _ in range(50):
        circuit.h(0)
        circuit.s(0)
    assert mbqc.to_lattice(circuit, "direct").shape[1] <= 4


@pytest.mark.parametrize("n", [8, 12, 16])
def test_the_edges_objective_saves_a_fifth(n):
    source = random_clifford(n, seed=n).to_circuit()
    pattern = mbqc.compile(source, "edges")
    assert pattern.stats.edges <= 0.8 * mbqc.compile(source).stats.edges
    assert mbqc.verify(pattern, "stim", against=source, seed=0).passed


@pytest.mark.parametrize("seed", range(6))
def test_edges_never_rise_and_width_is_one_more_than_the_circuits(seed):
    source = random_qiskit(6, 4 + 15 * seed, seed, ("t",) * (seed % 2))
    narrow = mbqc.compile(source, "width")
    assert mbqc.emit(narrow, "qiskit", reuse=True).circuit.num_qubits <= 7
    others = (mbqc.compile(source), narrow, mbqc.to_lattice(source))
    assert mbqc.compile(source, "edges").stats.edges <= min(other.stats.edges for other in others)


@pytest.mark.parametrize("n", [2, 5, 40])
def test_ghz_from_zero(n):
    source = stim.Circuit("H 0\nCX " + " ".join(f"{q} {q + 1}" for q in range(n - 1)))
    pattern = mbqc.compile(source, "edges", inputs="zero")
    assert (pattern.inputs, pattern.stats.vertices, pattern.stats.edges) == ((), n, n - 1)
    assert set(mbqc.run(pattern, "stim", 50, seed=0).counts) == {"0" * n, "1" * n}


def test_what_a_pattern_reports():
    lattice = mbqc.to_lattice(random_stim(5, 200, 0), "compact")
    stats, columns = lattice.stats, lattice.shape[1]
    assert (stats.vertices, stats.edges) == (5 * columns, 9 * columns - 5)
    assert (stats.max_degree, stats.live_qubits, stats.entangling_depth, stats.rounds) == (4, 6, 4, 1)
