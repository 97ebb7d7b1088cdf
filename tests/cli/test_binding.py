import json
import math
from pathlib import Path

import cirq
import pytest
import sympy
from oracles import proportional, unitary
from qiskit import QuantumCircuit

import mbqc_compile as mbqc

SOURCE = """OPENQASM 3; include "stdgates.inc"; input float theta; input float phi; qubit[2] q; bit[2] c;
rx(theta) q[0]; rx(2 * phi) q[1]; c = measure q;"""


@pytest.fixture(autouse=True)
def source_file(scratch_folder_and_loopback_only):
    Path("in.qasm").write_text(SOURCE)


@pytest.mark.parametrize("flags", ["--bind theta=pi --bind phi=0", "--bind theta=-2*pi/2,phi=0e0"])
def test_a_circuit_and_its_saved_pattern_run_with_the_values(cli, flags):
    cli("compile in.qasm -o pattern.json")
    for file in ("in.qasm", "pattern.json"):
        assert json.loads(cli(f"run {file} {flags} --shots 20 --json"))["counts"] == {"01": 20}


def test_some_parameters_may_stay_unbound(cli):
    cli("compile in.qasm --bind theta=0.3 -o pattern.json")
    assert mbqc.load("pattern.json").parameters == ("phi",)
    assert "--bind NAME=VALUE" in cli("run pattern.json", 1)


def test_a_name_may_belong_to_the_reference_alone(cli):
    cli("compile in.qasm --bind theta=0.3 -o pattern.json")
    cli("verify pattern.json --against in.qasm --exact --bind theta=0.3,phi=1")
    cli("verify pattern.json --against in.qasm --exact --bind theta=0.4,phi=1", 1)


def test_a_cirq_circuit_is_bound(cli):
    cirq.to_json(cirq.Circuit(cirq.ry(sympy.Symbol("t"))(cirq.LineQubit(0))), "in.cirq.json")
    cli("compile in.cirq.json --bind t=pi/5 -o pattern.json")
    expected = QuantumCircuit(1)
    expected.ry(math.pi / 5, 0)
    assert proportional(mbqc.load("pattern.json").to_matrix(), unitary(expected))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("theta", "theta=0.3"),
        ("theta=half", "Give a number"),
        ("theta=1/0", "Give a number"),
        ("theta=nan", "Give a number"),
        ("theta=2**3", "Give a number"),
        ("theta=1,theta=2", "two values"),
        ("beta=1", "The parameters are 'phi', 'theta'"),
    ],
)
def test_a_bad_value_is_named(cli, value, message):
    assert message in cli(f"run in.qasm --bind {value}", 1)
