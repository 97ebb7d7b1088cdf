import codecs
import copy
import io
import json
import pickle
import random
from pathlib import Path

import cirq
import numpy as np
import pytest
import stim
from oracles import aer_counts, proportional, random_qiskit, unitary
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, qpy
from qiskit.circuit import Gate

import mbqc_compile as mbqc
from mbqc_compile.codes.stabilizer_file import read_stabilizer_file

FIXTURES = Path(__file__).parents[1] / "fixtures"
QASM2 = """OPENQASM 2.0;
// Schrödinger
include "qelib1.inc";
qreg q[2];
gate g(t) a { rz(t) a; }
h q[0];
cx q[0],q[1];
g(pi/2) q[1];
"""
QASM3 = 'OPENQASM 3.0;\n/* Schrödinger */\ninclude "stdgates.inc";\nqubit[2] q;\nh q[0];\ncx q[0],q[1];\ns q[1];\n'
STIM = "# Schrödinger\nH 0\nREPEAT 3 {\n  CX 0 1\n}\nS 1\n"
EXPECTED = np.diag([1, 1j, 1, 1j]) @ np.eye(4)[[0, 1, 3, 2]] @ np.kron([[1, 1], [1, -1]], np.eye(2)) / np.sqrt(2)
SAVINGS = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cp1252": lambda text: text.encode("cp1252"),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", "\n\n")).encode(),
}


