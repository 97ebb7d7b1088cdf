"""The errors that a device's calibration predicts for what `transpile` gives, with the plugin and without."""

import warnings
from collections import defaultdict
from functools import cache, partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Measure, Parameter, library
from qiskit.providers import QubitProperties
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

import mbqc_compile as mbqc
from benchmarks.applications import APPLICATIONS, fourier, qaoa
from benchmarks.circuits import Size, is_proved
from benchmarks.harness import Question, Rows, at_most, benchmark, best_time, geometric_mean, seconds, timed
from mbqc_compile.running.registry import chip_of

level_3 = partial(transpile, optimization_level=3, seed_transpiler=1)
# The search's settings were chosen on the first two.
_LOSS_TARGETS = {"FakeBoston": 0.52, "FakeNighthawk": 0.48, "FakeKingston": None, "willow_pink": None}


def loss(circuit: QuantumCircuit, target: Target) -> float:
    """Minus the logarithm of the chance of no error, from the target's figures alone and with none of the package."""
    successes, spans = [], defaultdict(list)
    before_end = np.zeros(circuit.num_qubits)
    for item in circuit.reverse_ops().data:
        sites = [circuit.find_bit(qubit).index for qubit in item.qubits]
        figures = None if item.is_directive() else target[item.name][tuple(sites)]
        ends, lasts = before_end[sites].max(), getattr(figures, "duration", 0) or 0
        before_end[sites] = ends + lasts
        successes.append(max(0.25, 1 - (getattr(figures, "error", 0) or 0)))
        for site in sites * (lasts > 0):
            spans[site].append((ends, ends + lasts))
    for site, own in spans.items():
        times, qubit = np.array(own), target.qubit_properties[site]
        if qubit.t1 and qubit.t2:
            decays = np.exp(-(times[1:, 0] - times[:-1, 1]).sum() / np.array([qubit.t1, min(qubit.t2, 2 * qubit.t1)]))
            successes.append((1 + decays @ (1, 2)) / 4)
    return float(-np.log(successes).sum())


def _as_target(name: str) -> Target:
    """A device of another SDK, with its Pauli errors as Qiskit's average infidelities."""
    chip = chip_of(name)
    target = Target(qubit_properties=[QubitProperties(qubit.t1, qubit.t2) for qubit in chip.qubits])

    def figures(parts: dict[Any, Any], scale: float) -> dict[Any, InstructionProperties]:
        return {sites: InstructionProperties(part.seconds, part.error * scale) for sites, part in parts.items()}

    pulses = {(q,): qubit.gate for q, qubit in enumerate(chip.qubits)}
    both_ways = {sites: gate for pair, gate in chip.all_couplers.items() for sites in (pair, pair[::-1])}
    target.add_instruction(library.CZGate(), figures(both_ways, 4 / 5))
    target.add_instruction(library.SXGate(), figures(pulses, 2 / 3))
    target.add_instruction(library.XGate(), figures(pulses, 2 / 3))
    target.add_instruction(library.RZGate(Parameter("θ")), dict.fromkeys(pulses, InstructionProperties(0, 0)))
    target.add_instruction(Measure(), figures({(q,): qubit.measure for q, qubit in enumerate(chip.qubits)}, 1))
    return target


@cache
def target_of(device: str) -> Target:
    from qiskit_ibm_runtime import fake_provider

    if not device.startswith("Fake"):
        return _as_target(f"google:virtual_{device}")
    with warnings.catch_warnings(action="ignore"):
        return getattr(fake_provider, device)().target


class _Run(NamedTuple):
    size: Size
    loss: float
    time: float


@cache
def _runs(device: str, name: str) -> tuple[_Run, _Run, bool]:
    """Level 3's, ours, and whether ours is proved."""
    source, target, runs = APPLICATIONS[name](), target_of(device), []
    for method in ("default", "mbqc"):
        call = partial(level_3, source, target=target, init_method=method)
        result, time = min((timed(call) for _ in range(2)), key=lambda pair: pair[1])
        runs.append(_Run(Size.of(result), loss(result, target), time))
    return runs[0], runs[1], is_proved(result, source)


