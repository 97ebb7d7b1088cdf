"""A fault in a reader reaches the pattern and its reference alike, and only the source's own SDK can show it."""

from dataclasses import replace

import cirq
import pytest
import stim
from qiskit import QuantumCircuit

import mbqc_compile as mbqc
from mbqc_compile.algebra import gates
from mbqc_compile.model.circuit import Circuit


def plant(monkeypatch, fault):
    """Every reader's result passes through `fault`."""
    from mbqc_compile.frontend.builder import CircuitBuilder

    finish = CircuitBuilder.finish
    monkeypatch.setattr(CircuitBuilder, "finish", lambda *arguments, **options: fault(finish(*arguments, **options)))


def inverts_rotations(circuit: Circuit):
    return replace(circuit, rotations=tuple(one._replace(angle=one.angle * -1) for one in circuit.rotations))


def inverts_s(circuit: Circuit):
    rows = circuit.gates.copy()
    rows[rows[:, 0] == gates.S, 3] = 3
    return replace(circuit, gates=rows)


def swaps_bits(circuit: Circuit):
    return replace(circuit, readout=replace(circuit.readout, sources=circuit.readout.sources[::-1]))


def in_qiskit(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    circuit.t(0)
    circuit.cx(0, qubits - 1)
    return circuit


def in_cirq(qubits):
    line = cirq.LineQubit.range(qubits)
    return cirq.Circuit(cirq.H.on_each(line), cirq.T(line[0]), cirq.CX(line[0], line[-1]))


def measuring_midway():
    body = "x q[0]; measure q[0] -> c[0]; t q[0]; reset q[0]; measure q[1] -> c[1];"
    return QuantumCircuit.from_qasm_str(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2]; {body}')


CASES = {
    "qiskit": (in_qiskit(3), inverts_rotations),
    "wide qiskit": (in_qiskit(40), inverts_rotations),
    "cirq": (in_cirq(3), inverts_rotations),
    "wide cirq": (in_cirq(40), inverts_rotations),
    "stim": (stim.Circuit("H 0\nS 0\nCX 0 50"), inverts_s),
    "measurements": (measuring_midway(), swaps_bits),
}


@pytest.mark.parametrize(("source", "fault"), CASES.values(), ids=CASES)
def test_a_fault_in_a_reader_is_refuted(monkeypatch, source, fault):
    assert mbqc.verify(source, None).verdict == "proved"
    plant(monkeypatch, fault)
    result = mbqc.verify(mbqc.compile(source), None, against=source)
    assert result.verdict == "refuted" and "otherwise than it was read" in result.reason


def test_it_fails_on_a_backend_and_in_compare_too(monkeypatch):
    plant(monkeypatch, inverts_rotations)
    monkeypatch.setattr("mbqc_compile.checking.verification.misreading", lambda *_: None)
    assert mbqc.verify(in_qiskit(2), "aer", 4096, seed=1).verdict == "inconsistent"
    assert not mbqc.compare(in_qiskit(2), "aer", 16, seed=1).passed


@pytest.mark.parametrize("between", ["dead branch", "id", "delay"])
def test_a_measurement_that_is_repeated_after_nothing(between):
    circuit = QuantumCircuit(1, 3)
    circuit.measure(0, 1)
    if between == "dead branch":
        with circuit.if_test((0, 1)):
            circuit.h(0)
    else:
        circuit.id(0) if between == "id" else circuit.delay(16, 0)
    circuit.measure(0, 2)
    assert mbqc.verify(circuit.copy(), None, against=circuit).verdict == "proved"


def test_the_same_in_cirq_and_stim():
    q = cirq.LineQubit(0)
    in_cirq = cirq.Circuit(cirq.measure(q, key="a"), cirq.I(q), cirq.measure(q, key="b"))
    for circuit in (in_cirq, stim.Circuit("M 0\nI 0\nM 0")):
        assert mbqc.verify(circuit.copy(), None, against=circuit).verdict == "proved"
