"""Passes for a Qiskit `PassManager`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import Clifford
from qiskit.transpiler import Layout, TransformationPass

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.backend.planning import plan_pattern
from mbqc_compile.backend.to_qiskit import instructions, unused_name, write_qiskit
from mbqc_compile.frontend.from_qiskit import readout_runs
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, check_tolerance
from mbqc_compile.pipeline.qiskit_regions import QiskitRewriter
from mbqc_compile.pipeline.stages import OBJECTIVES, compile
from mbqc_compile.support.errors import MBQCError, check_choice
from mbqc_compile.synthesis.clifford import SynthesisOptions, synthesise, synthesise_along
from mbqc_compile.synthesis.local_gates import Synthesised
from mbqc_compile.synthesis.regions import relative_phase


def _record_permutation(properties: Any, dag: Any, permutation: list[int]) -> None:
    """Tell the transpiler that virtual qubit i now ends on wire permutation[i]."""
    indices = {qubit: index for index, qubit in enumerate(dag.qubits)}
    properties["original_layout"] = Layout(indices)
    if properties["original_qubit_indices"] is None:
        properties["original_qubit_indices"] = indices
    layout = Layout({dag.qubits[wire]: index for index, wire in enumerate(permutation)})
    earlier = properties["virtual_permutation_layout"]
    properties["virtual_permutation_layout"] = layout.compose(earlier, dag.qubits) if earlier else layout


class ReduceCliffords(TransformationPass):
    """`optimize` as a pass. With `permute`, which is for use before layout, the permutation goes into the layout."""

    def __init__(
        self,
        effort: int = 1,
        permute: bool = False,
        *,
        cost: str = "count",
        seed: int = 0,
        tolerance: float = DEFAULT_TOLERANCE,
    ) -> None:
        super().__init__()
        self._options, self._tolerance = (
            SynthesisOptions(effort, bool(permute), cost, seed),
            check_tolerance(tolerance),
        )

    def _rewrite(self, circuit: QuantumCircuit, options: SynthesisOptions) -> tuple[QuantumCircuit, list[int]] | None:
        rewriter = QiskitRewriter(options, self._tolerance)
        result = rewriter.rewrite(circuit)
        return result if rewriter.changed else None

    def run(self, dag: Any) -> Any:
        options = replace(self._options, permute=self._options.permute and self.property_set["layout"] is None)
        found = self._rewrite(dag_to_circuit(dag), options)
        if found is None:
            return dag
        if found[1] != sorted(found[1]):
            _record_permutation(self.property_set, dag, found[1])
        return circuit_to_dag(found[0], copy_operations=False)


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
        _record_permutation(self.property_set, new, ends + sorted(set(range(plan.qubits)) - set(ends)))
        return new


def synthesise_on(
    device: nx.Graph, placed: Sequence[int], target: Frame, options: SynthesisOptions
) -> Synthesised | None:
    """A circuit along the device's edges with wire k on placed[k], or None if those qubits are not connected."""
    local = nx.relabel_nodes(device.subgraph(placed), {q: k for k, q in enumerate(placed)})
    fits = len(local) == target.wires and nx.is_connected(local)
    return synthesise_along(target, list(local.edges), options) if fits else None


def synthesise_clifford(clifford: Any, coupling_map: Any, qubits: Any, **settings: Any) -> QuantumCircuit | None:
    """The circuit of a `Clifford`, with the global phase of Qiskit's own; along the edges once it is placed."""
    if not isinstance(clifford, Clifford):
        return None
    n, options = clifford.num_qubits, SynthesisOptions(**settings)
    original = read_unmerged(clifford).gates
    target, found = Frame.of(original, n, 2), None
    if coupling_map is not None and qubits is not None and n > 2:
        found = synthesise_on(nx.Graph(list(coupling_map.get_edges())), qubits, target, options)
    found = found or synthesise(target, options)
    assert found is not None
    circuit = QuantumCircuit(n, global_phase=relative_phase(original, found))
    for instruction in instructions(found.gates.tolist(), circuit.qubits):
        circuit._append(instruction)
    return circuit
