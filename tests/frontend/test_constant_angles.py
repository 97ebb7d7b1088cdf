"""Qiskit keeps an expression whose parameters cancel, and cannot always hash it."""

import pytest
from oracles import proportional, unitary
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

import mbqc_compile as mbqc

A = Parameter("a")


def bound(circuit):
    return circuit.assign_parameters({A: 0.3}, strict=False)


@pytest.mark.parametrize("angle", [A - A - 0.5, A - A + 0.5, A * 0 - 2, A / A - 3], ids=str)
def test_an_angle_whose_parameters_cancel(angle):
    inner = QuantumCircuit(1, global_phase=angle)
    inner.rx(angle, 0)
    source = QuantumCircuit(3, global_phase=angle)
    source.rz(angle, 0)
    source.rz(angle - 0.25, 0)
    source.u(A, angle, 0.1, 1)
    source.mcp(angle, [0, 1], 2)
    source.append(inner.to_gate(), [2])
    for rotations in (False, True):
        assert Operator(bound(mbqc.optimize(source, rotations=rotations))) == Operator(bound(source))
    staged = transpile(source, basis_gates=["cx", "rz", "sx"], init_method="mbqc")
    assert Operator.from_circuit(bound(staged)).equiv(Operator(bound(source)))
    assert proportional(mbqc.compile(source).bind({"a": 0.3}).to_matrix(), unitary(bound(source)))
    assert mbqc.verify(mbqc.optimize(source, rotations=True), None, against=source).passed
