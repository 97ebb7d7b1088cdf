"""From a source to its foliated pattern."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from mbqc_compile.frontend.builder import ReadOptions
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.layout.foliating import SourceCoordinates, foliate
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.experiment import as_experiment
from mbqc_compile.model.foliation import NO_QUBIT, Coordinates
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.garbage import collection_paused
from mbqc_compile.support.sdks import sdk_of


@collection_paused()
def foliated_scheme(source: Any, zero_inputs: bool, tolerance: float, drop_noise: bool) -> Scheme:
    if isinstance(source, Pattern) and source._scheme.foliation is not None:
        if zero_inputs and source.inputs:
            raise MBQCError("A foliated pattern keeps its inputs. Compile its circuit with inputs='zero'.")
        return source._scheme
    circuit = _gate_for_gate(source, tolerance, drop_noise)
    if circuit.d != 2:
        raise MBQCError(f"A foliated pattern is for qubits, not d = {circuit.d}. Use objective='width'.")
    circuit = replace(circuit, inputs=0) if zero_inputs else circuit
    kept, qubits = as_experiment(circuit) or (circuit, np.arange(circuit.wires))
    return foliate(kept, np.where(qubits < circuit.outputs, qubits, NO_QUBIT), _coordinates(source))


def _gate_for_gate(source: Any, tolerance: float, drop_noise: bool) -> Circuit:
    """Nothing is merged, since that would move gates past faults."""
    if isinstance(source, Pattern | Graph):
        return as_circuit(source._scheme)
    if sdk_of(source) != "stim":
        return read_unmerged(source, tolerance, drop_noise)
    from mbqc_compile.frontend.stim.reader import read_stim

    return read_stim(source, ReadOptions(tolerance, bool(drop_noise)), with_ancilla=True)


def _coordinates(source: Any) -> SourceCoordinates:
    if sdk_of(source) != "stim":
        return (), ()
    of_qubits, of_detectors = source.get_final_qubit_coordinates(), source.get_detector_coordinates()
    return _listed(of_qubits, source.num_qubits), _listed(of_detectors, len(of_detectors))


def _listed(coordinates: dict[int, list[float]], count: int) -> tuple[Coordinates, ...]:
    return tuple(tuple(coordinates.get(k, ())) for k in range(count)) if any(coordinates.values()) else ()
