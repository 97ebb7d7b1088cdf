"""`init_method="mbqc"`: keep whichever of the circuit and its reductions leaves the pipeline cheapest."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CONTROL_FLOW_OP_NAMES, SessionEquivalenceLibrary
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import Layout, PassManager, PassManagerConfig, TransformationPass, TranspilerError
from qiskit.transpiler.passes import HighLevelSynthesis

from mbqc_compile.devices.reading import read_device
from mbqc_compile.frontend.qiskit.copies import empty_like
from mbqc_compile.model.chip import Chip
from mbqc_compile.optimizing.qiskit.regions import QiskitRewriter
from mbqc_compile.plugins.qiskit_passes import record_permutation
from mbqc_compile.plugins.qiskit_trials import Price, Trials
from mbqc_compile.support.errors import MBQCError, check_choice
from mbqc_compile.synthesis.options import SynthesisOptions
from mbqc_compile.synthesis.regions.device_regions import NoRouteError
from mbqc_compile.synthesis.regions.rewriting import RegionRewriter, edges_among

_IS_ROUTED = "mbqc_is_routed"


class _Candidate(NamedTuple):
    """Qubit q ends on wire end[q]. A routed candidate is on couplers if its qubits are placed as `layout` says."""

    dag: DAGCircuit
    end: list[int]
    layout: Layout | None = None
    is_one_piece: bool = False

    @property
    def properties(self) -> dict[str, Any]:
        """The layout stage first seeks the best place where no SWAP is needed. Should it give up, SABRE knows one."""
        return {} if self.layout is None else {"sabre_starting_layouts": [self.layout], _IS_ROUTED: True}


def _settings(config: PassManagerConfig) -> Mapping[str, Any]:
    """A stage plugin gets no options of its own, so they come as `HLSConfig(mbqc={...})`."""
    settings = getattr(config.hls_config, "methods", {}).get("mbqc", {})
    if not isinstance(settings, Mapping):
        raise MBQCError(f"Give the options as a dictionary, such as HLSConfig(mbqc={{'effort': 2}}), not {settings!r}.")
    for name in settings:
        check_choice("option", name, ("effort", "cost", "seed"))
    return settings


def _chip(config: PassManagerConfig) -> Chip | None:
    """The device, unless any two of its qubits are coupled."""
    coupling = config.coupling_map if config.target is None else config.target.build_coupling_map()
    if coupling is None:
        return None
    chip = read_device(config.target if getattr(config.target, "operation_names", None) else coupling)
    chip = chip if chip.edges else read_device(coupling)
    return None if 2 * len(chip.all_couplers) == chip.size * (chip.size - 1) else chip


class ChooseReduction(TransformationPass):
    """Levels 0 and 1 reduce Clifford regions in place. Levels 2 and 3 permute, and for a target take rotations too."""

    def __init__(self, config: PassManagerConfig, trials: Trials, chip: Chip | None) -> None:
        super().__init__()
        settings, level = _settings(config), trials.level
        self._config, self._trials, self._level, self._chip = config, trials, level, chip
        self._rotations = level >= 2 and bool(trials.basis or self._chip)
        defaults = {
            "cost": "t" if trials.is_clifford_t and level == 3 else "count",
            "seed": config.seed_transpiler or 0,
        }
        self._settings = {**defaults, **settings, "pair_rotations": self._rotations and trials.has_pair_rotations}
        SynthesisOptions(**self._settings)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        try:
            best = self._best(dag)
        except TranspilerError:
            return dag  # the real run reports it
        except MBQCError as error:
            warnings.warn(f"init_method='mbqc' leaves this circuit to Qiskit: {error}", stacklevel=2)
            return dag
        if best is None:
            return dag
        if best.end != sorted(best.end):
            record_permutation(self.property_set, dag, best.end)
        self.property_set.update(best.properties)
        return best.dag

    def _best(self, dag: DAGCircuit) -> _Candidate | None:
        if self._chip is not None and dag.num_qubits() > self._chip.size:
            return None
        candidates = self._candidates(self._source(dag))
        if self._chip is None and not self._rotations:
            return next(candidates, None)
        best, lowest = None, None
        for candidate in candidates:
            lowest = lowest or self._trials.price(dag)
            if (price := self._price(candidate, lowest)) < lowest:
                best, lowest = candidate, price
                if candidate.is_one_piece:
                    break  # the search along couplers has had the whole circuit, and tries routing by itself
        return best

    def _price(self, candidate: _Candidate, to_beat: Price) -> Price:
        bound = self._trials.bound(candidate.dag) if self._chip is None else None
        if bound is not None and bound < to_beat:
            return bound
        return self._trials.price(candidate.dag, candidate.layout is not None, **candidate.properties)

    def _source(self, dag: DAGCircuit) -> QuantumCircuit:
        """The circuit, after Qiskit has synthesised gates such as MCX, for which it may borrow idle qubits."""
        known = {*get_standard_gate_name_mapping(), *CONTROL_FLOW_OP_NAMES, *self._trials.basis}
        known |= {"PauliEvolution", "unitary", "barrier", "store"}
        if self._rotations and not known.issuperset(dag.count_ops()):
            dag = HighLevelSynthesis(
                self._config.hls_config,
                equivalence_library=SessionEquivalenceLibrary,
                basis_gates=sorted(known),
                qubits_initially_zero=self._config.qubits_initially_zero,
                optimization_metric=self._trials.metric,
            ).run(dag)
        return dag_to_circuit(dag, copy_operations=False)

    def _writer(self, circuit: QuantumCircuit, on_device: bool) -> QiskitRewriter:
        # A simulator saves its state by wire, and without routing the caller expects each qubit on its own.
        is_saved = any(name.startswith(("save_", "set_")) for name in circuit.count_ops())
        permute = self._level >= 2 and self._config.routing_method != "none" and not is_saved
        options, standard = SynthesisOptions(permute=permute, **self._settings), get_standard_gate_name_mapping()
        native = {name for name in self._trials.basis if name not in standard or standard[name].num_qubits > 2}
        rewriter = RegionRewriter(options, rotations=self._rotations, is_translated=self._rotations)
        return QiskitRewriter(rewriter, on_device, native if self._rotations else ())

    def _candidates(self, circuit: QuantumCircuit) -> Iterator[_Candidate]:
        if self._chip is not None and (routed := self._along_couplers(circuit, self._chip)):
            yield routed
        writer = self._writer(circuit, on_device=False)
        result, end = writer.rewrite(circuit)
        if writer.changed:
            yield _Candidate(circuit_to_dag(result, copy_operations=False), end)

    def _fixed_placement(self, circuit: QuantumCircuit) -> list[int] | None:
        layout, method = self._config.initial_layout, self._config.layout_method
        if layout is None:
            is_trivial = method == "trivial" or (self._level == 0 and method in (None, "default"))
            return list(range(circuit.num_qubits)) if is_trivial else None
        wire = dict(zip(circuit.qubits, layout)) if isinstance(layout, list) else layout.get_virtual_bits()
        if not wire.keys() >= set(circuit.qubits) or len(set(wire.values())) < len(wire):
            raise TranspilerError("The initial layout does not fit the circuit.")
        return [wire[qubit] for qubit in circuit.qubits]

    def _along_couplers(self, circuit: QuantumCircuit, chip: Chip) -> _Candidate | None:
        """The circuit on its own qubits, with gates only between those that are placed next to each other."""
        writer, fixed, n = self._writer(circuit, on_device=True), self._fixed_placement(circuit), circuit.num_qubits
        if not self._rotations and any(item.angles for item in writer.items(circuit)):
            return None
        edges = chip.edges if fixed is None else edges_among(chip.edges, fixed)
        try:
            rewritten = writer.plan(circuit, edges, chip.size if fixed is None else None)
            start = rewritten.start[:n]
            if not rewritten.wires() <= set(start):
                return None
            result = writer.write(rewritten, circuit, empty_like(circuit), dict(zip(start, circuit.qubits)), edges)
        except NoRouteError:
            return None
        position = {wire: q for q, wire in enumerate(start)}
        end = [position[wire] for wire in rewritten.permutation[:n]]
        layout, dag = Layout(dict(zip(circuit.qubits, fixed or start))), circuit_to_dag(result, copy_operations=False)
        return _Candidate(dag, end, layout, rewritten.entangling_steps() == 1) if writer.changed else None


def reducing_stage(config: PassManagerConfig, level: int) -> PassManager:
    """The choice, and then the default stage that a plugin replaces."""
    trials = Trials(config, level, by_depth=_settings(config).get("cost") == "depth")
    chip = _chip(config)
    defaults = [ConditionalController(trials.init, condition=lambda properties: not properties[_IS_ROUTED])]
    if chip is not None:
        defaults.append(ConditionalController(trials.routed_init, condition=lambda properties: properties[_IS_ROUTED]))
    return PassManager([ChooseReduction(config, trials, chip), *defaults])
