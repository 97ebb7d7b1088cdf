import math
from itertools import product

import numpy as np
import pytest
from oracles import random_qiskit
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import mbqc_compile as mbqc
from mbqc_compile.checking.leftover import Leftover
from mbqc_compile.checking.path_sum import distance_from_identity
from mbqc_compile.frontend.reading import read_unmerged


def all_parities(circuit, qubits):
    """A T gate on each of the 15 parities of four qubits, which is the identity."""
    for chosen in list(product((0, 1), repeat=4))[1:]:
        target, *controls = (q for q, is_chosen in zip(qubits, chosen) if is_chosen)
        for control in controls:
            circuit.cx(control, target)
        circuit.t(target)
        for control in controls:
            circuit.cx(control, target)


def is_proved(circuit, inputs=None):
    inputs = circuit.num_qubits if inputs is None else inputs
    return distance_from_identity(Leftover(read_unmerged(circuit)), inputs) < 1e-9


def disguised_identity(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(5)
    layers = [random_qiskit(5, 15, 3 * seed + k, ("t", "rz")) for k in range(3)]
    for layer in layers + [layer.inverse() for layer in reversed(layers)]:
        circuit.compose(layer, inplace=True)
        all_parities(circuit, rng.permutation(5)[:4].tolist())
    return circuit


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 40))])
def test_it_proves_an_identity_and_nothing_else(seed):
    circuit, rng = disguised_identity(seed), np.random.default_rng(seed)
    assert is_proved(circuit)
    for place in rng.integers(len(circuit), size=4).tolist():
        wrong = circuit.copy()
        del wrong.data[place]
        assert not is_proved(wrong) or Operator(wrong).equiv(np.eye(32))


@pytest.mark.parametrize(
    ("gate", "qubits", "on_zero"),
    [("z", [4], True), ("s", [0], False), ("x", [4], False), ("cz", [0, 4], True), ("ccz", [0, 1, 2], False)],
)
def test_a_gate_that_is_left_counts_unless_a_wire_in_0_hides_it(gate, qubits, on_zero):
    circuit = disguised_identity(0)
    getattr(circuit, gate)(*qubits)
    assert not is_proved(circuit) and is_proved(circuit, 4) == on_zero


def test_a_small_rotation_is_not_rounded_away():
    circuit = disguised_identity(0)
    circuit.rx(1e-7, 2)
    assert distance_from_identity(Leftover(read_unmerged(circuit)), 5) == math.inf


def test_a_lower_t_count_is_proved_beyond_the_reach_of_simulation():
    rng, source = np.random.default_rng(1), QuantumCircuit(30)
    for _ in range(12):
        source.ccx(*rng.choice(6, 3, replace=False).tolist())
    result = mbqc.optimize(source, rotations=True, cost="t")
    assert mbqc.compile(result).stats.non_pauli < mbqc.compile(source).stats.non_pauli
    assert mbqc.verify(result, None, against=source).verdict == "proved"
