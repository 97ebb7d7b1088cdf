import itertools
import math

import numpy as np
import pytest
from oracles import aer_acts_as, proportional, unitary
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

import mbqc_compile as mbqc
from mbqc_compile.synthesis.t_count import lowering as t_count

CHANCES = {"cx": 55, "t": 18, "tdg": 17, "cz": 2, "swap": 1.5, "s": 2, "x": 2, "y": 2, "h": 0.3, "sx": 0.2}


def phase_layers(n, length, seed, angles=()):
    """Long runs of CX and T, which have rotations to spare, between a few other gates."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(n, global_phase=0.3)
    for name in rng.choice(list(CHANCES), length, p=np.array(list(CHANCES.values())) / 100):
        getattr(circuit, name)(*rng.choice(n, 1 + (name in ("cx", "cz", "swap")), replace=False).tolist())
    for angle in angles:
        rotation = QuantumCircuit(n)
        (rotation.rz, rotation.rx)[rng.integers(2)](angle, int(rng.integers(n)))
        circuit.data.insert(rng.integers(len(circuit)), rotation.data[0])
    return circuit


def on_parities(masks, n=4):
    """T on each of these parities. All fifteen of four qubits give a Clifford gate."""
    circuit = QuantumCircuit(n)
    for mask in masks:
        last, *others = (q for q in range(n) if mask >> q & 1)
        for gate in [*others, None, *others]:
            circuit.t(last) if gate is None else circuit.cx(gate, last)
    return circuit


def toffolis(n, count, seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(n)
    for _ in range(count):
        circuit.ccx(*rng.choice(n, 3, replace=False).tolist())
        circuit.cx(*rng.choice(n, 2, replace=False).tolist())
    return circuit


def rotations(circuit):
    return mbqc.compile(circuit).stats.non_pauli


def fewest(circuit, **options):
    return mbqc.optimize(circuit, rotations=True, cost="t", **options)


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(k, marks=pytest.mark.slow) for k in range(6, 60))])
def test_the_operator_and_its_phase_are_kept(seed):
    source = phase_layers(5 + seed % 2, 300, seed, [0.4, math.pi / 8][: seed % 3]) if seed % 4 else toffolis(6, 9, seed)
    found = fewest(source, seed=seed)
    assert Operator(found) == Operator(source)
    assert rotations(found) <= rotations(source) - (seed < 6)


@pytest.mark.parametrize("given", range(7, 16))
def test_more_than_half_of_the_fifteen_parities_become_the_others(given):
    source = on_parities(range(16 - given, 16))
    found = fewest(source)
    assert Operator(found) == Operator(source)
    assert rotations(found) == min(given, 15 - given)


def test_toffolis_that_share_no_qubit_save_one_rotation_each_after_the_first():
    source = QuantumCircuit(75)
    for q in range(0, 45, 3):
        source.ccx(q, q + 1, q + 2)
    source.cx(range(30), range(45, 75))
    assert (rotations(source), mbqc.compile(source, "non_pauli").stats.non_pauli) == (7 * 15, 6 * 15 + 1)


def test_a_commuting_set_with_more_variables_than_fit_is_taken_in_pieces():
    source, blocks = QuantumCircuit(80), [range(q, q + 4) for q in range(0, 80, 4)]
    for block in blocks:
        source.compose(on_parities(range(1, 16)), block, inplace=True)
    found = fewest(source)
    assert rotations(found) == 0 and mbqc.compile(found) == mbqc.compile(QuantumCircuit(80))


def test_a_long_circuit_is_treated_in_windows(monkeypatch):
    monkeypatch.setattr(t_count, "_ROTATIONS_PER_WINDOW", 30)
    source = toffolis(6, 40, 0)
    found = fewest(source)
    assert Operator(found) == Operator(source)
    assert rotations(found) <= rotations(source) - 4


def test_parameters_pass_through():
    a, b = Parameter("a"), Parameter("b")
    source = phase_layers(5, 300, 1, [a, 2 * b, a + 0.1])
    found, pattern = fewest(source), mbqc.compile(source, "non_pauli")
    assert pattern.stats.non_pauli == rotations(found) < rotations(source)
    bound = source.assign_parameters([0.7, -1.9])
    assert Operator(found.assign_parameters([0.7, -1.9])) == Operator(bound)
    assert proportional(pattern.bind({"a": 0.7, "b": -1.9}).to_matrix(), unitary(bound))


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(k, marks=pytest.mark.slow) for k in range(2, 12))])
def test_the_emitted_pattern_under_random_outcomes(seed):
    rng = np.random.default_rng(seed)
    source = phase_layers(4, 8, seed).compose(on_parities(rng.permutation(15)[:12] + 1))
    source.h(seed % 4)
    source.t(seed % 4)
    pattern = mbqc.compile(source, "non_pauli")
    assert pattern.stats.non_pauli < rotations(source)
    program = mbqc.emit(pattern, "qiskit", reuse=True)
    assert aer_acts_as(program.circuit, program.inputs, program.outputs, unitary(source))


def test_measurements_resets_and_conditions_pass_through():
    first, second = on_parities(range(1, 15)), on_parities(range(3, 16))
    source, same = QuantumCircuit(5, 1).compose(first), first.copy()
    # H on qubit 0, by teleporting it to a fresh qubit and back.
    source.reset(4)
    source.h(4)
    source.cz(0, 4)
    source.h(0)
    source.measure(0, 0)
    with source.if_test((0, 1)):
        source.x(4)
    source.swap(0, 4)
    source.h([1, 2, 3])
    source.compose(second, inplace=True)
    same.h(range(4))
    same.compose(second, inplace=True)
    pattern, found = mbqc.compile(source, "non_pauli"), fewest(source)
    assert pattern.stats.non_pauli == rotations(found) == 3
    assert aer_acts_as(found, range(4), range(4), unitary(same), range(6))
    program = mbqc.emit(pattern, "qiskit", reuse=True)
    assert aer_acts_as(program.circuit, program.inputs[:4], program.outputs[:4], unitary(same), range(6))


def multiplier(n):
    """The product of two polynomials modulo x^n + 1, in the phase."""
    circuit = QuantumCircuit(3 * n)
    for i, j in itertools.product(range(n), repeat=2):
        circuit.ccz(i, n + j, 2 * n + (i + j) % n)
    return circuit


def test_a_seed_gives_one_result_and_effort_widens_the_search():
    source = multiplier(4)
    assert fewest(source, seed=3) == fewest(source, seed=3) != fewest(source, seed=4)
    assert rotations(source) > rotations(fewest(source, effort=0)) > rotations(fewest(source, effort=1))


def test_level_3_uses_it_on_a_clifford_and_t_basis():
    source, basis = on_parities(range(1, 13)), ["cx", "h", "s", "sdg", "t", "tdg", "x", "z"]
    found = transpile(source, basis_gates=basis, init_method="mbqc", optimization_level=3, seed_transpiler=0)
    assert Operator.from_circuit(found) == Operator(source)
    assert sum(found.count_ops().get(name, 0) for name in ("t", "tdg")) == 3
