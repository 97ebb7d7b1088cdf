"""Large inputs: time against a bare tableau, growth, and memory."""

import math
import tempfile
from pathlib import Path

import stim

import mbqc_compile as mbqc
from benchmarks.harness import (
    Question,
    Rows,
    as_qiskit,
    as_stim,
    at_most,
    benchmark,
    best_time,
    random_gates,
    seconds,
    timed,
)
from benchmarks.memory import peak_gigabytes


def _peak_gigabytes(statement: str, circuit: stim.Circuit) -> float:
    with tempfile.TemporaryDirectory() as folder:
        circuit.to_file(path := str(Path(folder, "input.stim")))
        return peak_gigabytes(f"circuit = stim.Circuit.from_file({path!r}); {statement}")


@benchmark(
    "Against a bare tableau",
    Question.PATTERN_TIME,
    "Compiling a million Clifford gates takes {Ratio; Task=`compile`} of Stim's time for their bare tableau",
)
def tableau() -> Rows:
    """Stim's time is `Tableau.from_circuit` for 10⁶ random H, S and CX gates on as many qubits. Each `reduce` gets a
    newly built lattice. Memory is the peak of a whole new process, building the input included (Linux only)."""
    for task, qubits, layout, most_time, most_memory in (
        ("`compile`", 1000, None, 2, 1),
        ("`reduce`, compact lattice", 500, "compact", 5, 1),
        ("`reduce`, direct lattice", 100, "direct", 5, 1),
        ("`compile`", 5000, None, None, 4),
    ):
        circuit = as_stim(random_gates(qubits, 10**6))
        theirs = best_time(stim.Tableau.from_circuit, circuit, repeats=3 if most_time else 0)
        if layout is None:
            size, ours = "10⁶ gates", best_time(mbqc.compile, circuit, repeats=3 if most_time else 0)
            memory = _peak_gigabytes("mbqc.compile(circuit)", circuit)
        else:
            source = circuit if layout == "compact" else as_stim(random_gates(qubits, 2700))
            lattices = [mbqc.to_lattice(source, layout) for _ in range(3)]
            size, ours = (
                f"{math.prod(lattices[0].shape):,} sites",
                min(timed(mbqc.reduce, one)[1] for one in lattices),
            )
            memory = _peak_gigabytes(f"mbqc.reduce(mbqc.to_lattice(circuit, {layout!r}))", source)
        yield {
            "Task": task,
            "Input": f"{qubits} qubits, {size}",
            "Ours": seconds(ours),
            "Stim": seconds(theirs),
            "Ratio": f"{ours / theirs:.2f}",
            "Target": at_most(ours / theirs, most_time) if most_time else "",
            "GB": f"{memory:.2f}",
            "Target in GB": at_most(memory, most_memory),
        }


@benchmark("Ten times the gates", Question.PATTERN_TIME)
def growth() -> Rows:
    """Random H, S and CX gates in a `QuantumCircuit`. In the mixed circuit, a T gate follows every twentieth."""

    def mixed(qubits: int, count: int) -> object:
        circuit, gates = as_qiskit(qubits, []), random_gates(qubits, count)
        for start in range(0, count, 20):
            circuit.compose(as_qiskit(qubits, gates[start : start + 20]), inplace=True)
            circuit.t(gates[start][1])
        return circuit

    def clifford(qubits: int, count: int) -> object:
        return as_qiskit(qubits, random_gates(qubits, count))

    for call, build, qubits, count in (
        (mbqc.compile, clifford, 100, 10**5),
        (mbqc.optimize, clifford, 20, 10**4),
        (mbqc.optimize, mixed, 10, 3000),
    ):
        short, long = (best_time(call, build(qubits, size), repeats=2) for size in (count, 10 * count))
        task = f"`{call.__name__}`, {build.__name__}, {qubits} qubits"
        yield {
            "Task": task,
            "Gates": f"{count:,}",
            "Time": seconds(short),
            "At ten times": seconds(long),
            "Ratio": f"{long / short:.1f}",
            "Target": at_most(long / short, 12),
        }


@benchmark("Building the compact lattice", Question.PATTERN_TIME)
def compact_growth() -> Rows:
    """`to_lattice(pattern, "compact")` for a random Clifford. The exponent is that of n since the row above."""
    previous = None
    for n in (62, 125, 250, 500):
        pattern = mbqc.compile(as_stim(random_gates(n, 100 * n)))
        took, shape = (
            best_time(mbqc.to_lattice, pattern, "compact", repeats=2),
            mbqc.to_lattice(pattern, "compact").shape,
        )
        exponent = previous and math.log(took / previous[1], n / previous[0])
        yield {
            "n": n,
            "Sites": "{} × {}".format(*shape),
            "Time": seconds(took),
            "Exponent": f"{exponent:.2f}" if exponent else "",
            "Target": at_most(exponent, 3) if exponent else "",
        }
        previous = n, took
