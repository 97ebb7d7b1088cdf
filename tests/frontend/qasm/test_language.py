import math
import random
import warnings
from pathlib import Path

import numpy as np
import pytest
from qasm_programs import HEADER, counts, loaded, outcome, program, replayed
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from scipy.linalg import block_diag, sqrtm

import mbqc_compile as mbqc

MEASURED = "qubit[3] q; bit[2] c; bit r; x q[1]; c = measure q[0:1];"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("const int n = 1 + 2; qubit[n] q; for uint i in [0:2:n - 1] x q[i];", "101"),
        ("qubit[4] q; x q[1:-1]; x q[-2];", "1010"),
        ("qubit[4] q; x q[{0, 3}]; cx q[3:-1:2], q[1:-1:0];", "1011"),
        ("qubit[2] a; qubit[2] b; let r = b ++ a[1]; let s = r[1:]; x s;", "1010"),
        ("qubit[2] q; let a = q[0]; if (true) { let a = q[1]; x a; } x a;", "11"),
        ("qubit[3] q; array[int, 2, 2] a = {{0, 1}, {2, 0}}; for int i in a[1] x q[i];", "101"),
        ("qubit[3] q; int i = 0; while (true) { i += 1; if (i == 1) continue; x q[i]; if (i > 1) break; }", "100"),
        ("qubit[2] q; x q[0]; end; x q[1];", "01"),
        ("qubit[2] q; uint[2] u = 3; u += 2; u[1] = 0; x q[u];", "10"),
        ("qubit[3] q; switch (1 + 1) { case 0, 1 { x q[0]; } case 2 { x q[1]; } default { x q[2]; } }", "010"),
        ("qubit ψ; const float θ = τ / 2; rx(θ) ψ;", "1"),
        ("x $2; cx $2, $0;", "101"),
        ("def f(int n, qubit[3] a) { if (n < 0) return; x a[n]; f(n - 2, a); } qubit[3] q; f(2, q);", "101"),
        (
            "def f(mutable array[int, #dim=1] a) { a[0] = sizeof(a); } array[int, 1] v; qubit[2] q; f(v); x q[v[0]];",
            "10",
        ),
        ("def f(int i) { i = 0; } int i = 1; qubit[2] q; f(i); x q[i];", "10"),
        ("qubit q; stretch s; box { delay[2 * s + 10ns] q; x q; } barrier;", "1"),
        ('qubit q; bit[3] c = "110"; c[0] = measure q;', "110"),
        ("qubit[2] q; output uint[3] n; x q[1]; bit[2] c = measure q; n = uint[3](c) + 3;", "10 101"),
        ("def m(qubit[2] a) -> bit[2] { bit[2] b = measure a; return b; } qubit[2] q; x q[0]; bit[2] c = m(q);", "01"),
        ("def m(qubit a) -> bit { return measure a; } qubit[2] q; bit c; x q[0]; if (!m(q[0])) c = 1;", "0"),
        ("qubit[2] q; bit c; x q[0]; c = measure q[0]; measure q[1];", "1"),
    ],
)
def test_what_is_known_while_reading(body, expected):
    circuit = program(body)
    assert outcome(circuit) == expected
    assert mbqc.run(circuit, shots=3, seed=0).counts == {expected: 3}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2 * arccos(0) + arcsin(1) - arctan(1)", 1.25 * math.pi),
        ("pi / 2**3", math.pi / 8),
        ("-2**2", -4),
        ("sqrt(exp(log(4.0))) + floor(1.5) + ceiling(0.2) + mod(7, 4) + pow(2, 3)", 15),
        ("int(-2.7) + -7 % 4", -5),
        ('popcount("1101") + uint[4](rotl("1001", 1))', 6),
        ("int[4](12) + uint[2](7) + (1 << 3) + (0xF & 0b101) + 1_0", 22),
        ("angle[2](3.0)", math.pi),
        ("real((1 + 2im) * 1im) + euler", math.e - 2),
        ("float(3) / 4 + 200ns / 1us", 0.95),
    ],
)
def test_expressions(text, value):
    assert program(f"qubit q; rz({text}) q;").data[0].params == [pytest.approx(value)]


@pytest.mark.parametrize(
    ("statements", "flips"),
    [
        ("if (c[1] == 1) x q[2];", True),
        ("if (c[0] == 1) x q[2];", False),
        ("if (c == 2) x q[2];", True),
        ('if (c != "10") x q[2];', False),
        ("if (c[0] ^ c[1]) x q[2];", True),
        ("if (bool(c[0]) || int(c) > 2) z q[2]; else x q[2];", True),
        ("switch (uint[2](c)) { case 0, 1 { } case 3 { } default { x q[2]; } }", True),
        ("switch (int(c)) { case 2 { c[0] = measure q[1]; } case 3 { x q[2]; } }", False),
        ("bool old = c[1]; c[1] = measure q[0]; if (old) x q[2];", True),
        ("int n = 0; for bit b in c { if (b) n += 3; } if (n == 3) x q[2];", True),
        ("rx(pi / 2 * uint(c)) q[2];", True),
        ("U(pi * c[1], 0, pi * c[0]) q[2];", True),
        ("pow(c[0]) @ x q[2];", False),
        ("def f(bit b) -> bit { if (b) return 0; return 1; } if (f(c[0])) x q[2];", True),
        ("for int i in [0:1] { if (c[i]) continue; x q[2]; }", True),
    ],
)
def test_conditions_on_results(statements, flips):
    circuit = program(f"{MEASURED} {statements} r = measure q[2];")
    measured = circuit.copy()
    measured.measure_all()
    assert outcome(measured)[0] == str(int(flips))
    assert {key[0] for key in mbqc.run(measured, shots=3, seed=0).counts} == {str(int(flips))}


