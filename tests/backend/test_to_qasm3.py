import warnings
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.circuit import Clbit, Gate, Parameter, Qubit, library
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator, random_clifford
from written_programs import matrices_by_result

import mbqc_compile as mbqc
from mbqc_compile.backend.to_qasm3 import write_qasm3


def loaded(text):
    Path("out.qasm").write_text(text)
    return mbqc.load("out.qasm")


def matrix(circuit, **values):
    return Operator(circuit.assign_parameters({each: values[each.name] for each in circuit.parameters})).data


def assert_same_in_both_readers(source, **values):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        text = write_qasm3(source)
    for written in qasm3.loads(text), loaded(text):
        assert np.allclose(matrix(written, **values), matrix(source, **values), 0, 1e-12)
    return text


@pytest.mark.parametrize("name", ["alpha", "t"])
@pytest.mark.slow
def test_every_standard_gate_with_its_phase(name):
    """The input t would hide a gate of the standard library, so that file defines all its gates."""
    source, rng, symbol = QuantumCircuit(4), np.random.default_rng(0), Parameter(name)
    for gate in [*library.get_standard_gate_name_mapping().values(), library.C3XGate()]:
        if isinstance(gate, Gate):
            angles = [symbol * (k + 1) / 3 if k % 2 == 0 else 3 * np.pi / 4 for k in range(len(gate.params))]
            source.append(gate.base_class(*angles), rng.permutation(4)[: gate.num_qubits].tolist())
    assert ("include" in assert_same_in_both_readers(source, **{name: 2.7})) == (name != "t")


def test_gates_of_the_library_keep_their_meaning_through_the_transpiler():
    source = QuantumCircuit(5)
    source.mcx([0, 1, 2, 4], 3)
    source.mcx([0, 1, 2], 4, ctrl_state=2)
    source.mcp(0.3, [4, 1], 0)
    source.pauli("XY", [0, 1])
    source.append(library.DiagonalGate([1, 1j, -1, 1]), [3, 1])
    source.append(library.QFTGate(3), [2, 0, 4])
    source.append(QuantumCircuit(1, name="h", global_phase=0.2).to_gate(), [0])
    text = assert_same_in_both_readers(source)
    assert "ctrl(4) @ x" in text
    options = {"basis_gates": ["u", "cx"], "qubits_initially_zero": False, "optimization_level": 0}
    assert Operator(transpile(qasm3.loads(text), **options)) == Operator(source)
    source.append(random_clifford(2, seed=0), [1, 2])
    assert Operator(qasm3.loads(write_qasm3(source))).equiv(Operator(source))


def test_many_arguments_and_nested_gates_keep_their_order():
    a, b, inner = Parameter("a"), Parameter("b"), QuantumCircuit(1, name="inner")
    for k in range(12):
        (inner.rx if k % 2 else inner.rz)(a * (k + 1) - b, 0)
    outer, source = QuantumCircuit(1, name="outer", global_phase=b), QuantumCircuit(1)
    outer.ry(b, 0)
    outer.append(inner.to_gate({a: b, b: a}), [0])
    source.append(outer.to_gate(), [0])
    source.append(inner.to_gate(), [0])
    assert assert_same_in_both_readers(source, a=0.3, b=1.1).count("gate ") == 2


def test_a_standard_gate_that_a_file_spells_out_keeps_its_name():
    source = QuantumCircuit(2)
    source.ecr(0, 1)
    source.sxdg(0)
    source.rzz(0.3, 1, 0)
    text = assert_same_in_both_readers(loaded(qasm3.dumps(source)))
    assert dict(qasm3.loads(text).count_ops()) == {"ecr": 1, "sxdg": 1, "rzz": 1}


def test_functions_of_inputs():
    a, b, source = Parameter("a"), Parameter("b"), QuantumCircuit(1)
    source.rx((1 - a) ** 2 / (b * a) - 1e-7 * b**-2 + 0.12345678901234568 * a * b, 0)
    assert_same_in_both_readers(source, a=-0.4, b=1.3)
    source.ry(a.abs() - (a * b).sin() * (-2 * b).exp() + a.arccos() + 2**a - b**0.5, 0)
    with pytest.warns(UserWarning, match="functions of inputs"):
        written = loaded(write_qasm3(source))
    assert np.allclose(matrix(written, a=-0.4, b=1.3), matrix(source, a=-0.4, b=1.3), 0, 1e-12)
    source.rz(a.sign(), 0)
    with pytest.raises(mbqc.MBQCError, match="'sign'"):
        write_qasm3(source)


