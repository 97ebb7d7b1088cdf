"""The size of whole reduced circuits, with all qubits coupled and on devices."""

import warnings
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig

import mbqc_compile as mbqc
from benchmarks.harness import Question, Rows, at_most, benchmark, best_time, geometric_mean, seconds, timed
from benchmarks.workloads import FAMILIES, circuit_in, files_in, hamiltonian, large_file

BASIS = ["cx", "rz", "sx", "x"]
# From the logs of Quarl's artifact (Li et al., 2024): searches of up to 24 hours, with the outputs in place.
QUARL = {
    "adder_8": 255, "barenco_tof_5": 37, "csum_mux_9": 138, "gf2^8_mult": 365, "mod5_4": 13, "mod_red_21": 79,
    "qcla_com_7": 117, "rc_adder_6": 67, "tof_3": 12, "tof_10": 64, "vbe_adder_3": 32,
}  # fmt: skip
# Qiskit's later stages round blocks that are nearly Clifford.
_ROUNDING = 1e-3
_CLIFFORD_GATES = {"h", "s", "sdg", "sx", "sxdg", "x", "y", "z", "cx", "cz", "swap"}

level_3 = partial(transpile, optimization_level=3, seed_transpiler=0)
reduced = partial(mbqc.optimize, rotations=True, permute=True)


class Size(NamedTuple):
    gates: int
    depth: int

    @classmethod
    def of(cls, circuit: QuantumCircuit) -> "Size":
        def is_pair(item: Any) -> bool:
            return len(item.qubits) == 2 and item.name != "barrier"

        if any(len(item.qubits) > 1 and item.name not in ("cx", "cz", "barrier") for item in circuit.data):
            circuit = transpile(circuit, basis_gates=BASIS, optimization_level=0)
        return cls(circuit.size(is_pair), circuit.depth(is_pair))


def with_plugin(circuit: QuantumCircuit, effort: int = 1, cost: str = "count", **options: Any) -> QuantumCircuit:
    settings = HLSConfig(mbqc={"effort": effort, "cost": cost})
    return level_3(circuit, init_method="mbqc", hls_config=settings, **options)


def is_proved(result: QuantumCircuit, source: QuantumCircuit) -> bool:
    return mbqc.verify(result, None, against=source, tolerance=_ROUNDING).verdict == "proved"


def tket(circuit: QuantumCircuit, repeats: int = 3) -> tuple[Size, float]:
    """What `GreedyPauliSimp` leaves, and the time of that pass alone."""
    from pytket import passes, qasm

    basis = ["cx", "h", "s", "sdg", "x", "z", "t", "tdg", "rx", "rz"]
    text = qasm2.dumps(transpile(circuit, basis_gates=basis, optimization_level=0))
    given = qasm.circuit_from_qasm_str(text, maxwidth=circuit.num_qubits)
    copies = [given.copy() for _ in range(repeats)]
    took = min(timed(passes.GreedyPauliSimp().apply, copy)[1] for copy in copies)
    return Size(copies[0].n_2qb_gates(), copies[0].depth_2q()), took


def symphony(path: Path) -> Size:
    import phoenix

    operator = hamiltonian(path)
    terms = phoenix.Hamiltonian(operator.paulis.to_labels(), operator.coeffs)
    return Size.of(level_3(phoenix.compile_hamiltonian_simulation(terms, rho_threshold=0.35), basis_gates=BASIS))


@cache
def family(name: str) -> dict[Path, QuantumCircuit]:
    """Its unitary circuits. `qec` and `teleport` among the arithmetic are not."""
    circuits = {path: circuit_in(path) for path in files_in(FAMILIES[name])}
    return {path: circuit for path, circuit in circuits.items() if "measure" not in circuit.count_ops()}


def _ratio(ours: list[Size], theirs: list[Size], field: str = "gates") -> float:
    return geometric_mean(getattr(a, field) / getattr(b, field) for a, b in zip(ours, theirs))


def _proved(results: list[QuantumCircuit], sources: list[QuantumCircuit]) -> dict[str, str]:
    count = sum(map(is_proved, results, sources))
    return {"Proved": f"{count} of {len(results)}", "Target, unproved": at_most(len(results) - count, 0)}


