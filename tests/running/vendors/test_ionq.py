"""`cirq_ionq` against a loopback server."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import cirq_ionq
import ionq_server
import networkx as nx
import pytest
from oracles import aer_counts, random_qiskit, same_distribution
from qiskit import QuantumCircuit
from typer.testing import CliRunner
from vendor_cases import KEY, lopsided

import mbqc_compile as mbqc
from mbqc_compile.cli.commands import app
from mbqc_compile.devices.reading import read_device


@pytest.fixture
def server(monkeypatch):
    server = ionq_server.start()
    for name in ("CIRQ_IONQ_REMOTE_HOST", "IONQ_REMOTE_HOST"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("CIRQ_IONQ_API_KEY", KEY)
    monkeypatch.setenv("IONQ_API_URL", f"http://127.0.0.1:{server.server_port}")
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


@pytest.mark.parametrize("target", ["simulator", "qpu.forte-1"])
def test_65536_rounded_probabilities(server, target):
    server.on_result = lambda _: {str(k): (2**-16) for k in range(2**16)}
    circuit = QuantumCircuit(8)
    circuit.h(range(8))
    assert sum(mbqc.run(mbqc.compile(circuit), f"ionq:{target}", 1000).counts.values()) == 1000


def test_a_result_that_cannot_be_decoded_is_saved_first(server):
    server.on_result = lambda _: {"no number": 1.0}
    with pytest.raises(mbqc.MBQCError, match='kept under "replies"'):
        mbqc.run(lopsided(), "ionq:simulator", 10, job_file="job.json")
    assert json.loads(Path("job.json").read_text())["replies"][0]["results"] == [{"no number": 1.0}]


def test_the_clients_batch_mode_is_neither_used_nor_changed(server):
    service = cirq_ionq.Service(default_target="simulator")
    service._client.batch_mode = True
    assert mbqc.run(lopsided(), service, 10).counts == {"011": 10} and service._client.batch_mode


def test_verify_counts_first_sends_one_batch_and_can_be_resumed(server, monkeypatch, caplog):
    source = QuantumCircuit(2)
    source.cx(0, 1)
    source.measure_all()
    dry = mbqc.verify(source, "ionq:qpu.forte-1", 640, settings=10, dry_run=True)
    assert (dry.jobs, dry.circuits, dry.shots, dry.passed, server.jobs) == (1, 10, 640, False, [])

    def interrupt(*_):
        assert "10 circuits of 64 shots" in caplog.text
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("cirq_ionq.ionq_client._IonQClient.get_job", interrupt)
        mbqc.verify(source, "ionq:qpu.forte-1", 640, settings=10, seed=1, job_file="job.json")
    shown = CliRunner().invoke(app, ["result", "job.json", "--json"])
    assert shown.exit_code == 0 and json.loads(shown.stdout)["verdict"] == "consistent" and len(server.jobs) == 1
    server.jobs.clear()
    assert asdict(mbqc.fetch("job.json").verification).items() >= {"passed": True, "shots": 640}.items()


def test_too_few_settings_on_a_device_decide_nothing(server):
    result = mbqc.verify(lopsided(), "ionq:qpu.forte-1", 32, settings=2, seed=1)
    assert (result.verdict, result.passed, result.fidelity) == ("undecided", False, 1)


def test_verify_pays_nothing_for_a_pattern_that_is_refuted_already(server):
    result = mbqc.verify(mbqc.compile(QuantumCircuit(3)), "ionq:simulator", against=lopsided())
    assert result.verdict == "refuted" and not server.jobs


def test_compare_exits_with_1_when_a_submitted_job_fails(server):
    Path("bell.stim").write_text("H 0\nCX 0 1")
    server.on_poll = ["failed"]
    shown = CliRunner().invoke(app, ["compare", "bell.stim", "-b", "stim,ionq:simulator", "--shots", "32"])
    assert shown.exit_code == 1 and "the ions escaped" in shown.stdout and shown.stdout.count(" ok") == 7


@pytest.mark.parametrize("target", ["simulator", "qpu.forte-1"])
@pytest.mark.parametrize("seed", range(3))
def test_what_a_grid_runs_without_feed_forward_runs_on_all_to_all(server, target, seed):
    source = QuantumCircuit(3)
    source.h([0, 1])
    source.t(0)
    source.rz(0.3 * seed, 1)
    source.compose(random_qiskit(3, 8, seed), inplace=True)
    source.measure_all()
    grid = replace(read_device(nx.grid_2d_graph(5, 5)), feedforward=False, reset=False)
    assert mbqc.run(source, "aer", noise=grid, dry_run=True).corrections == "postprocess"
    assert same_distribution(mbqc.run(source, f"ionq:{target}", 500, seed).counts, aer_counts(source))


@pytest.mark.parametrize("target", ["simulator", "qpu.aria-1"])
def test_a_state_may_be_as_wide_as_the_device(target):
    assert len(mbqc.run(QuantumCircuit(25), f"ionq:{target}", dry_run=True).qubits) == 25


@pytest.mark.parametrize(
    ("settings", "sent"),
    [
        (None, {"error_mitigation": {"debiasing": False}}),
        ({"compilation": {"opt": 0}}, {"compilation": {"opt": 0}, "error_mitigation": {"debiasing": False}}),
        ({"error_mitigation": {"debiasing": True}}, {"error_mitigation": {"debiasing": True}}),
    ],
)
def test_debiasing_is_off_unless_the_service_asks_for_it(server, settings, sent):
    service, before = cirq_ionq.Service(default_target="qpu", job_settings=settings), json.dumps(settings)
    mbqc.run(lopsided(), service, 600)
    mbqc.verify(lopsided(), service, 32, settings=2, seed=1)
    assert [job["settings"] for job in server.jobs] == [sent, sent] and json.dumps(settings) == before


@pytest.mark.filterwarnings("ignore:Transpiler default")
def test_debiasing_is_off_through_ionqs_qiskit_provider(server, monkeypatch):
    from qiskit_ionq import IonQProvider, ionq_backend

    sent = {}

    def run(self, circuits, **options):
        sent.update(options)
        raise ConnectionError

    monkeypatch.setattr(ionq_backend.IonQBackend, "run", run)
    monkeypatch.setattr(ionq_backend, "get_n_qubits", lambda name: 4)
    details = {"description": "", "gateset": "qis", "num_qubits": 4, "simulator": False}
    backend = ionq_backend.IonQBackend(provider=IonQProvider(KEY), name="ionq_qpu.x", **details)
    with pytest.raises(mbqc.MBQCError, match="ConnectionError"):
        mbqc.run(lopsided(), backend, 600)
    assert sent["job_settings"] == {"error_mitigation": {"debiasing": False}}


def test_an_empty_or_broken_result_is_asked_for_again(server):
    for name, answer, words in (("empty.json", {}, "empty result"), ("broken.json", {"x": 1.0}, "kept under")):
        server.on_result = lambda _, answer=answer: answer
        with pytest.raises(mbqc.MBQCError, match=words):
            mbqc.run(lopsided(), "ionq:simulator", 10, job_file=name)
        server.on_result, before = lambda _: {"worse": 1.0}, Path(name).read_text()
        with pytest.raises(mbqc.MBQCError, match="kept under"):
            mbqc.fetch(name)
        assert (Path(name).read_text() == before) == bool(answer)
        server.on_result = dict
        assert mbqc.fetch(name)[0].counts == {"011": 10}
    assert len(server.jobs) == 2


def test_a_missing_key_sends_nothing_and_loses_no_job(server, monkeypatch):
    server.on_result = lambda _: {}
    with pytest.raises(mbqc.MBQCError, match="empty"):
        mbqc.run(lopsided(), "ionq:simulator", 10, job_file="job.json")
    for name in ("CIRQ_IONQ_API_KEY", "IONQ_API_KEY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(mbqc.MBQCError, match="needs an API key"):
        mbqc.fetch("job.json")
    with pytest.raises(mbqc.MBQCError, match=r"needs an API key.*No job was created"):
        mbqc.run(lopsided(), "ionq:simulator", 10)
    assert [path.name for path in Path().iterdir()] == ["job.json"]
