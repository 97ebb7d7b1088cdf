"""What a circuit costs in a target's own gates, found by running the rest of Qiskit's pipeline on a copy."""

from __future__ import annotations

import copy
from collections import Counter
from functools import cached_property
from typing import Any

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import BaseController, PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import OptimizationMetric, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.clifford_t import clifford_t_pass_manager_legacy
from qiskit.transpiler.preset_passmanagers.common import is_clifford_t_basis
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from mbqc_compile.plugins.qiskit_entry_points import default_init

_LIKE_CX = frozenset(("cx", "cz", "ecr"))
_PAIR_ROTATIONS = frozenset(("rzz", "rxx", "ryy", "rzx"))
# With no basis, Qiskit leaves these gates as they are.
_CX_GATES = {"swap": 3, "ccx": 6, "ccz": 6, "cswap": 8}

Price = tuple[int, ...]


def _entangling_gates(dag: DAGCircuit) -> Counter[str]:
    """The gates on several qubits by name, with those inside blocks."""
    counts = Counter(node.name for node in (*dag.two_qubit_ops(), *dag.multi_qubit_ops()) if not node.is_control_flow())
    for node in dag.control_flow_op_nodes():
        for body in node.op.blocks:
            counts += _entangling_gates(circuit_to_dag(body, copy_operations=False))
    return counts


class Trials:
    """With a fixed seed, a trial gives exactly what the real run will."""

    def __init__(self, config: PassManagerConfig, level: int, by_depth: bool) -> None:
        self.config, self.level, self.by_depth = copy.copy(config), level, by_depth
        self.config.init_method = self.config.scheduling_method = None
        self.config.seed_transpiler = config.seed_transpiler or 0
        self.basis = frozenset(getattr(config.target, "operation_names", None) or config.basis_gates or ())
        self.is_clifford_t = is_clifford_t_basis(config.basis_gates, config.target)
        self.metric = OptimizationMetric.COUNT_T if self.is_clifford_t else OptimizationMetric.COUNT_2Q
        self.has_pair_rotations = not self.basis.isdisjoint(_PAIR_ROTATIONS)

    @cached_property
    def init(self) -> BaseController:
        """The default stage that the plugin replaces."""
        return default_init(self.config, self.level).to_flow_controller()

    @cached_property
    def routed_init(self) -> BaseController:
        """The same for a circuit that is on couplers already, where it would not stay without its SWAPs."""
        config = copy.copy(self.config)
        config.routing_method = "none"
        return default_init(config, self.level).to_flow_controller()

    @cached_property
    def _later_stages(self) -> list[BaseController]:
        config = self.config
        names = ["layout", "routing"] * bool(config.coupling_map or config.initial_layout)
        names += ["translation", "optimization"]
        if self.is_clifford_t:
            whole = clifford_t_pass_manager_legacy(config, self.level)
            stages = [getattr(whole, name) for name in names]
        else:
            build = PassManagerStagePluginManager().get_passmanager_stage
            stages = [build(name, getattr(config, f"{name}_method") or "default", config, self.level) for name in names]
        return [stage.to_flow_controller() for stage in stages if stage is not None]

    def price(self, dag: DAGCircuit, is_routed: bool = False, **properties: Any) -> Price:
        """The price after the whole pipeline, which starts with these entries in its property set."""
        indices = {qubit: index for index, qubit in enumerate(dag.qubits)}
        known = PropertySet(original_qubit_indices=indices, num_input_qubits=len(indices), **properties)
        state, result = PassManagerState(WorkflowStatus(), known), copy.deepcopy(dag)
        for stage in (self.routed_init if is_routed else self.init, *self._later_stages):
            result, state = stage.execute(result, state)
        return self._price_as_written(result)

    def bound(self, dag: DAGCircuit) -> Price | None:
        """A price that a circuit with nothing to route will not exceed, if each of its gates is one of the target's."""
        native = _LIKE_CX | ({"rzz"} & self.basis)
        if self.is_clifford_t or self.by_depth or self.basis.isdisjoint(_LIKE_CX) or self.basis.isdisjoint(("rz", "u")):
            return None
        counts = _entangling_gates(dag)
        return (counts.total() + 2 * counts["swap"],) if counts.keys() <= native | {"swap"} else None

    def _price_as_written(self, dag: DAGCircuit) -> Price:
        counts = _entangling_gates(dag)
        price = [sum(n * (1 if name in self.basis else _CX_GATES.get(name, 1)) for name, n in counts.items())]
        if self.by_depth:
            price.insert(0, dag_to_circuit(dag, copy_operations=False).depth(lambda item: len(item.qubits) > 1))
        if self.is_clifford_t:
            price.insert(0, sum(dag.count_ops().get(name, 0) for name in ("t", "tdg")))
        return tuple(price)
