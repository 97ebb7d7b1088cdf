from pathlib import Path

import pytest
from qasm_programs import HEADER, program
from qiskit import qasm3

from mbqc_compile.frontend.loading import load_source


def test_the_source_records_includes_inputs_and_loose_wires():
    Path("inner.inc").write_text("gate g a { h a; }")
    Path("outer.inc").write_text('include "inner.inc";')
    Path("main.qasm").write_text(
        HEADER + 'include "outer.inc"; input angle[8] t; input array[float, 2, 3] a;'
        "qubit[2] data; qubit ancilla; bit[2] c; bit flag; rz(a[1, 2]) ancilla;"
    )
    source = load_source("main.qasm")
    assert source.qasm_version == 3
    assert source.included == [Path("outer.inc").resolve(), Path("inner.inc").resolve()]
    assert source.inputs == [("t", "angle", 8, ()), ("a", "float", None, (2, 3))]
    assert (source.qubit_names, source.bit_names) == ({2: "ancilla"}, {2: "flag"})
    assert [parameter.name for parameter in source.content.parameters] == ["a[1][2]"]


def test_physical_qubits_have_the_layout_that_qiskit_gives_them():
    body = "h $2; cx $2, $4;"
    ours, theirs = program(body), qasm3.loads(HEADER + body)
    assert ours.layout.final_index_layout() == ours.layout.initial_index_layout(filter_ancillas=True) == [0, 1, 2, 3, 4]
    assert qasm3.dumps(ours) == qasm3.dumps(theirs)
    assert program("qubit q;").layout is None


@pytest.mark.parametrize(("declarations", "width"), [("qubit $0;", 1), ("qubit $0; qubit $3;", 4)])
def test_physical_qubits_may_be_declared(declarations, width):
    circuit = program(f"{declarations} bit b; h $0; b = measure $0;")
    assert circuit.num_qubits == width
    assert [(item.name, circuit.find_bit(item.qubits[0]).index) for item in circuit.data] == [("h", 0), ("measure", 0)]
