"""Run each form of a circuit on each backend, and tabulate size, time and agreement."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Literal

from mbqc_compile.backend.plan import plan_circuit
from mbqc_compile.checking.exact import check_shapes
from mbqc_compile.checking.judge import Judge, Row
from mbqc_compile.checking.subjects import read_subjects, source_circuit
from mbqc_compile.devices.reading import is_description
from mbqc_compile.model.circuit import Circuit
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.pipeline.extraction import reduced_circuit
from mbqc_compile.pipeline.stages import compile, to_lattice
from mbqc_compile.running import jobs
from mbqc_compile.running.device import Device
from mbqc_compile.running.forms import runnable
from mbqc_compile.running.registry import SIMULATORS, resolve
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike
from mbqc_compile.support.progress import report
from mbqc_compile.synthesis.regions.resynthesis import smaller_circuit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from mbqc_compile.checking.subjects import Checkable
    from mbqc_compile.devices.reading import DeviceLike
    from mbqc_compile.running.registry import BackendLike

_CIRCUITS = ("source", "reduced circuit")
_PLACED = "placed pattern"
_SENTENCES = {
    "pattern": "the pattern does better than the plain circuit",
    "circuit": "the plain circuit does better than the pattern",
    "neither": "the shots do not tell the pattern and the plain circuit apart",
}


@dataclass(frozen=True)
class Comparison:
    """A row for each form on each backend. `noisy` names the backends that have noise."""

    rows: tuple[Row, ...]
    noisy: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether something ran, no job failed, and all that ran agreed with the source.

        >>> Comparison((Row("source", "stim", agrees=True), Row("lattice", "stim", agrees=False))).passed
        False
        """
        verdicts = {row.agrees for row in self.rows}
        return True in verdicts and False not in verdicts

    @property
    def better(self) -> dict[str, Literal["pattern", "circuit", "neither"]]:
        """For each noisy backend, whether its best pattern or its best circuit agrees more with the source.

        It is "neither" if they are within two standard errors of each other.

        >>> import networkx, stim
        >>> line = networkx.path_graph(9)
        >>> networkx.set_node_attributes(line, 0.08, "error")
        >>> compare(stim.Circuit("H 0\\nCX 0 1 1 2"), shots=4000, seed=1, noise=line).better
        {'stim as the graph': 'circuit'}
        """
        better: dict[str, Literal["pattern", "circuit", "neither"]] = {}
        for backend in self.noisy:
            scores = [
                [
                    (row.agreement, row.shots or 1)
                    for row in self.rows
                    if row.backend == backend and row.agreement is not None and (row.form in _CIRCUITS) == is_circuit
                ]
                for is_circuit in (False, True)
            ]
            if all(scores):
                (pattern, _), (circuit, _) = best = list(map(max, scores))
                # The random settings have half the shots.
                margin = 2 * math.sqrt(sum(2 * (1 - score**2) / shots for score, shots in best))
                better[backend] = (
                    "neither" if abs(pattern - circuit) <= margin else "pattern" if pattern > circuit else "circuit"
                )
        return better

    def to_json(self) -> str:
        """The verdicts and the rows.

        >>> list(json.loads(Comparison(()).to_json()))
        ['passed', 'better', 'rows']
        """
        rows = [asdict(row) for row in self.rows]
        return json.dumps({"passed": self.passed, "better": self.better, "rows": rows}, indent=2)

    def plot(self, path: PathLike | None = None) -> Figure:
        """A bar chart of the table.

        Args:
            path: A PNG, SVG or PDF file to write as well.

        >>> import stim
        >>> figure = compare(stim.Circuit("CX 0 1"), "stim").plot()
        """
        from mbqc_compile.drawing.charts import comparison_chart

        rows = (replace(row, agrees=None) if row.agreement is None else row for row in self.rows)
        return comparison_chart([asdict(row) for row in rows], path)

    def __str__(self) -> str:
        width = max((len(row.backend) for row in self.rows), default=0) + 6
        heads = f"{'qubits':>7}{'2q gates':>10}{'depth':>8}{'shots':>7}{'time':>9}"
        lines = [f"{'form':<17}{'backend':<{width}}{heads}  agreement"]
        for row in self.rows:
            line = f"{row.form:<17}{row.backend:<{width}}"
            if row.agreement is None:
                lines.append(f"{line}{'not run' if row.agrees is None else 'FAILED'}: {row.reason}")
                continue
            verdict = "ok" if row.agrees else f"DISAGREES: {row.reason}"
            sizes = f"{row.qubits:>7}{row.two_qubit_gates:>10}{row.depth:>8}{row.shots:>7}"
            ran_as = "" if row.form in _CIRCUITS else f" (ran as: {row.ran_as})"
            lines.append(f"{line}{sizes}{row.seconds:>8.2f}s  {row.agreement:.3f} {verdict}{ran_as}")
        return "\n".join(lines + [f"On {backend}, {_SENTENCES[better]}." for backend, better in self.better.items()])


