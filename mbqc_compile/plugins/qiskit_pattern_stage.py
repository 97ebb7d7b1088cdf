"""`init_method="mbqc_pattern"`: the pattern's pass, and the layout that only it can complete."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import AnalysisPass, PassManager, TranspileLayout
from qiskit.transpiler.passes import ApplyLayout, EnlargeWithAncilla, FullAncillaAllocation, SetLayout

from mbqc_compile.plugins.qiskit_pattern import ToPattern


class _CountQubits(AnalysisPass):
    def run(self, dag: Any) -> None:
        self.property_set["mbqc_source_qubits"] = dag.num_qubits()


class _FinishLayout(AnalysisPass):
    """Report the added qubits as ancillas, and keep the layout stage from running the passes in `done` again.

    That stage would find the user's initial layout too short for the pattern.
    """

    def __init__(self, done: tuple[Any, ...]) -> None:
        super().__init__()
        self._done = done

    def run(self, dag: Any) -> None:
        TranspileLayout.from_property_set(dag, self.property_set).write_into_property_set(self.property_set)
        self.property_set["num_input_qubits"] = self.property_set.pop("mbqc_source_qubits")

    def update_status(self, state: Any, run_state: Any) -> Any:
        state.workflow_status.completed_passes.update(self._done)
        return super().update_status(state, run_state)


def pattern_stage(config: Any) -> PassManager:
    """Qiskit's default stage has nothing to add: a pattern has only standard gates on one or two qubits."""
    target, coupling = config.target, config.coupling_map
    has_couplers = target is not None and target.operation_names and target.build_coupling_map() is not None
    given = SetLayout(config.initial_layout)
    embedding = FullAncillaAllocation(coupling if target is None else target), EnlargeWithAncilla(), ApplyLayout()
    passes = [_CountQubits(), given, ToPattern(target=target if has_couplers or coupling is None else coupling)]
    passes += embedding if coupling or config.initial_layout else ()
    return PassManager([*passes, _FinishLayout((given, *embedding))])
