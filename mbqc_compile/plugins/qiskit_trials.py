"""What a circuit costs in a target's own gates, found by running the rest of Qiskit's pipeline on a copy."""

from __future__ import annotations

import copy
from collections import Counter
from functools import cached_property
from typing import Any, NamedTuple

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import BaseController, ConditionalController, PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import OptimizationMetric, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.clifford_t import clifford_t_pass_manager_legacy
from qiskit.transpiler.preset_passmanagers.common import is_clifford_t_basis
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from mbqc_compile.devices.errors import predicted_loss
from mbqc_compile.devices.qiskit_events import QiskitEvents
from mbqc_compile.devices.reading import read_device
from mbqc_compile.model.chip import DEAD, Chip, Operation
from mbqc_compile.plugins.qiskit_entry_points import default_init
from mbqc_compile.plugins.qiskit_handover import SOURCE_QUBITS, FinishLayout, KeepLayout, embedding_passes

# In the property set: the circuit is on couplers, and its layout is final too.
IS_ROUTED, IS_PLACED = "mbqc_is_routed", "mbqc_is_placed"

_INSTANT = Operation(seconds=1e-15)
_LIKE_CX = frozenset(("cx", "cz", "ecr"))
_PAIR_ROTATIONS = frozenset(("rzz", "rxx", "ryy", "rzx"))
# With no basis, Qiskit leaves these gates as they are.
_CX_GATES = {"swap": 3, "ccx": 6, "ccz": 6, "cswap": 8}


class Outcome(NamedTuple):
    """The entangling gates, and those other figures that the cost needs."""

    gates: int
    depth: int = 0
    t_gates: int = 0
    loss: float = 0.0
    uses_dead_part: bool = False


def _copy_of(dag: DAGCircuit) -> DAGCircuit:
    """With its nodes in their order, on which Qiskit's searches depend."""
    try:
        return copy.deepcopy(dag)
    except TypeError:  # for an angle whose parameters cancel to a negative constant
        return copy.copy(dag)


def _entangling_gates(dag: DAGCircuit) -> Counter[str]:
    """The gates on several qubits by name, with those inside blocks."""
    counts = Counter(node.name for node in (*dag.two_qubit_ops(), *dag.multi_qubit_ops()) if not node.is_control_flow())
    for node in dag.control_flow_op_nodes():
        for body in node.op.blocks:
            counts += _entangling_gates(circuit_to_dag(body, copy_operations=False))
    return counts


def _chip(config: PassManagerConfig) -> Chip | None:
    """The device, if the pipeline has one with couplers."""
    coupling = config.coupling_map if config.target is None else config.target.build_coupling_map()
    if coupling is None:
        return None
    chip = read_device(config.target if getattr(config.target, "operation_names", None) else coupling)
    return chip if chip.edges else read_device(coupling)


