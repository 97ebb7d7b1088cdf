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
    pass

__version__ = "0.1.0"

_NAMES = {
    "algebra.weyl": "Weyl fourier shear",
    "model.bases": "PlaneBasis",
    "model.graph": "Graph",
    "model.pattern": "Pattern",
    "model.qudit_gates": "CZGate FourierGate MultiplierGate PhaseGate SumGate",
    "reduction.measurement_graph": "MeasurementGraph to_x_measurements",
    "reduction.persistency": "persistency",
    "reduction.rules": "reduction_steps",
    "frontend.loading": "load",
    "pipeline.stages": "compile reduce to_lattice",
    "pipeline.output": "emit extract",
    "pipeline.optimizing": "optimize output_permutation",
    "pipeline.interactions": "lattice_for_graph_state measured_lattice",
    "pipeline.graphix": "from_graphix to_graphix",
    "drawing.figures": "draw",
    "codes.admissible": "AdmissibleGraph",
    "codes.graph_code": "GraphCode",
    "execution.running": "fetch run",
    "execution.verification": "verify",
    "execution.cluster_check": "check_cluster",
    "execution.comparison": "compare",
    "plugins.qiskit_passes": "ReduceCliffords ToPattern",
    "plugins.cirq_transformers": "reduce_cliffords to_pattern",
}
_HOME = {name: module for module, names in _NAMES.items() for name in names.split()}

__all__ = ["LimitError", "MBQCError", "NotBasicError", "limits"]


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*__all__, *_HOME})
