"""Pauli-product circuits, against Qiskit's operators and Aer."""

from itertools import combinations

import cirq
import numpy as np
import pytest
import stim
from dynamic_circuits import random_adaptive, random_feedback
from oracles import aer_counts, random_qiskit, same_distribution, stim_counts
from public_circuits import CORPUS
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.quantum_info import Clifford, Operator, Pauli, Statevector, random_clifford
from qiskit.result import marginal_counts
from qiskit.transpiler import generate_preset_pbc_pass_manager
from qiskit_aer import AerSimulator

import mbqc_compile as mbqc

ROTATION, MEASUREMENT = "pauli_product_rotation", "pauli_product_measurement"
OBJECTIVES = [None, "vertices", "width", "non_pauli", "foliated"]


def products(source, objective=None, **options):
    return mbqc.extract(source if objective is None else mbqc.compile(source, objective, **options), "pauli_products")


def is_clifford(angle):
    return np.isclose(np.sin(2 * angle), 0)


def non_clifford(circuit):
    angles = [item.params[0] for item in circuit.data if item.name == ROTATION]
    blocks = [block for item in circuit.data if item.is_control_flow() for block in item.operation.blocks]
    return sum(not is_clifford(angle) for angle in angles) + sum(map(non_clifford, blocks))


def results(circuit, bits):
    """Aer's counts of the first bits. Its truncation fails on a qubit that has an `if` and is never measured."""
    simulator = AerSimulator(enable_truncation=False, seed_simulator=1)
    plain = transpile(circuit, basis_gates=["u", "cx", "if_else"], optimization_level=0)
    return marginal_counts(simulator.run(plain, shots=600).result().get_counts(), range(bits))


@pytest.mark.parametrize("seed", range(15))
def test_the_operator_is_that_of_the_source(seed):
    source = random_qiskit(1 + seed % 4, 30, seed, rotations=("t", "rx")) if seed % 4 else random_qiskit(5, 40, seed)
    found = products(source, OBJECTIVES[seed % 5])
    assert set(found.count_ops()) == {ROTATION} and Operator(found).equiv(Operator(source))


@pytest.mark.parametrize("qubits", [1, 2, 7, 66])
def test_a_clifford_gate_becomes_at_most_four_rotations_for_each_qubit(qubits):
    clifford = random_clifford(qubits, seed=qubits)
    found, tableau = products(clifford), stim.Circuit(f"I {qubits - 1}")
    for item in found.data:
        letters = zip(item.operation.pauli().to_label()[::-1], item.qubits)
        product = "*".join(f"{letter}{found.find_bit(qubit).index}" for letter, qubit in letters)
        tableau += stim.Circuit(f"SPP {product}") * (round(2 * item.params[0] / np.pi) % 4)
    x2x, x2z, z2x, z2z, x_signs, z_signs = tableau.to_tableau().to_numpy()
    assert Clifford(np.block([[x2x, x2z, x_signs[:, None]], [z2x, z2z, z_signs[:, None]]])) == clifford
    assert len(found.data) <= 4 * qubits + 1


def test_a_state_is_prepared_from_zero():
    source = random_qiskit(3, 30, 1, rotations=("t",))
    assert Statevector(products(source, "vertices", inputs="zero")).equiv(Statevector(source))


@pytest.mark.parametrize("objective", [None, "non_pauli"])
def test_a_measured_circuit_has_no_clifford_gate_and_each_rotation_is_in_its_first_layer(objective):
    source = random_qiskit(4, 80, 2, rotations=("t", "rx"))
    source.measure_all()
    found = products(source, objective)
    assert found.cregs == source.cregs and found.count_ops() == {ROTATION: non_clifford(found), MEASUREMENT: 4}
    assert same_distribution(results(found, 4), aer_counts(source))
    identity, sizes = Pauli("I" * 4), found.metadata["layers"]
    axes = (identity.compose(item.operation.pauli(), [found.find_bit(q).index for q in item.qubits]) for item in found)
    *layers, last = ([next(axes) for _ in range(size)] for size in sizes)
    assert sum(sizes) == len(found.data) and len(last) == 4 and 1 < len(layers) < len(found.data) - 4
    assert all(first.commutes(second) for layer in (*layers, last) for first, second in combinations(layer, 2))
    assert all(any(map(axis.anticommutes, layers[k])) for k, layer in enumerate(layers[1:]) for axis in layer)


@pytest.mark.parametrize("seed", range(10))
def test_measurements_resets_and_conditions_pass_through(seed):
    source = random_adaptive(3, 16, seed)
    source.measure(2, 1) if seed % 2 else source.measure_all()
    found = products(source, OBJECTIVES[seed % 4] if seed % 3 else None)
    assert set(found.count_ops()) <= {ROTATION, MEASUREMENT, "if_else"} and (seed % 3 or found.num_qubits == 3)
    expected = marginal_counts(aer_counts(source), range(source.num_clbits))
    assert same_distribution(results(found, source.num_clbits), expected)


@pytest.mark.parametrize("objective", [None, "vertices", "foliated"])
def test_inverted_and_repeated_results(objective):
    source = stim.Circuit("R 0 1\nH 0\nM !0 0\nCX rec[-2] 1\nMPP !X0*Z1") + random_feedback(2, 4, 0)
    counts = results(products(source, objective), source.num_measurements)
    assert same_distribution({key[::-1]: count for key, count in counts.items()}, stim_counts(source))


@pytest.mark.parametrize("objective", [None, "vertices"])
def test_the_parameters_are_those_of_the_source(objective):
    gone, angles, source = Parameter("gone"), ParameterVector("a", 2), QuantumCircuit(2)
    source.x(0)
    source.rzz(2 * angles[0] + 1, 0, 1)
    source.ry(angles[1].sin(), 1)
    source.rz(gone, 0)
    source.rz(-gone, 0)
    source.rzz(angles[0], 0, 1)
    found = products(source, objective)
    assert set(found.parameters) == set(source.parameters)
    for values in ([0.3, 1.1, 2], [-2, 0.7, 1]):
        assert Operator(found.assign_parameters(values)).equiv(Operator(source.assign_parameters(values)))


def test_nothing_gives_nothing():
    assert not any(products(QuantumCircuit(n), objective).data for n in (0, 2) for objective in OBJECTIVES)


def test_what_products_cannot_hold_is_named():
    with pytest.raises(mbqc.MBQCError, match="dimension 3"):
        products(cirq.Circuit(mbqc.FourierGate(3).on(cirq.LineQid(0, 3))))
    with pytest.raises(mbqc.MBQCError, match="bit 1 is a constant 1"):
        products(stim.Circuit("M 0\nMPAD 1"))
    with pytest.raises(mbqc.MBQCError, match="effort"):
        mbqc.extract(QuantumCircuit(1), "pauli_products", effort=7)


@pytest.mark.corpus
@pytest.mark.parametrize("name", ["barenco_tof_5", "hwb6", "mod5_4", "tof_3", "vbe_adder_3"])
def test_arithmetic_has_no_more_rotations_than_qiskit_leaves(name):
    source = QuantumCircuit.from_qasm_file(str(CORPUS / "feynman" / f"{name}.qasm"))
    found, state = (
        products(source, "non_pauli"),
        Statevector(random_qiskit(source.num_qubits, 60, 0, rotations=("rx",))),
    )
    assert state.evolve(found.decompose()).equiv(state.evolve(source))
    assert non_clifford(found) <= non_clifford(generate_preset_pbc_pass_manager().run(source))
