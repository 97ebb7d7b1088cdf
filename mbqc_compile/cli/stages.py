"""The stages of one input file, each built when it is first asked for."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import mbqc_compile as mbqc
from mbqc_compile.algebra import gates
from mbqc_compile.cli.formats import format_of, write_circuit
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.layout.direct import DirectLayout
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.extraction import reduced_circuit
from mbqc_compile.pipeline.stages import Layout, Objective, lattice_of, lay_out
from mbqc_compile.support.errors import LimitError, MBQCError, check_choice
from mbqc_compile.support.progress import report

STAGES = ("lattice", "pattern", "circuit")
# Above this the reduced circuit takes long to find, so it is built only to be written.
_MOST_ROTATIONS_TO_SIZE = 500


def _circuit_sizes(circuit: Circuit) -> dict[str, int]:
    return {
        "qubits": circuit.wires,
        "gates": len(circuit.gates),
        "two_qubit_gates": gates.two_qudit_count(circuit.gates),
    }


@dataclass
class Stages:
    source: Any
    layout: Layout
    objective: Objective
    options: dict[str, Any]
    effort: int = 1

    @property
    def is_pattern(self) -> bool:
        return isinstance(self.source, mbqc.Pattern)

    @cached_property
    def _layout(self) -> DirectLayout | Scheme:
        if self.is_pattern and self.source.shape and self.layout == "auto" and self.options["inputs"] == "open":
            return self.source._scheme
        report(0, 0, "Laying out")
        return lay_out(self.source, self.layout, **self.options)

    @cached_property
    def lattice(self) -> Pattern:
        return lattice_of(self._layout)

    @cached_property
    def pattern(self) -> Pattern:
        report(0, 0, "Compiling")
        return mbqc.compile(self.source, self.objective, **self.options)

    def sizes(self) -> dict[str, dict[str, Any]]:
        if self.is_pattern:
            sizes: dict[str, dict[str, Any]] = {"source": asdict(self.source.stats)}
        else:
            sizes = {
                "source": _circuit_sizes(
                    read_unmerged(self.source, self.options["tolerance"], self.options["drop_noise"])
                )
            }
        try:
            layout = self._layout
            rows, columns = layout.shape if isinstance(layout, DirectLayout) else self.lattice.shape or (0, 0)
            sizes["lattice"] = {"rows": rows, "columns": columns, "sites": rows * columns}
        except LimitError as error:
            sizes["lattice"] = {"not_built": str(error)}
        sizes["pattern"], scheme = asdict(self.pattern.stats), self.pattern._scheme
        is_unitary = not scheme.records and len(scheme.inputs) == len(scheme.outputs)
        if is_unitary and len(scheme.rotations) <= _MOST_ROTATIONS_TO_SIZE:
            report(0, 0, "Reducing the circuit")
            sizes["circuit"] = _circuit_sizes(reduced_circuit(scheme, self.effort))
        return sizes

    def _extracted(self, target: Any) -> object:
        return mbqc.extract(self.pattern, target, effort=self.effort)

    def write(self, stage: str, path: Path, named_format: str | None, corrections: Any, reuse: bool) -> None:
        def emitted(target: Any) -> object:
            return mbqc.emit(getattr(self, stage), target, corrections, reuse).circuit

        check_choice("stage", stage, STAGES)
        name = format_of(path, named_format)
        if stage == "circuit":
            if name == "pattern" and named_format:
                raise MBQCError("The reduced circuit is no pattern. Choose another --format.")
            write_circuit(path, name.replace("pattern", "cirq"), self._extracted)
        elif name == "pattern":
            getattr(self, stage).save(path)
        else:
            write_circuit(path, name, emitted)
