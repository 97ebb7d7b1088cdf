"""Time against the peers."""

import subprocess
import sys

import numpy as np
import stim
from qiskit import qasm2
from qiskit.quantum_info import Clifford

import mbqc_compile as mbqc
from benchmarks import peers
from benchmarks.harness import (
    Question,
    Rows,
    as_qiskit,
    as_qutrits,
    at_least,
    at_most,
    benchmark,
    best_time,
    capped,
    corpus,
    random_gates,
    seconds,
)


def _row(task: str, peer: str, ours: float, theirs: float, target: float) -> dict[str, str]:
    speedup = theirs / ours
    return {
        "Input": task,
        "Peer": peer,
        "Ours": seconds(ours),
        "Theirs": seconds(theirs),
        "Speed-up": f"{speedup:,.1f}",
        "Target": at_least(speedup, target),
    }


@benchmark(
    "Compiling Clifford circuits",
    Question.PATTERN_TIME,
    "Clifford circuits compile {Speed-up; Peer=QuiZX} times as fast as in QuiZX, and {Speed-up; Peer=graphix} times "
    "as fast as in graphix",
)
def clifford() -> Rows:
    """Random H, S and CX gates. Our time starts from a `QuantumCircuit` and includes reading it. Each peer starts
    from its own circuit or graph: graphix transpiles and removes the Pauli measurements, QuiZX runs `clifford_simp`."""
    import quizx

    small, long = as_qiskit(50, random_gates(50, 2000)), as_qiskit(100, random_gates(100, 10**5))
    ours = best_time(mbqc.compile, small, repeats=20)
    peers.graphix_reduce(peers.graphix_circuit(as_qiskit(4, random_gates(4, 30))))
    yield _row(
        "50 qubits, 2000 gates",
        "graphix",
        ours,
        capped(peers.graphix_reduce, peers.graphix_circuit(small))[1],
        1000,
    )
    theirs = min(capped(quizx.clifford_simp, quizx.qasm(qasm2.dumps(small)))[1] for _ in range(5))
    yield _row("50 qubits, 2000 gates", "QuiZX", ours, theirs, 20)
    yield _row(
        "100 qubits, 10⁵ gates",
        "Qiskit `Clifford`",
        best_time(mbqc.compile, long),
        best_time(Clifford, long, repeats=2),
        3,
    )


@benchmark("Compiling qutrit circuits", Question.PATTERN_TIME)
def qutrits() -> Rows:
    """Random Fourier, phase and SUM gates. We compile a Cirq circuit; sdim simulates one shot and measures all."""
    import sdim

    gates = random_gates(50, 5000)
    ours, theirs = as_qutrits(50, gates), sdim.Circuit(50, 3)
    for kind, a, b in gates:
        theirs.add_gate(("H", "P", "CNOT")[kind], *(a, b)[: 1 + (kind == 2)])
    theirs.add_gate("M", list(range(50)))
    yield _row(
        "50 qutrits, 5000 gates",
        "sdim",
        best_time(mbqc.compile, ours),
        best_time(lambda: sdim.Program(theirs).simulate(shots=1)),
        1,
    )


@benchmark(
    "Compiling Clifford+T circuits",
    Question.PATTERN_TIME,
    "Clifford+T circuits compile {Speed-up} times as fast as in PyZX",
)
def clifford_t() -> Rows:
    """`compile` from a `QuantumCircuit`, against PyZX's `full_reduce` from its own graph."""
    import pyzx

    for name in ("gf2^8_mult", "adder_8"):
        circuit = mbqc.load(corpus() / "feynman" / f"{name}.qasm")
        theirs = min(capped(pyzx.full_reduce, peers.pyzx_graph(circuit))[1] for _ in range(2))
        yield _row(f"`{name}`", "PyZX", best_time(mbqc.compile, circuit, repeats=10), theirs, 50)


@benchmark(
    "Stabilizer codes to graphs", Question.STATES, "A code's encoder is found {Speed-up} times as fast as by Stim"
)
def codes() -> Rows:
    """`GraphCode.from_stabilizers(strings).encoder()`, against Stim's `Tableau.from_stabilizers` on its own Pauli
    strings followed by `to_circuit("graph_state")`."""
    x, y = np.kron(np.roll(np.eye(12), 1, 1), np.eye(6)), np.kron(np.eye(12), np.roll(np.eye(6), 1, 1))
    a, b = x @ x @ x + y + y @ y, y @ y @ y + x + x @ x
    checks = (("X", np.hstack([a, b])), ("Z", np.hstack([b.T, a.T])))
    bicycle = ["".join(letter if entry else "I" for entry in row) for letter, rows in checks for row in rows]

    def theirs(paulis: list[stim.PauliString]) -> None:
        stim.Tableau.from_stabilizers(paulis, allow_redundant=True, allow_underconstrained=True).to_circuit(
            "graph_state"
        )

    for name, strings in (
        ("[[144,12,12]]", bicycle),
        ("surface, 225 qubits", list(map(str, mbqc.GraphCode.surface(15).stabilizers))),
    ):
        ours = best_time(lambda strings=strings: mbqc.GraphCode.from_stabilizers(strings).encoder(), repeats=10)
        yield _row(name, "Stim", ours, best_time(theirs, list(map(stim.PauliString, strings))), 20)


@benchmark("The cost of having the plugin installed", Question.STARTING)
def plugin_overhead() -> Rows:
    """In a new process that has imported Qiskit: the time to load our entry points, which is all that an ordinary
    `transpile` does with them, as a share of that process's first `transpile` (10 qubits, 200 gates, on a line)."""
    script = """
import time
from qiskit import transpile
from qiskit.transpiler import CouplingMap
from benchmarks.harness import as_qiskit, random_gates
circuit, start = as_qiskit(10, random_gates(10, 200)), time.perf_counter()
import mbqc_compile.plugins.qiskit_entry_points
middle = time.perf_counter()
transpile(circuit, coupling_map=CouplingMap.from_line(10), basis_gates=["cz", "rz", "sx"])
print(middle - start, time.perf_counter() - middle)
"""
    runs = np.array([subprocess.check_output([sys.executable, "-c", script]).split() for _ in range(5)], float)
    loading, first = np.median(runs, axis=0)
    spread = np.ptp(runs[:, 1]) / first
    yield {
        "Loading": seconds(loading),
        "First transpile": seconds(first),
        "Share": f"{loading / first:.3f}",
        "Spread between runs": f"{spread:.3f}",
        "Target": at_most(loading / first, 0.05),
    }
