"""IBM's devices, real and offline, through the runtime's `Sampler`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr

from mbqc_compile.backend.plan import Decoder, Plan
from mbqc_compile.backend.to_qiskit import register_layout
from mbqc_compile.running.device import Prepared, seeds
from mbqc_compile.running.vendors.ibm_jobs import decoded_by_client, reply_of
from mbqc_compile.running.vendors.qiskit_devices import QiskitDevice
from mbqc_compile.running.vendors.replies import Reply
from mbqc_compile.support.errors import MBQCError, import_extra, listing
from mbqc_compile.support.sdks import is_instance

# IBM's documented limits for one job. Its memory holds about 2400 broadcasts of one bit, or 300 of 60 bits.
_MOST_EXECUTIONS = 10_000_000
_SHARE_OF_ONE_BIT = 1 / 2400
_SHARE_OF_A_FURTHER_BIT = (1 / 300 - _SHARE_OF_ONE_BIT) / 59
# IBM runs a circuit with such a register, and its client then cannot decode the result.
_RESERVED_NAMES = {"items", "keys", "ndim", "shape", "size", "values"}


def broadcasts(circuit: QuantumCircuit) -> list[int]:
    """The bits in each transfer to the control logic. A bit is sent again only after it was measured again."""
    sent: set[Clbit] = set()
    sizes = []
    for item in circuit.data:
        if not item.is_control_flow():
            sent.difference_update(item.clbits)
            continue
        condition = item.operation.condition
        operands = [condition[0]] if isinstance(condition, tuple) else [leaf.var for leaf in expr.iter_vars(condition)]
        if (
            new := {bit for operand in operands for bit in ([operand] if isinstance(operand, Clbit) else operand)}
            - sent
        ):
            sizes.append(len(new))
            sent |= new
    return sizes


def _share_of_memory(sizes: list[int]) -> float:
    return len(sizes) * _SHARE_OF_ONE_BIT + (sum(sizes) - len(sizes)) * _SHARE_OF_A_FURTHER_BIT


def _with_safe_names(plan: Plan) -> Plan:
    readout = plan.decoder.readout
    registers = tuple(
        (f"c_{name}" if name in _RESERVED_NAMES or name.startswith("_") else name, size)
        for name, size in readout.registers
    )
    return replace(plan, decoder=replace(plan.decoder, readout=replace(readout, registers=registers)))


class IBMDevice(QiskitDevice):
    def __init__(self, device: Any, name: str | None = None) -> None:
        super().__init__(device, name or f"ibm:{device.name}")
        self.is_remote = not self.models_noise

    @classmethod
    def named(cls, device: str) -> IBMDevice:
        runtime = import_extra("qiskit_ibm_runtime", "ibm")
        if not device.startswith("fake"):
            return cls(runtime.QiskitRuntimeService().backend(device))
        fakes = import_extra("qiskit_ibm_runtime.fake_provider", "ibm")
        classes = {name.lower().removesuffix("v2"): name for name in dir(fakes) if name.startswith("Fake")}
        if device.replace("_", "") not in classes:
            raise MBQCError(f"IBM has no offline backend '{device}'. Try {listing(['fake_nighthawk', 'fake_torino'])}.")
        return cls(getattr(fakes, classes[device.replace("_", "")])(), f"ibm:{device}")

    def prepare(self, plan: Plan, seed: int | None) -> Prepared:
        prepared = super().prepare(_with_safe_names(plan), seed)
        return replace(prepared, layout=[(register.name, register.size) for register in prepared.circuit.cregs])

    def layout_of_version_1(self, decoder: Decoder) -> Any:
        return register_layout(decoder, set())

    def share_of_job(self, circuit: Prepared, shots: int) -> float:
        return max(shots / _MOST_EXECUTIONS, _share_of_memory(broadcasts(circuit.circuit)))

    def check_limits(self, circuits: list[Prepared], shots: int) -> None:
        if len(circuits) * shots > _MOST_EXECUTIONS:
            raise MBQCError(
                f"IBM runs at most {_MOST_EXECUTIONS:,} executions (circuits × shots) in a job. Use fewer shots."
            )
        sizes = [size for prepared in circuits for size in broadcasts(prepared.circuit)]
        if _share_of_memory(sizes) > 1 + 1e-9:
            raise MBQCError(
                f"The corrections need {len(sizes):,} broadcasts, of {sum(sizes):,} bits in all. An IBM job holds "
                "about 2400 of one bit, or 300 of 60 bits. Use corrections='postprocess' or a smaller pattern."
            )

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        sampler = import_extra("qiskit_ibm_runtime", "ibm").Sampler(mode=self.device)
        if seed is not None and not self.is_remote:
            sampler.options.simulator.seed_simulator = seeds(seed, 1)[0]
        return sampler.run([prepared.circuit for prepared in self.as_sent(circuits)], shots=shots)

    def is_refusal(self, error: BaseException) -> bool:
        return is_instance(error, "qiskit_ibm_runtime.exceptions", "IBMInputValueError") or super().is_refusal(error)

    def retrieve(self, job_id: str) -> Any:
        return self.device.service.job(job_id) if self.is_remote else super().retrieve(job_id)

    def reply(self, job: Any, circuits: int) -> Reply:
        return reply_of(job) if self.is_remote else decoded_by_client(job.result())
