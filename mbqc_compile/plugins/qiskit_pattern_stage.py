"""`init_method="mbqc_pattern"`: the pattern's pass, and the layout that only it can complete."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import AnalysisPass, PassManager
from qiskit.transpiler.passes import SetLayout

from mbqc_compile.plugins.qiskit_handover import SOURCE_QUBITS, FinishLayout, embedding_passes
from mbqc_compile.plugins.qiskit_pattern import ToPattern


class _CountQubits(AnalysisPass):
    def run(self, dag: Any) -> None:
        self.property_set[SOURCE_QUBITS] = dag.num_qubits()


def pattern_stage(config: Any) -> PassManager:
    """Qiskit's default stage has nothing to add: a pattern has only standard gates on one or two qubits."""
    target, coupling = config.target, config.coupling_map
    has_couplers = target is not None and target.operation_names and target.build_coupling_map() is not None
    given = SetLayout(config.initial_layout)
    embedding = embedding_passes(config)
    passes = [_CountQubits(), given, ToPattern(target=target if has_couplers or coupling is None else coupling)]
    passes += embedding if coupling or config.initial_layout else ()
    return PassManager([*passes, FinishLayout((given, *embedding))])
