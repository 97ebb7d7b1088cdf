"""On mocks that enforce the signatures of Google's client."""

from pathlib import Path
from types import SimpleNamespace
from unittest.mock import create_autospec

import cirq
import cirq_google
import pytest
from cirq_google.engine.engine_client import EngineException
from google.api_core.exceptions import InvalidArgument, PermissionDenied
from vendor_cases import lopsided, pair

import mbqc_compile as mbqc


def grid(rows, columns):
    qubits = cirq.GridQubit.rect(rows, columns)
    pairs = [(a, b) for a in qubits for b in qubits if a < b and a.is_adjacent(b)]
    gates = cirq.Gateset(cirq.I, cirq.CZ, cirq.PhasedXZGate, cirq.MeasurementGate, cirq.ZPowGate, cirq.XPowGate)
    return cirq_google.GridDevice(cirq.GridDeviceMetadata(pairs, gates))


@pytest.fixture
def engine():
    processor, job = (
        create_autospec(kind, instance=True) for kind in (cirq_google.EngineProcessor, cirq_google.EngineJob)
    )
    processor.processor_id, job.program_id, job.job_id = "mock", "program", "job"
    processor.get_device.return_value, processor.get_config.return_value = grid(4, 4), None
    processor.get_current_calibration.return_value, processor.run_sweep.return_value = None, job
    processor.engine.return_value.get_program.return_value.get_job.return_value = job

    def results():
        sent = processor.run_sweep.call_args.kwargs
        programs = sent["program"] if isinstance(sent["program"], list) else [sent["program"]]
        return [cirq.Simulator().run(program, repetitions=sent["repetitions"]) for program in programs]

    job.results.side_effect = results
    sampler = cirq_google.ProcessorSampler(processor=processor, run_name="monday", device_config_name="corner")
    return SimpleNamespace(processor=processor, job=job, sampler=sampler, results=results)


def test_a_job_is_fetched_by_its_id(engine):
    engine.job.results.side_effect = ConnectionError
    with pytest.raises(mbqc.MBQCError, match="program/job"):
        mbqc.run(pair(), engine.sampler, 9, job_file="job.json")
    engine.job.results.side_effect = engine.results
    assert mbqc.fetch("job.json", engine.sampler)[0].counts == {"01": 9} and engine.processor.run_sweep.call_count == 1


def test_the_configuration_decides_the_qubits_and_couplers(engine):
    whole = grid(4, 4).metadata
    pairs = [tuple(pair) for pair in whole.qubit_pairs if all(qubit.row >= 2 for qubit in pair)]
    part = cirq_google.GridDevice(cirq.GridDeviceMetadata(pairs, whole.gateset))
    engine.processor.get_config.return_value = SimpleNamespace(effective_device=part, calibration=None)
    assert mbqc.run(mbqc.compile(lopsided()), engine.sampler, 9).counts == {"011": 9}
    sent, asked = engine.processor.run_sweep.call_args.kwargs, engine.processor.get_config.call_args.kwargs
    part.validate_circuit(sent["program"])
    assert (asked["device_config_revision"].id, asked["config_name"]) == ("monday", "corner")
    assert (sent["run_name"], sent["device_config_name"]) == ("monday", "corner")


def test_verify_is_one_job(engine):
    result = mbqc.verify(pair(), engine.sampler, 200, settings=4, seed=1)
    assert result.passed and (result.circuits, result.jobs, engine.processor.run_sweep.call_count) == (4, 1, 1)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (InvalidArgument("too deep"), "refused.*too deep"),
        (PermissionDenied("no reservation"), "refused.*no reservation"),
        (EngineException("signed out while waiting", 401), "mbqc-compile result"),
        (RuntimeError("Job j on processor p failed. SYSTEM_ERROR: drift"), "failed on google:mock.*drift"),
    ],
)
def test_a_refusal_that_comes_after_the_submission(engine, error, words):
    engine.job.results.side_effect = error
    with pytest.raises(mbqc.MBQCError, match=words):
        mbqc.run(pair(), engine.sampler, 9, job_file="job.json")
    assert Path("job.json").exists() != ("refused" in words)


def test_a_job_on_a_retired_processor_is_fetched(engine, monkeypatch):
    engine.job.results.side_effect = ConnectionError
    with pytest.raises(mbqc.MBQCError, match="program/job"):
        mbqc.run(pair(), engine.sampler, 9, job_file="job.json")
    engine.job.results.side_effect = engine.results
    account = SimpleNamespace(get_program={"program": SimpleNamespace(get_job={"job": engine.job}.get)}.get)
    monkeypatch.setenv("GOOGLE_CLOUD_PROJECT", "project")
    monkeypatch.setattr(cirq_google, "Engine", lambda project: account)
    assert mbqc.fetch("job.json")[0].counts == {"01": 9}
