"""A pattern with the decisions that running it takes: feed-forward or post-processing, reuse, and its place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.planning import feedforward_reason, plan_pattern
from mbqc_compile.model.chip import Chip
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.running.device import Device
from mbqc_compile.support.errors import MBQCError

FormName = Literal["pattern", "space", "wires", "routed"]


@dataclass(frozen=True)
class Form:
    """`put` takes the scheme's plan onto a device. `predicted_error` is the chance of an error in a shot there."""

    scheme: Scheme
    feedforward: bool
    reuse: bool
    name: FormName = "pattern"
    put: Callable[[Plan], Plan] | None = None
    predicted_error: float | None = None

    def plan(self, measure: bool = True) -> Plan:
        plan = plan_pattern(self.scheme, self.feedforward, self.reuse, measure)
        return plan if self.put is None else self.put(plan)


def without_z_sites(scheme: Scheme) -> Scheme:
    """A vertex measured in Z need not be prepared at all."""
    present = scheme.bases != Z_BASIS
    present[scheme.inputs] = True
    kept = np.flatnonzero(present)
    return scheme if present.all() else replace(scheme.restricted(kept), labels=scheme.names(kept))


def feedforward_choices(scheme: Scheme, device: Device | Chip, corrections: str | None) -> list[bool]:
    """False if post-processing will do, and then True if feed-forward will. Raises if neither does."""
    needs = None if corrections == "feedforward" else feedforward_reason(scheme)
    choices = [False] * (corrections != "feedforward" and not needs)
    choices += [True] * (corrections != "postprocess" and device.feedforward)
    if not choices:
        why = f"This pattern needs feed-forward: {needs}." if needs else "Feed-forward was asked for."
        remedy = "Use corrections='feedforward'" if device.feedforward else f"{device.name} has none; use another"
        raise MBQCError(f"{why} {remedy}.")
    return choices
