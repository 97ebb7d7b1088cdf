"""The size of reduced circuits."""

import warnings
from functools import partial

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.quantum_info import random_clifford
from qiskit.synthesis import synth_clifford_greedy
from qiskit.transpiler.passes import ElidePermutations, HLSConfig

import mbqc_compile as mbqc
from benchmarks import peers
from benchmarks.harness import (
    Question,
    Rows,
    as_stim,
    at_most,
    benchmark,
    best_time,
    capped,
    corpus,
    random_gates,
    seconds,
    timed,
)


def _pairs(circuit: QuantumCircuit, swap: int) -> QuantumCircuit:
    """The two-qubit gates alone, with each SWAP as `swap` gates."""
    result = QuantumCircuit(circuit.num_qubits)
    for item in circuit.data:
        for _ in range((swap if item.name == "swap" else 1) * (len(item.qubits) == 2 and item.name != "barrier")):
            result.cz(*(circuit.find_bit(qubit).index for qubit in item.qubits))
    return result


def _well_formed() -> dict[str, QuantumCircuit]:
    return {path.stem: mbqc.load(path) for path in sorted(corpus().glob("*/*.qasm")) if path.stem != "vqe_uccsd_n4"}


@benchmark(
    "Two-qubit gates for random Cliffords",
    Question.GATES,
    "Random Cliffords take {Ratio; effort=1} of the gates of Qiskit's greedy synthesis",
)
def counts() -> Rows:
    """Means over `random_clifford` with ten seeds, as a ratio to `synth_clifford_greedy`, whose circuit is our input.
    With `permute` the ratio is to its CX gates alone; without, a SWAP counts as three on both sides."""
    cases = [(1, True, (16, 32, 64), 0.62), (2, True, (8, 16, 32), 0.58), (1, False, (16, 32, 64), 0.75)]
    for effort, permute, sizes, target in cases:
        for n in sizes:
            greedy = [synth_clifford_greedy(random_clifford(n, seed=seed)) for seed in range(10)]
            theirs = np.mean([circuit.count_ops()["cx"] if permute else len(_pairs(circuit, 3)) for circuit in greedy])
            ours = np.mean([len(_pairs(mbqc.optimize(circuit, effort, permute), 3)) for circuit in greedy])
            yield {
                "effort": effort,
                "permute": permute,
                "n": n,
                "Ours": f"{ours:.1f}",
                "Qiskit": f"{theirs:.1f}",
                "Ratio": f"{ours / theirs:.3f}",
                "Target": at_most(ours / theirs, target),
            }


@benchmark("One Clifford beside Qiskit, tket and PyZX", Question.GATES)
def optimisers() -> Rows:
    """One `random_clifford`, given to each as Qiskit's greedy circuit without its SWAPs. Every tool may permute its
    outputs. Depth counts two-qubit gates. PyZX is `full_reduce`, `extract_circuit` and `basic_optimization`."""
    ours = partial(mbqc.optimize, permute=True)
    tools = {
        "Qiskit level 3": partial(
            transpile, basis_gates=["cz", "rz", "sx", "x"], optimization_level=3, seed_transpiler=0
        ),
        "tket `FullPeepholeOptimise`": partial(peers.tket_optimise, name="FullPeepholeOptimise"),
        "tket `GreedyPauliSimp`": partial(peers.tket_optimise, name="GreedyPauliSimp"),
        "PyZX": peers.pyzx_optimise,
        "**Ours**": ours,
        "**Ours**, `effort=2`": partial(ours, effort=2),
        '**Ours**, `cost="depth"`': partial(ours, cost="depth"),
    }
    ours(synth_clifford_greedy(random_clifford(6, seed=0)), cost="depth")
    for n in (16, 32, 64):
        clifford = random_clifford(n, seed=0)
        source = dag_to_circuit(ElidePermutations().run(circuit_to_dag(synth_clifford_greedy(clifford))))
        results = {"Qiskit greedy": (source, best_time(synth_clifford_greedy, clifford))}
        results |= {name: capped(tool, source) for name, tool in tools.items()}
        for name, (circuit, took) in results.items():
            pairs = None if circuit is None else _pairs(circuit, 3)
            yield {
                "n": n,
                "Tool": name,
                "Count": "timed out" if pairs is None else len(pairs),
                "Depth": "" if pairs is None else pairs.depth(),
                "Time": seconds(took),
            }


