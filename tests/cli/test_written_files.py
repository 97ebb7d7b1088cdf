"""A written file is the program that was read: by Qiskit's readers, and by `verify`."""

import json
import os
import warnings
from pathlib import Path

import cirq
import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.quantum_info import Operator, random_unitary
from written_programs import matrices_by_result, random_program, same_matrices

import mbqc_compile as mbqc
from mbqc_compile.cli import definitions

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def registers(circuit):
    return [(r.name, [circuit.find_bit(bit).index for bit in r]) for r in (*circuit.qregs, *circuit.cregs)]


def save_qpy(circuit):
    with open("in.qpy", "wb") as file:
        qpy.dump(circuit, file)


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 30))])
def test_a_random_program_is_written_as_it_was_read(cli, seed):
    program = random_program(seed)
    Path("in.qasm").write_text(program.text)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        warnings.filterwarnings("ignore", "The result joins the physical qubits")
        cli("optimize in.qasm -o out.qasm --effort 0")
    text, source = Path("out.qasm").read_text(), qasm3.loads(program.bound)
    written, expected = qasm3.loads(text), matrices_by_result(source)
    assert [line for line in text.splitlines() if line.startswith(("input", "qubit", "bit"))] == program.declarations
    assert registers(written) == registers(source) and (written.layout is None) == (source.layout is None)
    assert same_matrices(matrices_by_result(written), expected)
    assert "proved" in cli("verify out.qasm --against in.qasm --exact")
    with pytest.warns(UserWarning, match="QPY has no names for single qubits and bits"):
        cli("optimize in.qasm -o out.qpy --effort 0")
    assert "proved" in cli("verify out.qpy --against out.qasm --exact")


def test_the_oracle_tells_a_phase_and_a_doubled_angle():
    text = HEAD + "input float gamma; qubit q; bit c; h q; c = measure q; if (c) { rx(gamma) q; }"
    right, *wrong = (qasm3.loads(each) for each in (text, text + "gphase(0.1);", text.replace("(gamma", "(2*gamma")))
    assert not any(same_matrices(matrices_by_result(right), matrices_by_result(each)) for each in wrong)


def test_an_input_passes_through_a_gate_once(cli):
    gate = "gate zz(t) a, b { cx a, b; rz(t) b; cx a, b; }"
    Path("in.qasm").write_text(f"{HEAD}input float gamma; {gate} qubit[2] q; zz(2*gamma) q[0], q[1];")
    cli("optimize in.qasm -o out.qasm")
    expected = QuantumCircuit(2)
    expected.rzz(0.6, 0, 1)
    assert Operator(qasm3.load("out.qasm").assign_parameters([0.3])) == Operator(expected)


@pytest.mark.parametrize("command", ["optimize", "compile --stage circuit", "compile"])
def test_inputs_keep_their_order_type_and_name(cli, command):
    declared = ["input float[64] t;", "input array[float[64], 2, 2] a;", "input uint[4] unused;", "input angle b;"]
    Path("in.qasm").write_text(f"{HEAD}{' '.join(declared)} qubit q; rz(a[1][0]) q; rx(t*b) q; rz(a[0][1]) q;")
    with pytest.warns(UserWarning) as caught:
        cli(f"{command} in.qasm -o out.qasm")
        cli(f"{command} in.qasm -o bound.qasm --bind t=0.3 --bind a[1][0]=0.2")
    assert any("arrays of inputs and inputs of type uint" in str(each.message) for each in caught)
    for name, expected in ("out", declared), ("bound", declared[1:]):
        assert [line for line in Path(f"{name}.qasm").read_text().splitlines() if "input" in line] == expected
    if command != "compile":
        assert "proved" in cli("verify out.qasm --against in.qasm --exact")


def test_names_that_the_language_lacks_come_back(cli):
    vector, tau, source = ParameterVector("θ", 12), Parameter("tau"), QuantumCircuit(1)
    for k, angle in enumerate([*vector, tau]):
        (source.rx if k % 2 else source.rz)(angle, 0)
    save_qpy(source)
    with pytest.warns(UserWarning, match="cannot declare 'tau', 'θ.0.'.* 'tau_1', 'θ_00'"):
        cli("optimize in.qpy -o out.qasm")
    values, ours = np.linspace(0.1, 2, 13), mbqc.load("out.qasm")
    assert [parameter.name for parameter in ours.parameters] == [parameter.name for parameter in source.parameters]
    for written in ours, qasm3.load("out.qasm"):
        assert Operator(written.assign_parameters(values)) == Operator(source.assign_parameters(values))


