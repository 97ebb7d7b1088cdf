"""The circuits that a check sends to a backend, and the rule that turns their results into a verdict."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from mbqc_compile.algebra.frame import Frame
from mbqc_compile.backend.plan import Plan
from mbqc_compile.checking import fidelity
from mbqc_compile.checking.agreement import agreement
from mbqc_compile.checking.probes import probed_plan
from mbqc_compile.checking.reference import Reference
from mbqc_compile.checking.verdict import Verification
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.readout import Readout
from mbqc_compile.running.forms import Form
from mbqc_compile.support.arrays import Array

_FEWEST_SHOTS_OF_A_PROBE = 16
_AMPLE_SHOTS_OF_A_PROBE = 128
# |0> read in Z, and then each of the nine pairs of an input basis and an output basis on every qubit.
_PROBES_FOR_ALL_PAIRS = 10


@dataclass(frozen=True)
class Trial:
    """All that the verdict needs besides the results. A job file holds it, so that a check can be resumed.

    `expected` has a `fidelity.Setting` for each circuit if `method` is "stabilizers", and else the source's samples.
    `exact` is what the exact check found. `qudits` counts the inputs and the outputs.
    """

    method: str
    expected: list[Any]
    d: int
    qudits: int
    backend: str
    is_ideal: bool
    form: str
    exact: Verification
    threshold: float
    confidence: float

    def judge(self, samples: list[Array]) -> Verification:
        """The verdict from the first circuits' samples, a row for each shot."""
        interval, expected = None, self.expected[: len(samples)]
        if self.method == "stabilizers":
            values = list(map(fidelity.Setting.expectation, expected, samples))
            score, interval = fidelity.estimate(values, min(map(len, samples)), self.qudits, self.confidence)
            passed = min(values) == 1 if self.is_ideal else interval[0] > self.threshold
        else:
            score, consistent = agreement(expected, samples, self.d, self.method == "parities")
            passed = consistent or (not self.is_ideal and score > self.threshold)
        sizes: dict[str, Any] = {"form": self.form, "circuits": len(samples), "shots": sum(map(len, samples))}
        result = Verification(passed, score, interval, self.method, verdict="consistent", **sizes)
        if self.exact.verdict == "refuted":
            return replace(
                result, passed=False, verdict="refuted", witness=self.exact.witness, reason=self.exact.reason
            )
        if not passed and not self.is_ideal and score > self.threshold:
            reason = f"the fidelity is {score:.2f}, but its interval reaches the threshold. Use more shots or settings"
            return replace(result, verdict="undecided", reason=reason)
        reason = f"the results on {self.backend} are too far off"
        return result if passed else replace(result, verdict="inconsistent", reason=reason)

    def to_document(self) -> dict[str, Any]:
        expected = [part.tolist() if isinstance(part, np.ndarray) else list(part) for part in self.expected]
        return {**asdict(replace(self, expected=[])), "expected": expected}

    @classmethod
    def of_document(cls, content: dict[str, Any]) -> Trial:
        is_stabilizer = content["method"] == "stabilizers"
        expected = [fidelity.Setting(*part) if is_stabilizer else np.array(part) for part in content["expected"]]
        return cls(**{**content, "expected": expected, "exact": Verification(**content["exact"])})


def stabilizer_plans(
    subject: Form | Circuit, ideal: Frame, inputs: int, count: int, seed: int | None
) -> tuple[list[fidelity.Setting], list[Plan]]:
    """Random stabilizers of the ideal map, and the plan that measures each."""
    settings = fidelity.draw_settings(ideal, inputs, count, np.random.default_rng(seed))
    readout = Readout().of_all_outputs(ideal.wires)
    return settings, [probed_plan(subject, setting.probe, readout) for setting in settings]


def method_of(reference: Reference) -> str:
    return "parities" if reference.is_affine else "distribution"


def probe_count(shots: int, most: int, is_clifford: bool) -> int:
    """A distribution takes more shots to judge than parities do, so they are shared among fewer circuits."""
    wanted = most if is_clifford else max(_PROBES_FOR_ALL_PAIRS, shots // _AMPLE_SHOTS_OF_A_PROBE)
    return min(most, wanted, max(2, shots // _FEWEST_SHOTS_OF_A_PROBE))
