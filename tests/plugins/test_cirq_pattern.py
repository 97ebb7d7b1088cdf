import cirq
import pytest
import sympy

import mbqc_compile as mbqc

A, B, C = cirq.LineQubit.range(3)


class Note(cirq.Operation):
    qubits = ()

    def with_qubits(self, *qubits):
        return self


def test_what_stays_keeps_its_order():
    kept = [
        cirq.measure(A, key="first"),
        cirq.measure(C, key="second"),
        Note(),
        cirq.wait(C, nanos=5),
        cirq.X.with_probability(sympy.Symbol("p")).on(B),
    ]
    source = cirq.Circuit(map(cirq.Moment, [cirq.CZ(A, B), cirq.X(A), *kept]), tags=["mine"])
    before = source.copy()
    result = mbqc.to_pattern(source)
    assert [operation for operation in result.all_operations() if operation in kept] == kept
    assert result.tags == ("mine",)
    result.append(cirq.X(A))
    assert source == before


def test_a_control_reads_the_measurement_before_it():
    source = cirq.Circuit(
        cirq.X(A),
        cirq.measure(A, key="k"),
        cirq.X(B).with_classical_controls("k"),
        cirq.measure(C, key="k"),
        cirq.X(C).controlled_by(B, control_values=[False]),
        cirq.measure(B, C, key="m"),
    )
    records = cirq.Simulator(seed=1).run(mbqc.to_pattern(source, objective="width"), repetitions=5).records
    assert records["m"].tolist() == [[[1, 0]]] * 5


def test_what_is_no_circuit_is_named():
    with pytest.raises(mbqc.MBQCError, match="list"):
        mbqc.to_pattern([cirq.X(A)])
