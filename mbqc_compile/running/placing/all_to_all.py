"""Lay patterns on a chip where any qubit is as good and as near as any other: a simulator, or trapped ions."""

from __future__ import annotations

import math

from mbqc_compile.devices.errors import with_typical_figures
from mbqc_compile.model.chip import Chip, Operation, Qubit
from mbqc_compile.model.schedule import live_qudits
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.running.device import Device
from mbqc_compile.running.form import Form, feedforward_choices, without_z_sites
from mbqc_compile.running.placing.contest import Contest, Wishes
from mbqc_compile.running.placing.placed_plan import PlacedPlan
from mbqc_compile.support.errors import MBQCError

# A dense simulator pays twice the time for each qudit, so above this a narrower pattern is worth its length.
_MOST_DENSE_WIDTH = 10
# The scores of a pattern that runs as it is. It has no rival but a narrower one, so no errors are counted.
_QUICK, _SLOW = 0.0, 1.0


class AllToAll(Contest):
    def __init__(self, device: Device, wishes: Wishes) -> None:
        super().__init__(wishes)
        self.device, self.is_simulation = device, device.is_ideal or not device.is_remote

    @property
    def is_settled(self) -> bool:
        return self.best is not None and self.least_score == _QUICK

    @property
    def wants_search(self) -> bool:
        # A simulator with feed-forward and reset runs the wires of every circuit that it can hold.
        runs_all = self.is_simulation and self.device.feedforward and self.device.reset
        return self.best is None and not runs_all

    def offer_own(self, whole: Scheme) -> None:
        whole.require_bound("run")
        scheme = without_z_sites(whole)
        with self.trying():
            form, width = self._fit(scheme, keep_sites=bool(whole.lattice_rows))
            is_dense = not self.device.is_remote and (not scheme.is_stabilizer_circuit or scheme.d != 2)
            is_wide = width > max(_MOST_DENSE_WIDTH / math.log2(scheme.d), scheme.slots + 2)
            self.enter(form, _SLOW if form.reuse and is_dense and is_wide else _QUICK)

    def offer_any(self, schemes: list[Scheme]) -> None:
        for scheme in schemes:
            with self.trying():
                form, _ = self._fit(scheme, keep_sites=False)
                plan = form.plan(self.wishes.measure)
                placed = PlacedPlan(**vars(plan), sites=tuple(range(plan.qubits)))
                self.enter(form, self.score(form, placed, _typical_chip(placed)))

    def _fit(self, scheme: Scheme, keep_sites: bool) -> tuple[Form, int]:
        """The form, and its number of qudits."""
        device, reuse, sizing = self.device, self.wishes.reuse, (scheme.d, scheme.is_stabilizer_circuit)
        device.require_gates(*sizing)
        most, is_small = device.capacity(*sizing), scheme.size <= device.static_capacity(*sizing)
        modes = feedforward_choices(scheme, device, self.wishes.corrections)
        # Without feed-forward one state serves all shots; with it, reuse costs nothing more.
        prefers_static = is_small and (not modes[0] or (keep_sites and not device.is_ideal))
        is_static = reuse is False or not device.reset or (prefers_static and not reuse)
        width = scheme.size if is_static else live_qudits(scheme)
        if width > most:
            raise MBQCError(
                f"The pattern needs {width} qudits at once, and {device.name} holds {most}. "
                "Compile with objective='width' or inputs='zero', or choose another backend."
            )
        if width == scheme.size and not reuse:
            return Form(scheme, modes[0], False), width
        # Along wires, feed-forward is one gate an outcome; on a dense graph, post-processing is lighter.
        return Form(scheme, modes[-1] if scheme.size > 4 * width and device.is_ideal else modes[0], True), width


def _typical_chip(plan: PlacedPlan) -> Chip:
    """As much of an all-to-all chip as the plan uses."""
    couplers = {(min(a, b), max(a, b)): Operation() for _, a, b, _ in plan.steps if a != b}
    return with_typical_figures(Chip("all-to-all", plan.sites, (Qubit(),) * plan.qubits, couplers))
