"""Passes for a Qiskit `PassManager`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import Layout, TransformationPass

from mbqc_compile.model.angles import DEFAULT_TOLERANCE
from mbqc_compile.optimizing.optimize import Cost, Effort, KnownInputs, rewriter_for
from mbqc_compile.optimizing.qiskit.layouts import layout_of, on_chip
from mbqc_compile.optimizing.qiskit.regions import QiskitRewriter
from mbqc_compile.running.registry import chip_of

if TYPE_CHECKING:
    from qiskit.dagcircuit import DAGCircuit

    from mbqc_compile.devices.reading import DeviceLike


def record_permutation(properties: Any, dag: DAGCircuit, permutation: Sequence[int]) -> None:
    """Tell the transpiler that virtual qubit i now ends on wire permutation[i]."""
    indices = {qubit: index for index, qubit in enumerate(dag.qubits)}
    properties["original_layout"] = Layout(indices)
    if properties["original_qubit_indices"] is None:
        properties["original_qubit_indices"] = indices
    layout = Layout({dag.qubits[wire]: index for index, wire in enumerate(permutation)})
    earlier = properties["virtual_permutation_layout"]
    properties["virtual_permutation_layout"] = layout.compose(earlier, dag.qubits) if earlier else layout


class ReduceCliffords(TransformationPass):
    """`optimize` as a pass: it replaces Clifford regions.

    Args:
        effort, cost, seed, tolerance, inputs: As in `optimize`.
        permute: Before layout, let qubits end on other wires, and put that permutation into the layout.
        device: Keep every two-qubit gate on its couplers. Before layout, the pass places and routes the circuit.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.cz(0, 1), circuit.s(0), circuit.cz(0, 1)
    >>> dict(ReduceCliffords()(circuit).count_ops())
    {'s': 1}
    """

    _rotations = False

    def __init__(
        self,
        effort: Effort = 1,
        permute: bool = False,
        *,
        cost: Cost = "count",
        seed: int = 0,
        tolerance: float = DEFAULT_TOLERANCE,
        device: DeviceLike | None = None,
        inputs: KnownInputs = "any",
    ) -> None:
        super().__init__()
        self._arguments = effort, permute, cost, seed, tolerance, self._rotations, inputs
        rewriter_for(*self._arguments)
        self._chip = None if device is None else chip_of(device)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """The reduced circuit. Qiskit's `PassManager` calls this."""
        circuit, properties = dag_to_circuit(dag, copy_operations=False), self.property_set
        rewriter, is_placed = rewriter_for(*self._arguments), properties["layout"] is not None
        if is_placed:
            rewriter.options = replace(rewriter.options, permute=False)
        if self._chip is None or (self._chip.is_complete and dag.num_qubits() <= self._chip.size):
            writer = QiskitRewriter(rewriter)
            result, end = writer.rewrite(circuit)
            if end != sorted(end):
                record_permutation(properties, dag, end)
            return circuit_to_dag(result, copy_operations=False) if writer.changed else dag
        placed = on_chip(circuit, rewriter, self._chip, place=not is_placed)
        if not is_placed:
            layout = layout_of(circuit, placed)
            properties["layout"], properties["final_layout"] = layout.initial_layout, layout.final_layout
            properties["original_qubit_indices"] = layout.input_qubit_mapping
        return circuit_to_dag(placed.circuit, copy_operations=False)


class ReduceCircuit(ReduceCliffords):
    """`optimize(rotations=True)` as a pass. Its arguments are those of `ReduceCliffords`.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(3)
    >>> _ = circuit.ccx(0, 1, 2), circuit.cx(0, 2), circuit.ccx(1, 0, 2)
    >>> ReduceCircuit()(circuit).num_nonlocal_gates()
    1
    """

    _rotations = True
