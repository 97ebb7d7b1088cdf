import json
from pathlib import Path

import pytest
import stim
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator

import mbqc_compile as mbqc

SOURCE = """OPENQASM 2.0; include "qelib1.inc"; qreg q[4];
ccx q[0],q[1],q[2]; ccx q[2],q[1],q[3]; rz(0.3) q[3]; cy q[3],q[0]; ccx q[0],q[1],q[2]; barrier q; sxdg q[0];"""


@pytest.fixture
def optimize(cli):
    Path("in.qasm").write_text(SOURCE)
    return lambda arguments, status=0: cli(f"optimize {arguments}", status)


@pytest.mark.parametrize("ending", ["qasm", "qpy"])
def test_the_file_holds_the_same_operator_with_the_printed_counts(optimize, ending):
    sizes = json.loads(optimize(f"in.qasm -o out.{ending} --json"))
    result = qasm3.load("out.qasm") if ending == "qasm" else mbqc.load("out.qpy")
    assert Operator(result) == Operator(QuantumCircuit.from_qasm_str(SOURCE))
    assert sizes["before"]["two_qubit_gates"] == 19 > sizes["after"]["two_qubit_gates"] == result.num_nonlocal_gates()
    assert (sizes["before"]["rotations"], sizes["after"]["depth"]) == (22, result.depth())


def test_on_a_named_device(optimize):
    provider = pytest.importorskip("qiskit_ibm_runtime.fake_provider")
    printed, result = optimize("in.qasm -o out.qasm --device ibm:fake_manila --permute"), qasm3.load("out.qasm")
    pairs = {tuple(result.find_bit(q).index for q in item.qubits) for item in result.data if item.name in ("cx", "cz")}
    assert pairs and pairs <= set(provider.FakeManilaV2().coupling_map)
    assert result.layout is not None and "qubit[" not in Path("out.qasm").read_text()
    assert [line.split()[2] for line in printed.splitlines()[-2:]] == ["start", "end"]


def test_stim_stays_stim_and_the_input_is_safe(optimize):
    Path("in.stim").write_text("CX 0 1 0 1 0 1\nX_ERROR(0.1) 0\nM 0 1")
    assert optimize("in.stim -o out.stim").splitlines()[1].split() == ["two-qubit", "gates", "3", "1", "-67%"]
    assert stim.Circuit.from_file("out.stim") == stim.Circuit("CX 0 1\nX_ERROR(0.1) 0\nM 0 1")
    assert "Write it as stim" in optimize("in.stim -o out.qasm", 1)
    assert "is the input file" in optimize("in.qasm -o in.qasm", 1)
