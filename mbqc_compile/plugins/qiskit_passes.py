"""Passes for a Qiskit `PassManager`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import Clifford
from qiskit.transpiler import Layout, TransformationPass

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.backend.to_qiskit import instructions
from mbqc_compile.frontend.qiskit_regions import QiskitRewriter
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.model.angles import DEFAULT_TOLERANCE, check_tolerance
from mbqc_compile.synthesis.clifford import SynthesisOptions, synthesise, synthesise_along
from mbqc_compile.synthesis.local_gates import Synthesised
from mbqc_compile.synthesis.regions import relative_phase


def record_permutation(properties: Any, dag: Any, permutation: list[int]) -> None:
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
            record_permutation(self.property_set, dag, found[1])
        return circuit_to_dag(found[0], copy_operations=False)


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
