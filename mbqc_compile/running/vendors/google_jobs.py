"""Send jobs to a Google processor, real or virtual, in the configuration that its sampler names."""

from __future__ import annotations

import os
from typing import Any

import cirq

from mbqc_compile.running.device import Prepared, RejectedError, seeds
from mbqc_compile.running.vendors.replies import Reply
from mbqc_compile.running.vendors.vendor import Archive, JobFailedError, Vendor
from mbqc_compile.support.errors import MBQCError, import_extra
from mbqc_compile.support.sdks import is_instance


def open_engine() -> Any:
    google = import_extra("cirq_google", "google")
    if "GOOGLE_CLOUD_PROJECT" not in os.environ:
        raise MBQCError("Set GOOGLE_CLOUD_PROJECT to your project's id, or pass the processor's sampler.")
    return google.Engine(os.environ["GOOGLE_CLOUD_PROJECT"])


def _job_at(engine: Any, job_id: str) -> Any:
    program, _, job = job_id.partition("/")
    return engine.get_program(program).get_job(job)


def _results_of(job: Any) -> Any:
    try:
        return job.results()
    except RuntimeError as error:
        if " failed" in str(error):
            raise JobFailedError(str(error)) from None
        raise


def _reply_of(results: Any) -> Reply:
    records = [{key: values.tolist() for key, values in result.records.items()} for result in results]
    return {"kind": "records", "results": records}


class GoogleArchive(Archive):
    def __init__(self, name: str) -> None:
        self.name, self.engine = name, open_engine()

    def retrieve(self, job_id: str) -> Any:
        return _job_at(self.engine, job_id)

    def reply(self, job: Any, circuits: int) -> Reply:
        return _reply_of(_results_of(job))


class GoogleJobs(Vendor):
    """`device` and `calibration` are those of the configuration, which may lack some of the processor's parts."""

    def __init__(self, processor: Any, sampler: Any = None, calibration: Any = None) -> None:
        self.processor, self.sampler, self.calibration = processor, sampler, calibration
        self.is_remote = is_instance(processor, "cirq_google", "EngineProcessor")
        self.name = f"google:{'' if self.is_remote else 'virtual_'}{processor.processor_id}"
        self.is_ideal = not self.is_remote and sampler is None
        self._names = {name: getattr(sampler, name, "") for name in ("run_name", "snapshot_id", "device_config_name")}
        self._unanswered: Any = None
        configuration = self._configuration() if self.is_remote else None
        self.device = getattr(configuration, "effective_device", None)
        if isinstance(self.device, cirq.Device):
            self.calibration = configuration.calibration  # type: ignore[union-attr]
        else:
            self.device = processor.get_device()

    def _configuration(self) -> Any:
        engine = import_extra("cirq_google.engine", "google")
        run, snapshot, name = self._names.values()
        revision = engine.Snapshot(snapshot) if snapshot else engine.Run(run) if run else None
        return self.processor.get_config(device_config_revision=revision, config_name=name)

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        programs = [prepared.circuit for prepared in circuits]
        if self.is_remote:
            program = programs if len(programs) > 1 else programs[0]
            self._unanswered = self.processor.run_sweep(program=program, params=None, repetitions=shots, **self._names)
            return self._unanswered
        sampler = self.sampler
        if sampler is None:
            simulator = cirq.Simulator(seed=seeds(seed, 1)[0])
            virtual = type(self.processor)(
                processor_id=self.processor.processor_id, device=self.device, sampler=simulator
            )
            sampler = virtual.get_sampler()
        return [sampler.run(program, repetitions=shots) for program in programs]

    def job_id(self, job: Any) -> str | None:
        return f"{job.program_id}/{job.job_id}" if self.is_remote else None

    def retrieve(self, job_id: str) -> Any:
        return _job_at(self.processor.engine(), job_id) if self.is_remote else super().retrieve(job_id)

    def reply(self, job: Any, circuits: int) -> Reply:
        try:
            return _reply_of(_results_of(job) if self.is_remote else job)
        except Exception as error:
            # `run_sweep` returns before the server answers, so a refusal comes only now, from the stream that was to
            # create the job. An EngineException is from a later request, about a job that may well exist.
            is_answer = is_instance(error, "google.api_core.exceptions", "GoogleAPICallError")
            is_invalid = getattr(error, "code", None) == 400
            if job is self._unanswered and (is_answer or is_invalid) and self.is_refusal(error):
                raise RejectedError(f"{self.job_id(job)}: {error}") from None
            raise