def loaded(content, name="input"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return mbqc.load(name)


def saved(pattern):
    pattern.save("saved.json")
    return Path("saved.json").read_text()


@pytest.mark.parametrize("saving", SAVINGS)
def test_files_as_users_save_them(saving, monkeypatch):
    for text, name in (
        (QASM2, "a.QASM"),
        (QASM3, "a.qasm"),
        (STIM, "a.STIM"),
        (saved(mbqc.compile(stim.Circuit(STIM))), "a.JSON"),
    ):
        data = SAVINGS[saving](text)
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
        for source in (loaded(data, name), loaded(data), mbqc.load("-")):
            assert proportional(mbqc.compile(source).to_matrix(), EXPECTED)
    Path("code").write_bytes(SAVINGS[saving]("# Schrödinger\n-XX\n+ Z Z\n"))
    assert read_stabilizer_file("code") == ["-XX", "+ZZ"]


def test_what_the_sdks_write():
    source, data = random_qiskit(3, 40, 0, ("t", "rzz")), io.BytesIO()
    source.rzx(0.3, 0, 2)
    qpy.dump(source, data)
    for content in (qasm2.dumps(source), qasm3.dumps(source), data.getvalue()):
        assert proportional(mbqc.compile(loaded(content)).to_matrix(), unitary(source))
    circuit = cirq.testing.random_circuit(3, 12, 1, random_state=1)
    qutrit = cirq.Circuit(mbqc.SumGate(3, 2).on(*cirq.LineQid.range(2, dimension=3)))
    for content, original in (
        (cirq.to_json(circuit), circuit),
        (circuit.to_qasm(), circuit),
        (cirq.to_json(qutrit), qutrit),
    ):
        assert proportional(mbqc.compile(loaded(content)).to_matrix(), cirq.unitary(original))


def test_gates_beyond_qelib1_no_version_line_and_a_users_own_names():
    expected = QuantumCircuit(3)
    expected.ccz(0, 1, 2)
    expected.sx(0)
    expected.cx(0, 1)
    expected.s(2)
    text = "qreg p[3]; gate swap a,b { cx a,b; } gate h a { U(0,0,pi/2) a; }"
    text += "ccz p[0],p[1],p[2]; sx p[0]; swap p[0],p[1]; h p[2];"
    assert proportional(mbqc.compile(loaded(text)).to_matrix(), unitary(expected))


def test_gates_beyond_stdgates():
    expected = QuantumCircuit(3)
    expected.ccz(0, 1, 2)
    expected.rzz(0.3, 0, 2)
    expected.sxdg(1)
    text = 'OPENQASM 3;\ninclude "stdgates.inc";\nqubit[3] q;\nccz q[0], q[1], q[2];\nrzz(0.3) q[0], q[2];\nsxdg q[1];'
    assert proportional(mbqc.compile(loaded(text)).to_matrix(), unitary(expected))


def test_defined_gates_stay_apart_after_pickling():
    circuit = pickle.loads(pickle.dumps(loaded("qreg q[1]; gate a t { h t; } gate b t { s t; } a q; b q;")))
    assert proportional(mbqc.compile(circuit).to_matrix(), np.array([[1, 1], [1j, -1j]]) / np.sqrt(2))


def test_includes_beside_the_file():
    Path("folder").mkdir()
    Path("folder/mine.inc").write_text("// mine\ngate g(t) a { rz(t) a; }\n", encoding="utf-16")
    text = QASM2.replace("gate g(t) a { rz(t) a; }", 'include "mine.inc";')
    assert proportional(mbqc.compile(loaded(text, "folder/a.qasm")).to_matrix(), EXPECTED)
    Path("folder/mine.inc").write_text('include "mine.inc";')
    with pytest.raises(mbqc.MBQCError, match="includes itself"):
        mbqc.load("folder/a.qasm")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (QASM2.replace("h q[0]", "h w[0]"), "input, line 6: 'w' is not defined"),
        (QASM2.replace("qelib1", "gone"), "input, line 3: the included file 'gone.inc' is missing"),
        (QASM3.replace("h q[0]", "nope q[0]"), "input, line 5: .*nope"),
        (QASM3.replace("cx q[0],", "cx q[0"), "input, line 6: "),
        (STIM.replace("CX 0 1", "CX 0"), "input, line 4: .*even number"),
        (STIM.replace("S 1", "Sö 1"), "input, line 6: "),
        ('{\n"format": oops}', "input, line 2: not valid JSON"),
        ('{"format": "mbqc-compile/pattern", "version": 99}', "upgrade"),
        (b"QISKIT\xff", "not a QPY"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "binary"),
        ("", "empty"),
        ("\n\n", "empty"),
    ],
)
def test_a_malformed_file_gets_its_name_line_and_cause(content, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        loaded(content)


def doubling(levels, header, base):
    gates = "".join(f"gate g{k + 1} a {{ g{k} a; g{k} a; }}\n" for k in range(levels))
    return f"{header}\ngate g0 a {{ {base} }}\n{gates}g{levels} q[0];"


def nested_gate(levels, width):
    gate = Gate("g", 1, [])
    gate.definition = QuantumCircuit(1)
    for _ in range(levels + 1):
        circuit = QuantumCircuit(1)
        for _ in range(width):
            circuit.append(gate, [0])
        gate = Gate("g", 1, [])
        gate.definition = circuit
    return circuit


@pytest.mark.parametrize(
    "build",
    [
        lambda: loaded("qreg q[2000000000];"),
        lambda: loaded("qreg q[1]; creg c[2000000000];"),
        lambda: loaded("OPENQASM 3; qubit[2000 * 1000 * 1000] q;"),
        lambda: loaded("OPENQASM 3; U(0, 0, 0) $2000000000;"),
        lambda: loaded("OPENQASM 3; qubit q; for int i in [0:2000000000] { U(0, 0, 0) q; }"),
        lambda: loaded(doubling(60, "qreg q[1];", "h a;")),
        lambda: loaded(doubling(60, "OPENQASM 3; qubit[1] q;", "")),
        lambda: loaded("qreg q[1]; rz(" + "(" * 10**5 + "1" + ")" * 10**5 + ") q;"),
        lambda: loaded("REPEAT 1000000000000 {\nH 0\n}"),
        lambda: loaded("REPEAT 1 {\n" * 10**5 + "H 0\n" + "}\n" * 10**5),
        lambda: loaded("H 16000000"),
        lambda: qasm2.loads(doubling(60, "qreg q[1];", "U(0,0,0) a;")),
        lambda: nested_gate(60, 2),
        lambda: nested_gate(150, 1),
        lambda: stim.Circuit("H 0") * 10**12,
        lambda: cirq.Circuit(cirq.CircuitOperation(cirq.FrozenCircuit(cirq.H(cirq.q(0))), repetitions=10**12)),
        lambda: mbqc.compile(QuantumCircuit(40)).to_matrix(),
        lambda: mbqc.measured_lattice(10**5, 10**5, {}),
    ],
)
def test_oversized_input_is_refused_before_it_is_expanded(build):
    with pytest.raises(mbqc.LimitError, match="MBQC_MAX_"):
        mbqc.compile(build())


def test_limits_are_open_to_override(monkeypatch):
    source = random_qiskit(5, 60, 0)
    with mbqc.limits(sites=20), pytest.raises(mbqc.LimitError, match="sites"):
        mbqc.to_lattice(source, "direct")
    monkeypatch.setenv("MBQC_MAX_QUBITS", "4")
    with pytest.raises(mbqc.LimitError, match="5 qubits"):
        mbqc.compile(source)
    with mbqc.limits(qubits=5):
        assert len(mbqc.compile(source).outputs) == 5


def test_patterns_save_and_load_whole():
    labelled = mbqc.Graph.from_edges([("a", (0, "x"), 2), ((0, "x"), 1.5), (1.5, 1.5, 4)], 5, ["a"], [1.5])
    memory = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=2)
    patterns = [
        mbqc.Pattern(labelled, {(0, "x"): "Y3"}, output_gates={1.5: [("MUL", 2), ("F", 1)]}),
        mbqc.compile(QuantumCircuit()),
    ]
    for pattern in [
        *patterns,
        mbqc.to_lattice(memory),
        mbqc.compile(random_qiskit(3, 30, 0, ("rx",)), "edges"),
    ]:
        assert loaded(saved(pattern)) == pattern


