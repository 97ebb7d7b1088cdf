"""The command for stabilizer codes."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Annotated, Any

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
from mbqc_compile.support.errors import MBQCError, check_choice

_STATES = ("zero", "plus")


@app.command()
def code(
    file: Annotated[str, Argument(help="Pauli strings, or a check matrix (x|z); - for standard input.")],
    output: Output = None,
    stage: Annotated[
        str,
        Option(
            help="What -o writes: the encoder as a pattern, lattice or circuit; the decoder; or a circuit for the "
            "logical state zero or plus. None is fault-tolerant."
        ),
    ] = "pattern",
    file_format: Format = None,
    dimension: Annotated[int, Option("--dimension", "-d", help="The prime dimension of a qudit.")] = 2,
    distance: Annotated[bool, Option("--distance", help="Search for the exact distance.")] = False,
    as_json: Json = False,
    z_checks: Annotated[str | None, Option(help="The file of Hz, for a CSS code whose Hx is in FILE.")] = None,
    device: Annotated[str | None, Option(help="Prepare zero or plus on a device, such as ibm:fake_torino.")] = None,
) -> None:
    """Turn a list of stabilizers into a graph code, and write its encoder or a logical state with -o."""
    from mbqc_compile.codes.stabilizer_file import read_stabilizer_file

    for source in filter(None, (file, z_checks)):
        keep_input(source, output)
    check_choice("stage", stage, ("pattern", "lattice", "circuit", "decoder", *_STATES))
    if device is not None and stage not in _STATES:
        raise MBQCError(f"--device places a logical state, not the {stage}. Add --stage zero or --stage plus.")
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
        builders: dict[str, Callable[[Any], Any]] = {"circuit": found.encoding_circuit, "decoder": found.decoder}
        builders |= {state: partial(found.state_circuit, state=state, device=device) for state in _STATES}
        if stage in builders:
            write_circuit(output, name.replace("pattern", "cirq"), builders[stage])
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
