"""What Qiskit finds through entry points. It imports this module on every transpile, so the work is elsewhere."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import PassManager
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


def default_init(config: Any, level: int | None) -> PassManager:
    """A stage plugin replaces the default stage, which must still run."""
    from qiskit.transpiler.passmanager_config import PassManagerCliffordTConfig
    from qiskit.transpiler.preset_passmanagers.builtin_plugins import CliffordTInitPassManager, DefaultInitPassManager
    from qiskit.transpiler.preset_passmanagers.common import is_clifford_t_basis

    if is_clifford_t_basis(config.basis_gates, config.target):
        # The usual stage merges gates into matrices, which this basis can only approximate.
        stage = CliffordTInitPassManager().pass_manager(PassManagerCliffordTConfig._from_legacy_config(config), level)
    else:
        stage = DefaultInitPassManager().pass_manager(config, level)
    return stage or PassManager()


class ReduceStage(PassManagerStagePlugin):
    """`init_method="mbqc"`."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> PassManager:
        from mbqc_compile.plugins.qiskit_stage import reducing_stage

        return reducing_stage(pass_manager_config, 2 if optimization_level is None else optimization_level)


class PatternStage(PassManagerStagePlugin):
    """`init_method="mbqc_pattern"`."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> PassManager:
        from mbqc_compile.plugins.qiskit_pattern_stage import pattern_stage

        return pattern_stage(pass_manager_config)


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
        from mbqc_compile.plugins.qiskit_clifford import synthesise_clifford

        settings = {name: options[name] for name in ("effort", "cost", "seed") if name in options}
        return synthesise_clifford(high_level_object, coupling_map, qubits, **settings)
