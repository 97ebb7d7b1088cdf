"""The Qiskit pass that replaces a circuit by its pattern."""

from __future__ import annotations

from typing import Any

from qiskit import QuantumRegister
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import PassManager, TransformationPass

from mbqc_compile.backend.planning import plan_pattern
from mbqc_compile.backend.to_qiskit import unused_name, write_qiskit
from mbqc_compile.frontend.from_qiskit import readout_runs
from mbqc_compile.pipeline.stages import OBJECTIVES, compile
from mbqc_compile.plugins.qiskit_entry_points import default_init
from mbqc_compile.plugins.qiskit_passes import record_permutation
from mbqc_compile.support.errors import MBQCError, check_choice


class ToPattern(TransformationPass):
    """Replace the circuit by its pattern, with feed-forward. Use it before layout, since it adds qubits.

    The circuit's qubits are the inputs and `final_index_layout()` gives the outputs. Outcomes go to a new
    register, "outcomes". By default the pattern is the reduced one, or a narrow one with reuse if that one does
    not fit the `target`.
    """

    def __init__(self, objective: str | None = None, reuse: bool = False, *, target: Any = None) -> None:
        super().__init__()
        check_choice("objective", objective or "vertices", OBJECTIVES)
        self._objective, self._reuse = objective, bool(reuse)
        self._most = getattr(target, "num_qubits", None)
        self._name = getattr(target, "description", None) or "The target"
        self._can_adapt = not self._most or not target.operation_names or "if_else" in target.operation_names

    def run(self, dag: Any) -> Any:
        if not self._can_adapt:
            raise MBQCError(f"{self._name} has no if_else, which a pattern's corrections need. Use mbqc_compile.run.")
        circuit = dag_to_circuit(dag)
        scheme, reuse = compile(circuit, self._objective or "vertices")._scheme, self._reuse
        if self._most and scheme.size > self._most and self._objective is None:
            scheme, reuse = compile(circuit, "width")._scheme, True
        plan = plan_pattern(scheme, feedforward=True, reuse=reuse, measure=False)
        emitted, result, n = write_qiskit(plan), circuit.copy_empty_like(), circuit.num_qubits
        taken = {register.name for register in (*circuit.qregs, *circuit.cregs, *emitted.cregs)}
        if plan.qubits > n:
            result.add_register(QuantumRegister(plan.qubits - n, unused_name("cluster", taken)))
        clbits = [bit for _, bits in readout_runs(circuit) for bit in bits]
        if emitted.num_clbits > len(clbits):
            result.add_register(emitted.cregs[-1])
            clbits += emitted.cregs[-1]
        order = [*plan.inputs, *sorted(set(range(plan.qubits)) - set(plan.inputs))]
        wire = {q: index for index, q in enumerate(order)}
        result.compose(emitted, [wire[q] for q in range(plan.qubits)], clbits, inplace=True, copy=False)
        new = circuit_to_dag(result, copy_operations=False)
        ends = [wire[q] for q in plan.outputs]
        self.property_set["original_qubit_indices"], self.property_set["num_input_qubits"] = None, plan.qubits
        record_permutation(self.property_set, new, ends + sorted(set(range(plan.qubits)) - set(ends)))
        return new


def pattern_stage(config: Any, level: int | None) -> PassManager:
    return PassManager([ToPattern(target=config.target)]) + default_init(config, level)
