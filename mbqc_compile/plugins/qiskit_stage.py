"""`init_method="mbqc"`: keep whichever of the circuit and its reductions leaves the pipeline cheapest."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from itertools import chain
from typing import Any

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import PassManager, PassManagerConfig, TransformationPass, TranspilerError

from mbqc_compile.plugins.qiskit_candidates import Candidate, Reductions
from mbqc_compile.plugins.qiskit_handover import SOURCE_QUBITS
from mbqc_compile.plugins.qiskit_passes import record_permutation
from mbqc_compile.plugins.qiskit_trials import IS_PLACED, IS_ROUTED, Outcome, Trials
from mbqc_compile.support.errors import MBQCError, check_choice

# Our model of a circuit before its translation is trusted if it predicts no more than this share of Qiskit's loss.
_CLEAR_GAIN = 0.95


def _settings(config: PassManagerConfig) -> Mapping[str, Any]:
    """A stage plugin gets no options of its own, so they come as `HLSConfig(mbqc={...})`."""
    settings = getattr(config.hls_config, "methods", {}).get("mbqc", {})
    if not isinstance(settings, Mapping):
        raise MBQCError(f"Give the options as a dictionary, such as HLSConfig(mbqc={{'effort': 2}}), not {settings!r}.")
    for name in settings:
        check_choice("option", name, ("effort", "cost", "seed", "inputs"))
    return settings


class ChooseReduction(TransformationPass):
    """The result never has more entangling gates than Qiskit's own, unless that uses a dead part of the device."""

    def __init__(self, reductions: Reductions, trials: Trials) -> None:
        super().__init__()
        self._reductions, self._trials = reductions, trials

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
        self._record(self.property_set, best, dag)
        return best.dag

    def _record(self, properties: Any, candidate: Candidate, source: DAGCircuit) -> Any:
        """Tell the later passes where the candidate's qubits start and end."""
        if ancillas := candidate.dag.qubits[source.num_qubits() :]:
            indices = {qubit: index for index, qubit in enumerate(candidate.dag.qubits)}
            properties[SOURCE_QUBITS], properties["num_input_qubits"] = source.num_qubits(), len(indices)
            properties["original_qubit_indices"] = indices
            for qubit in ancillas if properties["virtual_permutation_layout"] else ():
                properties["virtual_permutation_layout"].add(qubit, indices[qubit])
        if ancillas or candidate.end != sorted(candidate.end):
            record_permutation(properties, candidate.dag, candidate.end)
        if candidate.layout is not None:
            properties[IS_ROUTED] = True
            if self._trials.may_place:
                properties[IS_PLACED], properties["layout"] = True, candidate.layout.copy()
            else:
                properties["sabre_starting_layouts"] = [candidate.layout]
        return properties

    def _best(self, dag: DAGCircuit) -> Candidate | None:
        trials = self._trials
        if trials.chip is not None and dag.num_qubits() > trials.chip.size:
            return None
        if trials.chip is None and not self._reductions.rotations:
            return next(self._reductions.of(dag), None)
        # The search for few errors must know how many gates it may spend. Any other may have nothing to compare.
        plain = trials.outcome(dag, trials.properties_of(dag)) if trials.cost == "error" else None
        most_gates = math.inf if plain is None or plain.uses_dead_part else plain.gates
        candidates = self._reductions.of(dag, most_gates)
        if (first := next(candidates, None)) is None:
            return None
        best, lowest = None, plain or trials.outcome(dag, trials.properties_of(dag))
        for candidate in chain([first], candidates):
            outcome = self._outcome(candidate, dag, lowest)
            price, to_beat = trials.price(outcome, most_gates), trials.price(lowest, most_gates)
            # A new circuit for a state is the shallower of two with as many gates.
            if price < to_beat or (price == to_beat and best is None and trials.makes_state):
                best, lowest = candidate, outcome
            # The search along couplers tries routing by itself. Qiskit's may do better on many pieces, by count only.
            if (best or candidate.is_one_piece) if trials.cost == "error" else (best and candidate.is_one_piece):
                break
        return best

    def _outcome(self, candidate: Candidate, source: DAGCircuit, to_beat: Outcome) -> Outcome:
        """A trial is spared if the candidate wins even as it is written."""
        trials = self._trials
        is_final = trials.chip is None or (candidate.layout is not None and trials.may_place)
        if is_final and (gates := trials.bound(candidate.dag)) is not None:
            if trials.cost == "count" and gates < to_beat.gates:
                return Outcome(gates)
            if gates <= to_beat.gates and candidate.loss < _CLEAR_GAIN * to_beat.loss:
                return Outcome(gates, loss=candidate.loss)
        return trials.outcome(candidate.dag, self._record(trials.properties_of(source), candidate, source))


def reducing_stage(config: PassManagerConfig, level: int) -> PassManager:
    """The choice, and then the default stage that a plugin replaces."""
    settings = _settings(config)
    trials = Trials(config, level, settings.get("cost"), settings.get("inputs") == "zero")
    reductions = Reductions(config, trials, {"seed": config.seed_transpiler or 0, **settings, "cost": trials.cost})
    return PassManager([ChooseReduction(reductions, trials), *trials.rest_of_init])
