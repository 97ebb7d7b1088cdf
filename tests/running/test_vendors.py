import json
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import create_autospec

import cirq
import ionq_server
import pytest
from oracles import random_qiskit
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2

import mbqc_compile as mbqc
from mbqc_compile.running.registry import resolve

KEY = "not-a-real-key-123"


def lopsided():
    """Always 011, which no reordering of the bits leaves as it is."""
    circuit = QuantumCircuit(3, 3)
    circuit.x(0)
    circuit.cx(0, 2)
    circuit.measure([0, 1, 2], [1, 2, 0])
    return circuit


def pair():
    circuit = QuantumCircuit(2, 2)
    circuit.x(0)
    circuit.cz(0, 1)
    circuit.measure([0, 1], [0, 1])
    return circuit


def share(result, key):
    return result.counts.get(key, 0) / sum(result.counts.values())


@pytest.mark.parametrize(
    ("backend", "options"),
    [
        ("ibm:fake_nighthawk", {"corrections": "feedforward", "reuse": True}),
        ("ibm:fake_miami", {}),
        ("ibm:fake_torino", {"corrections": "feedforward"}),
        ("google:virtual_willow_pink", {"reuse": True}),
        ("google:virtual_weber", {}),
        ("braket:local", {}),
        (GenericBackendV2(7, seed=1), {}),
        (cirq.DensityMatrixSimulator(seed=1), {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_patterns_go_through_the_real_clients(backend, options):
    assert share(mbqc.run(lopsided(), backend, 40, seed=1, **options), "011") > 0.6
    assert not list(Path().iterdir())


@pytest.mark.parametrize("backend", ["ibm:fake_miami", "google:virtual_willow_pink"])
def test_a_lattice_is_placed_site_for_site(backend):
    lattice = mbqc.to_lattice(pair(), "direct")
    view = lattice.to_networkx()
    view.remove_nodes_from([v for v, basis in lattice.bases.items() if basis == "Z"])
    dry = mbqc.run(lattice, backend, 30, dry_run=True)
    assert dry.counts == {} and len(dry.qubits) == len(view) < lattice.stats.vertices
    if "ibm" in backend:
        pairs = [[dry.circuit.find_bit(q).index for q in item.qubits] for item in dry.circuit.data]
    else:
        pairs = [operation.qubits for operation in dry.circuit.all_operations()]
    qubit = dict(zip(sorted(view), dry.qubits))
    assert sorted(sorted(p) for p in pairs if len(p) == 2) == sorted(
        sorted((qubit[u], qubit[v])) for u, v in view.edges
    )
    assert share(mbqc.run(lattice, backend, 30, seed=1), "01") > 0.5


def test_rotations_that_need_no_feed_forward_run_on_a_device_without_it():
    circuit = QuantumCircuit(4)
    for mask in range(1, 16):
        target, *controls = (q for q in range(4) if mask >> q & 1)
        for control in controls:
            circuit.cx(control, target)
        circuit.rz(0.1 * mask, target)
        for control in controls:
            circuit.cx(control, target)
    assert len(mbqc.run(circuit, "braket:local", dry_run=True).qubits) == 8 + 15


def test_placement_avoids_bad_qubits():
    from qiskit.transpiler import CouplingMap

    device = GenericBackendV2(25, ["cz", "rz", "sx", "x"], coupling_map=CouplingMap.from_grid(5, 5), seed=1)
    lattice = mbqc.to_lattice(pair(), "direct")
    bad = mbqc.run(lattice, device, dry_run=True).qubits[0]
    device.target["measure"][(bad,)].error = 0.9
    assert bad not in mbqc.run(lattice, device, dry_run=True).qubits


@pytest.mark.parametrize(
    ("circuit", "backend", "options", "message"),
    [
        (random_qiskit(1, 30, 0, ("t", "rx")), "ibm:fake_miami", {}, "needs feed-forward.*has none"),
        (pair(), "ibm:fake_manila", {"shots": 10**7 + 1}, "at most 10,000,000"),
        (random_qiskit(1, 11000, 0, ("rx", "rz")), "ibm:fake_nighthawk", {}, "broadcast"),
        (QuantumCircuit(14), "braket:local", {}, "28 qudits.*holds 26"),
        (QuantumCircuit(13), "ionq:qpu.aria-1", {}, "holds 25"),
        (pair(), "google:virtual_weber", {"reuse": True}, "cannot reset"),
        (pair(), "ibm:fake_nowhere", {}, "no offline backend"),
        (pair(), "quantum", {}, "Unknown backend"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits_are_checked_before_anything_is_sent(circuit, backend, options, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.run(circuit, backend, dry_run=True, **options)


def test_a_missing_extra_gets_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_braket_provider", None)
    with pytest.raises(mbqc.MBQCError, match=r'pip install ".\[braket\]"'):
        mbqc.run(pair(), "braket:local")


@pytest.fixture
def server(monkeypatch):
    server = ionq_server.start()
    for name in ("CIRQ_IONQ_REMOTE_HOST", "IONQ_REMOTE_HOST"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("CIRQ_IONQ_API_KEY", KEY)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    server.shutdown()
    server.server_close()
    assert not any(KEY in path.read_text() for path in Path().iterdir())


@pytest.mark.parametrize("target", ["simulator", "qpu.forte-1"])
def test_ionq_after_a_rate_limit_and_a_queue(server, target):
    server.on_submit, server.on_poll = [429], ["submitted", 429, "ready"]
    assert mbqc.run(lopsided(), f"ionq:{target}", 64).counts == {"011": 64}
    (saved,) = Path().glob("mbqc-job-*.json")
    assert [job["backend"] for job in server.jobs] == [target] and mbqc.fetch(saved)[0].counts == {"011": 64}


def test_ionq_objects_a_dry_run_and_verification(server):
    import cirq_ionq

    sampler = cirq_ionq.Service().sampler(target="simulator")
    assert mbqc.run(lopsided(), sampler, dry_run=True).circuit and not server.jobs
    assert mbqc.verify(lopsided(), sampler, 32, settings=4, seed=1).passed and len(server.jobs) == 1


def test_an_interrupted_job_is_fetched_and_not_sent_again(server, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("cirq_ionq.ionq_client._IonQClient.get_job", interrupt)
        mbqc.run(lopsided(), "ionq:simulator", 10, job_file="job.json")
    with pytest.raises(mbqc.MBQCError, match="exists"):
        mbqc.run(lopsided(), "ionq:simulator", 10, job_file="job.json")
    assert mbqc.fetch("job.json")[0].counts == {"011": 10} and len(server.jobs) == 1


@pytest.mark.parametrize(("play", "jobs"), [("drop", 1), (500, 0)])
def test_an_unclear_failure_is_never_resubmitted(server, play, jobs):
    server.on_submit = [play]
    with pytest.raises(mbqc.MBQCError, match="unclear whether the job was created"):
        mbqc.run(lopsided(), "ionq:simulator", 10, job_file="job.json")
    assert len(server.jobs) == jobs
    with pytest.raises(mbqc.MBQCError, match="no job id"):
        mbqc.fetch("job.json")
    if jobs:
        Path("job.json").write_text(json.dumps({**json.loads(Path("job.json").read_text()), "job_id": "job-1"}))
        assert mbqc.fetch("job.json")[0].counts == {"011": 10}


def test_a_failed_job_and_a_refusal_that_quotes_the_key(server):
    server.on_submit, server.on_poll = [400], ["failed"]
    with pytest.raises(mbqc.MBQCError, match="refused") as caught:
        mbqc.run(lopsided(), "ionq:simulator", 10)
    assert KEY not in str(caught.value) and not list(Path().iterdir())
    with pytest.raises(mbqc.MBQCError, match=r"job-1.*the ions escaped"):
        mbqc.run(lopsided(), "ionq:simulator", 10)
    assert len(server.jobs) == 1


def test_a_google_job_is_fetched_by_its_id():
    """On mocks that enforce the signatures of Google's client."""
    import cirq_google

    processor, job = (
        create_autospec(kind, instance=True) for kind in (cirq_google.EngineProcessor, cirq_google.EngineJob)
    )
    processor.processor_id, job.program_id, job.job_id = "mock", "program", "job"
    processor.get_device.return_value = resolve("google:virtual_willow_pink").device
    processor.get_current_calibration.return_value, processor.run_sweep.return_value = None, job
    processor.engine.return_value.get_program.return_value.get_job.return_value = job
    job.results.side_effect, sampler = ConnectionError, cirq_google.ProcessorSampler(processor=processor)
    with pytest.raises(mbqc.MBQCError, match="program/job"):
        mbqc.run(pair(), sampler, 9, job_file="job.json")
    job.results.side_effect = [[cirq.Simulator().run(processor.run_sweep.call_args.kwargs["program"], repetitions=9)]]
    assert mbqc.fetch("job.json", sampler)[0].counts == {"01": 9} and processor.run_sweep.call_count == 1


def test_an_ibm_job_is_fetched_by_its_id(monkeypatch):
    device, jobs = resolve("ibm:fake_manila"), {}
    submit, reply, device.is_remote = device.submit, device.reply, True
    monkeypatch.setattr(device, "submit", lambda *a: jobs.setdefault((job := submit(*a)).job_id(), job))
    monkeypatch.setattr(device, "reply", lambda *_: 1 / 0)
    with pytest.raises(mbqc.MBQCError, match="mbqc-compile result"):
        mbqc.run(pair(), device, 200, job_file="job.json")
    device.device, device.reply = SimpleNamespace(service=SimpleNamespace(job=jobs.get)), reply
    assert share(mbqc.fetch("job.json", device)[0], "01") > 0.6


def test_a_long_error_shows_no_part_of_a_credential(monkeypatch):
    class Leaky(cirq.Sampler):
        def run_sweep(self, *_, **__):
            raise RuntimeError("x" * 490 + KEY)

    monkeypatch.setenv("VENDOR_TOKEN", KEY)
    with pytest.raises(mbqc.MBQCError, match=r"x\*\*\*") as caught:
        mbqc.run(pair(), Leaky())
    assert KEY[:8] not in str(caught.value)
