"""IonQ, through `cirq_ionq`."""

from __future__ import annotations

import copy
import math
import time
from typing import Any

import cirq

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.to_cirq import gate_on
from mbqc_compile.running.device import Prepared, RejectedError, seeds
from mbqc_compile.running.vendors.replies import Reply
from mbqc_compile.running.vendors.vendor import JobFailedError, Vendor, without_debiasing
from mbqc_compile.support.errors import MBQCError, import_extra

_QUBITS = {"simulator": 29, "qpu.aria": 25}
_MOST_QUBITS = 36
_RATE_LIMIT_WAITS = (0.2, 1, 5, 25, 60)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0
# A batch is kept within these sizes.
_MOST_CIRCUITS, _MOST_GATES = 100, 150_000


class IonQTarget(Vendor):
    feedforward = reset = False
    is_remote = True

    def __init__(self, target: str | None, service: Any = None) -> None:
        self._service = service
        self.target = target or service._client.default_target
        if not self.target:
            raise MBQCError("The IonQ service has no default target. Pass service.sampler(target='simulator').")
        self.name, self.is_ideal = f"ionq:{self.target}", self.target == "simulator"
        self.ionq = import_extra("cirq_ionq", "ionq")
        self._seeds: dict[str, int | None] = {}

    @property
    def service(self) -> Any:
        """Made on first use, so that a dry run needs no key."""
        if self._service is None:
            try:
                self._service = self.ionq.Service(max_retry_seconds=120)
            except OSError:
                raise MBQCError("IonQ needs an API key. Set IONQ_API_KEY.") from None
        return self._service

    def capacity(self, d: int, is_clifford: bool) -> int:
        return next((count for name, count in _QUBITS.items() if self.target.startswith(name)), _MOST_QUBITS)

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        qubits, operations, reads = cirq.LineQubit.range(plan.qubits), [], []
        for op, a, b, w in plan.steps:
            if op == gates.CZ:
                operations += [cirq.H(qubits[b]), cirq.CNOT(qubits[a], qubits[b]), cirq.H(qubits[b])]
            elif op == gates.ROTATE:
                operations.append(cirq.rz(math.pi * w.angle.half_turns).on(qubits[a]))
            elif op == gates.MEASURE:
                reads.append((w, a))
            elif op != gates.MUL:
                operations.append(gate_on(op, a, b, w, qubits))
        # The serializer takes a circuit without gates for a native one, which cannot share a batch with the others.
        operations = operations or [cirq.Z(qubits[0])]
        # One key for all, since the keys travel in a small metadata field.
        circuit = cirq.Circuit(operations) + cirq.Circuit(cirq.measure(*qubits, key="m"))
        return Prepared(circuit, tuple(qubits), plan.decoder.bits, reads)

    def share_of_job(self, circuit: Prepared, shots: int) -> float:
        return max(1 / _MOST_CIRCUITS, sum(map(len, circuit.circuit)) / _MOST_GATES)

    def _client(self, circuits: int) -> Any:
        """A copy of the client, whose `batch_mode` chooses where results are fetched and is left by its last job."""
        client = copy.copy(self.service._client)
        client.batch_mode = circuits > 1
        return client

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        try:
            serializer, settings = self.ionq.Serializer(), self.service.job_settings
        except MBQCError as error:
            raise RejectedError(str(error)) from None
        settings = settings if self.is_ideal else without_debiasing(settings)
        if len(circuits) == 1:
            program = serializer.serialize_single_circuit(circuits[0].circuit, job_settings=settings)
        else:
            program = serializer.serialize_many_circuits([one.circuit for one in circuits], job_settings=settings)
        # Service.create_job would send the job again after a dropped connection, and loses its id if the
        # request after it fails. So its client is called directly, with retries off.
        client = self._client(len(circuits))
        client.max_retry_seconds = 0
        for wait in (*_RATE_LIMIT_WAITS, 0):
            try:
                job = client.create_job(program, shots, self.target, batch_mode=client.batch_mode)["id"]
            except self.ionq.IonQException as error:
                if not self.is_refusal(error):
                    raise
                raise RejectedError(str(error).split("Response Body:")[-1].strip()) from None
            except TimeoutError as error:
                if "Too Many Requests" not in str(error):
                    raise
                time.sleep(wait)
            else:
                self._seeds[job] = seed
                return job
        raise RejectedError("the rate limit was hit each time; try again later")

    def job_id(self, job: Any) -> str | None:
        return str(job)

    def retrieve(self, job_id: str) -> Any:
        return job_id

    def reply(self, job: Any, circuits: int) -> Reply:
        client, pause = self._client(circuits), _FIRST_PAUSE
        while (state := client.get_job(job))["status"] not in self.ionq.Job.TERMINAL_STATES:
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)
        if state["status"] != "completed":
            failure = state.get("failure") or {}
            raise JobFailedError(failure.get("error") or failure.get("message") or f"the job was {state['status']}")
        found = client.get_results(job)
        children = state.get("child_job_ids") or ()
        results = [found] if circuits == 1 else [found[k] for k in (children if set(children) == set(found) else found)]
        seed = seeds(self._seeds.get(job), 1)[0] if self.is_ideal else None
        return {"kind": "probabilities", "results": results, "shots": int(state["metadata"]["shots"]), "seed": seed}
