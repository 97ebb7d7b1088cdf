import cirq
import numpy as np
import pytest
import stim
from open_graphs import runnable_open_graphs
from oracles import proportional, random_qiskit, unitary
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter

import mbqc_compile as mbqc


def on_ancillas(matrix, inputs):
    """The columns in which the qubits after the inputs are 0."""
    return matrix[:, :: len(matrix) >> inputs]


@pytest.mark.parametrize("seed", range(12))
def test_a_compiled_pattern_gives_its_circuit_back(seed):
    source = random_qiskit(1 + seed % 4, 40, seed, ("t", "rx", "rzz"))
    pattern = mbqc.compile(source, ("vertices", "edges", "width")[seed % 3])
    assert proportional(unitary(mbqc.extract(pattern, effort=seed % 2)), unitary(source))
    assert proportional(cirq.unitary(mbqc.extract(pattern, "cirq")), unitary(source))


def test_patterns_built_by_hand_give_their_isometries_on_ancillas():
    samples = runnable_open_graphs(40)
    assert any(len(sample.inputs) < len(sample.outputs) for sample in samples)
    for index, sample in enumerate(samples):
        circuit = mbqc.extract(sample.pattern(), effort=index % 2)
        assert proportional(on_ancillas(unitary(circuit), len(sample.inputs)), sample.matrix())


@pytest.mark.parametrize("rotations", [(), ("t", "ry")])
def test_a_state_is_prepared_from_zeros(rotations):
    source = random_qiskit(4, 40, 3, rotations)
    circuit = mbqc.extract(mbqc.compile(source, inputs="zero"), effort=1)
    assert proportional(unitary(circuit)[:, 0], unitary(source)[:, 0])


def test_parameters_are_those_of_the_source():
    theta, phi, source = Parameter("theta"), Parameter("phi"), random_qiskit(3, 20, 1)
    source.rxx(2 * theta, 0, 2)
    source.crz(phi - theta, 1, 0)
    source.ry(phi, 2)
    circuit, values = mbqc.extract(mbqc.compile(source), effort=1), {theta: 0.4, phi: -1.3}
    assert proportional(unitary(circuit.assign_parameters(values)), unitary(source.assign_parameters(values)))


def test_final_measurements_stay():
    source = QuantumCircuit(2, 2)
    source.rzx(0.3, 0, 1)
    source.measure([0, 1], [1, 0])
    circuit = qasm3.loads(mbqc.extract(source, "qasm3"))
    measured = [item for item in circuit.data if item.name == "measure"]
    assert {tuple(circuit.find_bit(bit).index for bit in (*m.qubits, *m.clbits)) for m in measured} == {(0, 1), (1, 0)}


def test_a_toffoli_chain_comes_out_shorter_than_it_went_in():
    source = QuantumCircuit(5)
    for qubits in [(0, 1, 3), (2, 3, 4), (0, 1, 3)]:
        source.ccx(*qubits)
    circuit = mbqc.extract(source, effort=1)
    assert circuit.num_nonlocal_gates() < 18
    assert np.isclose(abs(np.vdot(unitary(circuit), unitary(source))), 32)


def test_what_cannot_be_extracted_is_named():
    with pytest.raises(mbqc.MBQCError, match="mid-circuit measurements"):
        mbqc.extract(stim.Circuit("M 0\nH 0"))
    with pytest.raises(mbqc.MBQCError, match="Clifford"):
        mbqc.extract(random_qiskit(1, 9, 0, ("rx",)), "stim")
