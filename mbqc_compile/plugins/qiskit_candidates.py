"""The reductions of a circuit from which `init_method="mbqc"` chooses."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CONTROL_FLOW_OP_NAMES, SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout, PassManagerConfig, TranspilerError
from qiskit.transpiler.passes import HighLevelSynthesis, RemoveDiagonalGatesBeforeMeasure

from mbqc_compile.frontend.qiskit.copies import empty_like
from mbqc_compile.model.chip import Chip
from mbqc_compile.optimizing.qiskit.regions import QiskitRewriter
from mbqc_compile.optimizing.qiskit.spare_qubits import with_spare_qubits
from mbqc_compile.plugins.qiskit_trials import Trials
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.predicting import loss_of_rewritten
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter
from mbqc_compile.synthesis.regions.starting_wires import NoRouteError

# With two ancillas only X and Z gain. A version with this many times the instructions has other gates that did not.
_MOST_GROWTH = 8


class Candidate(NamedTuple):
    """Qubit q ends on wire end[q]. A routed candidate is on couplers if its qubits are placed as `layout` says.

    It may have ancillas after the source's qubits. `loss` is what our own model predicts, where that can be trusted.
    """

    dag: DAGCircuit
    end: list[int]
    layout: Layout | None = None
    is_one_piece: bool = False
    loss: float = math.inf


class Reductions:
    """Levels 0 and 1 reduce Clifford regions in place. Levels 2 and 3 permute, and for a target take rotations too."""

    def __init__(self, config: PassManagerConfig, trials: Trials, settings: Mapping[str, Any]) -> None:
        self._config, self._trials, self._chip, self._settings = config, trials, trials.chip, dict(settings)
        self.inputs = self._settings.pop("inputs", "any")
        self.rotations = trials.level >= 2 and bool(trials.basis or self._chip)
        RegionRewriter(SynthesisOptions(**self._settings), inputs=self.inputs)

    def of(self, dag: DAGCircuit, most_gates: float = math.inf) -> Iterator[Candidate]:
        """Those that are on couplers come first."""
        if self._chip is not None and self.rotations and "measure" in dag.count_ops():
            dag = RemoveDiagonalGatesBeforeMeasure().run(copy.copy(dag))  # as these levels do
        widened = self._widened(dag)
        circuit = None if widened else self._expanded(dag)
        if self._chip is not None:
            first, *others = widened or [circuit]
            if routed := self._along_couplers(first, self._chip, most_gates):
                # Only a circuit of one piece has a loss to compare by.
                rivals = (self._along_couplers(each, self._chip, most_gates) for each in others if routed.is_one_piece)
                yield min([routed, *filter(None, rivals)], key=lambda candidate: candidate.loss)
        circuit = self._expanded(dag) if widened else circuit
        writer = self._writer(circuit, False, most_gates)
        result, end = writer.rewrite(circuit)
        if writer.changed:
            yield Candidate(circuit_to_dag(result, copy_operations=False), end)

    def _widened(self, dag: DAGCircuit) -> list[QuantumCircuit]:
        """With spare qubits for its multi-controlled gates, if it has any. Many ancillas save gates and depth, but two
        leave a better choice of qubits, so the search for few errors gets both."""
        if self._chip is None or not self.rotations or not self._trials.may_place:
            return []
        given, spare = dag_to_circuit(dag, copy_operations=False), self._chip.spare_for(dag.num_qubits())
        are_clean = self._config.qubits_initially_zero or self._trials.makes_state
        found = [with_spare_qubits(given, spare, are_clean)]
        if found[0] is not None and found[0].num_qubits > given.num_qubits + 2 and self._trials.cost == "error":
            found.append(with_spare_qubits(given, 2, are_clean))
        circuits = [self._expanded(circuit_to_dag(each, copy_operations=False)) for each in found if each is not None]
        return [each for each in circuits if len(each) <= _MOST_GROWTH * len(circuits[0])]

    def _expanded(self, dag: DAGCircuit) -> QuantumCircuit:
        """The circuit, after Qiskit has synthesised gates such as MCX, for which it may borrow idle qubits."""
        known = {*get_standard_gate_name_mapping(), *CONTROL_FLOW_OP_NAMES, *self._trials.basis}
        known |= {"PauliEvolution", "unitary", "barrier", "store"}
        if self.rotations and not known.issuperset(dag.count_ops()):
            dag = HighLevelSynthesis(
                self._config.hls_config,
                equivalence_library=SessionEquivalenceLibrary,
                basis_gates=sorted(known),
                qubits_initially_zero=self._config.qubits_initially_zero,
                optimization_metric=self._trials.metric,
            ).run(dag)
        return dag_to_circuit(dag, copy_operations=False)

    def _writer(self, circuit: QuantumCircuit, on_device: bool, most_gates: float) -> QiskitRewriter:
        # A simulator saves its state by wire, and without routing the caller expects each qubit on its own.
        is_saved = any(name.startswith(("save_", "set_")) for name in circuit.count_ops())
        permute = self._trials.level >= 2 and self._config.routing_method != "none" and not is_saved
        pairs = self.rotations and self._trials.has_pair_rotations(is_symbolic=circuit.num_parameters > 0)
        options = SynthesisOptions(permute=permute, pair_rotations=pairs, most_gates=most_gates, **self._settings)
        standard = get_standard_gate_name_mapping()
        native = {name for name in self._trials.basis if name not in standard or standard[name].num_qubits > 2}
        rewriter = RegionRewriter(options, rotations=self.rotations, is_translated=self.rotations, inputs=self.inputs)
        rewriter.replacer.only_cz = options.cost == "error" and "cz" in self._trials.basis
        return QiskitRewriter(rewriter, on_device, native if self.rotations else ())

    def _fixed_placement(self, circuit: QuantumCircuit) -> list[int] | None:
        layout, method = self._config.initial_layout, self._config.layout_method
        if layout is None:
            is_trivial = method == "trivial" or (self._trials.level == 0 and method in (None, "default"))
            return list(range(circuit.num_qubits)) if is_trivial else None
        wire = dict(zip(circuit.qubits, layout)) if isinstance(layout, list) else layout.get_virtual_bits()
        if not wire.keys() >= set(circuit.qubits) or len(set(wire.values())) < len(wire):
            raise TranspilerError("The initial layout does not fit the circuit.")
        if not all(0 <= wire[qubit] < self._trials.width for qubit in circuit.qubits):
            raise TranspilerError("The initial layout does not fit the device.")
        return [wire[qubit] for qubit in circuit.qubits]

    def _along_couplers(self, circuit: QuantumCircuit, chip: Chip, most_gates: float) -> Candidate | None:
        """The circuit on its own qubits, with gates only between those that are placed next to each other."""
        writer, fixed, n = self._writer(circuit, True, most_gates), self._fixed_placement(circuit), circuit.num_qubits
        if not self.rotations and any(item.angles for item in writer.items(circuit)):
            return None
        chip = chip if fixed is None else chip.among(fixed)
        try:
            rewritten = writer.plan(circuit, chip, chip.size if fixed is None else None)
            start = rewritten.start[:n]
            if not rewritten.wires() <= set(start):
                return None
            result = writer.write(rewritten, circuit, empty_like(circuit), dict(zip(start, circuit.qubits)), chip)
        except NoRouteError:
            return None
        if not writer.changed:
            return None
        position = {wire: q for q, wire in enumerate(start)}
        end = [position[wire] for wire in rewritten.permutation[:n]]
        layout, dag = Layout(dict(zip(circuit.qubits, fixed or start))), circuit_to_dag(result, copy_operations=False)
        for register in circuit.qregs:
            layout.add_register(register)
        is_one_piece = rewritten.entangling_steps() == 1
        is_predicted = is_one_piece and self._trials.cost == "error" and not self._trials.makes_state
        loss = loss_of_rewritten(rewritten, chip) if is_predicted else math.inf
        return Candidate(dag, end, layout, is_one_piece, loss)