def classical_statements(rng, depth=0):
    """Pairs of OpenQASM and Python, on the bits c, the number n, and qubits q in basis states."""
    pad = "    " * depth
    for _ in range(rng.randrange(1, 4 if depth else 9)):
        a, b, k = rng.randrange(3), rng.randrange(3), rng.randrange(8)
        number = "(c[0] + 2 * c[1] + 4 * c[2])"
        test = rng.choice(
            [
                (f"c[{a}] ^ c[{b}]",) * 2,
                (f"c[{a}] && !c[{b}]", f"c[{a}] and not c[{b}]"),
                (f"c == {k}", f"{number} == {k}"),
                (f"uint[3](c) + n >= {k}", f"{number} + n >= {k}"),
                (f"n * 3 < {k}",) * 2,
            ]
        )
        if depth < 2 and rng.random() < 0.35:
            for opening in ((f"if ({test[0]}) {{", f"if {test[1]}:"), ("else {", "else:")):
                yield opening[0], pad + opening[1]
                yield from classical_statements(rng, depth + 1)
                yield "}", ""
            continue
        meanings = {
            f"x q[{a}];": f"q[{a}] ^= 1",
            f"c[{a}] = measure q[{b}];": f"c[{a}] = q[{b}]",
            f"c[{a}] ^= read(q[{b}]);": f"c[{a}] ^= q[{b}]",
            f"c[{a}] = {test[0]};": f"c[{a}] = int({test[1]})",
            f"n += read(q[{a}]);": f"n = (n + q[{a}]) % 8",
            f"n = n - {k};": f"n = (n - {k}) % 8",
            "c = rotl(c, 1);": "c = [c[2], c[0], c[1]]",
        }
        qasm, python = rng.choice(list(meanings.items()))
        yield qasm, pad + python


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 600), marks=pytest.mark.slow)])
def test_random_classical_programs_agree_with_python(seeds):
    start = "def read(qubit a) -> bit { bit b = measure a; return b; } qubit[3] q; bit[3] c; bit[3] d; uint[3] n;"
    for seed in seeds:
        qasm, python = map("\n".join, zip(*classical_statements(random.Random(seed))))
        state = {"q": [1, 0, 1], "c": [1, 0, 1], "n": 0}
        exec(python, state)
        expected = " ".join("".join(map(str, state[name][::-1])) for name in "qc")
        circuit = program(f"{start} x q[0:2:2]; c = measure q; {qasm} d = measure q;")
        assert replayed(circuit) == expected, qasm


X, H = np.array([[0, 1], [1, 0]]), np.array([[1, 1], [1, -1]]) / np.sqrt(2)
MINE = np.exp(0.3j) * np.diag([1, 1j]) @ H
ONE = np.eye(2)


@pytest.mark.parametrize(
    ("call", "matrix"),
    [
        ("inv @ g q[0];", MINE.conj().T),
        ("pow(3) @ g q[0];", MINE @ MINE @ MINE),
        ("pow(-11) @ g q[0];", np.linalg.matrix_power(MINE, -11)),
        ("pow(0) @ g q[0];", ONE),
        ("pow(1.0/2) @ g q[0];", sqrtm(MINE)),
        ("pow(0.5) @ x q[0];", np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2),
        ("inv @ pow(0.5) @ z q[0];", np.diag([1, -1j])),
        ("pow(0.5) @ p(3 * pi / 2) q[0];", np.diag([1, np.exp(-0.25j * np.pi)])),
        ("gphase(0.3); inv @ gphase(0.1);", np.exp(0.2j) * ONE),
        ("ctrl @ g q[0], q[1];", block_diag(ONE, MINE)),
        ("negctrl @ inv @ g q[0], q[1];", block_diag(MINE.conj().T, ONE)),
        ("ctrl @ negctrl @ pow(0.5) @ g q[0], q[1], q[2];", block_diag(ONE, ONE, sqrtm(MINE), ONE)),
        ("negctrl @ ctrl @ gphase(1) q[0], q[1];", np.diag([1, np.exp(1j), 1, 1])),
        ("ctrl(2) @ U(pi, 0, pi) q[0], q[1], q[2];", block_diag(ONE, ONE, ONE, X)),
        ("ctrl @ pow(0.5) @ cx q[0], q[1], q[2];", block_diag(ONE, ONE, ONE, sqrtm(X))),
        ("gate y a { h a; } ctrl @ y q[0], q[1];", block_diag(ONE, H)),
    ],
)
def test_modifiers_with_the_global_phase(call, matrix):
    circuit = program(f"gate g a {{ h a; s a; gphase(0.3); }} qubit[{len(matrix).bit_length() - 1}] q; {call}")
    assert np.allclose(Operator(circuit).reverse_qargs().data, matrix)
    assert np.isclose(abs(np.vdot(mbqc.compile(circuit).to_matrix(), matrix)), len(matrix))


