"""IBM's `Sampler` on an offline backend, and its job class on a mock of the service."""

import json
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest
from ibm_quantum_schemas.common import TensorModel
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.classical import expr
from qiskit.primitives import BitArray, DataBin, SamplerPubResult
from qiskit_ibm_runtime import RuntimeJobV2
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.exceptions import IBMRuntimeError
from qiskit_ibm_runtime.fake_provider import FakeManilaV2
from vendor_cases import KEY, as_version_1, pair, share

import mbqc_compile as mbqc
from mbqc_compile.running.device import Prepared
from mbqc_compile.running.registry import resolve
from mbqc_compile.running.vendors.ibm import broadcasts


def with_registers(first, second):
    """Always 1 in the first register and 10 in the second."""
    circuit = QuantumCircuit(QuantumRegister(2), ClassicalRegister(1, first), ClassicalRegister(2, second))
    circuit.x(0)
    circuit.measure([0, 1, 0], [0, 1, 2])
    return circuit


@pytest.fixture
def remote(monkeypatch):
    """An offline backend that counts as remote. Its service, `sampler.run`, is a mock."""
    device, sampler = resolve("ibm:fake_manila"), MagicMock()
    device.is_remote, device.device.service = True, SimpleNamespace(job=lambda _: sampler.run.return_value, token=KEY)
    sampler.run.return_value.job_id.return_value = "job-1"
    monkeypatch.setattr("qiskit_ibm_runtime.Sampler", lambda mode: sampler)
    return device, sampler


def service_job(status, text=None):
    client = MagicMock()
    client.job_get.return_value = {"state": {"status": status, "reason": "a cable came loose"}}
    client.job_results.return_value = text or ""
    return RuntimeJobV2(None, client, "job-1", "executor", None)


def known_bits(circuit, shots):
    values = {"outcomes": 0, **dict(zip((register.name for register in circuit.cregs[:2]), (1, 2)))}
    return {r.name: BitArray.from_samples([values[r.name]] * shots, r.size) for r in reversed(circuit.cregs)}


def test_a_register_with_a_name_that_the_client_reserves():
    assert share(mbqc.run(with_registers("values", "size"), "ibm:fake_manila", 50, seed=1), "10 1") > 0.6


def run_with_reply(device, sampler, source, make_job):
    """Feed-forward leaves the source's results in their registers, so that a mock can state them."""
    sampler.run.side_effect = lambda circuits, shots: make_job(known_bits(circuits[0], shots))
    return mbqc.run(source, device, 8, corrections="feedforward", job_file="job.json")


def test_registers_are_joined_by_name(remote):
    def job(arrays):
        return SimpleNamespace(job_id=lambda: "job-1", result=lambda: [SamplerPubResult(DataBin(**arrays))])

    assert run_with_reply(*remote, with_registers("a", "b"), job).counts == {"10 1": 8}


def executor_text(arrays):
    """The service's reply to a `Sampler`."""
    tensors = {
        name: TensorModel.from_numpy(np.array(array.to_bool_array(order="little"))).model_dump(mode="json")
        for name, array in arrays.items()
    }
    processor = {"version": "v0.1", "twirling": False, "meas_type": "classified", "shots": 8, "options": {}}
    content = {"schema_version": "v0.2", "data": [{"results": tensors, "metadata": {}}], "semantic_role": "sampler_v2"}
    return json.dumps({**content, "metadata": {"chunk_timing": []}, "passthrough_data": {"post_processor": processor}})


def test_a_job_of_version_1_with_a_reserved_name_is_decoded(remote):
    device, sampler = remote

    def job(arrays):
        unrenamed = {name.removeprefix("c_"): array for name, array in arrays.items()}
        sampler.run.return_value = service_job("Completed", executor_text(unrenamed).replace('"v0.2"', '"v1.1"'))
        return service_job("Completed", executor_text(arrays).replace('"v0.2"', '"v1.1"'))

    assert run_with_reply(device, sampler, with_registers("values", "b"), job).counts == {"10 1": 8}
    as_version_1("job.json")
    assert mbqc.fetch("job.json", device)[0].counts == {"10 1": 8}


