"""The stages of one input file, each built when it is first asked for."""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import mbqc_compile as mbqc
from mbqc_compile.algebra import gates
from mbqc_compile.cli.formats import format_of, write_circuit
from mbqc_compile.cli.source_wires import on_wires_of, warn_of_new_pairs
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.frontend.source_file import SourceFile
from mbqc_compile.layout.direct import DirectLayout
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.extraction import reduced_circuit
from mbqc_compile.pipeline.stages import Layout, Objective, lattice_of, lay_out
from mbqc_compile.support.errors import LimitError, MBQCError, check_choice, listing
from mbqc_compile.support.progress import report

STAGES = ("lattice", "pattern", "circuit", "pauli_products")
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
    file: SourceFile
    layout: Layout
    objective: Objective | Literal["foliated"]
    options: dict[str, Any]
    effort: int = 1

    @property
    def source(self) -> Any:
        return self.file.content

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
        if self.objective == "foliated":
            # The other stages would not keep the distance, and take far longer.
            return sizes | {"pattern": asdict(self.pattern.stats)}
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
            with suppress(LimitError):
                sizes["circuit"] = _circuit_sizes(reduced_circuit(scheme, self.effort))
        return sizes

    def _extracted(self, target: Any) -> object:
        circuit = on_wires_of(self.source, mbqc.extract(self.pattern, target, effort=self.effort))
        warn_of_new_pairs(self.source, circuit)
        if not self.is_pattern and target != "stim":
            warnings.warn("The reduced circuit has lost the global phase. The optimize command keeps it.", stacklevel=1)
        return circuit

    def _products(self, _: object) -> object:
        """A circuit that needs only merging keeps its own qubits, where its pattern has one for each result."""
        is_merged_alone = self.objective == "vertices" and self.options["inputs"] == "open" and not self.is_pattern
        if not is_merged_alone:
            return mbqc.extract(self.pattern, "pauli_products")
        from mbqc_compile.pipeline.products import pauli_products

        return pauli_products(self.source, self.options["tolerance"], self.options["drop_noise"])

    def _warn_of_constants(self) -> None:
        readout = self.pattern._scheme.readout
        bits = [bit for bit, (slot, value) in enumerate(zip(readout.sources, readout.flips)) if value and slot < 0]
        if bits:
            warnings.warn(
                f"The source sets the bits {listing(bits)} with no measurement, and the file does not. "
                "A saved pattern and the optimize command keep them.",
                stacklevel=1,
            )

    def write(
        self, stage: str, path: Path, named_format: str | None, corrections: Any, reuse: bool, noise: float | None
    ) -> None:
        def emitted(target: Any) -> object:
            return mbqc.emit(getattr(self, stage), target, corrections, reuse, noise=noise).circuit

        check_choice("stage", stage, STAGES)
        name = format_of(path, named_format)
        if stage == "pauli_products":
            if name != "qpy":
                raise MBQCError(f"The format {name} has no Pauli-product instructions. Write a .qpy file.")
            write_circuit(path, name, self._products)
            return
        if stage == "circuit" or name != "pattern":
            self._warn_of_constants()
        if stage == "circuit":
            if name == "pattern" and named_format:
                raise MBQCError("The reduced circuit is no pattern. Choose another --format.")
            write_circuit(path, name.replace("pattern", "cirq"), self._extracted, self.file, has_its_wires=True)
        elif name == "pattern":
            getattr(self, stage).save(path)
        else:
            write_circuit(path, name, emitted, self.file)
