"""What a backend needs when its jobs cost money: limits known first, refusals told apart, and replies kept."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from mbqc_compile.backend.plan import Decoder
from mbqc_compile.model.chip import Chip
from mbqc_compile.running.device import Device, Prepared
from mbqc_compile.running.vendors.redaction import vendor_errors
from mbqc_compile.running.vendors.replies import Reply, decode_reply
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

# After a timeout or a conflict, the job may exist all the same.
_REFUSALS = set(range(400, 500)) - {408, 409, 499}


class JobFailedError(MBQCError):
    """The vendor has ended a job without a result, so asking again will not help."""


class Archive(ABC):
    """Where a vendor keeps its jobs. They outlive their device, so finding one must not need that."""

    name: str

    @abstractmethod
    def retrieve(self, job_id: str) -> Any:
        """The handle of a job that was sent earlier."""

    def layout_of_version_1(self, decoder: Decoder) -> Any:
        """The layout of a circuit that was saved without one."""
        return None

    @abstractmethod
    def reply(self, job: Any, circuits: int) -> Reply:
        """Wait for the job, and return the vendor's result as plain data, with nothing left out or decoded."""


class Vendor(Device, Archive):
    fewest_shots = 1

    @cached_property
    def chip(self) -> Chip | None:
        with vendor_errors(self, "reading the calibration"):
            return super().chip

    @property
    def address(self) -> str:
        """The name under which a saved job finds this backend again."""
        return self.name

    def share_of_job(self, circuit: Prepared, shots: int) -> float:
        """How much of what one job may hold the circuit takes."""
        return 0.0

    def is_refusal(self, error: BaseException) -> bool:
        """Whether it is certain that a submission which raised this has created no job."""
        return next(filter(None, map(http_status, causes(error))), None) in _REFUSALS

    def collect(self, job: Any, circuits: list[Prepared]) -> list[Array]:
        return decode_reply(self.reply(job, len(circuits)), circuits)


def without_debiasing(settings: dict[str, Any] | None) -> dict[str, Any]:
    """IonQ's job settings, with debiasing off unless they name it. IonQ would choose by the number of shots."""
    settings = settings or {}
    return {**settings, "error_mitigation": {"debiasing": False, **(settings.get("error_mitigation") or {})}}


def fewest_shots(device: Device) -> int:
    """The fewest shots of one circuit."""
    return device.fewest_shots if isinstance(device, Vendor) else 1


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """An error and those under it. Clients wrap the one that has the status."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def http_status(error: BaseException) -> int | None:
    response = getattr(error, "response", None)
    of_aws = response.get("ResponseMetadata", {}).get("HTTPStatusCode") if isinstance(response, dict) else None
    found = getattr(error, "status_code", None), getattr(error, "code", None), getattr(response, "status_code", of_aws)
    return next((int(status) for status in found if isinstance(status, int) and 100 <= status < 600), None)
