"""What an empty kernel cache costs."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Rows, at_most, benchmark, seconds, timed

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


def row(name: str, script: str, reference: str | None, target: float) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (process_time(cache, "-c", script) for _ in range(2))
        without = reference and process_time(cache, "-c", reference)
    ratio = cold / (without or warm)
    return {
        "Process": name,
        "Empty cache": seconds(cold),
        "Warm": seconds(warm),
        "Without the plugin": seconds(without) if without else "",
        "Ratio": f"{ratio:.1f}",
        "Target": at_most(ratio, target),
    }


@benchmark("First use")
def first_use() -> Rows:
    """Whole processes, one run each. The circuits have 200 random gates on 8 qubits. The ratio is the time with an
    empty kernel cache over that without the plugin or, for the README's example, over its warm run.
    """
    for gates in (["h", "s", "cx"], ["h", "s", "t", "cx"]):
        ours, plain = (TRANSPILE.format(gates=gates, method=method) for method in ("mbqc", None))
        yield row(f"`transpile` of {', '.join(gates).upper()}", ours, plain, 5)
    example = (ROOT / "README.md").read_text(encoding="utf-8").split("```python")[1].split("```")[0]
    yield row("The README's example", example, None, 4)
