import pytest
from oracles import aer_acts_as, random_qiskit, unitary
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.primitives import DataBin, SamplerPubResult, StatevectorSampler

import mbqc_compile as mbqc
from mbqc_compile.backend import to_qiskit


@pytest.mark.parametrize("objective", ["vertices", "width"])
def test_parameters_whose_rotations_cancel_still_bind(objective):
    a, v, source = Parameter("a"), ParameterVector("v", 2), QuantumCircuit(2)
    source.rz(a + v[0], 0)
    source.cx(0, 1)
    source.rz(-a - v[0], 0)
    source.rx(v[1], 1)
    program, values = mbqc.emit(mbqc.compile(source, objective)), [0.3, 0.5, 0.7]
    assert list(program.circuit.parameters) == list(source.parameters)
    assert list(transpile(program.circuit, basis_gates=["u", "cx", "if_else"]).parameters) == list(source.parameters)
    bound = program.circuit.assign_parameters(values)
    assert aer_acts_as(bound, program.inputs, program.outputs, unitary(source.assign_parameters(values)))
    assert "input float[64] a;" in mbqc.emit(source, "qasm3").circuit


def test_corrections_that_share_a_block_act_on_their_own_qubits(monkeypatch):
    monkeypatch.setattr(to_qiskit, "_MOST_OWN_BODIES", 0)
    source = random_qiskit(2, 10, 1, ("t", "rx"))
    program = mbqc.emit(source)
    for circuit in (program.circuit, qasm3.loads(mbqc.emit(source, "qasm3").circuit)):
        assert aer_acts_as(circuit, program.inputs, program.outputs, unitary(source))


def test_registers_are_decoded_in_any_order():
    source = QuantumCircuit(2)
    source.x(1)
    source.measure_all()
    program = mbqc.emit(source, corrections="postprocess")
    (result,) = StatevectorSampler(seed=0).run([program.circuit], shots=20).result()
    assert program.decode(SamplerPubResult(DataBin(**dict(reversed(list(result.data.items())))))) == {"10": 20}
