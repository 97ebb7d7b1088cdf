"""The Qiskit pass that replaces a circuit by its pattern."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.transpiler import CouplingMap, Layout, Target, TransformationPass

from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.to_qiskit import unused_name, write_qiskit
from mbqc_compile.frontend.qiskit.bits import readout_runs
from mbqc_compile.frontend.reading import read_circuit
from mbqc_compile.layout.terrain import Terrain
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import UNWRITTEN, Readout
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.stages import OBJECTIVES, Objective, compile
from mbqc_compile.plugins.qiskit_passes import record_permutation
from mbqc_compile.running.device import FEW_DENSE_QUBITS
from mbqc_compile.running.embedding import working_qubits
from mbqc_compile.running.form import Form
from mbqc_compile.running.forms import best_form
from mbqc_compile.running.placing.contest import Wishes
from mbqc_compile.running.placing.placed_plan import PlacedPlan
from mbqc_compile.running.registry import chip_of
from mbqc_compile.support.errors import MBQCError, check_choice

if TYPE_CHECKING:
    from qiskit.dagcircuit import DAGCircuit

Readable = TypeVar("Readable", Scheme, Circuit)


class ToPattern(TransformationPass):
    """Replace the circuit by its pattern, with feed-forward. Use it before the layout is applied: it adds qubits.

    The circuit's qubits are the inputs, and `final_index_layout()` gives the outputs. Idle qubits stay idle. Outcomes
    go to a new register, "outcomes". `metadata["mbqc"]` names the form, and on a device its predicted error.

    Args:
        objective: As in `compile`. By default the pattern is the reduced one, or the one that suits the `target`.
        reuse: Reset measured qubits and use them again, even where the target has room.
        target: On one with couplers, the pass places the pattern and sets the layout, or extends the one that is set.

    >>> circuit = QuantumCircuit(3)
    >>> _ = circuit.h(0), circuit.cx(0, 1)
    >>> pattern = ToPattern()(circuit)
    >>> pattern.num_qubits, pattern.layout.final_index_layout()[:3]
    (5, [3, 4, 2])
    """

    def __init__(
        self, objective: Objective | None = None, reuse: bool = False, *, target: Target | CouplingMap | None = None
    ) -> None:
        super().__init__()
        check_choice("objective", objective or "vertices", OBJECTIVES)
        self._objective, self._reuse, self._target = objective, bool(reuse), target

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """The pattern of `dag`. A pass manager calls this."""
        circuit, chip = dag_to_circuit(dag), self._chip()
        acting = (item for item in circuit.data if item.name not in ("barrier", "delay"))
        busy = sorted({circuit.find_bit(qubit).index for item in acting for qubit in item.qubits})
        given = self.property_set["layout"]
        starts = [given[qubit] for qubit in circuit.qubits] if given else None
        if chip is None:
            form = self._unplaced(_on_qubits(dag, busy), circuit.num_qubits - len(busy))
        else:
            try:
                form, starts = self._placed(dag, busy, chip, starts)
            except MBQCError:
                if len(busy) == circuit.num_qubits:
                    raise
                # Idle qubits are in the way, so they must move too.
                form, starts = self._placed(dag, busy := list(range(circuit.num_qubits)), chip, starts)
        plan = form.plan(measure=False)
        added = sorted(set(range(plan.qubits)) - set(plan.inputs))
        wire = dict(zip([*plan.inputs, *added], [*busy, *range(circuit.num_qubits, circuit.num_qubits + len(added))]))
        result = _written(circuit, plan, wire)
        result.metadata = {**circuit.metadata, "mbqc": {"form": form.name, "predicted_error": form.predicted_error}}
        new = circuit_to_dag(result, copy_operations=False)
        moved = dict(zip(busy, (wire[q] for q in plan.outputs)))
        ends = [moved.get(q, q) for q in range(circuit.num_qubits)]
        self.property_set["original_qubit_indices"], self.property_set["num_input_qubits"] = None, new.num_qubits()
        record_permutation(self.property_set, new, ends + sorted(set(range(new.num_qubits())) - set(ends)))
        if starts is not None:
            self.property_set["layout"] = _layout(result, plan, wire, starts)
        return new

    def _chip(self) -> Chip | None:
        target = self._target
        if isinstance(target, Target):
            if target.num_qubits and target.operation_names and "if_else" not in target.operation_names:
                name = target.description or "The target"
                raise MBQCError(f"{name} has no if_else, which a pattern's corrections need. Use mbqc_compile.run.")
            if not target.num_qubits or target.build_coupling_map() is None:
                return None
        return None if target is None else chip_of(target)

    def _unplaced(self, circuit: QuantumCircuit, idle: int) -> Form:
        """A target that has a size and no couplers is a simulator, which pays twice the time for each qubit."""
        scheme, room = (
            compile(circuit, self._objective or "vertices")._scheme,
            getattr(self._target, "num_qubits", None),
        )
        if room and self._objective is None and scheme.size > min(room - idle, FEW_DENSE_QUBITS):
            return Form(_each_bit_once(compile(circuit, "width")._scheme, circuit), True, True)
        return Form(_each_bit_once(scheme, circuit), True, self._reuse)

    def _placed(self, dag: DAGCircuit, busy: list[int], chip: Chip, starts: list[int] | None) -> tuple[Form, list[int]]:
        """The form, and a qubit of the chip for each of the circuit's, which for the idle ones is final."""
        circuit, idle = _on_qubits(dag, busy), sorted(set(range(dag.num_qubits())) - set(busy))
        pins = starts and working_qubits(chip, [starts[q] for q in busy], len(busy))
        if starts is None:
            if dag.num_qubits() > chip.size:
                raise MBQCError(f"The circuit has {dag.num_qubits()} qubits, and {chip.name} holds {chip.size}.")
            aside = dict(zip(idle, Terrain(chip).outskirts(len(busy))))
            starts = [aside.get(q, -1) for q in range(dag.num_qubits())]
        source: Any = read_circuit(circuit) if self._objective is None else compile(circuit, self._objective)._scheme
        reuse = self._reuse or (None if self._objective is None else False)
        # A target does not say whether it is simulated.
        few = chip.size if all(rotation.feedback for rotation in source.rotations) else FEW_DENSE_QUBITS
        wishes = Wishes("feedforward", reuse, pins, few_qubits=few, measure=False)
        rest = chip.without(starts[q] for q in idle)
        return best_form(_each_bit_once(source, circuit), rest, wishes, rewrite=False), starts


