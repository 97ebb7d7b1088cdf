"""Braket's provider on its local simulator, and on a mock of a device whose qubits are labelled from 10."""

import json
from itertools import groupby
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import networkx as nx
import pytest
from botocore.exceptions import ClientError, NoCredentialsError
from braket.aws import AwsDeviceType, AwsQuantumTask
from braket.circuits import Circuit
from braket.device_schema import DeviceActionType
from braket.devices import LocalSimulator
from braket.program_sets import ProgramSet
from oracles import aer_counts, random_qiskit, same_distribution
from qiskit import QuantumCircuit
from qiskit_braket_provider import BraketAwsBackend
from vendor_cases import KEY, as_version_1, lopsided, two_qubit_gates

import mbqc_compile as mbqc

LABELS = [10 + 2 * q for q in range(9)]


def unboxed(circuit):
    return Circuit(step for step in circuit.instructions if "Verbatim" not in type(step.operator).__name__)


class Hardware:
    """Runs what it is sent on the local simulator, and keeps the programs in `sent`."""

    def __init__(self, program_set=None, gates=("prx", "cz")):
        self.sent, self.tasks = [], {}
        device = self.device = MagicMock(type=AwsDeviceType.QPU, gate_calibrations=None, arn="arn:mock")
        device.name, device.run, device.run_batch = "mock", self.run, MagicMock(side_effect=self.run_batch)
        grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3))
        device.topology_graph = nx.DiGraph(nx.relabel_nodes(grid, dict(enumerate(LABELS))))
        actions = {DeviceActionType.OPENQASM: LocalSimulator().properties.action[DeviceActionType.OPENQASM]}
        device.properties = SimpleNamespace(
            action=actions | ({DeviceActionType.OPENQASM_PROGRAM_SET: program_set} if program_set else {}),
            service=SimpleNamespace(shotsRange=(50, 1000)),
            paradigm=SimpleNamespace(nativeGateSet=list(gates)),
            standardized=None,
        )
        self.backend = BraketAwsBackend(device=device)
        self.backend.retrieve_job = lambda arn: SimpleNamespace(_tasks=[self.tasks[arn]])

    def run(self, program, shots=None):
        self.sent.append(program)
        if isinstance(program, ProgramSet):
            task = LocalSimulator().run(ProgramSet(list(map(unboxed, program)), program.shots_per_executable))
        else:
            task = LocalSimulator().run(unboxed(program), shots=shots)
        return self.tasks.setdefault(task.id, task)

    def run_batch(self, circuits, shots):
        return SimpleNamespace(tasks=[self.run(circuit, shots) for circuit in circuits])


def with_unwritten_bits():
    circuit = QuantumCircuit(2, 2)
    circuit.x(0)
    circuit.measure_all()
    return circuit


def test_a_bit_that_is_never_written():
    assert mbqc.run(with_unwritten_bits(), "braket:local", 20).counts == {"01 00": 20}


def test_a_qubit_that_is_measured_twice():
    circuit = QuantumCircuit(2, 3)
    circuit.h(0)
    circuit.x(1)
    circuit.measure([0, 1, 0], [0, 1, 2])
    assert set(mbqc.run(circuit, "braket:local", 60).counts) == {"010", "111"}


def test_hardware_gets_the_placed_circuit_verbatim_under_its_own_labels():
    hardware, pattern = Hardware(), mbqc.compile(lopsided())
    result = mbqc.run(pattern, hardware.backend, 50, seed=1)
    (sent,) = hardware.sent
    pairs = [tuple(map(int, step.target)) for step in sent.instructions if step.operator.name == "CZ"]
    assert result.counts == {"011": 50} and "#pragma braket verbatim" in sent.to_ir("OPENQASM").source
    assert len(pairs) == two_qubit_gates(result.circuit) > 0
    assert all(pair in hardware.device.topology_graph.edges for pair in pairs)
    assert set(result.qubits) <= set(map(int, sent.qubits)) <= set(LABELS)


