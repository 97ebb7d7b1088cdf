"""IonQ, through `cirq_ionq`."""

from __future__ import annotations

import copy
import math
import time
from typing import Any

import cirq
import numpy as np

from mbqc_compile.algebra import gates
from mbqc_compile.algebra.jit import Array
from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.to_cirq import gate_on
from mbqc_compile.running.device import Backend, Prepared, RejectedError, Sites
from mbqc_compile.support.errors import MBQCError, import_extra

_QUBITS = {"simulator": 29, "qpu.aria": 25}
_MOST_QUBITS = 36
_RATE_LIMIT_WAITS = (0.2, 1, 5, 25, 60)


class IonQTarget(Backend):
    feedforward = reset = batches = False
    is_remote = True

    def __init__(self, target: str | None, service: Any = None) -> None:
        self._service = service
        self.target = target or service._client.default_target
        if not self.target:
            raise MBQCError("The IonQ service has no default target. Pass service.sampler(target='simulator').")
        self.name, self.is_ideal = f"ionq:{self.target}", self.target == "simulator"
        self.ionq = import_extra("cirq_ionq", "ionq")
        self.seed: int | None = None

    @property
    def service(self) -> Any:
        """Made on first use, so that a dry run needs no key."""
        if self._service is None:
            try:
                self._service = self.ionq.Service(max_retry_seconds=120)
            except OSError:
                raise RejectedError("IonQ needs an API key. Set IONQ_API_KEY.") from None
        return self._service

    def secrets(self) -> list[str]:
        return [self._service.api_key] if self._service is not None else []

    def capacity(self, d: int, is_clifford: bool) -> int:
        return next((count for name, count in _QUBITS.items() if self.target.startswith(name)), _MOST_QUBITS)

    def prepare(self, plan: Plan, sites: Sites, seed: int | None, like: Prepared | None = None) -> Prepared:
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
        # One key for all, since the keys travel in a small metadata field.
        circuit = cirq.Circuit(operations) + cirq.Circuit(cirq.measure(*qubits, key="m"))
        return Prepared(circuit, tuple(qubits), plan.decoder.bits, reads)

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        self.seed = seed
        program = self.ionq.Serializer().serialize_single_circuit(
            circuits[0].circuit, job_settings=self.service.job_settings
        )
        # Service.create_job would send the job again after a dropped connection, and loses its id if the
        # request after it fails. So its client is called directly, with retries off.
        client = copy.copy(self.service._client)
        client.max_retry_seconds = 0
        for wait in (*_RATE_LIMIT_WAITS, 0):
            try:
                return client.create_job(serialized_program=program, repetitions=shots, target=self.target)["id"]
            except self.ionq.IonQException as error:
                if (error.status_code or 500) >= 500:
                    raise
                raise RejectedError(f"IonQ refused the job: {str(error).split('Response Body:')[-1].strip()}") from None
            except TimeoutError as error:
                if "Too Many Requests" not in str(error):
                    raise
                time.sleep(wait)
        raise RejectedError("IonQ's rate limit refused the job each time. Try again later.")

    def job_id(self, job: Any) -> str | None:
        return str(job)

    def retrieve(self, job_id: str) -> Any:
        return job_id

    def collect(self, job: Any, circuits: list[Prepared]) -> list[Array]:
        result = self.service.get_job(job).results(timeout_seconds=10**9)
        options = {"seed": self.seed} if isinstance(result, self.ionq.SimulatorResult) else {}
        measured = result.to_cirq_result(**options).measurements["m"]
        raw = np.zeros((len(measured), circuits[0].bits), np.uint8)
        for bit, qubit in circuits[0].layout:
            raw[:, bit] = measured[:, qubit]
        return [raw]