@pytest.mark.parametrize("ending", ["qasm", "qasm2"])
@pytest.mark.parametrize("flags", ["--permute", "--device ibm:fake_manila", "--device ibm:fake_manila --permute"])
def test_a_file_says_where_its_qubits_are(cli, flags, ending):
    pytest.importorskip("qiskit_ibm_runtime")
    gates = "h q[0]; t q[0]; cx q[0], q[2]; cx q[2], q[0]; cx q[0], q[2]; cx q[1], q[0]; cx q[2], q[1]; t q[1];"
    Path("in.qasm").write_text(f"{HEAD}qubit[3] q; {gates}")
    printed = json.loads(cli(f"optimize in.qasm -o out.{ending} {flags} --json"))
    assert mbqc.output_permutation(mbqc.load(f"out.{ending}")) == printed["end"]
    assert "--permute" not in flags or printed["end"] != printed.get("start", [0, 1, 2])
    assert "proved" in cli(f"verify out.{ending} --against in.qasm --exact")
    cli(f"optimize out.{ending} -o again.qasm {flags}")
    assert ("$" in Path("again.qasm").read_text()) == ("--device" in flags)
    assert "proved" in cli("verify again.qasm --against in.qasm --exact")


@pytest.mark.parametrize("wires", ["[0, 0]", "[1]", "[0, 2]"])
def test_a_comment_that_does_not_fit_is_refused(wires):
    Path("in.qasm").write_text(f"{HEAD}qubit[2] q;\n// The source's qubits end on wires {wires}.\n")
    with pytest.raises(mbqc.MBQCError, match=r"in\.qasm: the comment"):
        mbqc.load("in.qasm")


def test_a_transpiled_circuit_stays_on_its_qubits(cli):
    source = QuantumCircuit(2)
    source.h(0)
    source.cx(0, 1)
    save_qpy(transpile(source, coupling_map=[[0, 1], [1, 2], [2, 3], [3, 4]], initial_layout=[2, 3]))
    cli("optimize in.qpy -o out.qasm")
    assert "cx $2, $3;" in Path("out.qasm").read_text()
    assert mbqc.verify(mbqc.load("out.qasm"), None, against=source).verdict == "proved"


def test_physical_qubits_that_qiskit_has_read_and_saved(cli):
    save_qpy(qasm3.loads(HEAD + "cx $1, $2;"))
    cli("optimize in.qpy -o out.qasm")
    assert Path("out.qasm").read_text() == HEAD + "cx $1, $2;\n"


def test_physical_qubits_that_fall_idle_or_get_new_partners(cli):
    Path("in.qasm").write_text(HEAD + "cx $0, $1; cx $1, $2; cx $0, $1; cx $1, $2; h $4; h $4;")
    with pytest.warns(UserWarning, match=r"joins the physical qubits \(0, 2\).*--device"):
        cli("optimize in.qasm -o out.qasm")
    assert Operator(qasm3.load("out.qasm")) == Operator(qasm3.load("in.qasm"))


def test_the_reduced_circuit_has_the_wires_of_its_source(cli):
    declared = "qubit[2] data;\nqubit ancilla;\nbit flag;\nbit[2] c;\n"
    Path("in.qasm").write_text(
        f"{HEAD}{declared}h data; cx data[1], ancilla; c = measure data; flag = measure ancilla;"
    )
    with pytest.warns(UserWarning, match="lost the global phase"):
        cli("compile in.qasm --stage circuit -o out.qasm")
    assert declared in Path("out.qasm").read_text()
    source, written = (matrices_by_result(qasm3.load(name)) for name in ("in.qasm", "out.qasm"))
    assert all(np.allclose(abs(source[key]), abs(written[key])) for key in range(8))
    a, b = cirq.GridQubit(3, 4), cirq.NamedQubit("b")
    cirq.to_json(circuit := cirq.Circuit(cirq.H(b), cirq.CNOT(b, a), cirq.T(a)), "in.json")
    cli("compile in.json --stage circuit -o out.json")
    assert (found := cirq.read_json("out.json")).all_qubits() == {a, b}
    assert cirq.equal_up_to_global_phase(found.unitary(), circuit.unitary())


