"""Time to read OpenQASM."""

import tempfile
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit, qasm2, qasm3

import mbqc_compile as mbqc
from benchmarks.harness import Question, Rows, at_least, at_most, benchmark, best_time, capped, random_gates, seconds

HEADER = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
EVALUATED = {
    "Nested loops": """const int n = 20; qubit[n] q;
        for int layer in [1:100] {
            for int i in [0:n - 2] { cx q[i], q[i + 1]; rz(0.01 * layer + i) q[i + 1]; }
        }""",
    "Subroutines and conditions": """qubit[20] q;
        def turn(qubit a, qubit b, float t) { cx a, b; rx(t) b; }
        for int k in [0:599] { int i = k % 19; if (k % 3 == 0) { h q[i]; } turn(q[i], q[i + 1], 0.1 * k); }""",
    "Defined gates and modifiers": """qubit[20] q;
        gate link(s, t) a, b { ry(s) a; cx a, b; rz(s + t) b; cx a, b; }
        for int k in [0:999] { link(0.1 * k, 0.2) q[k % 19], q[k % 19 + 1]; inv @ s q[k % 20]; }""",
    "A long file with constants": "const float step = pi / 64; qubit[20] q;\n"
    + "".join(f"rz({k} * step) q[{k % 20}];\ncx q[{k % 19}], q[{k % 19} + 1];\n" for k in range(1000)),
}


def _load_time(text: str, repeats: int = 2) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "circuit.qasm")
        path.write_text(text)
        return best_time(mbqc.load, path, repeats=repeats)


def _random_circuit(gates: int, with_angles: bool) -> QuantumCircuit:
    circuit, angles = QuantumCircuit(100), np.random.default_rng(0).uniform(-3, 3, gates)
    for (kind, a, b), angle in zip(random_gates(100, gates), angles):
        if kind == 1 and with_angles:
            circuit.rz(angle, a)
        else:
            (circuit.h, circuit.t, circuit.cx)[kind](*(a, b)[: 1 + (kind == 2)])
    return circuit


@benchmark(
    "Loading plain OpenQASM 3",
    Question.STARTING,
    "Plain OpenQASM 3 loads in {Ratio} of the time of Qiskit's compiled reader",
)
def plain_openqasm() -> Rows:
    """H, CX and Rz by a random angle on 100 qubits, as `qasm3.dumps` writes them, against `qasm3.loads_experimental`,
    which is compiled and reads a small subset. Growth is the time for each gate, as a multiple of that at 10⁴."""
    smallest = None
    for gates in (10**4, 10**5, 3 * 10**5):
        text = qasm3.dumps(_random_circuit(gates, with_angles=True), disable_constants=True)
        ours, theirs = _load_time(text, 1), best_time(qasm3.loads_experimental, text, repeats=1)
        smallest = smallest or ours / gates
        yield {
            "Gates": f"{gates:,}",
            "Ours": seconds(ours),
            "Qiskit": seconds(theirs),
            "Ratio": f"{ours / theirs:.2f}",
            "Target": at_most(ours / theirs, 10),
            "Growth": f"{ours / gates / smallest:.2f}",
            "Target for growth": at_most(ours / gates / smallest, 1.5),
        }


@benchmark("Loading plain OpenQASM 2", Question.STARTING)
def plain_openqasm_2() -> Rows:
    """2 × 10⁵ random gates on 100 qubits, against Qiskit's compiled `qasm2.loads`, which checks no limit."""
    for name, with_angles in (("H, T, CX", False), ("H, Rz, CX", True)):
        text = qasm2.dumps(_random_circuit(2 * 10**5, with_angles))
        ours, theirs = _load_time(text), best_time(qasm2.loads, text, repeats=2)
        yield {"Gates": name, "Ours": seconds(ours), "Qiskit": seconds(theirs), "Ratio": f"{ours / theirs:.2f}"}


@benchmark("Loading OpenQASM 3 that needs evaluation", Question.STARTING)
def evaluated_openqasm() -> Rows:
    """Programs of 1400 to 5000 gates, against pyqasm's `loads` and `unroll`, which end at a syntax tree."""
    import pyqasm

    pyqasm.loads(HEADER + "qubit q; h q;").unroll()
    for name, body in EVALUATED.items():
        ours, theirs = _load_time(HEADER + body, 40), capped(lambda text: pyqasm.loads(text).unroll(), HEADER + body)[1]
        yield {
            "Program": name,
            "Ours": seconds(ours),
            "pyqasm": seconds(theirs),
            "Speed-up": f"{theirs / ours:.1f}",
            "Target": at_least(theirs / ours, 20),
        }