def test_version_1_files_open():
    pattern = mbqc.load(FIXTURES / "pattern-v1.json")
    assert pattern.parameters == ("theta",) and pattern.shape
    assert set(mbqc.run(pattern.bind({"theta": np.pi / 2}), shots=50, seed=1).counts) == {"00 0", "11 1"}
    qutrit = mbqc.load(FIXTURES / "pattern-v1-qutrit.json")
    assert qutrit.inputs == ("in",) and proportional(qutrit.to_matrix(), np.roll(np.eye(3), 1, axis=0))
    assert mbqc.fetch(FIXTURES / "job-v1.json")[0].counts == {"01": 8}


def test_a_failed_write_leaves_the_old_file_and_nothing_else(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    pattern = mbqc.compile(QuantumCircuit(1))
    Path("kept.json").write_text("old")
    with pytest.raises(mbqc.MBQCError, match="Cannot write"):
        pattern.save("missing/folder.json")
    monkeypatch.setattr("os.fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        pattern.save("kept.json")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_names_stay_text():
    name = 'c; x q[0]; // "<b>'
    circuit = QuantumCircuit(QuantumRegister(1), ClassicalRegister(1, name), ClassicalRegister(1, "if"))
    circuit.measure(0, 0)
    program = mbqc.emit(circuit, "qasm3")
    assert program.decode(aer_counts(loaded(program.circuit), 20)) == {"0 0": 20}
    content = json.loads((FIXTURES / "pattern-v1.json").read_text().replace("theta", "open('ran','w')"))
    assert mbqc.emit(loaded(json.dumps(content)), "cirq").circuit and not Path("ran").exists()


def damaged_bytes(data, rng):
    at, span = rng.randrange(len(data)), rng.randrange(1, 6)
    noise = rng.choice(
        [b"", rng.randbytes(span), data[at - span : at], b"-1", b"99999999999999999999", b"{", b"\n", b"["]
    )
    return data[:at] if rng.random() < 0.1 else data[:at] + noise + data[at + span * rng.randrange(2) :]


def damaged_json(content, rng):
    content = node = copy.deepcopy(content)
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.85):
            break
        node = node[key]
    node[key] = rng.choice([None, -1, 0, 1, 2, 3, 7, 10**30, 0.5, float("nan"), True, "", "x", [], [[]], [0], {}])
    return json.dumps(content).encode()


def use_pattern(path):
    pattern = mbqc.compile(source := mbqc.load(path))
    if isinstance(source, mbqc.Pattern):
        mbqc.emit(source, "cirq", reuse=True)
    return pattern.stats


@pytest.mark.parametrize(
    ("sample", "use"),
    [
        *(
            (text.encode(), use_pattern)
            for text in (QASM2, QASM3, STIM + "MPP X0*Z1\nCX rec[-1] 0\nDETECTOR rec[-1]\n")
        ),
        *(((FIXTURES / name).read_bytes(), use_pattern) for name in ("pattern-v1.json", "pattern-v1-qutrit.json")),
        ((FIXTURES / "job-v1.json").read_bytes(), mbqc.fetch),
        (b"XZZXI\nIXZZX\n-XIXZZ\n", lambda path: mbqc.GraphCode.from_stabilizers(read_stabilizer_file(path))),
        (b"1 1 | 0 0\n0 0 | 1 1\n", lambda path: mbqc.GraphCode.from_stabilizers(read_stabilizer_file(path))),
    ],
    ids=["qasm2", "qasm3", "stim", "pattern", "qutrit", "job", "strings", "matrix"],
)
@pytest.mark.slow
def test_damaged_files_give_only_our_own_error(sample, use):
    rng, refused = random.Random(0), 0
    for _ in range(300):
        is_json = sample.startswith(b"{") and rng.random() < 0.8
        Path("damaged").write_bytes(damaged_json(json.loads(sample), rng) if is_json else damaged_bytes(sample, rng))
        try:
            use("damaged")
        except mbqc.MBQCError:
            refused += 1
    assert 50 < refused < 300