@pytest.mark.parametrize(("batch", "jobs"), [(None, 4), (3, 2)])
def test_verify_keeps_to_the_range_of_shots_and_batches_where_it_can(batch, jobs):
    hardware = Hardware(batch and SimpleNamespace(maximumExecutables=batch, maximumTotalShots=1000))
    with pytest.raises(mbqc.MBQCError, match="at least 100 shots"):
        mbqc.verify(lopsided(), hardware.backend, 64)
    result = mbqc.verify(lopsided(), hardware.backend, 200, seed=1)
    assert (result.fidelity, result.circuits, result.jobs, len(hardware.sent)) == (1, 4, jobs, jobs)


def test_a_failed_task_gives_its_reason():
    hardware, session = Hardware(), MagicMock()
    session.get_quantum_task.return_value = {
        "status": "FAILED",
        "failureReason": "the fridge warmed up",
        "actionMetadata": {"actionType": "braket.ir.openqasm.program"},
    }
    hardware.device.run_batch.side_effect = [SimpleNamespace(tasks=[AwsQuantumTask("arn:task", session)])]
    with pytest.raises(mbqc.MBQCError, match=r"arn:task failed.*the fridge warmed up"):
        mbqc.run(lopsided(), hardware.backend, 50)


def answer(status):
    content = {"Error": {"Code": "No", "Message": f"signed with {KEY}"}, "ResponseMetadata": {"HTTPStatusCode": status}}
    return ClientError(content, "CreateQuantumTask")


@pytest.mark.parametrize(
    ("error", "words"), [(answer(400), "refused"), (NoCredentialsError(), "refused"), (answer(500), "unclear")]
)
def test_only_an_unclear_submission_keeps_its_file(error, words):
    hardware = Hardware()
    hardware.device.run_batch.side_effect = error
    hardware.device.aws_session = SimpleNamespace(credentials=SimpleNamespace(secret_key=KEY))
    with pytest.raises(mbqc.MBQCError, match=words) as caught:
        mbqc.run(lopsided(), hardware.backend, 50, job_file="job.json")
    assert Path("job.json").exists() == (words == "unclear") and KEY not in str(caught.value)


def test_a_job_of_version_1_that_could_not_be_decoded_now_is():
    hardware = Hardware()
    mbqc.run(with_unwritten_bits(), hardware.backend, 50, job_file="job.json")
    assert json.loads(Path("job.json").read_text())["replies"][0]["results"][0]["shots"]
    as_version_1("job.json")
    assert mbqc.fetch("job.json", hardware.backend)[0].counts == {"01 00": 50}


def test_a_task_on_a_retired_device_is_fetched(monkeypatch):
    hardware = Hardware()
    mbqc.run(lopsided(), hardware.backend, 50, job_file="job.json")
    as_version_1("job.json")
    monkeypatch.setattr("braket.aws.AwsQuantumTask", lambda arn: hardware.tasks[arn])
    monkeypatch.setattr("qiskit_braket_provider.BraketProvider", None)
    assert mbqc.fetch("job.json")[0].counts == {"011": 50}


@pytest.mark.parametrize("gates", [("GPI", "GPI2", "ZZ"), ("GPI", "GPI2", "MS"), ("prx", "cz")], ids=str)
def test_at_most_two_pulses_stand_between_other_gates(gates):
    source = QuantumCircuit(3)
    source.ry(1.0, 0)
    source.rx(0.6, 1)
    source.compose(random_qiskit(3, 12, 1), inplace=True)
    source.measure_all()
    hardware = Hardware(gates=gates)
    assert same_distribution(mbqc.run(source, hardware.backend, 1000).counts, aer_counts(source))
    (sent,) = hardware.sent
    for qubit in sent.qubits:
        is_pulse = [step.operator.name.startswith(("GPi", "PRx")) for step in sent.instructions if qubit in step.target]
        assert all(len(list(run)) <= 2 for pulses, run in groupby(is_pulse) if pulses)
