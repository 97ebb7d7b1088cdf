"""The commands and their options."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import mbqc_compile as mbqc
from mbqc_compile.cli import reporting
from mbqc_compile.cli.formats import format_of, write_circuit
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.support.errors import MBQCError, check_choice

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, no_args_is_help=True, rich_markup_mode=None)

File = Annotated[str, Argument(help="OpenQASM, QPY, Stim, Cirq JSON or a saved pattern; - for standard input.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Output = Annotated[Path | None, Option("--output", "-o", help="The file to write; its name gives the format.")]
Format = Annotated[str | None, Option("--format", help="pattern, qasm3, qasm2, qpy, stim or cirq.")]
Layout = Annotated[str, Option(help="The lattice: auto, direct or compact.")]
Objective = Annotated[str, Option(help="What the pattern keeps small: vertices, edges or width.")]
Inputs = Annotated[str, Option(help="open, or zero to fix the inputs in |0>.")]
Tolerance = Annotated[float, Option(help="An angle this near to a multiple of pi/4 is that multiple.")]
DropNoise = Annotated[bool, Option("--drop-noise", help="Leave out noise channels instead of refusing them.")]
Backend = Annotated[
    str, Option("--backend", "-b", help="aer, cirq, stim, ibm:NAME, google:NAME, ionq:NAME, braket:NAME.")
]
Shots = Annotated[int, Option(help="The number of shots.")]
Seed = Annotated[int | None, Option(help="Makes a simulation repeatable.")]
Against = Annotated[str | None, Option(help="The circuit that the file should equal.")]
Threshold = Annotated[float, Option(help="The score that a noisy backend must exceed.")]
Corrections = Annotated[str | None, Option(help="feedforward or postprocess.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(mbqc.__version__)
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Compile quantum circuits to one-way (measurement-based) patterns."""
    reporting.announce_kernel_compilation()


def _stages(file: str, layout: str, objective: str, effort: int = 1, **options: Any) -> Any:
    from mbqc_compile.cli.stages import Stages

    return Stages(mbqc.load(file), layout, objective, options, effort)


def _keep_input(file: str, output: Path | None) -> None:
    if output is not None and output.exists() and Path(file).exists() and output.samefile(file):
        raise MBQCError(f"{output} is the input file. Choose another output.")


@app.command("compile")
def compile_file(
    file: File,
    output: Output = None,
    stage: Annotated[str, Option(help="What -o writes: lattice, pattern or circuit.")] = "pattern",
    file_format: Format = None,
    layout: Layout = "auto",
    objective: Objective = "vertices",
    inputs: Inputs = "open",
    corrections: Corrections = "feedforward",
    reuse: Annotated[bool, Option("--reuse", help="Reset measured qubits and use them again.")] = False,
    effort: Annotated[int, Option(help="For the reduced circuit: 0, 1 or 2.")] = 1,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    drop_noise: DropNoise = False,
    as_json: Json = False,
) -> None:
    """Print the size of each stage, and write one with -o."""
    _keep_input(file, output)
    check_choice("stage", stage, ("lattice", "pattern", "circuit"))
    stages = _stages(file, layout, objective, effort, inputs=inputs, tolerance=tolerance, drop_noise=drop_noise)
    sizes = stages.sizes()
    if output is not None:
        stages.write(stage, output, file_format, corrections, reuse)
    (reporting.print_json if as_json else reporting.print_sizes)(sizes)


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
    _keep_input(file, plot)
    source, reference = mbqc.load(file), against and mbqc.load(against)
    names = [name for listed in backend for name in listed.split(",")] if backend else None
    with reporting.progress_bar() as progress:
        options: dict[str, Any] = {"threshold": threshold, "drop_noise": drop_noise, "progress": progress}
        comparison = mbqc.compare(source, names, shots, seed, against=reference, **options)
    print(comparison.to_json() if as_json else comparison)
    if plot is not None:
        comparison.plot(plot)
    raise typer.Exit(not comparison.passed)


@app.command()
def draw(
    file: File,
    output: Annotated[Path, Option("--output", "-o", help="A PNG, SVG or PDF file.")],
    stage: Annotated[
        str | None,
        Option(help="lattice, pattern, both or steps; by default both, or a saved pattern as it is."),
    ] = None,
    layout: Layout = "auto",
    objective: Objective = "vertices",
    inputs: Inputs = "open",
    drop_noise: DropNoise = False,
) -> None:
    """Draw the lattice, the reduced graph, or the steps from one to the other."""
    _keep_input(file, output)
    check_choice("stage", stage or "both", ("lattice", "pattern", "both", "steps"))
    stages = _stages(file, layout, objective, inputs=inputs, tolerance=DEFAULT_TOLERANCE, drop_noise=drop_noise)
    if stage == "steps":
        subject: Any = mbqc.reduction_steps(stages.source if stages.is_pattern else stages.lattice)
    elif stage is None and stages.is_pattern:
        subject = stages.source
    else:
        subject = [stages.lattice, stages.pattern] if stage in (None, "both") else getattr(stages, stage)
    mbqc.draw(subject, output)


@app.command()
def code(
    file: Annotated[str, Argument(help="One stabilizer a line: a Pauli string or a row (x|z); - for standard input.")],
    output: Output = None,
    stage: Annotated[str, Option(help="What -o writes: pattern, lattice, circuit or decoder.")] = "pattern",
    file_format: Format = None,
    dimension: Annotated[int, Option("--dimension", "-d", help="The prime dimension of a qudit.")] = 2,
    distance: Annotated[bool, Option("--distance", help="Search for the exact distance.")] = False,
    as_json: Json = False,
) -> None:
    """Turn a list of stabilizers into a graph code, and write its encoder with -o."""
    from mbqc_compile.codes.stabilizer_file import read_stabilizer_file

    _keep_input(file, output)
    check_choice("stage", stage, ("pattern", "lattice", "circuit", "decoder"))
    found = mbqc.GraphCode.from_stabilizers(read_stabilizer_file(file), dimension)
    encoder = mbqc.to_lattice(found.encoder()) if stage == "lattice" else found.encoder()
    sizes = {
        "n": found.n,
        "k": found.k,
        "dimension": found.d,
        **({"distance": found.distance()} if distance else {}),
    }
    if output is not None:
        name = format_of(output, file_format)
        if stage in ("circuit", "decoder"):
            write_circuit(
                output,
                name.replace("pattern", "cirq"),
                found.decoder if stage == "decoder" else found.encoding_circuit,
            )
        elif name == "pattern":
            encoder.save(output)
        else:
            write_circuit(output, name, lambda target: mbqc.emit(encoder, target).circuit)
    logicals = {"x": " ".join(map(str, found.logical_x)), "z": " ".join(map(str, found.logical_z))}
    if as_json:
        operators = {name: list(map(str, getattr(found, name))) for name in ("stabilizers", "logical_x", "logical_z")}
        reporting.print_json({**sizes, **operators, "encoder": asdict(encoder.stats)})
    else:
        reporting.print_sizes({"code": sizes, "logical": logicals, "encoder": asdict(encoder.stats)})