def test_a_reply_that_nothing_can_decode_is_kept(remote):
    device, sampler = remote
    sampler.run.return_value = service_job("Completed", '{"schema_version": "from the future"}')
    with pytest.raises(mbqc.MBQCError, match=r'kept under "replies" in job.json'):
        mbqc.run(pair(), device, 8, job_file="job.json")
    assert "from the future" in Path("job.json").read_text()


def test_a_failed_job_gives_its_reason(remote):
    device, sampler = remote
    sampler.run.return_value = service_job("Failed")
    with pytest.raises(mbqc.MBQCError, match=r"job-1 failed.*a cable came loose"):
        mbqc.run(pair(), device, 8)


@pytest.mark.parametrize(("status", "words"), [(403, "refused"), (503, "unclear")])
def test_only_an_unclear_submission_keeps_its_file(remote, status, words):
    device, sampler = remote
    sampler.run.side_effect = error = IBMRuntimeError(f"Failed to run program for {KEY}")
    error.__context__ = RequestsApiError("no", status)
    with pytest.raises(mbqc.MBQCError, match=words) as caught:
        mbqc.run(pair(), device, 8, job_file="job.json")
    assert Path("job.json").exists() == (words == "unclear") and KEY not in str(caught.value)


def feeding(rounds, bits, uses):
    circuit = QuantumCircuit(1, bits)
    parity = expr.lift(circuit.clbits[0])
    for bit in circuit.clbits[1:]:
        parity = expr.bit_xor(parity, bit)
    for _ in range(rounds):
        circuit.measure([0] * bits, range(bits))
        for _ in range(uses):
            circuit.if_test(parity, QuantumCircuit(1), [0], [])
    return circuit


def test_unchanged_bits_are_not_broadcast_again():
    assert broadcasts(feeding(2, 3, 5)) == [3, 3]


@pytest.mark.parametrize(("bits", "most"), [(1, 2400), (60, 300)])
def test_the_broadcast_limit_is_ibms_at_both_ends(bits, most):
    device = resolve("ibm:fake_manila")
    tenth, one = (Prepared(feeding(rounds, bits, 2), (), bits) for rounds in (most // 10, 1))
    device.check_limits([tenth] * 10, 100)
    assert device.share_of_job(tenth, 100) == pytest.approx(0.1)
    with pytest.raises(mbqc.MBQCError, match=f"{most + 1:,} broadcasts"):
        device.check_limits([tenth] * 10 + [one], 100)


def finish_later(device, sampler):
    """Leave job.json after an empty reply, and give the job that the service has once the result is there."""
    finished = []

    def job(arrays):
        finished.append(service_job("Completed", executor_text(arrays).replace('"v0.2"', '"v1.1"')))
        return service_job("Completed")

    with pytest.raises(mbqc.MBQCError, match=r"empty result for job job-1.*mbqc-compile result job.json"):
        run_with_reply(device, sampler, with_registers("a", "b"), job)
    return finished[0]


def edit_job(**fields):
    Path("job.json").write_text(json.dumps(json.loads(Path("job.json").read_text()) | fields))


@pytest.mark.parametrize("text", ["unsaved", None, '{"schema_version": "v1.1", "da'])
def test_an_empty_or_cut_reply_is_asked_for_again(remote, text):
    """Version 0.2.0 saved an empty reply with a text of None."""
    device, sampler = remote
    sampler.run.return_value = finish_later(device, sampler)
    assert json.loads(Path("job.json").read_text())["replies"] == [None]
    if text != "unsaved":
        edit_job(replies=[{"kind": "registers", "results": [], "text": text}])
    assert mbqc.fetch("job.json", device)[0].counts == mbqc.fetch("job.json")[0].counts == {"10 1": 8}


def test_a_job_on_a_retired_device_is_fetched(remote, monkeypatch):
    service = SimpleNamespace(job={"job-1": finish_later(*remote)}.get)
    monkeypatch.setattr("qiskit_ibm_runtime.QiskitRuntimeService", lambda: service)
    edit_job(backend="ibm:ibm_retired")
    assert mbqc.fetch("job.json")[0].counts == {"10 1": 8}


def test_a_subclass_of_an_offline_backend_is_offline():
    class Mine(FakeManilaV2):
        pass

    first, second = (mbqc.run(pair(), Mine(), 200, seed=1).samples for _ in range(2))
    assert np.array_equal(first, second) and not list(Path().iterdir())
