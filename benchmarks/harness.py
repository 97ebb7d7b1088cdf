"""Timing, inputs and tables."""

import gc
import inspect
import os
import platform
import signal
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np
import stim
from qiskit import QuantumCircuit

Rows = Iterator[dict[str, Any]]
PEER_SECONDS = 120
_PACKAGES = "numba qiskit cirq-core stim graphix pyzx quizx pytket phoenix-quantum tzap sdim swiflow pyqasm"
_PACKAGES += " graphqomb nwqec pymatching"


class UnavailableError(Exception):
    """A benchmark cannot run here."""


class Question(StrEnum):
    """What a user asks, in the order of the manual's page."""

    GATES = "How many two-qubit gates does it save?"
    DEVICES = "How does it do on a device?"
    STATES = "What does it do for known inputs and codes?"
    FAULT_TOLERANCE = "What does it save under error correction?"
    PATTERN_SIZE = "How small are the patterns?"
    OPTIMIZING_TIME = "How long does optimising take?"
    PATTERN_TIME = "How fast are patterns built and used?"
    STARTING = "How long do starting and loading take?"
    OTHER = "What else is measured?"


@dataclass
class Benchmark:
    title: str
    function: Callable[[], Rows]
    question: Question | None
    headline: str

    def run(self) -> tuple[str, str | None]:
        """The method and the table: with targets for the terminal, and without them, if it ran, for the manual."""
        method = f"{inspect.getdoc(self.function)}\n\n"
        try:
            rows = list(self.function())
        except (ImportError, UnavailableError) as error:
            return f"Not run: {error}", None
        columns = list(dict.fromkeys(name for row in rows for name in row))
        figures = [name for name in columns if not name.lower().startswith("target")]
        return method + _table(rows, columns), method + _table(rows, figures)


def _table(rows: list[dict[str, Any]], columns: list[str]) -> str:
    lines = [columns, ["---"] * len(columns), *([str(row.get(name, "")) for name in columns] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


BENCHMARKS: dict[str, Benchmark] = {}


def benchmark(
    title: str, question: Question | None = Question.OTHER, headline: str = ""
) -> Callable[[Callable[[], Rows]], Callable[[], Rows]]:
    """Register a function that yields a table's rows, and whose docstring is its method.

    The manual shows it under its question; with None it is for the terminal only. A headline is a line for the summary
    there, whose figures `page.headline` takes from the table.
    """

    def register(function: Callable[[], Rows]) -> Callable[[], Rows]:
        BENCHMARKS[function.__name__] = Benchmark(title, function, question, headline)
        return function

    return register


def timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    gc.collect()
    start = time.perf_counter()
    return call(*arguments, **options), time.perf_counter() - start


def best_time(call: Callable[..., Any], *arguments: Any, repeats: int = 5, **options: Any) -> float:
    return min(timed(call, *arguments, **options)[1] for _ in range(repeats + 1))


def capped(call: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """One call of a slow peer, or (None, the cap) if it takes longer."""

    def expire(*_: Any) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, expire)
    signal.alarm(PEER_SECONDS)
    try:
        return timed(call, *arguments)
    except TimeoutError:
        return None, PEER_SECONDS
    finally:
        signal.alarm(0)


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"


def geometric_mean(values: Iterable[float]) -> float:
    return float(np.exp(np.mean(np.log(list(values)))))


def at_least(value: float, target: float) -> str:
    return f"≥ {target:g}: {'met' if value >= target else 'MISSED'}"


def at_most(value: float, target: float) -> str:
    return f"≤ {target:g}: {'met' if value <= target else 'MISSED'}"


def corpus() -> Path:
    if not Path(os.environ.get("MBQC_CORPUS", ""), "qasmbench").is_dir():
        raise UnavailableError("set MBQC_CORPUS to the folder of public circuits.")
    return Path(os.environ["MBQC_CORPUS"])


def random_gates(qubits: int, count: int, seed: int = 0) -> list[tuple[int, int, int]]:
    """(kind, a, b): H, S or CX with equal chances, on uniform qubits."""
    rng = np.random.default_rng(seed)
    first = rng.integers(qubits, size=count)
    second = (first + rng.integers(1, qubits, size=count)) % qubits
    return list(zip(rng.integers(3, size=count).tolist(), first.tolist(), second.tolist()))


def as_qiskit(qubits: int, gates: list[tuple[int, int, int]]) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    for kind, a, b in gates:
        (circuit.h, circuit.s, circuit.cx)[kind](*(a, b)[: 1 + (kind == 2)])
    return circuit


def as_qutrits(count: int, gates: list[tuple[int, int, int]]) -> Any:
    """A Cirq circuit of Fourier, phase and SUM gates."""
    import cirq

    import mbqc_compile as mbqc

    qudits, kinds = cirq.LineQid.range(count, dimension=3), (mbqc.FourierGate, mbqc.PhaseGate, mbqc.SumGate)
    return cirq.Circuit(kinds[kind](3).on(*(qudits[a], qudits[b])[: 1 + (kind == 2)]) for kind, a, b in gates)


def as_stim(gates: list[tuple[int, int, int]]) -> stim.Circuit:
    return stim.Circuit("\n".join(f"CX {a} {b}" if kind == 2 else f"{'HS'[kind]} {a}" for kind, a, b in gates))


def machine() -> str:
    def installed(name: str) -> str:
        try:
            return f"{name} {version(name)}"
        except PackageNotFoundError:
            return f"no {name}"

    info = Path("/proc/cpuinfo")
    models = (
        [line.partition(":")[2].strip() for line in info.read_text().split("\n") if "model name" in line]
        if info.exists()
        else []
    )
    packages = textwrap.fill(", ".join(map(installed, _PACKAGES.split())), 120, break_on_hyphens=False)
    processor = f"{os.cpu_count()} cores of {(models or [platform.machine()])[0]}"
    return f"Measured on {processor}, with Python {platform.python_version()},\n{packages}."
