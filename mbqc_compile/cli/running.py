"""The command that runs a pattern."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import mbqc_compile as mbqc
from mbqc_compile.cli import reporting
from mbqc_compile.cli.app import Backend, Bind, Corrections, DropNoise, File, Json, Seed, Shots, Tolerance, app
from mbqc_compile.cli.binding import opened
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.support.sdks import sdk_of

if TYPE_CHECKING:
    from mbqc_compile.running.result import Result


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
    noise: Annotated[str | None, Option(help="A device whose graph and noise stim or aer takes on.")] = None,
    bind: Bind = None,
) -> None:
    """Run the file as a pattern, and print the source circuit's counts."""
    (source,) = opened(bind, file)
    options: dict[str, Any] = {"corrections": corrections, "reuse": reuse, "noise": noise, "job_file": job_file}
    result = mbqc.run(
        source, backend, shots, seed, dry_run=dry_run, tolerance=tolerance, drop_noise=drop_noise, **options
    )
    form = {"form": result.form, "predicted_error": result.predicted_error}
    if dry_run:
        _print_dry_run(result, form, as_json)
    elif as_json:
        reporting.print_json({**reporting.result_fields(result), **form})
    else:
        reporting.print_result(result)
        if result.form != "pattern":
            error = "" if result.predicted_error is None else f", predicted error {result.predicted_error:.3g}"
            print(f"form: {result.form}, on {len(result.qubits)} qubits{error}", file=sys.stderr)


def _print_dry_run(result: "Result", form: dict[str, Any], as_json: bool) -> None:
    if sdk_of(result.circuit) == "qiskit":
        from qiskit import qasm3
        from qiskit.circuit.classical import types

        quick = qasm3.DefcalInstruction("measure_2", parameters=0, qubits=1, return_type=types.Bool())
        text = qasm3.dumps(result.circuit, implicit_defcals={quick.name: quick})
    else:
        text = str(result.circuit)
    fields = {name: getattr(result, name) for name in ("backend", "shots", "corrections", "reuse", "qubits")} | form
    if as_json:
        reporting.print_json({**fields, "circuit": text})
    else:
        print(text, *(f"{name}: {value}" for name, value in fields.items()), "Nothing was sent.", sep="\n")
