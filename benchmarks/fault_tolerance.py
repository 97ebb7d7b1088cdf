"""Foliated memories beside graphqomb, and Pauli products beside Qiskit and NWQEC."""

import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import stim
from qiskit import QuantumCircuit
from qiskit.transpiler import generate_preset_pbc_pass_manager

import mbqc_compile as mbqc
from benchmarks.harness import Question, Rows, at_least, at_most, benchmark, best_time, seconds, timed
from benchmarks.workloads import circuit_in, files_in

NOISE, HIGHER_NOISE, SHOTS = 0.001, 0.003, 50_000


def memory(distance: int, rounds: int, noise: float = 0) -> stim.Circuit:
    channels = ("after_clifford_depolarization", "after_reset_flip_probability", "before_measure_flip_probability")
    size = {"distance": distance, "rounds": rounds}
    return stim.Circuit.generated("surface_code:rotated_memory_z", **size, **dict.fromkeys(channels, noise))


def foliated(source: stim.Circuit, noise: float = NOISE, **options: object) -> stim.Circuit:
    return mbqc.emit(mbqc.compile(source, "foliated"), "stim", noise=noise, **options).circuit


def by_width(source: stim.Circuit, noise: float = NOISE) -> stim.Circuit:
    with warnings.catch_warnings(action="ignore"):
        return mbqc.emit(mbqc.compile(source, "width"), "stim", noise=noise).circuit


def by_graphqomb(source: stim.Circuit, noise: float = NOISE) -> stim.Circuit:
    from graphqomb.noise_model import DepolarizingNoiseModel, MeasurementFlipNoiseModel
    from graphqomb.stim_glue import stim_circuit_to_pattern, stim_compile

    models = [DepolarizingNoiseModel(noise), MeasurementFlipNoiseModel(noise)]
    return stim.Circuit(stim_compile(stim_circuit_to_pattern(source).pattern, noise_models=models))


def logical_errors(circuit: stim.Circuit) -> str:
    import pymatching

    model = circuit.detector_error_model(decompose_errors=True, ignore_decomposition_failures=True)
    events, flips = circuit.compile_detector_sampler(seed=0).sample(SHOTS, separate_observables=True)
    return f"{(pymatching.Matching.from_detector_error_model(model).decode_batch(events) != flips).mean():.3%}"


def protection(with_noise: Callable[[float], stim.Circuit]) -> dict[str, object]:
    circuits = {noise: with_noise(noise) for noise in (NOISE, HIGHER_NOISE)}
    rates = {f"Errors at {noise:.1%}": logical_errors(circuit) for noise, circuit in circuits.items()}
    return {"Distance": len(circuits[NOISE].shortest_graphlike_error()), **rates}


@benchmark(
    "A surface code as a pattern",
    Question.FAULT_TOLERANCE,
    "A memory of distance 7 keeps the distance {Distance; d=7; Form=foliated} on {Vertices; d=7; Form=foliated} "
    "vertices, where graphqomb has {Distance; d=7; Form=graphqomb} on {Vertices; d=7; Form=graphqomb}",
)
def foliated_memory() -> Rows:
    """Stim's rotated memory in Z, with d rounds. The distance is Stim's shortest graphlike error, and the logical
    errors are those of PyMatching on 50,000 shots. The time is from the source to a noisy `stim.Circuit`. The source
    and our patterns have noise at each reset, gate and measurement. graphqomb has its `DepolarizingNoiseModel` and
    `MeasurementFlipNoiseModel`; it prepares and measures in X directly, where we also have two noisy H gates.
    """
    forms = {"foliated": foliated, "width": by_width, "graphqomb": by_graphqomb}
    for distance, most_vertices in ((3, 85), (5, 397), (7, 1081)):
        source = memory(distance, distance)
        yield {"d": distance, "Form": "source", "Vertices": "", **protection(partial(memory, distance, distance))}
        times = {name: best_time(form, source, repeats=1 if name == "graphqomb" else 5) for name, form in forms.items()}
        for name, form in forms.items():
            row = {
                "d": distance,
                "Form": name,
                "Vertices": form(source).num_qubits,
                **protection(partial(form, source)),
            }
            ratio = times["graphqomb"] / times[name]
            targets = (
                f"vertices {at_most(row['Vertices'], most_vertices)}; distance {at_least(row['Distance'], distance)}; "
                f"{ratio:.0f} times as fast {at_least(ratio, 20)}"
            )
            yield row | {"Time": seconds(times[name]), "Target": targets if name == "foliated" else ""}


