"""What `optimize` does not replace stays where it was, and the result shares nothing with its source."""

import cirq
import numpy as np
import pytest
import stim
from optimizing_cases import cirq_equals, mixed_cirq
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import SparsePauliOp, random_unitary

import mbqc_compile as mbqc
from mbqc_compile.frontend.qiskit import gates as qiskit_gates

MODES = pytest.mark.parametrize("rotations", [False, True])


def test_binding_or_editing_the_result_leaves_the_source_alone():
    t, inner, source = Parameter("t"), QuantumCircuit(1), QuantumCircuit(3, 1, metadata={"runs": []})
    inner.rx(t, 0)
    inner.unitary(random_unitary(2, seed=0), 0)
    source.append(library.PauliEvolutionGate(SparsePauliOp("XZ"), t), [0, 1])
    source.unitary(random_unitary(8, seed=0), range(3))
    source.append(inner.to_gate(), [2])
    with source.if_test((0, 1)):
        source.append(library.PauliEvolutionGate(SparsePauliOp("Y"), t), [0])
    result = mbqc.optimize(source)
    assert result == source
    new, old = ([item.operation for item in circuit.data] for circuit in (result, source))
    assert not np.shares_memory(new[0].operator.coeffs, old[0].operator.coeffs)
    assert not np.shares_memory(new[1].params[0], old[1].params[0])
    assert not np.shares_memory(*(gates[2].definition.data[1].operation.params[0] for gates in (new, old)))
    result.metadata["runs"].append(1)
    result.assign_parameters([0.3], inplace=True)
    assert old[0].params == old[2].params == old[3].blocks[0].data[0].operation.params == [t]
    assert list(old[2].definition.parameters) == [t] and source.metadata == {"runs": []}


@MODES
def test_qiskit_instructions_keep_their_order_and_labels(rotations):
    source = QuantumCircuit(4, 2)
    source.measure(3, 1)
    source.h(2)
    source.cx(0, 1)
    source.append(library.XGate(label="noisy"), [3])
    source.append(library.XGate(label="noisy"), [3])
    source.cx(0, 1)
    source.measure(2, 0)
    source.delay(5, 0)
    assert list(mbqc.optimize(source, rotations=rotations).data) == [i for i in source.data if i.name != "cx"]


@MODES
@pytest.mark.parametrize("n", [2, 6])
def test_a_dense_gate_that_stays_is_not_decomposed(rotations, n, monkeypatch):
    monkeypatch.setattr(qiskit_gates, "accurate_definition", lambda _: pytest.fail("It was decomposed."))
    source = QuantumCircuit(n)
    source.unitary(random_unitary(2**n, seed=1), range(n))
    assert mbqc.optimize(source, rotations=rotations) == source


def test_a_wide_mcx_is_left_to_a_transpiler_that_can_borrow_qubits():
    source = QuantumCircuit(8)
    source.h([0, 0])
    source.mcx(list(range(5)), 5)
    source.append(library.C3XGate(), range(4))
    assert mbqc.optimize(source, rotations=True).data[0].operation == source.data[2].operation
    assert list(mbqc.optimize(source).data) == source.data[2:]


class Note(cirq.Operation):
    qubits = ()

    def with_qubits(self, *_):
        return self


@MODES
def test_cirq_moments_with_nothing_to_gain_come_back_equal(rotations):
    a, b, c = cirq.LineQubit.range(3)
    moments = [cirq.Moment(cirq.H(a)), cirq.Moment(), cirq.Moment(cirq.CZ(a, b), cirq.T(c), tags=("layer",))]
    source = cirq.Circuit(*moments, cirq.Moment(cirq.measure(c)), cirq.Moment(cirq.measure(a)), tags=["mine"])
    result = mbqc.optimize(source, rotations=rotations)
    assert result == source and result is not source and result.tags == source.tags and result[2].tags == ("layer",)


@MODES
def test_cirq_records_and_annotations_keep_their_moments(rotations):
    a, b, c, d = cirq.LineQubit.range(4)
    kept = [[cirq.measure(a, key="1"), cirq.X(d)], [], [cirq.measure(c, key="2"), cirq.measure(b, key="3")], [Note()]]
    source = cirq.Circuit(map(cirq.Moment, [cirq.CZ(a, b), cirq.S(a), cirq.CZ(a, b), *kept]))
    assert mbqc.optimize(source, rotations=rotations).moments == [*map(cirq.Moment, [cirq.S(a), *kept])]


@pytest.mark.parametrize("seed", [*range(2), *(pytest.param(s, marks=pytest.mark.slow) for s in range(2, 30))])
def test_noise_stays_on_the_state_that_it_was_on(seed):
    qubits, rng, source = cirq.LineQubit.range(4), np.random.default_rng(seed), cirq.Circuit()
    for part in range(8):
        source.append([*mixed_cirq(qubits, 8, 8 * seed + part).all_operations(), *[cirq.S(qubits[0])] * 2])
        source.append(cirq.amplitude_damp(0.3).on(qubits[rng.integers(4)]))
    result = mbqc.optimize(source, rotations=seed % 3 > 0)
    states = (cirq.final_density_matrix(circuit, dtype=np.complex128) for circuit in (source, result))
    assert result != source and np.allclose(*states)


def test_nested_cirq_circuits_are_reduced_in_place():
    a, b, c = cirq.LineQubit.range(3)
    body = cirq.FrozenCircuit(cirq.CCZ(a, b, c), cirq.T(a), cirq.CNOT(a, b), cirq.CCZ(a, b, c))
    source = cirq.Circuit(cirq.CircuitOperation(body, repetitions=3, qubit_map={a: b, b: a}).with_tags("outer"))
    assert mbqc.reduce_circuit(source) == source
    result = mbqc.reduce_circuit(source, context=cirq.TransformerContext(deep=True))
    assert result != source and next(result.all_operations()).tags == ("outer",) and cirq_equals(result, source)


def test_stim_layers_stay_apart():
    memory = stim.Circuit.generated("surface_code:rotated_memory_x", distance=3, rounds=3)
    assert mbqc.optimize(memory) == memory
    source = stim.Circuit("H 0\nTICK\nCZ 1 2\nH 0\nCZ 1 2\nTICK\nM 0 1 2")
    assert mbqc.optimize(source) == stim.Circuit("H 0\nTICK\nH 0\nTICK\nM 0 1 2")


def test_the_cases_of_a_correlated_error_stay_together():
    errors = "E(0.1) X0\nELSE_CORRELATED_ERROR(0.2) X2"
    result = mbqc.optimize(stim.Circuit(f"H 1 1\n{errors}\nCZ 0 1 0 1 0 1\nM 0 1 2"))
    assert result == stim.Circuit(f"{errors}\nCZ 0 1\nM 0 1 2")


def test_a_result_of_the_last_release_still_says_where_its_qubits_are():
    saved = QuantumCircuit(4, metadata={"placement": [2, 0, 1], "permutation": [0, 2, 1]})
    assert (mbqc.output_permutation(saved, start=True), mbqc.output_permutation(saved)) == ([2, 0, 1], [0, 2, 1])
    own = QuantumCircuit(3, metadata={"permutation": [1, 2, 0]})
    result = mbqc.optimize(own)
    assert mbqc.output_permutation(result) == [0, 1, 2] and result.metadata["permutation"] == [1, 2, 0]
