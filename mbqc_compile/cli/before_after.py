"""The table that `optimize` prints. Both sides are expanded to CX gates and rotations, on the same device."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.sdks import sdk_of
from mbqc_compile.synthesis.regions.predicting import loss_of_gates


class Figure(NamedTuple):
    """A row of the table, and a key of the JSON. With a chip, wire q of the measured circuit is its qubit q.

    `measure` gives None where the figure does not apply.
    """

    key: str
    label: str
    measure: Callable[[Circuit, Chip | None], float | None]
    style: str = ",d"


def _rotations(circuit: Circuit, _: Chip | None) -> int:
    return sum(rotation.angle.quarter_turns is None for rotation in circuit.rotations)


def _clean_shot(circuit: Circuit, chip: Chip | None) -> float | None:
    if chip is None or not chip.is_calibrated:
        return None
    measured = np.array(sorted({slot for slot in circuit.readout.sources if 0 <= slot < circuit.outputs}), int)
    rows = gates.join([circuit.gates, gates.layer(gates.MEASURE, measured)])
    return math.exp(-loss_of_gates(rows[rows[:, 1:3].max(axis=1) < chip.size], chip))


FIGURES = (
    Figure("two_qubit_gates", "two-qubit gates", lambda circuit, _: gates.two_qudit_count(circuit.gates)),
    Figure("two_qubit_depth", "two-qubit depth", lambda circuit, _: gates.two_qudit_depth(circuit.gates)),
    Figure("rotations", "non-Clifford rotations", _rotations),
    Figure("clean_shot", "chance of a clean shot", _clean_shot, ".3g"),
)


def _figures(circuit: Circuit, chip: Chip | None) -> dict[str, float]:
    return {figure.key: value for figure in FIGURES if (value := figure.measure(circuit, chip)) is not None}


def _as_written(circuit: Any) -> dict[str, float]:
    """These count a user's gate as one, so they are in the JSON only."""
    if sdk_of(circuit) == "qiskit":
        return {"operations": circuit.size(), "depth": circuit.depth()}
    return {"operations": sum(map(len, circuit)), "depth": len(circuit)} if sdk_of(circuit) == "cirq" else {}


def _change(before: float, after: float) -> str:
    if before == after or not before:
        return "0%" if before == after else "new"
    share = after / before - 1
    return f"{share:+.1%}" if abs(share) < 0.01 or -1 < share < -0.99 else f"{share:+.0%}"


@dataclass
class BeforeAndAfter:
    """`columns` is the JSON. The table shows "before_on_device" in place of "before", if there is one."""

    columns: dict[str, dict[str, float]]
    remark: str = ""

    def __str__(self) -> str:
        before, after = self.columns.get("before_on_device", self.columns["before"]), self.columns["after"]
        rows = [
            (label, format(before[key], style), format(after[key], style), _change(before[key], after[key]))
            for key, label, _, style in FIGURES
            if key in before and key in after
        ]
        rows = [("", "before", "after", "change"), *rows] if rows else []
        widths = [max(map(len, column)) for column in zip(*rows)]
        lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
        return "\n".join(lines + [self.remark] * bool(self.remark))


def before_and_after(source: Any, result: Any, chip: Chip | None, seed: int) -> BeforeAndAfter:
    columns = {"before": _as_written(source), "after": _as_written(result)}
    try:
        before = read_unmerged(source, drop_noise=True)
        columns["before"] |= _figures(before, None)
        after = read_unmerged(result, drop_noise=True)
    except MBQCError as error:
        return BeforeAndAfter(columns, f"The gates were not counted. {error}")
    if chip is None:
        columns["after"] |= _figures(after, None)
        return BeforeAndAfter(columns)
    from mbqc_compile.cli.plain_routing import on_sites, routed, sites_of

    columns["after"] |= _figures(on_sites(after, sites_of(result, chip) or range(after.outputs), chip), chip)
    on_device = routed(before, sites_of(source, chip), chip, seed)
    if on_device is None:
        return BeforeAndAfter(columns, f"Before is the source with no routing: Qiskit finds none on {chip.name}.")
    columns["before_on_device"] = _figures(on_device, chip)
    if not (swaps := len(on_device.gates) - len(before.gates)):
        return BeforeAndAfter(columns, f"Before is the source on {chip.name}, where it needs no SWAP.")
    added = f"{swaps:,} SWAP{'s' * (swaps > 1)} of three gates"
    return BeforeAndAfter(columns, f"Before is the source on {chip.name}, with {added} from Qiskit's routing.")
