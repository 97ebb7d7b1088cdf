"""The commands that compile and draw."""

from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

import mbqc_compile as mbqc
from mbqc_compile.cli import reporting
from mbqc_compile.cli.app import (
    Bind,
    Corrections,
    DropNoise,
    File,
    Format,
    Inputs,
    Json,
    Layout,
    Objective,
    Output,
    Tolerance,
    app,
)
from mbqc_compile.cli.binding import opened_files
from mbqc_compile.cli.formats import format_of, mention_version
from mbqc_compile.frontend.source_file import SourceFile
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.support.errors import MBQCError, check_choice


def _stages(context: Context, file: SourceFile, layout: Any, objective: Any, effort: int = 1, **options: Any) -> Any:
    from mbqc_compile.cli.stages import Stages

    # A saved foliated pattern stays as it is, unless another objective is asked for.
    is_default = getattr(context.get_parameter_source("objective"), "name", None) == "DEFAULT"
    if is_default and isinstance(file.content, mbqc.Pattern) and file.content._scheme.foliation is not None:
        objective = "foliated"
    return Stages(file, layout, objective, options, effort)


@app.command("compile")
def compile_file(
    context: Context,
    file: File,
    output: Output = None,
    stage: Annotated[str, Option(help="What -o writes: lattice, pattern, circuit or pauli_products.")] = "pattern",
    file_format: Format = None,
    layout: Layout = "auto",
    objective: Objective = "vertices",
    inputs: Inputs = "open",
    corrections: Corrections = "feedforward",
    reuse: Annotated[bool, Option("--reuse", help="Reset measured qubits and use them again.")] = False,
    noise: Annotated[float | None, Option(help="For a Stim file: the error of each gate and measurement.")] = None,
    effort: Annotated[int, Option(help="For the reduced circuit: 0, 1 or 2.")] = 1,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    drop_noise: DropNoise = False,
    as_json: Json = False,
    bind: Bind = None,
) -> None:
    """Print the size of each stage, and write one with -o."""
    check_choice("stage", stage, ("lattice", "pattern", "circuit", "pauli_products"))
    if noise is not None and (
        output is None or stage not in ("lattice", "pattern") or format_of(output, file_format) != "stim"
    ):
        raise MBQCError("--noise is for a pattern that is written as a Stim circuit. Add -o FILE.stim.")
    (read,) = opened_files(bind, file, output=output)
    stages = _stages(
        context, read, layout, objective, effort, inputs=inputs, tolerance=tolerance, drop_noise=drop_noise
    )
    sizes = stages.sizes()
    if output is not None:
        stages.write(stage, output, file_format, corrections, reuse, noise)
        mention_version(read, output, file_format)
    (reporting.print_json if as_json else reporting.print_sizes)(sizes)


@app.command()
def draw(
    context: Context,
    file: File,
    output: Annotated[Path, Option("--output", "-o", help="A PNG, SVG or PDF file.")],
    stage: Annotated[
        str | None,
        Option(help="lattice, pattern, both or steps; by default both, or a saved or foliated pattern alone."),
    ] = None,
    layout: Layout = "auto",
    objective: Objective = "vertices",
    inputs: Inputs = "open",
    drop_noise: DropNoise = False,
    bind: Bind = None,
    flow: Annotated[bool, Option("--flow", help="Draw the arrows of a flow, with its layers as columns.")] = False,
) -> None:
    """Draw the lattice, the reduced graph, or the steps from one to the other."""
    check_choice("stage", stage or "both", ("lattice", "pattern", "both", "steps"))
    (read,) = opened_files(bind, file, output=output)
    stages = _stages(
        context, read, layout, objective, inputs=inputs, tolerance=DEFAULT_TOLERANCE, drop_noise=drop_noise
    )
    if stage == "steps":
        subject: Any = mbqc.reduction_steps(stages.source if stages.is_pattern else stages.lattice)
    elif stage is None and stages.is_pattern:
        subject = stages.source
    elif stage is None and objective == "foliated":
        subject = stages.pattern
    else:
        subject = [stages.lattice, stages.pattern] if stage in (None, "both") else getattr(stages, stage)
    mbqc.draw(subject, output, flow=flow)
