"""Warm times beside those of the previous release, which is taken from the git history."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_clifford
from qiskit.synthesis import synth_clifford_greedy
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc
from benchmarks.harness import (
    Rows,
    UnavailableError,
    as_qiskit,
    as_qutrits,
    as_stim,
    at_most,
    benchmark,
    random_gates,
    seconds,
    timed,
)

PROJECT = Path(__file__).resolve().parent.parent
RELEASE_COMMIT = "604355a"
PAIRS = 11
Task = Callable[[], float]


def _timing(call: Callable[..., Any], *arguments: Any, **options: Any) -> Task:
    return lambda: timed(call, *arguments, **options)[1]


def _reducing(qubits: int, gates: int, layout: str) -> Task:
    circuit = as_stim(random_gates(qubits, gates))
    return lambda: timed(mbqc.reduce, mbqc.to_lattice(circuit, layout))[1]


def _optimizing(qubits: int) -> Task:
    return _timing(mbqc.optimize, synth_clifford_greedy(random_clifford(qubits, seed=0)), permute=True)


def _encoding(distance: int) -> Task:
    strings = list(map(str, mbqc.GraphCode.surface(distance).stabilizers))
    return _timing(lambda: mbqc.GraphCode.from_stabilizers(strings).encoder())


def _rotations(qubits: int, count: int) -> QuantumCircuit:
    """Random H, T and CX gates."""
    circuit = QuantumCircuit(qubits)
    for kind, a, b in random_gates(qubits, count):
        (circuit.h, circuit.t, circuit.cx)[kind](*(a, b)[: 1 + (kind == 2)])
    return circuit


def _multiplier(bits: int) -> QuantumCircuit:
    """The Toffoli gates of a product of polynomials modulo x^bits + 1."""
    circuit = QuantumCircuit(3 * bits)
    for a, b in np.ndindex(bits, bits):
        circuit.ccx(a, bits + b, 2 * bits + (a + b) % bits)
    return circuit


TASKS: dict[str, Callable[[], Task]] = {
    "`compile`, Qiskit, 50 qubits, 2000 gates": lambda: _timing(mbqc.compile, as_qiskit(50, random_gates(50, 2000))),
    "`compile`, Qiskit, 100 qubits, 10⁵ gates": lambda: _timing(mbqc.compile, as_qiskit(100, random_gates(100, 10**5))),
    "`compile`, Stim, 1000 qubits, 10⁶ gates": lambda: _timing(mbqc.compile, as_stim(random_gates(1000, 10**6))),
    "`compile`, 50 qutrits, 5000 gates": lambda: _timing(mbqc.compile, as_qutrits(50, random_gates(50, 5000))),
    "`reduce`, compact lattice, 500 qubits": partial(_reducing, 500, 50_000, "compact"),
    "`reduce`, direct lattice, 100 qubits": partial(_reducing, 100, 2700, "direct"),
    "`to_lattice`, compact, 250 qubits": lambda: _timing(
        mbqc.to_lattice, mbqc.compile(as_stim(random_gates(250, 25_000))), "compact"
    ),
    "`optimize`, 20 qubits, 10⁴ gates": lambda: _timing(mbqc.optimize, as_qiskit(20, random_gates(20, 10**4))),
    "`optimize`, random Clifford, 16 qubits": partial(_optimizing, 16),
    "`optimize`, random Clifford, 64 qubits": partial(_optimizing, 64),
    "Encoder of the surface code, 225 qubits": partial(_encoding, 15),
    "Network search, 12 qubits, 600 gates": lambda: _timing(mbqc.optimize, _rotations(12, 600), rotations=True),
    "Network search on a grid, 9 qubits, 200 gates": lambda: _timing(
        mbqc.optimize, _rotations(9, 200), rotations=True, device=CouplingMap.from_grid(4, 4)
    ),
    "T-count search, 25 Toffoli gates": lambda: _timing(mbqc.compile, _multiplier(5), "non_pauli"),
    "`compile`, 12 qubits, 3 · 10⁴ gates with T": lambda: _timing(mbqc.compile, _rotations(12, 30_000)),
    "Direct lattice, 50 qubits, 5000 gates": lambda: _timing(
        mbqc.to_lattice, as_stim(random_gates(50, 5000)), "direct"
    ),
    "Search for few edges, 20 qubits": lambda: _timing(mbqc.compile, as_stim(random_gates(20, 400)), "edges"),
    "`embed` on a grid, 4 qubits": lambda: _timing(
        mbqc.embed, as_stim(random_gates(4, 12)), CouplingMap.from_grid(9, 9)
    ),
}


def serve() -> None:
    """Answer each task's number on standard input with the time of one call."""
    if Path(mbqc.__file__).resolve().parent.parent != Path.cwd().resolve():
        raise AssertionError(f"The wrong copy of the package was imported: {mbqc.__file__}")
    number, task = None, None
    for line in sys.stdin:
        if int(line) != number:
            number = int(line)
            task = list(TASKS.values())[number]()
            task()
        print(task(), flush=True)


@contextmanager
def _timer(folder: Path) -> Iterator[Callable[[int], float]]:
    """A process that times the package in this folder."""
    command = [sys.executable, "-c", f"from {__name__} import serve; serve()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(PROJECT)}, **pipes) as process:

        def time_of(number: int) -> float:
            print(number, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield time_of


@benchmark("Beside the previous release", None)
def previous_release() -> Rows:
    """Each version runs in a process of its own, and they take turns. Times and ratios are medians of 11 pairs of
    warm calls."""
    archive = subprocess.run(["git", "archive", RELEASE_COMMIT, "mbqc_compile"], cwd=PROJECT, capture_output=True)
    if archive.returncode:
        raise UnavailableError("this needs a clone with its history.")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
        with _timer(PROJECT) as current, _timer(Path(folder)) as released:
            for number, name in enumerate(TASKS):
                ours, theirs = np.array([(current(number), released(number)) for _ in range(PAIRS)]).T
                ratio = np.median(ours / theirs)
                yield {
                    "Task": name,
                    "Ours": seconds(np.median(ours)),
                    "Released": seconds(np.median(theirs)),
                    "Ratio": f"{ratio:.2f}",
                    "Target": at_most(ratio, 1.1),
                }
