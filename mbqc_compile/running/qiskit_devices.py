"""Any Qiskit `BackendV2`, and what IBM's and Braket's need beyond that."""

from __future__ import annotations

from typing import Any

from qiskit import transpile
from qiskit.circuit.classical import expr

from mbqc_compile.algebra.jit import Array
from mbqc_compile.backend.plan import Plan
from mbqc_compile.backend.to_qiskit import raw_from_qiskit, write_qiskit
from mbqc_compile.running.device import Backend, Prepared, Sites
from mbqc_compile.running.placement import grid_coordinates, place_lattice
from mbqc_compile.running.simulators import seeds
from mbqc_compile.support.errors import MBQCError, import_extra, listing

# IBM's documented limits for one job.
_MOST_EXECUTIONS = 10_000_000
_MOST_BROADCASTS = 2400


class QiskitDevice(Backend):
    is_ideal = False

    def __init__(self, device: Any, name: str | None = None) -> None:
        self.device, self.name = device, name or device.name
        self.feedforward = "if_else" in device.target.operation_names
        self.reset = "reset" in device.target.operation_names
        self.batches = device.max_circuits is None or device.max_circuits >= 64
        self.is_remote = hasattr(device, "retrieve_job")

    def capacity(self, d: int, is_clifford: bool) -> int:
        return self.device.num_qubits

    def _errors(self) -> tuple[dict[int, float], dict[frozenset[int], float]]:
        target = self.device.target
        errors: dict[int, float] = {}
        couplers: dict[frozenset[int], float] = {}
        for name in target.operation_names:
            for qubits, properties in target[name].items():
                error = getattr(properties, "error", None) or 0.0
                if qubits and len(qubits) == 2:
                    couplers[frozenset(qubits)] = min(error, couplers.get(frozenset(qubits), 1.0))
                elif qubits and name in ("measure", "sx"):
                    errors[qubits[0]] = errors.get(qubits[0], 0.0) + error
        return errors, couplers

    def prepare(self, plan: Plan, sites: Sites, seed: int | None, like: Prepared | None = None) -> Prepared:
        errors, couplers = self._errors()
        grid = grid_coordinates(couplers, self.device.num_qubits)
        layout = list(like.qubits) if like else place_lattice(plan, sites, grid, errors, couplers)
        circuit = transpile(
            write_qiskit(plan),
            self.device,
            initial_layout=layout,
            optimization_level=1,
            seed_transpiler=seed or 0,
        )
        placed = circuit.layout.initial_index_layout(filter_ancillas=True) if circuit.layout else range(plan.qubits)
        return Prepared(circuit, tuple(placed), plan.decoder.bits)

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        takes_seed = seed is not None and hasattr(self.device.options, "seed_simulator")
        options = {"seed_simulator": seeds(seed, 1)[0]} if takes_seed else {}
        return self.device.run([prepared.circuit for prepared in circuits], shots=shots, **options)

    def job_id(self, job: Any) -> str | None:
        return job.job_id()

    def retrieve(self, job_id: str) -> Any:
        return self.device.retrieve_job(job_id) if self.is_remote else super().retrieve(job_id)

    def collect(self, job: Any, circuits: list[Prepared]) -> list[Array]:
        result = job.result()
        return [raw_from_qiskit(result.get_counts(k), prepared.bits) for k, prepared in enumerate(circuits)]


class IBMDevice(QiskitDevice):
    def __init__(self, device: Any, name: str | None = None) -> None:
        super().__init__(device, name or f"ibm:{device.name}")
        self.is_remote, self.batches = ".fake_provider" not in type(device).__module__, True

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

    def check_limits(self, circuits: list[Prepared], shots: int) -> None:
        if len(circuits) * shots > _MOST_EXECUTIONS:
            raise MBQCError(
                f"IBM runs at most {_MOST_EXECUTIONS:,} executions (circuits × shots) in a job. Use fewer shots."
            )
        conditions = (item.operation.condition for c in circuits for item in c.circuit.data if item.is_control_flow())
        broadcasts = sum(1 if isinstance(c, tuple) else len(list(expr.iter_vars(c))) for c in conditions)
        if broadcasts > _MOST_BROADCASTS:
            raise MBQCError(
                f"The corrections broadcast {broadcasts} bits, and IBM allows about {_MOST_BROADCASTS} in a job. "
                "Use corrections='postprocess' or a smaller pattern."
            )

    def submit(self, circuits: list[Prepared], shots: int, seed: int | None) -> Any:
        sampler = import_extra("qiskit_ibm_runtime", "ibm").Sampler(mode=self.device)
        if seed is not None and not self.is_remote:
            sampler.options.simulator.seed_simulator = seeds(seed, 1)[0]
        return sampler.run([prepared.circuit for prepared in circuits], shots=shots)

    def retrieve(self, job_id: str) -> Any:
        return self.device.service.job(job_id) if self.is_remote else super().retrieve(job_id)

    def collect(self, job: Any, circuits: list[Prepared]) -> list[Array]:
        return [raw_from_qiskit(result, prepared.bits) for result, prepared in zip(job.result(), circuits)]


class BraketDevice(QiskitDevice):
    def __init__(self, device: Any, name: str | None = None) -> None:
        super().__init__(device, name or f"braket:{device.name}")
        # The provider rejects reset, classical control and any gate after a measurement.
        self.feedforward = self.reset = self.batches = False
        self.is_ideal = not self.is_remote and device.name == "default"

    @classmethod
    def named(cls, device: str) -> BraketDevice:
        provider = import_extra("qiskit_braket_provider", "braket")
        found = provider.BraketLocalBackend() if device == "local" else provider.BraketProvider().get_backend(device)
        return cls(found, f"braket:{device}")

    def check_limits(self, circuits: list[Prepared], shots: int) -> None:
        service = getattr(getattr(getattr(self.device, "_device", None), "properties", None), "service", None)
        least, most = getattr(service, "shotsRange", (shots, shots))
        if not least <= shots <= most:
            raise MBQCError(f"{self.name} takes {least:,} to {most:,} shots, not {shots:,}.")
