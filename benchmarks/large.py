"""Circuits with many rotations or many mid-circuit measurements."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import stim

import mbqc_compile as mbqc
from benchmarks.harness import Question, Rows, at_most, benchmark, best_time, seconds, timed
from benchmarks.memory import peak_gigabytes
from benchmarks.workloads import large_file

_MEMORY = "stim.Circuit.generated('surface_code:rotated_memory_z', distance=25, rounds={})"


def _compile_file(path: Path, objective: str = "vertices") -> mbqc.Pattern:
    return mbqc.compile(mbqc.load(path), objective)


@benchmark("Many rotations, beside tzap", Question.PATTERN_TIME)
def beside_tzap() -> Rows:
    """Both start from the OpenQASM file; tzap runs its default optimisation. Memory is the peak of a whole new process
    (Linux only)."""
    import tzap

    for name, objective, most_time, most_memory in (("hwb10", "vertices", 3, 1), ("hwb12", "width", 1, None)):
        path = large_file(name)
        theirs = best_time(lambda file: tzap.optimize_qasm(file.read_text(), decompose_ccx=True), path, repeats=1)
        ours, stats = best_time(_compile_file, path, objective, repeats=1), _compile_file(path, objective).stats
        memory = peak_gigabytes(f"mbqc.compile(mbqc.load({str(path)!r}), {objective!r})")
        yield {
            "Task": f"`compile({name}, {objective!r})`",
            "Rotations": f"{stats.non_pauli:,}",
            "Edges": f"{stats.edges:,}",
            "Ours": seconds(ours),
            "tzap": seconds(theirs),
            "Ratio": f"{ours / theirs:.2f}",
            "Target": at_most(ours / theirs, most_time),
            "GB": f"{memory:.2f}",
            "Target in GB": at_most(memory, most_memory) if most_memory else "",
        }


@benchmark("Working with a large pattern", Question.PATTERN_TIME)
def after_compiling() -> Rows:
    """The pattern of `hwb10`, newly compiled for each call. The ratio is to the time that loading and compiling
    the file took just before. Both figures are medians of five calls."""
    path = large_file("hwb10")

    def time_and_ratio(call: Callable[[mbqc.Pattern], Any]) -> tuple[float, float]:
        pattern, compiling = timed(_compile_file, path)
        took = timed(call, pattern)[1]
        return took, took / compiling

    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "pattern.json")
        for task, call, most in (
            ("`stats`", lambda pattern: pattern.stats, 10),
            ("`emit` to Qiskit", mbqc.emit, 10),
            ("`rounds`", lambda pattern: pattern.rounds, None),
            ("`byproducts`", lambda pattern: pattern.byproducts, None),
            ("`save`", lambda pattern: pattern.save(saved), None),
            ("`load`", lambda _: mbqc.load(saved), None),
        ):
            took, ratio = np.median([time_and_ratio(call) for _ in range(5)], axis=0)
            yield {
                "Task": task,
                "Time": seconds(took),
                "Ratio": f"{ratio:.1f}",
                "Target": at_most(ratio, most) if most else "",
            }


@benchmark("Long circuits with the default limits", Question.PATTERN_TIME)
def long_circuits() -> Rows:
    """`compile` of `dtc_100`, and of Stim's rotated surface-code memory of distance 25. Memory is the peak of a whole
    new process (Linux only). Growth is since the row above."""
    path, previous = large_file("dtc_100"), None
    for name, rounds in (("`dtc_100`", 0), ("Memory, 25 rounds", 25), ("Memory, 250 rounds", 250)):
        if rounds:
            circuit = stim.Circuit.generated("surface_code:rotated_memory_z", distance=25, rounds=rounds)
            source = _MEMORY.format(rounds)
        else:
            circuit, source = mbqc.load(path), f"mbqc.load({str(path)!r})"
        took, memory = best_time(mbqc.compile, circuit, repeats=2), peak_gigabytes(f"mbqc.compile({source})")
        growth = (took / previous[0], memory / previous[1]) if previous else None
        yield {
            "Input": name,
            "Vertices": f"{len(mbqc.compile(circuit).graph.vertices):,}",
            "Time": seconds(took),
            "GB": f"{memory:.2f}",
            "Growth in time, memory": "{:.1f}, {:.1f}".format(*growth) if growth else "",
            "Target": at_most(max(growth), 12) if growth else at_most(memory, 2),
        }
        previous = (took, memory) if rounds else None
