"""Amazon Braket's devices and simulators, through its Qiskit provider."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from mbqc_compile.algebra import gates
from mbqc_compile.backend.plan import Decoder, Plan
from mbqc_compile.running.device import Prepared
from mbqc_compile.running.vendors.braket_jobs import layout_in_order, reply_of
from mbqc_compile.running.vendors.qiskit_devices import QiskitDevice
from mbqc_compile.running.vendors.replies import Reply
from mbqc_compile.running.vendors.vendor import causes
from mbqc_compile.support.errors import MBQCError, import_extra

_PROGRAM_SET = "braket.ir.openqasm.program_set"
# The client raises these before it sends anything.
_UNSENT = ("NoCredentialsError", "NoRegionError", "ParamValidationError", "PartialCredentialsError")


def _measured_once(plan: Plan) -> tuple[Plan, dict[int, int]]:
    """Braket measures a qubit once. Also, for each bit, the bit into which its qubit is then read."""
    first: dict[int, int] = {}
    read_into = {w: first.setdefault(a, w) for op, a, _, w in plan.steps if op == gates.MEASURE}
    steps = [step for step in plan.steps if step[0] != gates.MEASURE or read_into[step[3]] == step[3]]
    return replace(plan, steps=steps), read_into


class BraketDevice(QiskitDevice):
    def __init__(self, device: Any, name: str | None = None) -> None:
        super().__init__(device, name or f"braket:{device.name}")
        # The provider rejects reset, classical control and any gate after a measurement.
        self.feedforward = self.reset = False
        self.is_ideal = not self.is_remote and device.name == "default"
        # Only hardware and its emulators label their qubits.
        self._is_hardware = device.qubit_labels is not None
        self._labels = device.qubit_labels or range(device.num_qubits)
        properties = getattr(getattr(device, "_device", None), "properties", None)
        shots: tuple[int, int | None] = getattr(getattr(properties, "service", None), "shotsRange", (1, None))
        self.fewest_shots, self._most_shots = max(1, shots[0]), shots[1]
        self._program_set = getattr(properties, "action", {}).get(_PROGRAM_SET)

    @classmethod
    def named(cls, device: str) -> BraketDevice:
        provider = import_extra("qiskit_braket_provider", "braket")
        found = provider.BraketLocalBackend() if device == "local" else provider.BraketProvider().get_backend(device)
        return cls(found, f"braket:{device}")

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        plan, read_into = _measured_once(plan)
        prepared = super().prepare(plan, seed)
        circuit = prepared.circuit
        circuit.global_phase = 0
        label = {
            circuit.find_bit(item.clbits[0]).index: self._labels[circuit.find_bit(item.qubits[0]).index]
            for item in circuit.data
            if item.name == "measure"
        }
        layout = sorted(label.items()) + [(bit, label[own]) for bit, own in read_into.items() if bit != own]
        return replace(prepared, qubits=tuple(self._labels[q] for q in prepared.qubits), layout=layout)

    def layout_of_version_1(self, decoder: Decoder) -> Any:
        return layout_in_order(decoder)

    def share_of_job(self, circuit: Prepared, shots: int) -> float:
        if not self.is_remote:
            return 0.0
        if (limits := self._program_set) is None:
            return 1.0
        return max(1 / max(1, limits.maximumExecutables), shots / max(1, limits.maximumTotalShots))

    def check_limits(self, circuits: list[Prepared], shots: int) -> None:
        if self._most_shots is not None and not self.fewest_shots <= shots <= self._most_shots:
            raise MBQCError(f"{self.name} takes {self.fewest_shots:,} to {self._most_shots:,} shots, not {shots:,}.")

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        # Without verbatim, the service would translate and place the native gates once more.
        return self.device.run([prepared.circuit for prepared in circuits], shots=shots, verbatim=self._is_hardware)

    def is_refusal(self, error: BaseException) -> bool:
        return any(type(cause).__name__ in _UNSENT for cause in causes(error)) or super().is_refusal(error)

    def reply(self, job: Any, circuits: int) -> Reply:
        return reply_of(job._tasks if isinstance(job._tasks, list) else [job._tasks])
