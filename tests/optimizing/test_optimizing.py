import cirq
import numpy as np
import pytest
import stim
from oracles import aer_counts, random_qiskit, random_stim, same_distribution
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Clifford, Operator, random_clifford
from qiskit.synthesis import synth_clifford_bm, synth_clifford_greedy

import mbqc_compile as mbqc


def count(circuit):
    return sum(
        (3 if item.name == "swap" else 1) for item in circuit.data if len(item.qubits) == 2 and item.name != "barrier"
    )


def restored(circuit):
    result = circuit.copy()
    result.append(library.PermutationGate(circuit.metadata["permutation"]), result.qubits)
    return result


@pytest.mark.parametrize("effort", [0, 1, 2])
@pytest.mark.parametrize("permute", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_mixed_circuits_keep_their_operator_and_global_phase(effort, permute, seed):
    source = random_qiskit(1 + seed % 5, 70, seed, ("t", "rx")[: seed % 3])
    source.global_phase = 0.3
    source.rz(2.5 * np.pi, 0)
    source.u(np.pi / 2, np.pi, -np.pi / 2, 0)
    source.append(random_clifford(source.num_qubits, seed=seed), source.qubits)
    source.unitary(1j * Operator(library.HGate()).data, 0)
    before, result = (
        source.copy(),
        mbqc.optimize(source, effort, permute, cost=("count", "depth")[seed % 2], seed=seed),
    )
    assert source == before
    assert Operator(restored(result) if permute else result) == Operator(source)


@pytest.mark.parametrize(
    ("n", "effort", "permute", "ratio"),
    [(16, 1, True, 0.62), (64, 1, True, 0.62), (8, 2, True, 0.58), (16, 1, False, 0.75)],
)
def test_far_fewer_gates_than_qiskits_greedy(n, effort, permute, ratio):
    cliffords = [random_clifford(n, seed=seed) for seed in range(max(2, 80 // n))]
    theirs = [synth_clifford_greedy(clifford) for clifford in cliffords]
    ours = [mbqc.optimize(circuit, effort, permute) for circuit in theirs]
    assert [Clifford(restored(c) if permute else c) for c in ours] == cliffords
    assert sum(map(count, ours)) <= ratio * sum(c.count_ops()["cx"] if permute else count(c) for c in theirs)


@pytest.mark.parametrize("n", [2, 3])
def test_two_and_three_qubits_are_optimal(n):
    for seed in range(25):
        clifford = random_clifford(n, seed=seed)
        padded = synth_clifford_greedy(clifford).decompose("swap")
        assert count(mbqc.optimize(padded)) == count(synth_clifford_bm(clifford))


def test_depth_as_the_cost_and_one_result_for_a_seed():
    source = synth_clifford_greedy(random_clifford(20, seed=0))
    shallow, short = mbqc.optimize(source, permute=True, cost="depth"), mbqc.optimize(source, permute=True)
    assert shallow.depth(lambda item: len(item.qubits) == 2) < 0.8 * short.depth(lambda item: len(item.qubits) == 2)
    small = random_qiskit(6, 150, 0)
    assert mbqc.optimize(small, 2, seed=5) == mbqc.optimize(small, 2, seed=5)


def test_the_global_phase_beyond_one_word_of_qubits():
    source = random_qiskit(70, 1500, 0)
    phase = QuantumCircuit(70)
    for _ in range(3):
        phase.h(69)
        phase.s(69)
    result = mbqc.optimize(source.compose(phase).compose(source.inverse()))
    assert not result.data and np.isclose(result.global_phase, np.pi / 4)


def test_blockers_bodies_registers_and_metadata_survive():
    theta, source = Parameter("theta"), QuantumCircuit(3, 3, name="kept", metadata={"owner": ["me"]})
    for step in range(2):
        source.compose(random_qiskit(3, 30, step), inplace=True)
        source.rx(theta, step)
        source.barrier(0, 1)
        source.measure([2 - step, step], [step, 2])
        with source.if_test((step, 1)):
            source.compose(random_qiskit(3, 30, 5 + step), inplace=True)
        source.reset(step)
    source.measure([0, 2], [0, 1])
    result = mbqc.optimize(source, permute=True)
    assert (result.name, result.metadata["owner"], result.qregs, result.cregs) == (
        "kept",
        ["me"],
        source.qregs,
        source.cregs,
    )
    assert "permutation" not in source.metadata and result.count_ops()["barrier"] == 2
    assert [(i.name, i.clbits) for i in result.data if i.clbits] == [
        (i.name, i.clbits) for i in source.data if i.clbits
    ]
    assert max(count(item.operation.blocks[0]) for item in result.data if item.is_control_flow()) <= 6
    assert same_distribution(*(aer_counts(c.assign_parameters([0.7])) for c in (source, result)))


def test_a_region_that_is_already_cheap_stays_as_it_is():
    source = QuantumCircuit(3)
    source.iswap(0, 1)
    source.t(1)
    source.swap(1, 2)
    assert mbqc.optimize(source) == source


@pytest.mark.parametrize("seed", range(5))
def test_cirq_circuits(seed):
    qubits = cirq.GridQubit.rect(2, 2)
    domain = {
        cirq.H: 1,
        cirq.S: 1,
        cirq.Y**0.5: 1,
        cirq.rx(np.pi): 1,
        cirq.CZ: 2,
        cirq.CNOT: 2,
        cirq.ISWAP: 2,
        cirq.SWAP: 2,
    }
    parts = [cirq.testing.random_circuit(qubits, 15, 0.9, domain, random_state=seed + k) for k in (0, 9)]
    source = (parts[0] + cirq.T(qubits[0]) + parts[1]).freeze()
    result = mbqc.optimize(source)
    assert isinstance(result, cirq.FrozenCircuit) and np.allclose(cirq.unitary(result), cirq.unitary(source))
    assert len(list(result.all_operations())) < len(list(source.all_operations()))
    permuted = mbqc.optimize(source, permute=True)
    moved = cirq.unitary(permuted).reshape(2, 2, 2, 2, 16).transpose(*mbqc.output_permutation(permuted), 4)
    assert np.allclose(moved.reshape(16, 16), cirq.unitary(source))


def test_stim_circuits():
    source = random_stim(50, 4000, 0)
    assert mbqc.optimize(source).to_tableau() == source.to_tableau()
    permuted = mbqc.optimize(source, permute=True)
    tableau, order = permuted.to_tableau(), mbqc.output_permutation(permuted)
    assert [[tableau.x_output(q)[k] for k in order] for q in range(50)] == [
        list(source.to_tableau().x_output(q)) for q in range(50)
    ]
    noisy = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=3, rounds=4, before_round_data_depolarization=1 / 300
    )
    assert (
        mbqc.optimize(noisy, permute=True)
        .detector_error_model()
        .approx_equals(noisy.detector_error_model(), atol=1e-14)
    )


def test_single_qubit_gates_are_few():
    ghz = stim.Circuit("H 0\nCX 0 1 1 2 2 3 3 4")
    assert mbqc.extract(ghz, "qiskit", effort=1).size() == 5
    result = mbqc.optimize(random_clifford(16, seed=0).to_circuit(), permute=True)
    assert result.size() - count(result) < 1.5 * count(result)
