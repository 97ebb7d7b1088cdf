"""What every simulator and device offers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mbqc_compile.backend.plan import FEED, Plan
from mbqc_compile.devices.reading import read_device
from mbqc_compile.model.chip import Chip
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import limit

# As wide as a dense simulator runs quickly when it must simulate each shot.
FEW_DENSE_QUBITS = 14


def dense_capacity(d: int) -> int:
    return int(math.log(limit("amplitudes") + 0.5, d))


def seeds(seed: int | None, count: int) -> list[int]:
    return np.random.default_rng(seed).integers(2**31, size=count).tolist()


def operation_count(plan: Plan) -> int:
    return sum(len(w.terms) if op == FEED else 1 for op, _, _, w in plan.steps) + 1


@dataclass(frozen=True)
class Prepared:
    """A circuit as it is sent. `qubits` names the physical qubit on which each of the plan's starts.

    `layout` is plain data from which `collect` finds the plan's `bits` raw bits in the result.
    """

    circuit: Any
    qubits: tuple[Any, ...]
    bits: int
    layout: Any = None


class RejectedError(MBQCError):
    """The vendor refused a job, so it is certain that none was created."""


class Device(ABC):
    name: str
    feedforward = True
    reset = True
    qudits = False
    rotations = True
    # Whether results are free of noise, and whether jobs queue at a vendor and so are saved before waiting.
    is_ideal = True
    is_remote = False
    # Whether it is a dense simulator with the noise of its chip.
    models_noise = False
    # The SDK's own description of the hardware, if there is any.
    device: Any = None

    @cached_property
    def chip(self) -> Chip | None:
        """The qubits, couplers and calibration; None where any qubit is as good and as near as any other."""
        if self.device is None:
            return None
        return replace(self.read_chip(), name=self.name, feedforward=self.feedforward, reset=self.reset)

    def read_chip(self) -> Chip:
        return read_device(self.device)

    @abstractmethod
    def capacity(self, d: int, is_clifford: bool) -> int:
        """The most qudits that a circuit may have."""

    def static_capacity(self, d: int, is_clifford: bool) -> int:
        """The most vertices for which running without reuse is the better choice."""
        return self.capacity(d, is_clifford)

    def practical_shots(self, plan: Plan) -> float:
        """About as many shots as take some seconds."""
        return float("inf")

    @abstractmethod
    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        """Convert to the backend's gates and qubits. A plan that is not yet placed on the chip is routed."""

    def check_limits(self, circuits: list[Prepared], shots: int) -> None:  # noqa: B027
        """Raise if the vendor's documented limits rule the job out."""

    @abstractmethod
    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        """Send one job, once, and return its handle."""

    def job_id(self, job: Any) -> str | None:
        return None

    def retrieve(self, job_id: str) -> Any:
        raise MBQCError(f"{self.name} keeps no jobs to fetch. Run the circuit again.")

    @abstractmethod
    def collect(self, job: Any, circuits: list[Prepared]) -> list[Array]:
        """Wait for the job, and return each circuit's raw bits, a row for each shot."""

    def require(self, plan: Plan) -> None:
        """Raise unless the backend can hold a circuit that comes in one form only."""
        self.require_gates(plan.d, plan.is_clifford)
        if plan.qubits > (most := self.capacity(plan.d, plan.is_clifford)):
            raise MBQCError(f"The circuit has {plan.qubits} qudits, and {self.name} holds {most}.")
        if not plan.is_static and not self.feedforward:
            raise MBQCError(f"The circuit has mid-circuit measurements or resets, which {self.name} cannot run.")

    def require_gates(self, d: int, is_clifford: bool) -> None:
        if d != 2 and not self.qudits:
            raise MBQCError(f"{self.name} has qubits only, and this has dimension {d}. Use backend='cirq'.")
        if not is_clifford and not self.rotations:
            raise MBQCError(f"{self.name} runs Clifford circuits only, and this has other rotations. Use aer or cirq.")