@benchmark(
    "Errors on four devices",
    Question.DEVICES,
    "Over 22 applications the plugin leaves {Loss} of level 3's predicted loss, in {Time} times its time, by device",
)
def errors_by_device() -> Rows:
    """`transpile` at level 3 with `init_method="mbqc"`, as a ratio to the same call without it, over the circuits of
    the next table: geometric means, and the highest ratio on one circuit. The *loss* is minus the logarithm of the
    chance that a shot has no error, by the target's calibration of gates, readout and waiting. Operations start as late
    as they can, and there is no dynamical decoupling. Half the loss means the square root of that chance. Times are
    the better of two calls. The search was tuned on the first two devices only. `willow_pink` is given to Qiskit as a
    `Target` with its median calibration; Google reports no T2, so T1 stands for it. "Proved" counts the results that
    `verify` proves equal to their source."""
    for device, most in _LOSS_TARGETS.items():
        plain, ours, proofs = zip(*(_runs(device, name) for name in APPLICATIONS))
        losses, times = (
            np.array([getattr(a, key) / getattr(b, key) for a, b in zip(ours, plain)]) for key in ("loss", "time")
        )
        yield {
            "Device": f"`{device}`",
            "Loss": f"{geometric_mean(losses):.2f}",
            "Worst loss": f"{losses.max():.2f}",
            "Two-qubit gates": f"{geometric_mean(a.size.gates / b.size.gates for a, b in zip(ours, plain)):.2f}",
            "Their depth": f"{geometric_mean(a.size.depth / b.size.depth for a, b in zip(ours, plain)):.2f}",
            "Time": f"{geometric_mean(times):.1f}",
            "Worst time": f"{times.max():.1f}",
            "Longest": seconds(max(run.time for run in ours)),
            "Proved": f"{sum(proofs)} of {len(proofs)}",
            "Target, unproved": at_most(len(proofs) - sum(proofs), 0),
            "Target, worst loss": at_most(losses.max(), 1.02),
        } | ({} if most is None else {
            "Target": at_most(geometric_mean(losses), most),
            "Target, time": at_most(geometric_mean(times), 4),
            "Target, seconds over 10 times": at_most(max(a.time - 10 * b.time for a, b in zip(ours, plain)), 0.5),
        })  # fmt: skip


@benchmark("Errors by application", Question.DEVICES)
def errors_by_circuit() -> Rows:
    """The same runs, circuit by circuit. A cell is two-qubit gates / their depth / loss. QAOA, UCCSD and the feature
    map have unbound angles. `FakeBoston` is heavy-hex, and `FakeNighthawk` a square lattice."""
    for name in APPLICATIONS:
        row = {"Circuit": name}
        for device in ("Boston", "Nighthawk"):
            plain, ours, _ = _runs(f"Fake{device}", name)
            for title, run in ((f"Level 3 on {device}", plain), (f"Ours on {device}", ours)):
                row[title] = f"{run.size.gates} / {run.size.depth} / {run.loss:.2f}"
            row[f"Ratio on {device}"] = f"{ours.loss / plain.loss:.2f}"
        yield row


@benchmark("Dense QAOA and the Fourier transform on a line", Question.DEVICES)
def on_a_line() -> Rows:
    """`optimize(rotations=True, permute=True)` on a line of n qubits, with its default cost. Gates and depth are those
    on two qubits, for each round. The time for each gate shows how the whole time grows."""
    sources = {"QAOA, 2 rounds": (lambda n: qaoa(combinations(range(n), 2), 2), 2), "Fourier transform": (fourier, 1)}
    for name, (source, rounds) in sources.items():
        first = None
        for n in (25, 50, 100):
            call = partial(mbqc.optimize, source(n), permute=True, rotations=True, device=CouplingMap.from_line(n))
            size, time = Size.of(call()), best_time(call, repeats=2)
            first = first or time / size.gates
            yield {
                "Circuit": name,
                "n": n,
                "Gates / n²": f"{size.gates / rounds / n**2:.3f}",
                "Depth / n": f"{size.depth / rounds / n:.2f}",
                "Time": seconds(time),
                "For each gate": f"{1e6 * time / size.gates:.0f} µs",
                "Target": at_most(size.gates / rounds, n**2),
                "Target, depth": at_most(size.depth / rounds, 4 * n),
                "Target, growth": at_most(time / size.gates / first, 1.25),
            }
