"""The command that makes a circuit smaller."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import mbqc_compile as mbqc
from mbqc_compile.cli import reporting
from mbqc_compile.cli.app import Bind, File, Format, Json, Output, Tolerance, app, keep_input
from mbqc_compile.cli.binding import opened
from mbqc_compile.cli.formats import format_of, write_circuit
from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.sdks import sdk_of

_FORMATS = {"qiskit": ("qasm3", "qasm2", "qpy"), "cirq": ("cirq",), "stim": ("stim",)}


def _sizes(circuit: Any) -> dict[str, int]:
    """The circuit as it is written, and then as CX gates and rotations if it has a fixed number of those."""
    from mbqc_compile.algebra import gates
    from mbqc_compile.frontend.reading import read_unmerged

    sizes = {}
    if sdk_of(circuit) == "qiskit":
        sizes = {"operations": circuit.size(), "depth": circuit.depth()}
    elif sdk_of(circuit) == "cirq":
        sizes = {"operations": sum(map(len, circuit)), "depth": len(circuit)}
    with suppress(MBQCError):
        expanded = read_unmerged(circuit, drop_noise=True)
        sizes["two_qubit_gates"] = gates.two_qudit_count(expanded.gates)
        sizes["two_qubit_depth"] = gates.two_qudit_depth(expanded.gates)
        sizes["rotations"] = sum(rotation.angle.quarter_turns is None for rotation in expanded.rotations)
    return sizes


def _as_qasm3(circuit: Any, wires: dict[str, list[int]]) -> str:
    """Qiskit's exporter drops global phases and the layout, so those are added."""
    from qiskit import qasm3

    bare = circuit.copy()
    bare._layout = None
    try:
        lines = [qasm3.dumps(bare).rstrip()]
    except qasm3.QASM3ExporterError as error:
        raise MBQCError(f"OpenQASM 3 cannot hold this circuit ({error.message}). Write a .qpy file.") from None
    # The exporter writes sxdg as s·h·s, which is exp(iπ/4) times as much.
    phase = circuit.global_phase - math.pi / 4 * circuit.count_ops().get("sxdg", 0)
    if isinstance(phase, float) and (phase := math.remainder(phase, 2 * math.pi)):
        lines.append(f"gphase({phase!r});")
    return "\n".join([*lines, *(f"// The source's qubits {name} on wires {on}." for name, on in wires.items())])


def _output_format(output: Path, named: str | None, sdk: str) -> str:
    if (name := format_of(output, named)) not in _FORMATS[sdk]:
        raise MBQCError(
            f"A {sdk.capitalize()} circuit stays one, so it cannot be written as {name}. "
            f"Write it as {' or '.join(_FORMATS[sdk])}."
        )
    return name


@app.command("optimize")
def optimize_file(
    file: File,
    output: Output = None,
    device: Annotated[str | None, Option(help="Use only the couplers of a device, such as ibm:fake_torino.")] = None,
    effort: Annotated[int, Option(help="0, 1, or 2 for a wider search.")] = 1,
    cost: Annotated[
        str, Option(help="What to lower: count or depth of two-qubit gates, or t for rotations.")
    ] = "count",
    permute: Annotated[bool, Option("--permute", help="Let qubits end on other wires, which saves gates.")] = False,
    seed: Annotated[int, Option(help="Breaks ties in the search.")] = 0,
    file_format: Format = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    as_json: Json = False,
    bind: Bind = None,
) -> None:
    """Make a circuit smaller, print its counts and depth before and after, and write it with -o."""
    keep_input(file, output)
    (source,) = opened(bind, file)
    if (sdk := sdk_of(source)) is None:
        source, sdk = mbqc.extract(source, "qiskit", effort=0), "qiskit"
    name = None if output is None else _output_format(output, file_format, sdk)
    options: dict[str, Any] = {"effort": effort, "cost": cost, "seed": seed, "tolerance": tolerance}
    result = mbqc.optimize(source, permute=permute, rotations=True, device=device, **options)
    wires = {"start": mbqc.output_permutation(result, start=True)} if device else {}
    wires |= {"end": mbqc.output_permutation(result)} if device or permute else {}
    if output is not None and name is not None:
        write_circuit(output, name, lambda target: _as_qasm3(result, wires) if target == "qasm3" else result)
    sizes = {"before": _sizes(source), "after": _sizes(result)}
    if as_json:
        return reporting.print_json(sizes | wires)
    reporting.print_sizes(sizes)
    for moment, on in wires.items():
        print(f"{moment:<9}qubits on wires {' '.join(map(str, on))}")