def _has_couplers(device: Device) -> bool:
    return device.chip is not None and not device.chip.is_complete


def compare(
    circuit: Checkable,
    backends: Iterable[BackendLike] | BackendLike | None = None,
    shots: int = 256,
    seed: int | None = None,
    *,
    against: Checkable | None = None,
    threshold: float = 0.5,
    drop_noise: bool = False,
    progress: Callable[[int, int, str], None] | None = None,
    noise: DeviceLike | None = None,
) -> Comparison:
    """Run the source, the reduced circuit, the lattice and the reduced pattern on each backend.

    A device with couplers also gets the pattern that `run` would choose for it, with its inputs open.

    Args:
        circuit: A circuit or a pattern.
        backends: One or several. The default is Aer, Cirq and Stim, or with `noise` Stim if it can, else Aer.
        shots: For each form on the input |0>. Half as many again go to random inputs and bases.
        seed: Makes the settings, and a simulation, repeatable.
        against: For a pattern, its source circuit.
        threshold: What a noisy backend's score must exceed. A noiseless one must agree to within chance.
        drop_noise: Leave out noise channels instead of refusing them.
        progress: Called with the rows done, the rows in all, and the next row's name.
        noise: A device whose noise the simulators take on, as in `run`.

    >>> import stim
    >>> compare(stim.Circuit("H 0\\nCX 0 1"), "stim", seed=1).passed
    True
    """
    jobs.check_sampling(shots, seed)
    original = circuit if against is None else against
    (subjects,) = read_subjects(original, original, drop_noise)
    subjects.require_bound()
    source = subjects.reference
    if backends is None:
        backends = SIMULATORS if noise is None else "stim" if plan_circuit(source).is_clifford else "aer"
    if isinstance(backends, str) or not isinstance(backends, Iterable) or is_description(backends):
        backends = [backends]
    devices = [resolve(backend, noise) for backend in backends]
    pattern = cache(lambda: compile(circuit, drop_noise=drop_noise)._scheme)
    is_pattern = isinstance(circuit, Pattern | Graph)

    def reduced() -> Circuit:
        scheme = pattern()
        if scheme.is_clifford_unitary:
            return reduced_circuit(scheme, effort=1)
        return smaller_circuit(source_circuit(circuit, drop_noise), uses_ancillas=True)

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
    forms[_PLACED] = lambda: runnable(circuit, drop_noise)
    runs = [(name, device) for name in forms for device in devices if name != _PLACED or _has_couplers(device)]
    for device in (device for device in devices if device.is_remote):
        count = sum(own is device for _, own in runs)
        jobs.log.warning("Up to %d forms will run on %s, each in two or more jobs.", count, device.name)
    judge, rows = Judge(subjects, shots, seed, threshold, drop_noise), list[Row]()
    for name, device in runs:
        (progress or report)(len(rows), len(runs), f"{name} on {device.name}")
        try:
            rows.append(judge.row(name, forms[name](), device, place=name == _PLACED))
        except MBQCError as error:
            rows.append(Row(name, device.name, reason=str(error)))
    return Comparison(tuple(rows), tuple(device.name for device in devices if not device.is_ideal))
