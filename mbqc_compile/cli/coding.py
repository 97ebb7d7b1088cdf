"""The command for stabilizer codes."""

from dataclasses import asdict
from typing import Annotated

from typer import Argument, Option

import mbqc_compile as mbqc
from mbqc_compile.cli import reporting
from mbqc_compile.cli.app import (
    Format,
    Json,
    Output,
    app,
    keep_input,
)
from mbqc_compile.cli.formats import format_of, write_circuit
from mbqc_compile.support.errors import check_choice


@app.command()
def code(
    file: Annotated[str, Argument(help="Pauli strings, or a check matrix (x|z); - for standard input.")],
    output: Output = None,
    stage: Annotated[str, Option(help="What -o writes: pattern, lattice, circuit or decoder.")] = "pattern",
    file_format: Format = None,
    dimension: Annotated[int, Option("--dimension", "-d", help="The prime dimension of a qudit.")] = 2,
    distance: Annotated[bool, Option("--distance", help="Search for the exact distance.")] = False,
    as_json: Json = False,
    z_checks: Annotated[str | None, Option(help="The file of Hz, for a CSS code whose Hx is in FILE.")] = None,
) -> None:
    """Turn a list of stabilizers into a graph code, and write its encoder with -o."""
    from mbqc_compile.codes.stabilizer_file import read_stabilizer_file

    for source in filter(None, (file, z_checks)):
        keep_input(source, output)
    check_choice("stage", stage, ("pattern", "lattice", "circuit", "decoder"))
    found = mbqc.GraphCode.from_stabilizers(read_stabilizer_file(file, dimension, z_checks), dimension)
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
