"""Find Braket's tasks again, and read their results."""

from __future__ import annotations

from typing import Any

from mbqc_compile.backend.plan import Decoder
from mbqc_compile.model.readout import UNWRITTEN
from mbqc_compile.running.vendors.replies import Reply
from mbqc_compile.running.vendors.vendor import Archive, JobFailedError
from mbqc_compile.support.errors import import_extra


class BraketArchive(Archive):
    def __init__(self, name: str) -> None:
        self.name, self._aws = name, import_extra("braket.aws", "braket")

    def retrieve(self, job_id: str) -> Any:
        """The provider's id of a job lists those of its tasks."""
        return [self._aws.AwsQuantumTask(arn=arn) for arn in job_id.split(";")]

    def layout_of_version_1(self, decoder: Decoder) -> Any:
        return layout_in_order(decoder)

    def reply(self, job: Any, circuits: int) -> Reply:
        return reply_of(job)


def layout_in_order(decoder: Decoder) -> list[tuple[int, int]]:
    """For a job whose qubits were not saved. Negative ones stand in, so the result is read in the order of the bits."""
    sources = decoder.readout.sources
    return [(bit, -1 - bit) for bit in range(decoder.bits) if bit >= len(sources) or sources[bit] != UNWRITTEN]


def reply_of(tasks: list[Any]) -> Reply:
    return {"kind": "measurements", "results": [entry for task in tasks for entry in _entries(task)]}


def _entries(task: Any) -> list[dict[str, Any]]:
    """The shots of each circuit of a task. The provider's own result would drop their qubits, and any failure."""
    result = task.result()
    if result is None:
        metadata = task.metadata()
        if (status := metadata["status"]) not in ("FAILED", "CANCELLED"):
            raise TimeoutError(f"the task is still {status}")
        raise JobFailedError(metadata.get("failureReason") or f"the task was {status.lower()}")
    entries = [result] if hasattr(result, "measurements") else [program[0] for program in result]
    return [
        {"shots": entry.measurements.tolist(), "qubits": [int(qubit) for qubit in entry.measured_qubits]}
        if hasattr(entry, "measurements")
        else {"failure": entry.failureMetadata.failureReason}
        for entry in entries
    ]
