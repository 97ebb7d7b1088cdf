"""What an empty kernel cache costs."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Question, Rows, at_most, benchmark, seconds, timed

ROOT = Path(__file__).parent.parent
TRANSPILE = """
import random
from qiskit import QuantumCircuit, transpile

rng, circuit = random.Random(0), QuantumCircuit(8)
for name in rng.choices({gates!r}, k=200):
    getattr(circuit, name)(*rng.sample(range(8), 1 + (name == "cx")))
transpile(circuit, basis_gates=["cx", "rz", "sx", "x"], init_method={method!r}, seed_transpiler=0)
"""


def process_time(cache: str, *arguments: str) -> float:
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    return timed(subprocess.run, [sys.executable, *arguments], env=environment, check=True, capture_output=True)[1]


def in_turn(*scripts: str) -> list[float]:
    """The times of processes that share one cache, which starts empty."""
    with tempfile.TemporaryDirectory() as cache:
        return [process_time(cache, "-c", script) for script in scripts]


def row(name: str, script: str, reference: str | None, target: float) -> dict[str, str]:
    times = np.median([in_turn(script, script, *filter(None, [reference])) for _ in range(3)], axis=0)
    cold, warm, without = [*times, None][:3]
    ratio = cold / (without or warm)
    return {
        "Process": name,
        "Empty cache": seconds(cold),
        "Warm": seconds(warm),
        "Without the plugin": seconds(without) if without else "",
        "Ratio": f"{ratio:.1f}",
        "Target": at_most(ratio, target),
    }


@benchmark(
    "First use", Question.STARTING, "A whole process takes {Empty cache} while kernels compile, and {Warm} after that"
)
def first_use() -> Rows:
    """Whole processes, the median of three runs. The circuits have 200 random gates on 8 qubits. The ratio is the time
    with an empty kernel cache over that without the plugin or, for the README's examples, over the warm run.
    """
    for gates in (["h", "s", "cx"], ["h", "s", "t", "cx"]):
        ours, plain = (TRANSPILE.format(gates=gates, method=method) for method in ("mbqc", None))
        yield row(f"`transpile` of {', '.join(gates).upper()}", ours, plain, 5)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    for name, example in zip(("circuit", "pattern"), examples, strict=True):
        yield row(f"The README's {name} example", example, None, 4)
