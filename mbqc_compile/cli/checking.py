"""The commands that verify, compare, and fetch a saved job."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import mbqc_compile as mbqc
from mbqc_compile.cli import reporting
from mbqc_compile.cli.app import (
    Against,
    Bind,
    DropNoise,
    File,
    Json,
    Seed,
    Shots,
    Threshold,
    app,
    keep_input,
)
from mbqc_compile.cli.binding import opened
from mbqc_compile.support.errors import MBQCError

Noise = Annotated[str | None, Option(help="A device whose noise Stim takes on, such as ibm:fake_pittsburgh.")]
Plot = Annotated[Path | None, Option("--plot", "-o", help="Write a chart, as PNG, SVG or PDF.")]


@app.command()
def verify(
    file: Annotated[
        str | None, Argument(help="A circuit or a saved pattern. With --cluster it may be left out.")
    ] = None,
    against: Against = None,
    backend: Annotated[
        str | None, Option("--backend", "-b", help="As in run. Default: aer, or stim with --noise.")
    ] = None,
    shots: Shots = 1024,
    seed: Seed = None,
    exact: Annotated[bool, Option("--exact", help="Prove or refute that the maps are equal, with no shots.")] = False,
    cluster: Annotated[
        bool, Option("--cluster", help="Test the cluster state qubit by qubit; with no file, the whole device's.")
    ] = False,
    threshold: Threshold = 0.5,
    drop_noise: DropNoise = False,
    as_json: Json = False,
    noise: Noise = None,
    settings: Annotated[int, Option(help="The most circuits to send.")] = 32,
    tolerance: Annotated[
        float | None, Option(help="The distance that counts as equal. Default: 1e-8, or 1e-3 if transpiled.")
    ] = None,
    inputs: Annotated[str, Option(help="any, or zero to compare from |0...0> alone.")] = "any",
    dry_run: Annotated[bool, Option("--dry-run", help="Count the jobs and shots; send nothing.")] = False,
    job_file: Annotated[Path | None, Option(help="Where to save the jobs, for the result command.")] = None,
    plot: Plot = None,
    bind: Bind = None,
) -> None:
    """Check a pattern against a circuit, or a device's cluster state. The exit status is 1 unless it passes."""
    if cluster and (exact or dry_run or against or job_file):
        raise MBQCError("--cluster takes no --exact, --dry-run, --against or --job-file.")
    if not cluster and (file is None or plot is not None):
        raise MBQCError("Give the file to check. Only --cluster needs none, and only --cluster has a --plot.")
    if file is not None:
        keep_input(file, plot)
    source, reference = opened(bind, file, against)
    backend = backend or ("aer" if noise is None else "stim")
    if cluster:
        if source is not None and not isinstance(source, mbqc.Pattern):
            source = mbqc.compile(source, drop_noise=drop_noise)
        report: Any = mbqc.check_cluster(source, backend, shots, seed=seed, noise=noise)
        passed = min(row.stabilizer for row in report.qubits) > threshold
    else:
        options: dict[str, Any] = {"seed": seed, "noise": noise, "threshold": threshold, "drop_noise": drop_noise}
        options |= {"settings": settings, "tolerance": tolerance, "inputs": inputs}
        options |= {"dry_run": dry_run, "job_file": job_file}
        report = mbqc.verify(source, None if exact else backend, shots, reference, **options)
        passed = report.passed or report.method == "dry run"
    if as_json:
        reporting.print_json(asdict(report))
    else:
        print(report)
    if plot is not None:
        report.plot(plot)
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
    plot: Plot = None,
    threshold: Threshold = 0.5,
    drop_noise: DropNoise = False,
    as_json: Json = False,
    noise: Noise = None,
    bind: Bind = None,
) -> None:
    """Run every form of the file on every backend. The exit status is 1 if one disagrees or a job fails."""
    keep_input(file, plot)
    source, reference = opened(bind, file, against)
    names = [name for listed in backend for name in listed.split(",")] if backend else None
    options: dict[str, Any] = {"threshold": threshold, "drop_noise": drop_noise, "noise": noise}
    comparison = mbqc.compare(source, names, shots, seed, against=reference, **options)
    print(comparison.to_json() if as_json else comparison)
    if plot is not None:
        comparison.plot(plot)
    raise typer.Exit(not comparison.passed)


@app.command()
def result(
    file: Annotated[str, Argument(help="A job file that run, verify or compare saved.")],
    as_json: Json = False,
    backend: Annotated[
        str | None, Option("--backend", "-b", help="Replaces the file's; for any provider, qiskit:MODULE.CLASS:NAME.")
    ] = None,
) -> None:
    """Fetch and decode a saved job. For one of verify, give the verdict; the exit status is 1 unless it passes."""
    results = mbqc.fetch(file, backend)
    fields = [reporting.result_fields(one) for one in results]
    if (verification := results.verification) is not None:
        if as_json:
            reporting.print_json({**asdict(verification), "results": fields})
        else:
            print(verification)
        raise typer.Exit(not verification.passed)
    if as_json:
        reporting.print_json(fields[0] if len(fields) == 1 else fields)
        return
    for number, one in enumerate(results):
        print(f"circuit {number}\n" * (len(results) > 1), end="")
        reporting.print_result(one)