@benchmark(
    "Chemistry, Hamiltonians and arithmetic",
    Question.GATES,
    "Whole circuits keep {Gates; Tool=**Ours**} of the gates that Qiskit's level 3 leaves, by family. With tket it is"
    " {Gates; Tool=tket}",
)
def all_to_all() -> Rows:
    """Two-qubit gates and two-qubit depth with all qubits coupled, as geometric means of the ratio to Qiskit's level 3.
    Ours is the same `transpile` call with `init_method="mbqc"`; tket is `GreedyPauliSimp`. Each may permute its
    outputs, and Symphony also reorders terms that do not commute. A Hamiltonian is one `PauliEvolutionGate`, and a
    Toffoli counts as 6 CX. "Worst" is the highest ratio on one circuit. "Proved" counts the results that `verify`
    proves equal to their source."""
    ours = {"**Ours**": (1, "count", 0.88), "**Ours**, `effort=2`": (2, "count", 0.83)}
    ours['**Ours**, `cost="depth"`'] = (1, "depth", None)
    for name in FAMILIES:
        sources = list(family(name).values())
        plain = [Size.of(level_3(source, basis_gates=BASIS)) for source in sources]
        greedy = [tket(source, 1)[0] for source in sources]

        def row(tool: str, sizes: list[Size], name: str = name, plain: list[Size] = plain) -> dict[str, Any]:
            worst = max(a.gates / b.gates for a, b in zip(sizes, plain))
            gates, depth = _ratio(sizes, plain), _ratio(sizes, plain, "depth")
            return {
                "Family": name,
                "Tool": tool,
                "Gates": f"{gates:.2f}",
                "Worst": f"{worst:.2f}",
                "Depth": f"{depth:.2f}",
            }

        yield row("tket", greedy)
        if name != "arithmetic":
            yield row("Symphony", list(map(symphony, family(name))))
        for tool, (effort, cost, target) in ours.items():
            results = [with_plugin(source, effort, cost, basis_gates=BASIS) for source in sources]
            sizes = list(map(Size.of, results))
            figures = row(tool, sizes) | {"Gates, to tket": f"{_ratio(sizes, greedy):.3f}"} | _proved(results, sources)
            if target:
                figures["Target"] = at_most(_ratio(sizes, greedy), target)
                figures["Target, worst"] = at_most(max(a.gates / b.gates for a, b in zip(sizes, plain)), 1)
            yield figures


@benchmark(
    "Beside tket and level 3",
    Question.OPTIMIZING_TIME,
    "`optimize` takes {Ratio} times as long as tket's `GreedyPauliSimp`",
)
def search_time() -> Rows:
    """Totals over each family of chemistry, Hamiltonians and arithmetic, and the geometric mean of the ratio on each
    circuit. `optimize(rotations=True)` includes reading and writing the Qiskit circuit, and tket's time is its pass
    alone. With the plugin, `transpile` also runs plain level 3, to keep the better result."""
    for name in FAMILIES:
        sources = list(family(name).values())
        theirs, ours = [tket(s)[1] for s in sources], [best_time(reduced, s, repeats=2) for s in sources]
        ratio = geometric_mean(np.divide(ours, theirs))
        plain, plugged = (
            sum(best_time(f, s, repeats=1, basis_gates=BASIS) for s in sources) for f in (level_3, with_plugin)
        )
        yield {
            "Family": name,
            "`optimize`": seconds(sum(ours)),
            "tket": seconds(sum(theirs)),
            "Ratio": f"{ratio:.2f}",
            "Level 3": seconds(plain),
            "Level 3 with the plugin": seconds(plugged),
            "Target": at_most(ratio, 2),
        }


@benchmark(
    "Arithmetic with the outputs in place",
    Question.GATES,
    "Arithmetic has {Ours; Circuit=Ratio to Quarl} of the gates of Quarl's day-long searches",
)
def in_place() -> Rows:
    """Two-qubit gates after `optimize(rotations=True)`, beside the counts in the logs of Quarl (Li et al., 2024),
    whose searches ran for up to 24 hours."""
    sources = {path.stem: circuit for path, circuit in family("arithmetic").items() if path.stem in QUARL}
    ratios, proved = [], 0
    for name, source in sources.items():
        quick, (wide, took) = mbqc.optimize(source, rotations=True), timed(mbqc.optimize, source, 2, rotations=True)
        ratios.append([Size.of(result).gates / QUARL[name] for result in (quick, wide)])
        proved += is_proved(quick, source) and is_proved(wide, source)
        yield {
            "Circuit": f"`{name}`",
            "Given": Size.of(source).gates,
            "Quarl": QUARL[name],
            "Ours": Size.of(quick).gates,
            "`effort=2`": Size.of(wide).gates,
            "Its time": seconds(took),
        }
    quick_ratio, wide_ratio = map(geometric_mean, zip(*ratios))
    yield {
        "Circuit": "Ratio to Quarl",
        "Ours": f"{quick_ratio:.2f}",
        "`effort=2`": f"{wide_ratio:.2f}",
        "Target": at_most(wide_ratio, 1.05),
        "Target, unproved": at_most(len(sources) - proved, 0),
    }


def _devices() -> dict[str, dict[str, Any]]:
    """The arguments of `transpile` for each."""
    import cirq_google
    from qiskit_ibm_runtime import fake_provider

    graph = cirq_google.engine.create_device_from_processor_id("willow_pink").metadata.nx_graph
    index = {qubit: k for k, qubit in enumerate(sorted(graph))}
    coupling = CouplingMap([(index[a], index[b]) for edge in graph.edges for a, b in (edge, edge[::-1])])
    with warnings.catch_warnings(action="ignore"):
        fakes = {name: {"backend": getattr(fake_provider, name)()} for name in ("FakeTorino", "FakeNighthawk")}
    return fakes | {"willow_pink": {"coupling_map": coupling, "basis_gates": ["cz", "rz", "sx", "x"]}}


