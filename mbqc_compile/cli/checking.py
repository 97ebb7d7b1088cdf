"""The commands that verify and compare."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import mbqc_compile as mbqc
from mbqc_compile.cli import reporting
from mbqc_compile.cli.app import (
    Against,
    Backend,
    DropNoise,
    File,
    Json,
    Seed,
    Shots,
    Threshold,
    app,
    keep_input,
)


@app.command()
def verify(
    file: File,
    against: Against = None,
    backend: Backend = "aer",
    shots: Shots = 1024,
    seed: Seed = None,
    exact: Annotated[bool, Option("--exact", help="Check a Clifford pattern exactly, with no shots.")] = False,
    cluster: Annotated[bool, Option("--cluster", help="Test the cluster state, qubit by qubit.")] = False,
    threshold: Threshold = 0.5,
    drop_noise: DropNoise = False,
    as_json: Json = False,
) -> None:
    """Check a pattern against a circuit. The exit status is 1 if it fails."""
    source = mbqc.load(file)
    if cluster:
        pattern = source if isinstance(source, mbqc.Pattern) else mbqc.compile(source, drop_noise=drop_noise)
        report: Any = mbqc.check_cluster(pattern, backend, shots, seed=seed)
        passed = min(row.stabilizer for row in report.qubits) > threshold
    else:
        options: dict[str, Any] = {"seed": seed, "threshold": threshold, "drop_noise": drop_noise}
        report = mbqc.verify(source, None if exact else backend, shots, against and mbqc.load(against), **options)
        passed = report.passed
    if as_json:
        reporting.print_json(asdict(report))
    else:
        print(report)
    raise typer.Exit(not passed)


@app.command()
def compare(
    file: File,
    backend: Annotated[
        list[str] | None, Option("--backend", "-b", help="Repeat for several; default aer, cirq, stim.")
    ] = None,
    shots: Shots = 256,
    seed: Seed = None,
    against: Against = None,
    plot: Annotated[Path | None, Option("--plot", "-o", help="Write a chart, as PNG, SVG or PDF.")] = None,
    threshold: Threshold = 0.5,
    drop_noise: DropNoise = False,
    as_json: Json = False,
) -> None:
    """Run every form of the file on every backend. The exit status is 1 on disagreement."""
    keep_input(file, plot)
    source, reference = mbqc.load(file), against and mbqc.load(against)
    names = [name for listed in backend for name in listed.split(",")] if backend else None
    with reporting.progress_bar() as progress:
        options: dict[str, Any] = {"threshold": threshold, "drop_noise": drop_noise, "progress": progress}
        comparison = mbqc.compare(source, names, shots, seed, against=reference, **options)
    print(comparison.to_json() if as_json else comparison)
    if plot is not None:
        comparison.plot(plot)
    raise typer.Exit(not comparison.passed)
