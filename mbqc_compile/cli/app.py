"""The application, and the options that its commands share."""

import os
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import mbqc_compile as mbqc
from mbqc_compile.support.errors import MBQCError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, no_args_is_help=True, rich_markup_mode=None)

File = Annotated[str, Argument(help="OpenQASM, QPY, Stim, Cirq JSON or a saved pattern; - for standard input.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Output = Annotated[Path | None, Option("--output", "-o", help="The file to write; its name gives the format.")]
Format = Annotated[str | None, Option("--format", help="pattern, qasm3, qasm2, qpy, stim or cirq.")]
Layout = Annotated[str, Option(help="The lattice: auto, direct or compact.")]
Objective = Annotated[
    str, Option(help="What the pattern keeps small: vertices, edges, width or non_pauli; or foliated, for codes.")
]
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
Bind = Annotated[
    list[str] | None, Option(metavar="NAME=VALUE", help="Give a parameter a value, such as theta=0.3 or phi=pi/4.")
]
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


def is_same_file(file: str | Path, output: Path | None) -> bool:
    """Under any name: links lead to one file too."""
    return output is not None and os.path.exists(output) and os.path.exists(file) and output.samefile(file)


def keep_input(file: str, output: Path | None) -> None:
    if is_same_file(file, output):
        raise MBQCError(f"{output} is the input file. Choose another output.")
