"""The command that makes a circuit smaller."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import mbqc_compile as mbqc
from mbqc_compile.cli import reporting
from mbqc_compile.cli.app import Bind, File, Format, Json, Output, Tolerance, app
from mbqc_compile.cli.binding import opened_files
from mbqc_compile.cli.formats import SDKS, format_of, mention_version, write_circuit
from mbqc_compile.cli.source_wires import warn_of_new_pairs
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.progress import report
from mbqc_compile.support.sdks import sdk_of


def _output_format(output: Path, named: str | None, sdk: str) -> str:
    own = [name for name, owner in SDKS.items() if owner == sdk]
    if (name := format_of(output, named)) not in own:
        raise MBQCError(
            f"A {sdk.capitalize()} circuit stays one, so it cannot be written as {name}. "
            f"Write it as {' or '.join(own)}."
        )
    return name


@app.command("optimize")
def optimize_file(
    file: File,
    output: Output = None,
    device: Annotated[str | None, Option(help="Use only the couplers of a device, such as ibm:fake_torino.")] = None,
    effort: Annotated[int, Option(help="0, 1, or 2 for a wider search.")] = 1,
    cost: Annotated[
        str | None,
        Option(
            help="What to lower: count or depth of two-qubit gates, error, or t for rotations. The default is error "
            "on a calibrated device, and otherwise count."
        ),
    ] = None,
    permute: Annotated[bool, Option("--permute", help="Let qubits end on other wires, which saves gates.")] = False,
    seed: Annotated[int, Option(help="Breaks ties in the search.")] = 0,
    file_format: Format = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    as_json: Json = False,
    bind: Bind = None,
    inputs: Annotated[str, Option(help="any, or zero: keep only the state or the results that |0...0> gives.")] = "any",
) -> None:
    """Make a circuit smaller, print its counts and depth before and after, and write it with -o."""
    from mbqc_compile.cli.before_after import before_and_after
    from mbqc_compile.running.registry import chip_of

    (read,) = opened_files(bind, file, output=output)
    source = read.content
    if (sdk := sdk_of(source)) is None:
        source, sdk = mbqc.extract(source, "qiskit", effort=0), "qiskit"
    name = None if output is None else _output_format(output, file_format, sdk)
    chip = None if device is None else chip_of(device)
    cost = cost or ("error" if chip is not None and chip.is_calibrated else "count")
    options: dict[str, Any] = {"effort": effort, "cost": cost, "seed": seed, "tolerance": tolerance, "device": chip}
    options["inputs"] = inputs
    result = mbqc.optimize(source, permute=permute, rotations=True, **options)
    if output is not None and name is not None:
        write_circuit(output, name, lambda _: result, read, has_its_wires=True)
        mention_version(read, output, file_format)
        if chip is None:
            warn_of_new_pairs(source, result)
    report(0, 0, "Counting")
    table = before_and_after(source, result, chip, seed)
    wires = {"start": mbqc.output_permutation(result, start=True)} if device else {}
    wires |= {"end": mbqc.output_permutation(result)} if device or permute else {}
    if as_json:
        return reporting.print_json(table.columns | wires)
    print(table)
    for moment, on in wires.items():
        print(f"The qubits {moment} on wires {' '.join(map(str, on))}.")
