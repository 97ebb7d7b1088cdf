"""Hand a layout from the init stage to the rest of Qiskit's pipeline, which would otherwise seek one of its own."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qiskit.transpiler import AnalysisPass, TranspileLayout
from qiskit.transpiler.passes import ApplyLayout, EnlargeWithAncilla, FullAncillaAllocation, SetLayout, VF2PostLayout

SOURCE_QUBITS = "mbqc_source_qubits"


class _Settled(set[Any]):
    """A run's completed passes, which it skips. It forgets the others when the circuit changes, but not these kinds."""

    def __init__(self, completed: Iterable[Any], kinds: tuple[type, ...]) -> None:
        super().__init__(completed)
        self.kinds = (*kinds, *getattr(completed, "kinds", ()))

    def __contains__(self, task: object) -> bool:
        return isinstance(task, self.kinds) or super().__contains__(task)


class KeepLayout(AnalysisPass):
    """Keep later stages from replacing the layout in the property set. Their searches know nothing of waiting."""

    def run(self, dag: Any) -> None:
        pass

    def update_status(self, state: Any, run_state: Any) -> Any:
        status = state.workflow_status
        status.completed_passes = _Settled(status.completed_passes, (SetLayout, VF2PostLayout))
        return super().update_status(state, run_state)


class FinishLayout(AnalysisPass):
    """After the layout of a circuit with added qubits is applied, report those as ancillas.

    The layout stage must not run the passes in `done` again: it would find the user's initial layout too short.
    """

    def __init__(self, done: tuple[Any, ...]) -> None:
        super().__init__()
        self._done = done

    def run(self, dag: Any) -> None:
        TranspileLayout.from_property_set(dag, self.property_set).write_into_property_set(self.property_set)
        self.property_set["num_input_qubits"] = self.property_set.pop(SOURCE_QUBITS)

    def update_status(self, state: Any, run_state: Any) -> Any:
        state.workflow_status.completed_passes.update(self._done)
        return super().update_status(state, run_state)


def embedding_passes(config: Any) -> tuple[Any, ...]:
    device = config.coupling_map if config.target is None else config.target
    return FullAncillaAllocation(device), EnlargeWithAncilla(), ApplyLayout()