class Trials:
    """With a fixed seed, a trial gives exactly what the real run will."""

    def __init__(self, config: PassManagerConfig, level: int, cost: str | None, makes_state: bool) -> None:
        self.config, self.level, self.makes_state = copy.copy(config), level, makes_state
        self.config.init_method = self.config.scheduling_method = None
        self.config.seed_transpiler = config.seed_transpiler or 0
        self.basis = frozenset(getattr(config.target, "operation_names", None) or config.basis_gates or ())
        self.is_clifford_t = is_clifford_t_basis(config.basis_gates, config.target)
        self.metric = OptimizationMetric.COUNT_T if self.is_clifford_t else OptimizationMetric.COUNT_2Q
        self._device = device = _chip(config)
        is_sparse = device is not None and 2 * len(device.all_couplers) < device.size * (device.size - 1)
        self.chip, self.width = device if is_sparse else None, device.size if device else 0
        # A caller who names a layout or a way to find one gets that.
        self.may_place = level >= 2 and config.initial_layout is None and config.layout_method in (None, "default")
        if self.is_clifford_t:
            self.cost = cost or ("t" if level == 3 else "count")
        else:
            self.cost = cost or ("error" if level >= 2 and device and (is_sparse or device.is_calibrated) else "count")

    def has_pair_rotations(self, is_symbolic: bool) -> bool:
        """Whether a rotation of two qubits is one gate. If the target bounds its angle, an unbound one is not."""
        names, target = self.basis & _PAIR_ROTATIONS, self.config.target
        is_bounded = target is not None and any(name in target and target.gate_has_angle_bounds(name) for name in names)
        return bool(names) and not (is_symbolic and is_bounded)

    @cached_property
    def rest_of_init(self) -> list[BaseController]:
        """The default stage that the plugin replaces, and the passes that hand a layout on."""

        def when(name: str, tasks: Any, is_set: bool = True) -> BaseController:
            return ConditionalController(tasks, condition=lambda properties: bool(properties[name]) == is_set)

        tasks = [when(IS_ROUTED, default_init(self.config, self.level).to_flow_controller(), False)]
        if self.chip is not None:
            # A routed circuit needs its SWAPs, and merging its blocks into matrices would only add pulses.
            config, embedding = copy.copy(self.config), embedding_passes(self.config)
            config.routing_method = "none"
            level = min(self.level, 1) if self.cost == "error" else self.level
            tasks.append(when(IS_ROUTED, default_init(config, level).to_flow_controller()))
            tasks += [when(SOURCE_QUBITS, [*embedding, FinishLayout(embedding)]), when(IS_PLACED, KeepLayout())]
        return tasks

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

    @staticmethod
    def properties_of(dag: DAGCircuit) -> PropertySet:
        """The property set with which a run starts."""
        indices = {qubit: index for index, qubit in enumerate(dag.qubits)}
        return PropertySet(original_qubit_indices=indices, num_input_qubits=len(indices))

    def outcome(self, dag: DAGCircuit, properties: PropertySet) -> Outcome:
        """After the whole pipeline."""
        state, result = PassManagerState(WorkflowStatus(), properties), _copy_of(dag)
        for stage in (*self.rest_of_init, *self._later_stages):
            result, state = stage.execute(result, state)
        counts = _entangling_gates(result)
        outcome = Outcome(sum(n * (1 if name in self.basis else _CX_GATES.get(name, 1)) for name, n in counts.items()))
        if self.is_clifford_t:
            outcome = outcome._replace(t_gates=sum(result.count_ops().get(name, 0) for name in ("t", "tdg")))
        if self.cost not in ("depth", "error"):
            return outcome
        circuit = dag_to_circuit(result, copy_operations=False)
        if self.cost == "depth":
            return outcome._replace(depth=circuit.depth(lambda item: len(item.qubits) > 1))
        reader = QiskitEvents(self._device, self.config.target, circuit.num_qubits)
        events = reader.of(circuit)
        if self.makes_state:
            # A state is used whole, so a qubit that is not measured waits until all are ready.
            used = {q for qubits, operation in events if operation.seconds for q in qubits}
            events += [((q,), _INSTANT) for q in sorted(used)]
        is_dead = any(operation.error >= DEAD for _, operation in events)
        return outcome._replace(loss=predicted_loss(events, reader.qubits), uses_dead_part=is_dead)

    def price(self, outcome: Outcome, most_gates: float) -> tuple[float, ...]:
        return outcome.t_gates, outcome.gates > most_gates, outcome.loss, outcome.depth, outcome.gates

    def bound(self, dag: DAGCircuit) -> int | None:
        """Gates that a circuit with nothing to route will not exceed, if each of its own is one of the target's."""
        native = _LIKE_CX | ({"rzz"} & self.basis)
        if self.is_clifford_t or self.basis.isdisjoint(_LIKE_CX) or self.basis.isdisjoint(("rz", "u")):
            return None
        counts = _entangling_gates(dag)
        return counts.total() + 2 * counts["swap"] if counts.keys() <= native | {"swap"} else None
