"""The source's own SDK is the reference, and it agrees with the pattern."""

import cirq
import pytest
import stim
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp, random_clifford, random_unitary

import mbqc_compile as mbqc
from mbqc_compile.checking.reference import sample_reference, source_of
from mbqc_compile.frontend.reading import read_unmerged


def composite():
    circuit = QuantumCircuit(3)
    circuit.unitary(random_unitary(2, 1), [1])
    circuit.append(random_clifford(2, 1), [2, 0])
    circuit.append(PauliEvolutionGate(SparsePauliOp(["XY", "ZI"], [0.4, 0.7])), [0, 1])
    return circuit


def dynamic():
    first, second = ClassicalRegister(2, "a"), ClassicalRegister(1, "b")
    circuit = QuantumCircuit(QuantumRegister(3), [Clbit()], first, second)
    circuit.ry(1.0, 0)
    circuit.measure([0, 1], first)
    with circuit.if_test(expr.bit_xor(first[0], first[1])) as otherwise:
        circuit.t(2)
    with otherwise:
        circuit.x(2)
    with circuit.for_loop(range(2)):
        circuit.sx(0)
    circuit.reset(1)
    circuit.measure([2, 0], [second[0], circuit.clbits[0]])
    return circuit


def in_cirq():
    a, b = cirq.LineQubit.range(2)
    flipped = cirq.measure(b, a, key="a", invert_mask=(True,))
    return cirq.Circuit(cirq.H(a), cirq.measure(a, key="z"), cirq.X(b).with_classical_controls("z"), flipped)


def qutrits():
    a, b = cirq.LineQid.range(2, dimension=3)
    return cirq.Circuit(mbqc.FourierGate(3)(a), mbqc.SumGate(3)(a, b), cirq.measure(b, key="m"))


CASES = {
    "composite": (composite(), "Qiskit", "aer"),
    "dynamic": (dynamic(), "Qiskit", "aer"),
    "cirq": (in_cirq(), "Cirq", "stim"),
    "qutrits": (qutrits(), "Cirq", "cirq"),
    "stim": (stim.Circuit("MPP X0*Y1\nCZ rec[-1] 2\nMRY 0\nM !1\nDETECTOR rec[-1]"), "Stim", "stim"),
}


@pytest.mark.parametrize(("source", "sdk", "backend"), CASES.values(), ids=CASES)
def test_the_sdk_simulates_its_own_circuit(source, sdk, backend):
    reading = read_unmerged(source)
    assert sample_reference(reading, source_of(source, reading), reading.inputs, reading.readout, 2, 4, 0).sdk == sdk
    assert mbqc.verify(source, backend, 400, seed=1, settings=4).verdict == "consistent"
