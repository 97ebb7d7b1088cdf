"""Lay patterns on a chip's couplers: in space, along wires, or routed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.planning import plan_pattern
from mbqc_compile.devices.errors import with_typical_figures
from mbqc_compile.layout.terrain import Terrain
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.schedule import live_qudits
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.running.form import Form, FormName, feedforward_choices, without_z_sites
from mbqc_compile.running.noise import expected_errors
from mbqc_compile.running.placing.by_qiskit import place
from mbqc_compile.running.placing.candidates import operations
from mbqc_compile.running.placing.contest import Contest, Wishes
from mbqc_compile.running.placing.placed_plan import PlacedPlan
from mbqc_compile.running.placing.space import at_sites, in_space, named_sites
from mbqc_compile.running.placing.wires import along_wires
from mbqc_compile.support.errors import MBQCError

# A pattern with this many times the operations of the smallest is not tried along wires.
_MOST_EXCESS = 1.6
_MOST_TRIALS, _STEPS_OF_ALL_TRIALS = 8, 6000


class OnCouplers(Contest):
    def __init__(self, chip: Chip, wishes: Wishes) -> None:
        if not chip.alive:
            raise MBQCError(f"No qubit of {chip.name} is left that works. Choose another device.")
        super().__init__(wishes)
        self.chip, self.scoring_chip = chip, with_typical_figures(chip)
        self.terrain, self.terrain_in_time = Terrain(chip), Terrain(chip, mid_circuit=True)

    @property
    def is_settled(self) -> bool:
        return self.best is not None and self.best.name != "routed"

    def offer_own(self, whole: Scheme) -> None:
        """Where its labels put it, if they do."""
        scheme = without_z_sites(whole)
        is_free = not whole.labels or self.wishes.reuse or self.wishes.starts
        if not is_free and (sites := named_sites(scheme, self.chip)):
            self.on_sites(scheme, sites)
        else:
            self.in_space([scheme], keep_graph=True)
        if self.best is None:
            self.in_time([scheme])

    def offer_any(self, schemes: list[Scheme]) -> None:
        self.in_space(schemes)
        self.in_time(schemes)

    def unplaced(self, scheme: Scheme, reuse: bool) -> tuple[Form, Plan]:
        feedforward = feedforward_choices(scheme, self.chip, self.wishes.corrections)[0]
        return Form(scheme, feedforward, reuse), plan_pattern(scheme, feedforward, reuse, self.wishes.measure)

    def lay(self, form: Form, plan: Plan, name: FormName, put: Callable[[Plan], PlacedPlan]) -> None:
        placed, wishes = put(plan), self.wishes
        if placed.qubits > wishes.most_qubits:
            raise MBQCError(
                f"The pattern needs {placed.qubits} qudits, and {self.chip.name} holds {wishes.most_qubits}."
            )
        form = replace(form, name="routed" if any(op == gates.SWAP for op, *_ in placed.steps) else name, put=put)
        if self.enter(form, self.score(form, placed, self.scoring_chip)) and self.chip.is_calibrated:
            self.best = replace(form, predicted_error=-math.expm1(-expected_errors(placed, self.chip)))

    def on_sites(self, scheme: Scheme, sites: list[int]) -> None:
        with self.trying():
            self.lay(*self.unplaced(scheme, False), "space", partial(at_sites, sites=sites))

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

    def along_wires(self, scheme: Scheme) -> None:
        form, plan = self.unplaced(scheme, True)
        terrain, starts = self.terrain_in_time, self.wishes.starts
        put = partial(along_wires, terrain=terrain, starts=starts, feedforward=form.feedforward)
        centres = terrain.centres(2 * plan.qubits)
        trials = max(1, min(_MOST_TRIALS, _STEPS_OF_ALL_TRIALS // max(1, len(plan.steps))))
        for trial in range(trials):
            centre = starts[0] if starts else centres[trial * len(centres) // (6 * trials)]
            with self.trying():
                self.lay(form, plan, "wires", partial(put, centre=centre, seed=_MOST_TRIALS * self.wishes.seed + trial))

    def routed(self, scheme: Scheme, reuse: bool) -> None:
        form, plan = self.unplaced(scheme, reuse)
        start = self.wishes.starts and self._around_inputs(plan, self.wishes.starts)
        self.lay(form, plan, "routed", partial(place, chip=self.chip, seed=self.wishes.seed, start=start))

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
