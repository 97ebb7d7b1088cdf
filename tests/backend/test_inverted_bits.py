import pytest
import stim
from oracles import aer_counts
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr

import mbqc_compile as mbqc


@pytest.mark.parametrize("reuse", [False, True])
def test_an_inverted_result_that_controls_a_gate(reuse):
    source = stim.Circuit("H 0\nM !0\nCX rec[-1] 1\nCX 0 2\nM 1 !2")
    program = mbqc.emit(source, "stim", reuse=reuse)
    assert not any(program._decoder.readout.flips)
    expected = {tuple(map(int, row)) for row in source.compile_sampler(seed=0).sample(40)}
    assert {tuple(row) for row in program.samples(program.circuit.compile_sampler(seed=0).sample(40))} == expected


def test_the_raw_bits_are_the_sources_where_a_rotation_depends_on_them():
    source = QuantumCircuit(2, 2)
    source.h(0)
    source.measure(0, 0)
    source.store(source.clbits[0], expr.logic_not(source.clbits[0]))
    with source.if_test((0, True)):
        source.rx(1.0, 1)
    source.h(0)
    source.measure(1, 1)
    assert {key[-2:] for key in aer_counts(mbqc.emit(source).circuit, 200)} == {"00", "01", "11"}