def test_every_standard_gate_under_each_modifier():
    for name, gate in get_standard_gate_name_mapping().items():
        if isinstance(gate, Gate) and gate.num_qubits:
            angles, n = [0.3, 0.8, 1.9, 0.5][: len(gate.params)], gate.num_qubits
            call = f"{name}({str(angles)[1:-1]}) {', '.join(f'${k}' for k in range(n))}"
            matrix = Operator(gate.base_class(*angles)).reverse_qargs().data
            for text, expected in (
                (f"inv @ {call};", matrix.conj().T),
                (f"ctrl @ {call}, ${n};", block_diag(np.eye(2**n), matrix)),
            ):
                assert np.allclose(Operator(program(text)).reverse_qargs().data, expected), text


def test_inputs_become_parameters_and_arguments_keep_their_order():
    circuit = program(
        "input float a; input array[angle, 1] b; gate g(theta, phi) t { rx(theta) t; rz(phi + a) t; } qubit[2] q;"
        "g(2 * b[0], 0.1) q; ctrl @ pow(2) @ g(sin(b[0]), 0) q[0], q[1]; pow(a) @ t q[0];"
    )
    expected = QuantumCircuit(2)
    expected.rx(1.4, [0, 1])
    expected.rz(0.4, [0, 1])
    for _ in range(2):
        expected.crx(math.sin(0.7), 0, 1)
        expected.crz(0.3, 0, 1)
    expected.p(0.3 * math.pi / 4, 0)
    assert Operator(circuit.assign_parameters({"a": 0.3, "b[0]": 0.7})) == Operator(expected)


def test_an_input_under_a_condition():
    circuit = program(
        "input float a; qubit[3] q; bit[2] c; x q[1]; c = measure q[0:1]; if (c[1]) rx(a) q[2]; c[0] = measure q[2];"
    )
    assert set(counts(circuit.assign_parameters([math.pi]))) == {"11"}


def test_statements_of_one_shape_keep_their_own_numbers_and_lines():
    lines = [f"rz({k}.5) a{k % 2}[{k % 3}];" for k in range(6)] * 3
    circuit = program("qubit[3] a0; qubit[3] a1;\n" + "\n".join(lines))
    found = [(item.params[0], circuit.find_bit(item.qubits[0]).index) for item in circuit.data]
    assert found == [(k + 0.5, 3 * (k % 2) + k % 3) for k in range(6)] * 3
    with pytest.raises(mbqc.MBQCError, match="line 22: the index 3 is out of range"):
        program("qubit[3] a0; qubit[3] a1;\n" + "\n".join([*lines, "rz(1.5) a0[3];"]))
    assert outcome(program("qubit[3] q; int i;" + " x q[i]; i += 1;" * 3)) == "111"


@pytest.mark.slow
def test_a_long_repetitive_file_of_openqasm_2():
    text = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2];\n' + "rz(1/2) q[1];\ncx q[1],q[0];\n" * 21000
    assert loaded(text).data == qasm2.loads(text).data
    with pytest.raises(mbqc.MBQCError, match="line 42002: 'r' is not defined"):
        loaded(text + "x r[0];")


def test_integer_division_in_an_angle_warns():
    for body in ("rx(3/4*pi) q;", "float a = 3/4*pi; rx(a) q;", "float a; a = 3/4; rx(a) q;"):
        with pytest.warns(UserWarning, match=r"input.qasm, line 4: the integer division 3/4 is 0"):
            assert program(f"qubit q;\n{body}").data[0].params == [0]
    with warnings.catch_warnings(action="error"):
        program("qubit[2] q; int k = 3/2; rx(3*pi/4 + 4/2) q[3/2];")
        assert loaded("OPENQASM 2.0; qreg q[1]; gphase(1); rx(3/4 + 2^3) q;").data[0].params == [8.75]


def test_slips_of_the_specifications_examples_are_read_with_a_warning():
    with pytest.warns(UserWarning, match="read as moving 'a'"):
        assert outcome(program("qubit[3] q; let a = q[0]; for int i in [1:2] { x a; let a = q[i]; }")) == "011"
    with pytest.warns(UserWarning, match="no effect"):
        assert outcome(program("qubit[2] q; array[int, 2] a; a[2] = 1; x q[a[0] + a[1]];")) == "01"


def test_an_include_with_a_version_line():
    Path("mine.inc").write_text(HEADER + "const int n = 2;\ndef flip(qubit a) {\nx a; oops a;\n}")
    assert program('include "mine.inc"; include "mine.inc"; qubit[n] q;').num_qubits == 2
    with pytest.raises(mbqc.MBQCError, match=r"mine.inc, line 5: the gate 'oops'"):
        program('include "mine.inc"; qubit q; flip(q);')