def peak_megabytes(call: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


@benchmark("Ten times the rounds", Question.FAULT_TOLERANCE)
def foliated_growth() -> Rows:
    """`compile` and `emit` with noise, for the rotated memory of distance 5 with 30 and with 300 rounds. Memory is the
    peak that `tracemalloc` sees, which leaves out Stim's own copy of the circuit.
    """
    for corrections, reuse in (("feedforward", False), ("feedforward", True), ("postprocess", False)):
        calls = [partial(foliated, memory(5, rounds), corrections=corrections, reuse=reuse) for rounds in (30, 300)]
        short, long = np.min([[timed(call)[1] for call in calls] for _ in range(5)], axis=0)
        small, large = map(peak_megabytes, calls)
        yield {
            "Corrections": corrections + ", with reuse" * reuse,
            "Time": f"{seconds(short)} → {seconds(long)}",
            "Memory": f"{small:.3g} → {large:.3g} MB",
            "Ratios": f"{long / short:.1f}, {large / small:.1f}",
            "Target": f"time {at_most(long / short, 12)}; memory {at_most(large / small, 12)}",
        }


def non_clifford(circuit: QuantumCircuit) -> int:
    """The rotations by no multiple of π/2, those under a condition included."""
    angles = [item.params[0] for item in circuit.data if item.name == "pauli_product_rotation"]
    blocks = [block for item in circuit.data if item.is_control_flow() for block in item.operation.blocks]
    return int(np.count_nonzero(np.abs(np.sin(2 * np.array(angles))) > 1e-9)) + sum(map(non_clifford, blocks))


def by_nwqec(path: Path) -> int | None:
    import nwqec

    try:
        return nwqec.fuse_t(nwqec.to_pbc(nwqec.load_qasm(str(path)))).count_ops().get("t_pauli", 0)
    except RuntimeError:
        return None


@benchmark(
    "Pauli products",
    Question.FAULT_TOLERANCE,
    "Arithmetic needs {Fewest; Circuit=Total} non-Clifford Pauli-product rotations, where Qiskit leaves "
    "{Qiskit; Circuit=Total} and NWQEC {NWQEC; Circuit=Total}",
)
def pauli_products() -> Rows:
    """The non-Clifford rotations of `extract(..., "pauli_products")`, for the circuit itself (merged) and for its
    `"non_pauli"` pattern (fewest), of Qiskit's `generate_preset_pbc_pass_manager()`, and of NWQEC's `to_pbc` and
    `fuse_t`. Our times are for merging: from the circuit, and by way of its pattern. Qiskit's are for a pass manager
    that is already built, and with building it. The total leaves out any circuit that NWQEC refuses.
    """
    manager, totals, total_times = generate_preset_pbc_pass_manager(), np.zeros(4, int), np.zeros(4)
    tools = ("Merged", "Fewest", "Qiskit", "NWQEC")
    calls = {
        "Time": lambda source: mbqc.extract(source, "pauli_products"),
        "With `compile`": lambda source: mbqc.extract(mbqc.compile(source), "pauli_products"),
        "Qiskit, time": manager.run,
        "With building": lambda source: generate_preset_pbc_pass_manager().run(source),
    }
    for path in files_in("feynman"):
        source = circuit_in(path)
        versions = [mbqc.extract(given, "pauli_products") for given in (source, mbqc.compile(source, "non_pauli"))]
        counts = [*map(non_clifford, [*versions, manager.run(source)]), by_nwqec(path)]
        times = [best_time(call, source) for call in calls.values()]
        if None not in counts:
            totals, total_times = totals + counts, total_times + times
        yield {
            "Circuit": path.stem,
            **{tool: "refused" if count is None else count for tool, count in zip(tools, counts)},
            **dict(zip(calls, map(seconds, times))),
            "Target": at_most(counts[1], min(count for count in counts[2:] if count is not None)),
        }
    ratio = total_times[0] / total_times[2]
    yield {
        "Circuit": "Total",
        **dict(zip(tools, totals.tolist())),
        **dict(zip(calls, map(seconds, total_times))),
        "Target": f"{ratio:.1f} times the time {at_most(ratio, 3)}",
    }
