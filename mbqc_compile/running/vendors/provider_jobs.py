"""Send jobs to any Qiskit `BackendV2`, and find them again."""

from __future__ import annotations

from typing import Any

from mbqc_compile.running.device import Prepared, seeds
from mbqc_compile.running.vendors.providers import address_of, provider_of
from mbqc_compile.running.vendors.replies import Reply
from mbqc_compile.running.vendors.vendor import JobFailedError, Vendor, without_debiasing
from mbqc_compile.support.sdks import is_instance


class ProviderJobs(Vendor):
    """A backend is remote if it, or its provider, can retrieve a job."""

    def __init__(self, device: Any, name: str | None = None) -> None:
        self.device, self.name = device, name or device.name
        holders = (device, provider_of(device))
        self._archive = next((holder for holder in holders if hasattr(holder, "retrieve_job")), None)
        self.is_remote = self._archive is not None

    @property
    def address(self) -> str:
        return self.name if ":" in self.name else address_of(self.device) or self.name

    def share_of_job(self, circuit: Prepared, shots: int) -> float:
        return 1 / self.device.max_circuits if self.device.max_circuits else 0.0

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        takes_seed = seed is not None and hasattr(self.device.options, "seed_simulator")
        options: dict[str, Any] = {"seed_simulator": seeds(seed, 1)[0]} if takes_seed else {}
        if is_instance(self.device, "qiskit_ionq.ionq_backend", "IonQBackend") and "qpu" in self.device.name:
            options["job_settings"] = without_debiasing(self.device.options.job_settings)
        return self.device.run([prepared.circuit for prepared in circuits], shots=shots, **options)

    def job_id(self, job: Any) -> str | None:
        return job.job_id()

    def retrieve(self, job_id: str) -> Any:
        return super().retrieve(job_id) if self._archive is None else self._archive.retrieve_job(job_id)

    def reply(self, job: Any, circuits: int) -> Reply:
        result = job.result()
        if not getattr(result, "success", True):
            raise JobFailedError(str(result.status))
        counts = [{str(key): float(count) for key, count in result.get_counts(k).items()} for k in range(circuits)]
        return {"kind": "counts", "results": counts}