@benchmark(
    "Chemistry, Hamiltonians and arithmetic on devices",
    Question.DEVICES,
    "Routed circuits have {Gates} of level 3's two-qubit gates and {Depth} of its depth, by family and device",
)
def on_devices() -> Rows:
    """`transpile` at level 3 with `init_method="mbqc"` and `cost="count"`, as a ratio to the same call without them:
    geometric means, and the highest ratio of gates on one circuit. `FakeTorino` is heavy-hex, and the other two are
    square lattices.
    `willow_pink` is given to Qiskit as a coupling map."""
    targets = {("FakeTorino", "UCCSD"): 0.30, ("FakeTorino", "arithmetic"): 0.68}
    for device, options in _devices().items():
        for name in FAMILIES:
            sources = list(family(name).values())
            plain = [Size.of(level_3(source, **options)) for source in sources]
            results, times = zip(*(timed(with_plugin, source, **options) for source in sources))
            sizes = list(map(Size.of, results))
            worst, target = max(a.gates / b.gates for a, b in zip(sizes, plain)), targets.get((device, name))
            yield {
                "Device": f"`{device}`",
                "Family": name,
                "Gates": f"{_ratio(sizes, plain):.2f}",
                "Worst": f"{worst:.2f}",
                "Depth": f"{_ratio(sizes, plain, 'depth'):.2f}",
                "Time, in all": seconds(sum(times)),
                **_proved(list(results), sources),
                "Target": at_most(_ratio(sizes, plain), target) if target else "",
                "Target, worst": at_most(worst, 1),
            }


@benchmark("Large Hamiltonians", Question.GATES)
def large_hamiltonians() -> Rows:
    """Two-qubit gates with all qubits coupled. Our time is the whole `transpile` call, and tket's is its pass alone."""
    for path in [*files_in("large/hamlib"), large_file("qaoa")]:
        source = circuit_in(path)
        plain, (greedy, theirs) = Size.of(level_3(source, basis_gates=BASIS)), tket(source, 1)
        result, took = min((timed(with_plugin, source, basis_gates=BASIS) for _ in range(2)), key=lambda run: run[1])
        yield {
            "Input": f"`{path.stem[:12]}…`",
            "Qubits": source.num_qubits,
            "Level 3": plain.gates,
            "tket": greedy.gates,
            "Ours": Size.of(result).gates,
            "Our time": seconds(took),
            "tket's": seconds(theirs),
            **_proved([result], [source]),
            "Target": at_most(took / theirs, 3),
            "Target, gates": at_most(Size.of(result).gates / plain.gates, 1),
        }


def _random_evolution(qubits: int, terms: int) -> QuantumCircuit:
    rng, circuit = np.random.default_rng(0), QuantumCircuit(qubits)
    sparse = [
        ("".join(rng.choice(list("XYZ"), 4)), rng.choice(qubits, 4, replace=False), rng.random()) for _ in range(terms)
    ]
    circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(sparse, qubits)), circuit.qubits)
    return circuit


@benchmark("Ten times the rotations", Question.OPTIMIZING_TIME)
def more_rotations() -> Rows:
    """`optimize(rotations=True)` of an evolution gate with random terms of weight 4."""
    for qubits, terms in ((12, 200), (12, 2000), (40, 1000)):
        few, many = (best_time(reduced, _random_evolution(qubits, count), repeats=1) for count in (terms, 10 * terms))
        yield {
            "Qubits": qubits,
            "Rotations": terms,
            "Time": seconds(few),
            "At ten times": seconds(many),
            "Ratio": f"{many / few:.1f}",
            "Target": at_most(many / few, 15),
        }


@benchmark(
    "Half a million gates",
    Question.OPTIMIZING_TIME,
    "Half a million gates take {Time; Tool=**Ours**}, and {Time; Tool=tzap} in tzap",
)
def hwb12() -> Rows:
    """`hwb12` on 20 qubits, from its OpenQASM text to the optimised circuit, beside tzap's default optimisation."""
    import tzap

    path = large_file("hwb12")
    report, theirs = timed(tzap.optimize_qasm, path.read_text(), decompose_ccx=True)
    mbqc.optimize(next(iter(family("arithmetic").values())), rotations=True)
    result, ours = timed(lambda: mbqc.optimize(mbqc.load(path), rotations=True))
    counts = {}
    for tool, circuit in (("tzap", QuantumCircuit.from_qasm_str(report.qasm)), ("**Ours**", result)):
        rotations = sum(count for name, count in circuit.count_ops().items() if name not in _CLIFFORD_GATES)
        counts[tool] = {"Tool": tool, "Two-qubit gates": Size.of(circuit).gates, "T gates": rotations}
    yield counts["tzap"] | {"Time": seconds(theirs)}
    worst = max(counts["**Ours**"][name] / counts["tzap"][name] for name in ("Two-qubit gates", "T gates"))
    yield counts["**Ours**"] | {
        "Time": seconds(ours),
        "Target": at_most(ours / theirs, 10),
        "Target, gates": at_most(worst, 1),
    }