def _on_qubits(dag: DAGCircuit, kept: list[int]) -> QuantumCircuit:
    smaller = dag.copy_empty_like()
    smaller.compose(dag)
    for name in ("barrier", "delay"):
        smaller.remove_all_ops_named(name)
    smaller.remove_qubits(*set(dag.qubits) - {dag.qubits[q] for q in kept})
    return dag_to_circuit(smaller, copy_operations=False)


def _result_bits(circuit: QuantumCircuit) -> dict[Clbit, int]:
    """Each bit once, although registers may share it, with its place in the readout."""
    return {bit: place for place, bit in enumerate(bit for _, bits in readout_runs(circuit) for bit in bits)}


def _each_bit_once(source: Readable, circuit: QuantumCircuit) -> Readable:
    readout, places = source.readout, _result_bits(circuit).values()
    sources, flips = (tuple(values[place] for place in places) for values in (readout.sources, readout.flips))
    return replace(source, readout=Readout("qiskit", (("c", len(places)),), sources, flips))


def _written(circuit: QuantumCircuit, plan: Plan, wire: dict[int, int]) -> QuantumCircuit:
    """The plan on the circuit's own bits and a few more, with its qubit q on wire[q]."""
    emitted, result, readout = write_qiskit(plan), circuit.copy_empty_like(), plan.decoder.readout
    taken = {item.name for item in (*circuit.qregs, *circuit.cregs, *circuit.parameters)}
    if added := plan.qubits - len(plan.inputs):
        result.add_register(QuantumRegister(added, unused_name("cluster", taken)))
    clbits = list(_result_bits(circuit))
    if outcomes := emitted.num_clbits - len(clbits):
        result.add_register(ClassicalRegister(outcomes, unused_name("outcomes", taken)))
        clbits += result.cregs[-1]
    result.compose(emitted, [wire[q] for q in range(plan.qubits)], clbits, inplace=True, copy=False)
    for bit, slot, is_flipped in zip(clbits, readout.sources, readout.flips):
        if is_flipped:
            result.store(bit, True if slot == UNWRITTEN else expr.bit_not(bit))
    return result


def _layout(result: QuantumCircuit, plan: Plan, wire: dict[int, int], starts: list[int]) -> Layout:
    """The circuit's own qubits are on `starts`, unless the plan has put them elsewhere."""
    spare = sorted(set(range(result.num_qubits)) - set(starts))
    sites = starts + spare[: result.num_qubits - len(starts)]
    for q, site in enumerate(plan.sites if isinstance(plan, PlacedPlan) else ()):
        sites[wire[q]] = site
    layout = Layout(dict(zip(result.qubits, sites)))
    for register in result.qregs:
        layout.add_register(register)
    return layout
