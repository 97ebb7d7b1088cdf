"""The commands that run a pattern and fetch a result."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import mbqc_compile as mbqc
from mbqc_compile.cli import reporting
from mbqc_compile.cli.app import Backend, Corrections, DropNoise, File, Json, Seed, Shots, Tolerance, app
from mbqc_compile.model.angles import DEFAULT_TOLERANCE


@app.command()
def run(
    file: File,
    backend: Backend = "aer",
    shots: Shots = 1024,
    seed: Seed = None,
    corrections: Corrections = None,
    reuse: Annotated[bool | None, Option("--reuse/--no-reuse", help="By default, as suits the backend.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show the circuit, qubits and shots; send nothing.")] = False,
    job_file: Annotated[Path | None, Option(help="Where to save the job before waiting.")] = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    drop_noise: DropNoise = False,
    as_json: Json = False,
) -> None:
    """Run the file as a pattern, and print the source circuit's counts."""
    options: dict[str, Any] = {
        "corrections": corrections,
        "reuse": reuse,
        "tolerance": tolerance,
        "drop_noise": drop_noise,
    }
    result = mbqc.run(mbqc.load(file), backend, shots, seed, dry_run=dry_run, job_file=job_file, **options)
    if dry_run:
        reporting.print_dry_run(result, as_json)
    elif as_json:
        reporting.print_json(reporting.result_fields(result))
    else:
        reporting.print_result(result)


@app.command()
def result(file: Annotated[str, Argument(help="A job file that an earlier run saved.")], as_json: Json = False) -> None:
    """Fetch and decode a saved job."""
    results = mbqc.fetch(file)
    if as_json:
        fields = [reporting.result_fields(one) for one in results]
        reporting.print_json(fields[0] if len(fields) == 1 else fields)
        return
    for number, one in enumerate(results):
        print(f"circuit {number}\n" * (len(results) > 1), end="")
        reporting.print_result(one)