C = ClassicalRegister(3, "c")
CONDITIONS = [
    (expr.bit_xor(expr.bit_xor(C[0], C[1]), C[2]), lambda c: c.bit_count() % 2),
    (expr.logic_or(expr.logic_and(C[0], expr.logic_not(C[1])), C[2]), lambda c: c % 4 == 1 or c > 3),
    (expr.less(expr.bit_and(expr.bit_not(C), 6), 3), lambda c: (~c & 6) < 3),
    (expr.equal(expr.shift_left(expr.add(C, 3), 1), 2), lambda c: (c + 3) * 2 % 8 == 2),
    (expr.index(C, 1), lambda c: c >> 1 & 1),
    (expr.equal(C, 5), lambda c: c == 5),
]


def measured(value=None):
    """Measures c, which is random unless a value is given. The last qubit is the one to flip."""
    source = QuantumCircuit(QuantumRegister(4, "q"), C, ClassicalRegister(1, "out"))
    for k in range(3):
        source.ry(np.pi / 2 if value is None else np.pi * (value >> k & 1), k)
    source.measure(range(3), C)
    return source


def flips_by_value(text):
    """For each value of c, whether the last qubit ends in 1, in Qiskit's reading of the text."""
    matrices = matrices_by_result(qasm3.loads(text))
    return [bool(abs(matrices[value][8 + value, 0]) > 0.3) for value in range(8)]


@pytest.mark.parametrize(("condition", "holds"), CONDITIONS)
@pytest.mark.parametrize("gates", [1, 3])
def test_a_condition_becomes_tests_that_qiskit_reads(condition, holds, gates):
    source = measured()
    with source.if_test(condition):
        source.x([3] * gates)
    assert flips_by_value(write_qasm3(source)) == [bool(holds(value)) for value in range(8)]


def test_a_condition_with_too_many_cases_stays_an_expression():
    source = QuantumCircuit(1, 12)
    with source.if_test(reduce(expr.bit_xor, source.clbits)):
        source.t(0)
    with pytest.warns(UserWarning, match="conditions that are expressions"):
        assert write_qasm3(source).count("if") == 1


@pytest.mark.parametrize(("condition", "holds"), CONDITIONS)
def test_variables_and_assignments_load_here_with_a_warning(condition, holds):
    for value in (2, 5, 6):
        source = measured(value)
        saved = source.add_var(expr.Var.new("saved", types.Bool()), condition)
        source.store(C[0], False)
        with source.if_test(saved):
            source.x(3)
        source.measure(3, 3)
        with pytest.warns(UserWarning, match="assignments and classical variables"):
            written = loaded(write_qasm3(source))
        assert list(mbqc.run(written, "cirq", 1).counts) == [f"{int(holds(value))} {value & 6:03b}"]


def test_a_switch_becomes_ifs():
    source = measured()
    with source.switch(C) as case:
        with case(2, 6):
            source.x(3)
        with case(1):
            source.y(3)
        with case(case.DEFAULT):
            source.z(3)
    assert flips_by_value(write_qasm3(source)) == [value in (1, 2, 6) for value in range(8)]


def test_loops_boxes_and_delays():
    source = measured()
    with source.for_loop(range(7, 0, -3)) as index:
        source.rx(index, 3)
    with source.box(duration=40, unit="dt"):
        source.delay(20.0, 3, "ns")
    with source.while_loop((C, 7)):
        source.measure(0, 0)
        source.break_loop()
    loop, box, repeat = (item.operation for item in qasm3.loads(write_qasm3(source)).data[-3:])
    assert list(loop.params[0]) == [7, 4, 1] and loop.blocks[0].data[0].params == [loop.params[1]]
    assert (box.duration, box.unit, box.body.data[0].operation) == (
        40,
        "dt",
        source.data[-2].operation.body[0].operation,
    )
    assert repeat.condition == (C, 7) and [item.name for item in repeat.blocks[0]] == ["measure", "break_loop"]


def test_loose_wires_and_registers_that_overlap_keep_their_places():
    bits = [Clbit() for _ in range(3)]
    source = QuantumCircuit(QuantumRegister(1, "in"), [Qubit()], QuantumRegister(1, "a"), bits)
    source.add_register(ClassicalRegister(name="left", bits=bits[:2]), ClassicalRegister(name="back", bits=bits[:0:-1]))
    source.x(1)
    source.measure(range(3), [0, 2, 1])
    with pytest.warns(UserWarning) as caught:
        written = loaded(write_qasm3(source))
    assert ["'in_1'" in str(caught[0].message), "overlap" in str(caught[1].message)] == [True, True]
    assert {r.name: [written.find_bit(bit).index for bit in r] for r in written.cregs} == {
        "left": [0, 1],
        "back": [2, 1],
    }
    assert [
        (written.find_bit(q).index, written.find_bit(c).index)
        for item in written.data[1:]
        for q, c in zip(item.qubits, item.clbits)
    ] == [(0, 0), (1, 2), (2, 1)]
