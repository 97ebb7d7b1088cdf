"""On a backend, with the exact check out of the way: the samples alone must show each fault."""

import cirq
import pytest
import stim
from qiskit import QuantumCircuit

import mbqc_compile as mbqc
from mbqc_compile.checking.verdict import undecided


@pytest.fixture(autouse=True)
def by_samples_alone(monkeypatch):
    monkeypatch.setattr("mbqc_compile.checking.verification.checked_exactly", lambda *_: undecided("switched off"))


def unitary(gate):
    circuit = QuantumCircuit(8)
    getattr(circuit, gate)(0)
    return circuit


def conditional(gate):
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        getattr(circuit, gate)(1)
    circuit.h(0)
    return circuit


def in_cirq(gate):
    a, b = cirq.LineQubit.range(2)
    return cirq.Circuit(cirq.CX(a, b), cirq.measure(b, key="m"), gate(a), cirq.H(b))


CASES = {
    "unitary": (unitary("t"), unitary("tdg"), "aer"),
    "conditional": (conditional("s"), conditional("sdg"), "aer"),
    "cirq": pytest.param(in_cirq(cirq.S), in_cirq(cirq.S**-1), "stim", marks=pytest.mark.slow),
    "stim": (stim.Circuit("MR 0\nCX 1 0\nS 1"), stim.Circuit("MR 0\nCX 1 0\nS_DAG 1"), "stim"),
}


@pytest.mark.parametrize(("source", "other", "backend"), CASES.values(), ids=CASES)
def test_a_phase_that_the_input_0_does_not_show(source, other, backend):
    assert mbqc.verify(source, backend, 1280, seed=1).verdict == "consistent"
    assert mbqc.verify(mbqc.compile(other), backend, 1280, source, seed=1).verdict == "inconsistent"
