"""Run each form of a circuit on each backend, and tabulate size, time and agreement."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from mbqc_compile.algebra import gates
from mbqc_compile.checking import fidelity
from mbqc_compile.checking.agreement import Reference, measuring_plan
from mbqc_compile.checking.exact import check_shapes, clifford_frame, exact_check, with_readout_of
from mbqc_compile.checking.subjects import source_circuit
from mbqc_compile.checking.verification import sample_settings
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.extraction import reduced_circuit
from mbqc_compile.pipeline.stages import compile, to_lattice
from mbqc_compile.running import jobs
from mbqc_compile.running.device import Backend
from mbqc_compile.running.forms import Form, choose_form
from mbqc_compile.running.registry import SIMULATORS, resolve
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike
from mbqc_compile.support.sdks import sdk_of
from mbqc_compile.synthesis.resynthesis import smaller_circuit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SETTINGS = 8
_FEWEST_SHOTS = 16


@dataclass(frozen=True)
class Row:
    """One form on one backend. If it did not run, `agrees` is None and `reason` says why."""

    form: str
    backend: str
    qubits: int | None = None
    two_qubit_gates: int | None = None
    depth: int | None = None
    shots: int | None = None
    seconds: float | None = None
    agreement: float | None = None
    agrees: bool | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Comparison:
    rows: tuple[Row, ...]

    @property
    def passed(self) -> bool:
        """Whether something ran, and all that ran agreed with the source."""
        verdicts = {row.agrees for row in self.rows}
        return True in verdicts and False not in verdicts

    def to_json(self) -> str:
        return json.dumps({"passed": self.passed, "rows": [asdict(row) for row in self.rows]}, indent=2)

    def plot(self, path: PathLike | None = None) -> Figure:
        from mbqc_compile.drawing.charts import comparison_chart

        return comparison_chart([asdict(row) for row in self.rows], path)

    def __str__(self) -> str:
        width = max((len(row.backend) for row in self.rows), default=0) + 6
        heads = f"{'qubits':>7}{'2q gates':>10}{'depth':>8}{'shots':>7}{'time':>9}"
        lines = [f"{'form':<17}{'backend':<{width}}{heads}  agreement"]
        for row in self.rows:
            line = f"{row.form:<17}{row.backend:<{width}}"
            if row.agrees is None:
                lines.append(f"{line}not run: {row.reason}")
                continue
            verdict = "ok" if row.agrees else f"DISAGREES: {row.reason}"
            sizes = f"{row.qubits:>7}{row.two_qubit_gates:>10}{row.depth:>8}{row.shots:>7}"
            lines.append(f"{line}{sizes}{row.seconds:>8.2f}s  {row.agreement:.3f} {verdict}")
        return "\n".join(lines)


def _two_qubit_size(circuit: Any) -> tuple[int, int]:
    """The count and the depth of the two-qubit gates in a circuit as it was sent."""
    sdk = sdk_of(circuit)
    if sdk == "qiskit":
        pairs = [item.qubits for item in circuit.data if item.is_standard_gate()]
    elif sdk == "cirq":
        import cirq

        pairs = [op.qubits for op in circuit.all_operations() if not cirq.is_measurement(op)]
    else:
        groups = (group for item in circuit if item.name in ("CZ", "CX", "SWAP") for group in item.target_groups())
        pairs = [[target.value for target in group if target.is_qubit_target] for group in groups]
    wire: dict[Any, int] = {}
    rows = [(gates.CZ, *(wire.setdefault(q, len(wire)) for q in pair), 1) for pair in pairs if len(pair) == 2]
    return len(rows), gates.two_qudit_depth(gates.gate_array(rows))


class _Judge:
    def __init__(self, source: Circuit, shots: int, seed: int | None, threshold: float) -> None:
        self.source, self.shots, self.seed, self.threshold = source, shots, seed, threshold
        self.reference, self.ideal = Reference(source, shots, seed), clifford_frame(source)

    def row(self, name: str, subject: Scheme | Circuit, backend: Backend) -> Row:
        subject = with_readout_of(subject, self.source)
        if isinstance(subject, Circuit):
            form: Form | Circuit = subject
            plan, sites = measuring_plan(subject), None
            backend.require(plan)
        else:
            form = chosen = choose_form(subject, backend, rewrite=False)
            plan, sites = chosen.plan(), chosen.sites
        shots = int(min(self.shots, backend.practical_shots(plan)))
        if shots < min(self.shots, _FEWEST_SHOTS):
            raise MBQCError(f"{len(plan.steps):,} operations on {plan.qubits} qudits would take too long.")
        circuits = jobs.prepare_all(backend, [plan], sites, shots, self.seed)
        start = time.perf_counter()
        (samples,) = jobs.execute(backend, [plan], circuits, shots, self.seed)
        seconds = time.perf_counter() - start
        score, consistent, method = self.reference.judge(samples)
        reason = f"its results fail the test by {method}"
        if (
            self.ideal is not None
            and self.ideal.wires
            and plan.d == 2
            and not subject.rotations
            and not subject.records
        ):
            # Results in Z on the input |0> cannot see a wrong phase; other stabilizers can.
            inputs, each = check_shapes(subject, self.source), max(1, shots // (2 * _SETTINGS))
            values = sample_settings(form, self.ideal, inputs, backend, _SETTINGS, each, self.seed)
            score = min(score, fidelity.estimate(values, each, inputs + self.ideal.wires, 0.95)[0])
            reason = "its results fail the test by stabilizers" if consistent else reason
            consistent = consistent and min(values) == 1
        agrees = consistent or (not backend.is_ideal and score > self.threshold)
        if (exact := exact_check(subject, self.source)).verdict == "refuted":
            agrees, score, reason = False, min(score, exact.fidelity), str(exact.reason)
        sizes = (plan.qubits, *_two_qubit_size(circuits[0].circuit), shots)
        return Row(name, backend.name, *sizes, seconds, score, agrees, None if agrees else reason)


def compare(
    circuit: Any,
    backends: Iterable[Any] | None = None,
    shots: int = 256,
    seed: int | None = None,
    *,
    against: Any = None,
    threshold: float = 0.5,
    drop_noise: bool = False,
    progress: Callable[[int, int, str], None] | None = None,
) -> Comparison:
    """Run the source, the reduced circuit, the lattice and the reduced pattern, by default on Aer, Cirq and Stim.

    For a pattern, `against` is its source circuit. A noiseless backend must agree to within chance, and a noisy
    one must score above `threshold`. `progress` is called with (rows done, rows in all, the next row's name).
    """
    jobs.check_sampling(shots, seed)
    if backends is None:
        backends = SIMULATORS
    elif isinstance(backends, str) or not isinstance(backends, Iterable):
        backends = [backends]
    devices = [resolve(backend) for backend in backends]
    source = source_circuit(circuit if against is None else against, drop_noise)
    pattern = cache(lambda: compile(circuit, drop_noise=drop_noise)._scheme)
    is_pattern = isinstance(circuit, Pattern | Graph)

    def reduced() -> Circuit:
        scheme = pattern()
        if scheme.is_clifford_unitary:
            return reduced_circuit(scheme, effort=1)
        return smaller_circuit(source_circuit(circuit, drop_noise))

    def lattice() -> Scheme:
        return (
            circuit if is_pattern and circuit._scheme.lattice_rows else to_lattice(circuit, drop_noise=drop_noise)
        )._scheme

    forms: dict[str, Callable[[], Scheme | Circuit]] = {
        "source": lambda: source,
        "reduced circuit": cache(reduced),
        "lattice": cache(lattice),
        "reduced pattern": pattern,
    }
    if is_pattern:
        check_shapes(circuit._scheme, source)
    if source.rotations:
        forms["narrow pattern"] = cache(lambda: compile(circuit, "width", drop_noise=drop_noise)._scheme)
    judge = _Judge(source, shots, seed, threshold)
    rows: list[Row] = []
    for name, build in forms.items():
        for device in devices:
            if progress is not None:
                progress(len(rows), len(forms) * len(devices), f"{name} on {device.name}")
            try:
                rows.append(judge.row(name, build(), device))
            except MBQCError as error:
                rows.append(Row(name, device.name, reason=str(error)))
    return Comparison(tuple(rows))
