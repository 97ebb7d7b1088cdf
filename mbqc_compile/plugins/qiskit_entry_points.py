"""What Qiskit finds through entry points. It imports this module on every transpile, so the work is elsewhere."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import PassManager
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


def default_init(config: Any, level: int | None) -> PassManager:
    """A stage plugin replaces the default stage, which must still run."""
    from qiskit.transpiler.preset_passmanagers.builtin_plugins import DefaultInitPassManager

    return DefaultInitPassManager().pass_manager(config, level) or PassManager()


class ReduceStage(PassManagerStagePlugin):
    """`init_method="mbqc"`."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> PassManager:
        from mbqc_compile.plugins.qiskit_routing import reducing_pass

        first = PassManager([reducing_pass(pass_manager_config, optimization_level)])
        return first + default_init(pass_manager_config, optimization_level)


class PatternStage(PassManagerStagePlugin):
    """`init_method="mbqc_pattern"`."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> PassManager:
        from mbqc_compile.plugins.qiskit_pattern import pattern_stage

        return pattern_stage(pass_manager_config, optimization_level)


class CliffordSynthesis(HighLevelSynthesisPlugin):
    """`HLSConfig(clifford=["mbqc"])`, with the options `effort`, `cost` and `seed`."""

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> Any:
        from mbqc_compile.plugins.qiskit_passes import synthesise_clifford

        settings = {name: options[name] for name in ("effort", "cost", "seed") if name in options}
        return synthesise_clifford(high_level_object, coupling_map, qubits, **settings)
