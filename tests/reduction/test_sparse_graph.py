import tracemalloc

import numpy as np
import pytest
import stim
from dynamic_circuits import random_adaptive, random_feedback, support_of
from oracles import proportional, unitary
from qiskit import QuantumCircuit

import mbqc_compile as mbqc
from mbqc_compile.frontend.reading import read_circuit
from mbqc_compile.reduction import cascade
from mbqc_compile.reduction.from_circuit import deferred_frame
from mbqc_compile.reduction.graph_form import graph_form
from mbqc_compile.reduction.sparse_graph import sparse_graph


def scrambling(n, rotations, seed=0):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(n)
    for _ in range(rotations):
        for a, b in rng.permutation(n)[:12].reshape(-1, 2).tolist():
            circuit.h(a)
            circuit.cx(a, b)
        circuit.t(int(rng.integers(n)))
    return circuit


@pytest.mark.parametrize("seed", range(24))
def test_the_graph_is_that_of_a_wire_for_each_rotation(seed):
    source = random_adaptive(70 if seed == 5 else 2 + seed % 5, [6, 40, 300][seed % 3], seed, measuring=seed % 4 > 0)
    circuit = read_circuit(source if seed else scrambling(20, 600))
    frame, roles = deferred_frame(circuit)
    assert sparse_graph(circuit) == graph_form(frame, circuit.inputs).with_classical_part(roles)


@pytest.mark.parametrize("inputs", ["open", "zero"])
def test_hundreds_of_rotations_keep_their_map_through_every_form(inputs):
    source = random_adaptive(3, 2000, 1, measuring=False)
    pattern = mbqc.compile(source, inputs=inputs)
    assert pattern.stats.non_pauli > 256
    assert proportional(pattern.to_matrix(), unitary(source)[:, : 8 if inputs == "open" else 1])
    assert mbqc.reduce(pattern) == pattern


def test_rotations_and_records_do_not_count_as_qubits():
    memory = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=100)
    with mbqc.limits(qubits=5):
        assert mbqc.compile(memory).stats.vertices > 200
        assert mbqc.compile(random_adaptive(5, 500, 0, measuring=False)).stats.non_pauli > 50


def test_a_dense_graph_is_refused_before_it_takes_the_memory():
    source = scrambling(20, 3000)
    mbqc.compile(scrambling(20, 10))
    tracemalloc.start()
    with mbqc.limits(entries=2_000_000), pytest.raises(mbqc.LimitError, match=r"edges.*objective='width'"):
        mbqc.compile(source)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # Its edges, over a million, would take 12 bytes each.
    assert peak < 8_000_000


def test_toffoli_gates_on_known_qubits_collapse_in_pieces(monkeypatch):
    monkeypatch.setattr(cascade, "_LEAST_ROTATIONS_FOR_PIECES", 100)
    rng, source = np.random.default_rng(0), QuantumCircuit(5)
    source.x([0, 1, 3])
    for _ in range(60):
        source.ccx(*rng.permutation(5)[:3].tolist())
    source.h(0)
    source.t(0)
    pattern = mbqc.compile(source, inputs="zero")
    assert pattern.stats.non_pauli == 1
    assert proportional(pattern.to_matrix(), unitary(source)[:, :1])


@pytest.mark.parametrize("seed", range(6))
def test_the_circuit_of_a_pattern_with_records_has_the_same_results(seed):
    source = random_feedback(3, 30, seed)
    expected = support_of(source.compile_sampler(seed=0).sample(150))
    program = mbqc.emit(mbqc.compile(mbqc.compile(source, "width"), "width"), "stim")
    assert support_of(program.samples(program.circuit.compile_sampler(seed=1).sample(150))) == expected
