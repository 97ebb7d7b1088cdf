"""What `verify` finds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["proved", "refuted", "undecided", "consistent", "inconsistent"]


@dataclass(frozen=True)
class Verification:
    """The `verdict` is "proved", "refuted" or "undecided", or from samples "consistent" or "inconsistent".

    Only "proved" and "consistent" have `passed`. `method` is "exact", "random inputs", "stabilizers", "parities",
    "distribution" or "dry run". For the first three the process fidelity lies in `interval`, and `fidelity` is its
    value or its bound; for the next two `fidelity` scores the samples. `witness` is an input on which the two maps
    differ, and `reason` says how. `distance` bounds the operator norm of their difference, up to the phases that
    no result or state shows.

    On a backend, the pattern ran in the `form` named, as `circuits` circuits in `jobs` jobs with `shots` in all.

    >>> import stim
    >>> import mbqc_compile as mbqc
    >>> print(mbqc.verify(stim.Circuit("S 0"), None, against=stim.Circuit("Z 0")))
    FAILED: the circuit takes +X to -X, and the pattern to +Y
    fidelity 0.5000, method: exact
    witness: +X
    """

    passed: bool
    fidelity: float
    interval: tuple[float, float] | None
    method: str
    witness: str | None = None
    reason: str | None = None
    verdict: Verdict = "undecided"
    distance: float | None = None
    form: str | None = None
    jobs: int = 0
    circuits: int = 0
    shots: int = 0

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        if self.method == "dry run":
            lines = ["Dry run: nothing was sent."]
        elif self.verdict == "undecided":
            lines = [f"UNDECIDED: {self.reason}"]
        else:
            lines = [f"passed: {self.verdict}" if self.passed else f"FAILED: {self.reason}"]
            lines.append(f"{self._figure()}, method: {self.method}")
        if self.witness is not None:
            lines.append(f"witness: {self.witness}")
        if self.circuits:
            lines.append(f"form: {self.form}; jobs: {self.jobs}, circuits: {self.circuits}, shots: {self.shots:,}")
        return "\n".join(lines)

    def _figure(self) -> str:
        if self.interval is None:
            return f"score {self.fidelity:.4f}"
        low, high = self.interval
        if self.verdict == "proved" and self.distance:
            return f"fidelity {self.fidelity:.4f}, distance at most {self.distance:.2g}"
        if self.method == "stabilizers":
            return f"fidelity {self.fidelity:.4f} (interval {low:.4f} to {high:.4f})"
        return f"fidelity {'at most ' * (not self.passed and low < high)}{self.fidelity:.4f}"


def proved(distance: float = 0.0, method: str = "exact") -> Verification:
    least = max(0.0, 1 - distance**2)
    return Verification(True, least, (least, 1.0), method, verdict="proved", distance=distance)


def refuted(witness: str, reason: str, most: float = 1.0, least: float = 0.0, method: str = "exact") -> Verification:
    """The process fidelity lies between `least` and `most`."""
    return Verification(False, most, (least, most), method, witness, reason, "refuted")


def undecided(reason: str, distance: float | None = None) -> Verification:
    return Verification(False, 0.0, (0.0, 1.0), "exact", reason=reason, distance=distance)