@benchmark("The default Clifford search", Question.OPTIMIZING_TIME)
def synthesis_time() -> Rows:
    """`optimize(circuit, permute=True)` on a `QuantumCircuit`, against `synth_clifford_greedy` on its `Clifford`.
    At n = 1000 the input is a Stim circuit of 3 · 10⁶ random H, S and CX gates."""
    clifford = random_clifford(64, seed=0)
    ours, theirs = (
        best_time(mbqc.optimize, synth_clifford_greedy(clifford), permute=True),
        best_time(synth_clifford_greedy, clifford),
    )
    yield {
        "n": 64,
        "Ours": seconds(ours),
        "Qiskit": seconds(theirs),
        "Ratio": f"{ours / theirs:.1f}",
        "Target": at_most(ours / theirs, 100),
    }
    result, took = timed(mbqc.optimize, as_stim(random_gates(1000, 3 * 10**6)), permute=True)
    count = sum(len(item.targets_copy()) // 2 for item in result if item.name in ("CX", "CZ"))
    yield {
        "n": 1000,
        "Ours": f"{seconds(took)}, {count:,} two-qubit gates",
        "Qiskit": "",
        "Ratio": "",
        "Target": "",
    }


@benchmark("`optimize` on the corpus", Question.GATES)
def corpus_counts() -> Rows:
    """Two-qubit gates as written, a SWAP as one. Files whose count does not change are summed in the last row."""
    unchanged = []
    for name, circuit in _well_formed().items():
        before, kept, free = (
            len(_pairs(c, 1)) for c in (circuit, mbqc.optimize(circuit), mbqc.optimize(circuit, permute=True))
        )
        if before == kept == free:
            unchanged.append(before)
        else:
            yield {
                "Circuit": f"`{name}`",
                "File": before,
                "Ours": kept,
                "With `permute`": free,
                "Target": at_most(free, 150) if name == "clifford_20" else at_most(max(kept, free), before),
            }
    yield {"Circuit": f"{len(unchanged)} others"} | dict.fromkeys(("File", "Ours", "With `permute`"), sum(unchanged))


@benchmark("The transpiler plugin on devices", Question.DEVICES)
def devices() -> Rows:
    """CZ gates after `transpile` at level 2, averaged over five seeds, without and with `init_method="mbqc"` and
    `cost="count"`. Shown are the two random Cliffords, the sum over the other corpus circuits that fit, and the worst
    ratio among those."""
    from qiskit_ibm_runtime.fake_provider import FakeNighthawk, FakeTorino

    def mean(circuit: QuantumCircuit, device: object, seeds: int, **options: object) -> float:
        runs = (
            transpile(circuit, device, optimization_level=2, seed_transpiler=seed, **options) for seed in range(seeds)
        )
        return float(np.mean([run.count_ops().get("cz", 0) for run in runs]))

    warnings.filterwarnings("ignore", "Properties of fake")
    circuits, by_count = _well_formed(), HLSConfig(mbqc={"cost": "count"})
    for device in (FakeTorino(), FakeNighthawk()):
        fitting = {name: circuit for name, circuit in circuits.items() if circuit.num_qubits <= device.num_qubits}
        found = {
            name: (mean(circuit, device, 5), mean(circuit, device, 5, init_method="mbqc", hls_config=by_count))
            for name, circuit in fitting.items()
        }
        rows = {f"`{name}`": found.pop(name) for name in ("clifford_20", "clifford_100")}
        worst = max(found, key=lambda name: found[name][1] / max(found[name][0], 1))
        rows |= {
            f"{len(found)} others": tuple(np.sum(list(found.values()), axis=0)),
            f"worst: `{worst}`": found[worst],
        }
        for name, (default, ours) in rows.items():
            target = at_most(ours / default, 0.5 if name == "`clifford_20`" else 1.05)
            yield {
                "Device": device.name,
                "Circuit": name,
                "Default": f"{default:.0f}",
                "Ours": f"{ours:.0f}",
                "Ratio": f"{ours / default:.2f}",
                "Target": target,
            }
