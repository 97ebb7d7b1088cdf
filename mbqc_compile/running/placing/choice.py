"""Choose a pattern's form on a device by the error that its calibration predicts."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.planning import plan_pattern
from mbqc_compile.layout.terrain import LEAST_ERROR, Terrain
from mbqc_compile.model.bases import as_pauli_measurements
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.schedule import live_qudits
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.to_circuit import as_circuit
from mbqc_compile.running.form import Form, FormName, feedforward_choices, without_z_sites
from mbqc_compile.running.noise import expected_errors
from mbqc_compile.running.placing.by_qiskit import place
from mbqc_compile.running.placing.candidates import candidates, operations, planar_candidates
from mbqc_compile.running.placing.idle_wires import without_idle_wires
from mbqc_compile.running.placing.placed_plan import PlacedPlan
from mbqc_compile.running.placing.space import at_sites, in_space, named_sites
from mbqc_compile.running.placing.wires import along_wires
from mbqc_compile.support.errors import MBQCError

# What a form's predicted errors are multiplied by. Only the first keeps the depth constant, and the calibration
# leaves out what measuring and resetting a qubit does to its neighbours.
_HANDICAPS = {"space": 1.0, "wires": 1.5, "routed": 2.25}
# The same, for each qubit beyond what a simulator runs well.
_HANDICAP_OF_WIDTH = 0.25
# A pattern with this many times the operations of the smallest is not tried along wires.
_MOST_EXCESS = 1.6
_MOST_TRIALS, _STEPS_OF_ALL_TRIALS = 8, 6000


@dataclass(frozen=True)
class Wishes:
    """`corrections` and `reuse` as in `run`. The inputs lie on the chip's qubits `starts`.

    A form has at most `most_qubits`, and if it can at most `few_qubits`. Without `measure` the outputs stay open.
    With `zero_inputs` it need only give the right results for inputs in |0>.
    """

    corrections: str | None = None
    reuse: bool | None = None
    starts: Sequence[int] | None = None
    most_qubits: float = math.inf
    few_qubits: float = math.inf
    measure: bool = True
    zero_inputs: bool = False
    seed: int = 0


class _Contest:
    def __init__(self, chip: Chip, wishes: Wishes) -> None:
        self.chip, self.terrain, self.wishes = chip, Terrain(chip), wishes
        self.terrain_in_time = Terrain(chip, mid_circuit=True)
        self.best: Form | None = None
        self.score = math.inf
        self.reasons: list[str] = []

    @property
    def needs_swaps(self) -> bool:
        return self.best is None or self.best.name == "routed"

    @contextmanager
    def trying(self) -> Iterator[None]:
        try:
            yield
        except MBQCError as error:
            if type(error) is not MBQCError:
                raise
            self.reasons.append(str(error))

    def unplaced(self, scheme: Scheme, reuse: bool) -> tuple[Form, Plan]:
        feedforward = feedforward_choices(scheme, self.chip, self.wishes.corrections)[0]
        return Form(scheme, feedforward, reuse), plan_pattern(scheme, feedforward, reuse, self.wishes.measure)

    def enter(self, form: Form, plan: Plan, name: FormName, put: Callable[[Plan], PlacedPlan]) -> None:
        placed, wishes = put(plan), self.wishes
        if placed.qubits > wishes.most_qubits:
            raise MBQCError(
                f"The pattern needs {placed.qubits} qudits, and {self.chip.name} holds {wishes.most_qubits}."
            )
        if any(op == gates.SWAP for op, *_ in placed.steps):
            name = "routed"
        width = 1 + _HANDICAP_OF_WIDTH * max(0, placed.qubits - wishes.few_qubits)
        score = expected_errors(placed, self.chip, LEAST_ERROR) * _HANDICAPS[name] * width
        if score < self.score:
            error = -math.expm1(-expected_errors(placed, self.chip)) if self.chip.is_calibrated else None
            self.best, self.score = replace(form, name=name, put=put, predicted_error=error), score

    def on_sites(self, scheme: Scheme, sites: list[int]) -> None:
        with self.trying():
            self.enter(*self.unplaced(scheme, False), "space", partial(at_sites, sites=sites))

    def in_space(self, schemes: list[Scheme], keep_graph: bool = False) -> None:
        for scheme in schemes if not self.wishes.reuse else ():
            if (
                self.best is not None
                and self.best.name == "space"
                and operations(scheme) > operations(self.best.scheme)
            ):
                return
            if found := in_space(scheme, self.terrain, self.wishes.starts, self.wishes.seed, keep_graph):
                self.on_sites(*found)

    def own_graph(self, whole: Scheme) -> None:
        """Where its labels put it, if they do."""
        scheme = without_z_sites(as_pauli_measurements(whole))
        is_free = not whole.labels or self.wishes.reuse or self.wishes.starts
        if not is_free and (sites := named_sites(scheme, self.chip)):
            self.on_sites(scheme, sites)
        else:
            self.in_space([scheme], keep_graph=True)
        if self.best is None:
            self.in_time([scheme])

    def along_wires(self, scheme: Scheme) -> None:
        form, plan = self.unplaced(scheme, True)
        terrain, starts = self.terrain_in_time, self.wishes.starts
        put = partial(along_wires, terrain=terrain, starts=starts, feedforward=form.feedforward)
        centres = terrain.centres(2 * plan.qubits)
        trials = max(1, min(_MOST_TRIALS, _STEPS_OF_ALL_TRIALS // max(1, len(plan.steps))))
        for trial in range(trials):
            centre = starts[0] if starts else centres[trial * len(centres) // (6 * trials)]
            with self.trying():
                self.enter(
                    form, plan, "wires", partial(put, centre=centre, seed=_MOST_TRIALS * self.wishes.seed + trial)
                )

    def routed(self, scheme: Scheme, reuse: bool) -> None:
        form, plan = self.unplaced(scheme, reuse)
        start = self.wishes.starts and self._around_inputs(plan, self.wishes.starts)
        self.enter(form, plan, "routed", partial(place, chip=self.chip, seed=self.wishes.seed, start=start))

    def _around_inputs(self, plan: Plan, starts: Sequence[int]) -> list[int]:
        """A qubit for each of the plan's: the inputs on their `starts`, and the others near them."""
        pinned, distances = dict(zip(plan.inputs, starts)), np.sum([self.terrain.distances(q) for q in starts], 0)
        others = iter(sorted(set(range(self.chip.size)) - set(starts), key=lambda q: distances[q]))
        return [pinned[q] if q in pinned else next(others, -1) for q in range(plan.qubits)]

    def in_time(self, schemes: list[Scheme]) -> None:
        """Along wires, and if nothing has fitted in space, routed too."""
        may_route = self.best is None or self.best.name != "space"
        wishes, room = self.wishes, len(self.chip.alive)
        may_reuse = self.chip.reset and wishes.reuse is not False
        for scheme in schemes:
            if self.best is not None and operations(scheme) > _MOST_EXCESS * operations(schemes[0]):
                return
            has_spare = may_reuse and (wishes.reuse or live_qudits(scheme) < scheme.size)
            if has_spare:
                with self.trying():
                    self.along_wires(scheme)
            if may_route and not wishes.reuse and (scheme.size <= room or not has_spare):
                with self.trying():
                    self.routed(scheme, False)


def best_form(source: Scheme | Circuit, chip: Chip, wishes: Wishes, rewrite: bool = True) -> Form:
    """A scheme keeps its graph if that needs no SWAP. Otherwise, with `rewrite`, other patterns of its map compete."""
    if wishes.reuse and not chip.reset:
        raise MBQCError(f"{chip.name} cannot reset a qubit. Use reuse=False.")
    if not chip.alive:
        raise MBQCError(f"No qubit of {chip.name} is left that works. Choose another device.")
    contest = _Contest(chip, wishes)
    if isinstance(source, Scheme):
        contest.own_graph(source)
    if isinstance(source, Circuit) or (rewrite and contest.needs_swaps):
        circuit = as_circuit(source) if isinstance(source, Scheme) else source
        if wishes.zero_inputs:
            circuit = replace(without_idle_wires(circuit)[0] if circuit.readout.has_results else circuit, inputs=0)
        for find in (candidates, planar_candidates):
            if contest.needs_swaps:
                contest.in_space(schemes := find(circuit))
                contest.in_time(schemes)
    if contest.best is None:
        raise MBQCError(contest.reasons[0])
    return contest.best
