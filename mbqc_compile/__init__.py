"""Compile Qiskit, Cirq and Stim circuits to one-way (measurement-based) patterns.

Names are imported on first use: Qiskit loads every installed plugin on every transpile, so importing the
package must cost nothing.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from mbqc_compile.support.errors import LimitError, MBQCError, NotBasicError
from mbqc_compile.support.limits import limits

if TYPE_CHECKING:
    from mbqc_compile.algebra.weyl import Weyl, fourier, shear
    from mbqc_compile.checking.cluster_check import check_cluster
    from mbqc_compile.checking.comparison import compare
    from mbqc_compile.checking.resuming import fetch
    from mbqc_compile.checking.verification import verify
    from mbqc_compile.codes.admissible import AdmissibleGraph
    from mbqc_compile.codes.graph_code import GraphCode
    from mbqc_compile.drawing.figures import draw
    from mbqc_compile.frontend.loading import load
    from mbqc_compile.model.bases import PlaneBasis
    from mbqc_compile.model.flows import find_flow
    from mbqc_compile.model.graph import Graph
    from mbqc_compile.model.pattern import Pattern
    from mbqc_compile.model.qudit_gates import CZGate, FourierGate, MultiplierGate, PhaseGate, SumGate, json_resolver
    from mbqc_compile.optimizing.optimize import optimize, output_permutation
    from mbqc_compile.pipeline.diagrams import from_pyzx, to_pyzx
    from mbqc_compile.pipeline.extraction import extract
    from mbqc_compile.pipeline.graphix import from_graphix, to_graphix
    from mbqc_compile.pipeline.interactions import lattice_for_graph_state, measured_lattice
    from mbqc_compile.pipeline.output import emit
    from mbqc_compile.pipeline.stages import compile, reduce, to_lattice
    from mbqc_compile.plugins.cirq_pattern import to_pattern
    from mbqc_compile.plugins.cirq_transformers import reduce_circuit, reduce_cliffords
    from mbqc_compile.plugins.qiskit_passes import ReduceCircuit, ReduceCliffords
    from mbqc_compile.plugins.qiskit_pattern import ToPattern
    from mbqc_compile.reduction.measurement_graph import MeasurementGraph, to_x_measurements
    from mbqc_compile.reduction.persistency import persistency
    from mbqc_compile.reduction.rules import reduction_steps
    from mbqc_compile.running.embedding import embed
    from mbqc_compile.running.run import run

__version__ = "0.3.0"

_NAMES = {
    "algebra.weyl": "Weyl fourier shear",
    "model.bases": "PlaneBasis",
    "model.graph": "Graph",
    "model.pattern": "Pattern",
    "model.qudit_gates": "json_resolver CZGate FourierGate MultiplierGate PhaseGate SumGate",
    "reduction.measurement_graph": "MeasurementGraph to_x_measurements",
    "reduction.persistency": "persistency",
    "reduction.rules": "reduction_steps",
    "frontend.loading": "load",
    "pipeline.stages": "compile reduce to_lattice",
    "pipeline.output": "emit",
    "pipeline.extraction": "extract",
    "optimizing.optimize": "optimize output_permutation",
    "pipeline.interactions": "lattice_for_graph_state measured_lattice",
    "pipeline.graphix": "from_graphix to_graphix",
    "drawing.figures": "draw",
    "codes.admissible": "AdmissibleGraph",
    "codes.graph_code": "GraphCode",
    "running.run": "run",
    "checking.resuming": "fetch",
    "checking.verification": "verify",
    "checking.cluster_check": "check_cluster",
    "checking.comparison": "compare",
    "plugins.qiskit_passes": "ReduceCircuit ReduceCliffords",
    "plugins.qiskit_pattern": "ToPattern",
    "plugins.cirq_transformers": "reduce_circuit reduce_cliffords",
    "plugins.cirq_pattern": "to_pattern",
    "running.embedding": "embed",
    "model.flows": "find_flow",
    "pipeline.diagrams": "from_pyzx to_pyzx",
}
_HOME = {name: module for module, names in _NAMES.items() for name in names.split()}

__all__ = [
    "AdmissibleGraph",
    "CZGate",
    "FourierGate",
    "Graph",
    "GraphCode",
    "LimitError",
    "MBQCError",
    "MeasurementGraph",
    "MultiplierGate",
    "NotBasicError",
    "Pattern",
    "PhaseGate",
    "PlaneBasis",
    "ReduceCircuit",
    "ReduceCliffords",
    "SumGate",
    "ToPattern",
    "Weyl",
    "check_cluster",
    "compare",
    "compile",
    "draw",
    "embed",
    "emit",
    "extract",
    "fetch",
    "find_flow",
    "fourier",
    "from_graphix",
    "from_pyzx",
    "json_resolver",
    "lattice_for_graph_state",
    "limits",
    "load",
    "measured_lattice",
    "optimize",
    "output_permutation",
    "persistency",
    "reduce",
    "reduce_circuit",
    "reduce_cliffords",
    "reduction_steps",
    "run",
    "shear",
    "to_graphix",
    "to_lattice",
    "to_pattern",
    "to_pyzx",
    "to_x_measurements",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