def test_version_2_keeps_its_registers_and_names_what_it_loses(cli):
    declared = "qreg b[1];\nqreg r[2];\ncreg wide[40];\ncreg f[1];\n"
    body = "opaque magic(a) k; h b; measure b[0] -> wide[35]; if(wide==0) x r[1]; magic(0.5) r[0];"
    Path("in.qasm").write_text(f'OPENQASM 2.0; include "qelib1.inc";\n{declared}{body}')
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert "not counted" in cli("optimize in.qasm -o out.qasm2")
    assert qasm2.load("out.qasm2", strict=True) == qasm2.load("in.qasm")
    assert "cannot hold 'magic'" in cli("optimize in.qasm -o out.qasm", 1) and not Path("out.qasm").exists()

    Path("in.qasm").write_text(HEAD + "qubit[1] Data; qubit a; sx a; delay[5ns] a; gphase(0.5);")
    with pytest.warns(UserWarning) as caught:
        cli("optimize in.qasm -o out.qasm2")
    said = " ".join(str(each.message) for each in caught)
    assert all(part in said for part in ("'r_Data'", "register of one", "no delays", "one of 1.2854 is left out"))
    assert Operator(qasm2.load("out.qasm2")) * np.exp(1j * (0.5 + np.pi / 4)) == Operator(qasm3.load("in.qasm"))


@pytest.mark.parametrize("by_qiskit", [True, False])
def test_a_matrix_is_written_exactly(cli, monkeypatch, by_qiskit):
    """Qiskit rounds the first to one CZ."""
    if not by_qiskit:
        monkeypatch.setattr(definitions, "accurate_definition", lambda matrix: None)
    source = QuantumCircuit(3)
    source.unitary(np.diag(np.exp([0, 0, 0, 1j * (np.pi + 1e-5)])), [0, 1])
    source.barrier()
    source.unitary(random_unitary(4, seed=1), [2, 0])
    save_qpy(source)
    cli("optimize in.qpy -o out.qasm")
    assert np.allclose(Operator(qasm3.load("out.qasm")).data, Operator(source).data, 0, 1e-9)


@pytest.mark.parametrize("ending", ["stim", "qasm"])
def test_an_inverted_result_is_inverted_in_the_file(cli, ending):
    Path("in.stim").write_text("X 1\nM !0 !1 2")
    cli(f"compile in.stim --stage circuit -o out.{ending}")
    assert mbqc.run(mbqc.load(f"out.{ending}"), "stim", 20, seed=0).samples.tolist() == [[1, 0, 0]] * 20
    Path("in.stim").write_text("MPAD 1\nM 0")
    with pytest.warns(UserWarning, match="sets the bits 0 with no measurement"):
        cli(f"compile in.stim -o out.{ending}")


def test_stim_keeps_every_digit(cli):
    text = "QUBIT_COORDS(1234567.25, 1e-9) 0\nREPEAT[a(b)] 2 {\nX_ERROR[p(1)](0.123456789012) 0\nM(0.01) !0\n}"
    Path("in.stim").write_text(text)
    cli("optimize in.stim -o out.stim")
    assert stim.Circuit.from_file("out.stim") == stim.Circuit(text)


@pytest.mark.parametrize("command", ["optimize", "compile", "draw"])
def test_no_included_file_is_replaced(cli, command):
    Path("deep.qasm").write_text(text := "gate g a { U(1, 2, 3) a; }\n")
    Path("gates.inc").write_text('include "deep.qasm";')
    Path("in.qasm").write_text('OPENQASM 3.0; include "gates.inc"; qubit q; g q;')
    os.symlink("deep.qasm", "soft.qasm")
    os.link("deep.qasm", "hard.qasm")
    for output in ("deep.qasm", "soft.qasm", "hard.qasm"):
        assert f"{output} is included by in.qasm" in cli(f"{command} in.qasm -o {output}", 1)
    assert Path("deep.qasm").read_text() == text
