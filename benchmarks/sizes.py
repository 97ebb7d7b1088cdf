"""The size of patterns."""

import numpy as np
from qiskit.quantum_info import random_clifford

import mbqc_compile as mbqc
from benchmarks import peers
from benchmarks.harness import Question, Rows, at_most, benchmark, capped, corpus

_BESIDE_GRAPHIX = (
    *("qasmbench/cat_state_n4", "qasmbench/error_correctiond3_n5", "qasmbench/bv_n19", "qasmbench/ghz_n127"),
    *(
        "benchpress/clifford_20",
        "qasmbench/qft_n4",
        "qasmbench/adder_n10",
        "qasmbench/qaoa_n6",
        "qasmbench/ising_n10",
    ),
    *("feynman/tof_3", "feynman/mod5_4", "feynman/vbe_adder_3", "feynman/hwb6"),
)


@benchmark("Patterns beside graphix", Question.PATTERN_SIZE)
def beside_graphix() -> Rows:
    """Vertices / edges / live qubits, with open inputs and no final measurements. graphix's pattern is taken after
    `remove_pauli_measurements` and `minimize_space`; ours are those of each `objective`."""
    for name in _BESIDE_GRAPHIX:
        circuit = mbqc.load(corpus() / f"{name}.qasm").remove_final_measurements(inplace=False)
        pattern, _ = capped(peers.graphix_reduce, peers.graphix_circuit(circuit))
        row = {"Circuit": f"`{name.partition('/')[2]}`", "graphix": "timed out"}
        if pattern is not None:
            pattern.minimize_space()
            row["graphix"] = (
                f"{pattern.n_node} / {sum(item.kind.name == 'E' for item in pattern)} / {pattern.max_space()}"
            )
        for objective in ("vertices", "edges", "width"):
            stats = mbqc.compile(circuit, objective).stats
            row[f"`{objective}`"] = f"{stats.vertices} / {stats.edges} / {stats.live_qubits}"
        yield row


@benchmark(
    "The edges objective", Question.PATTERN_SIZE, "The `edges` objective leaves {Ratio} of a random Clifford's edges"
)
def edges() -> Rows:
    """Mean edges for `random_clifford` with ten seeds. The target is on the worst of the ten ratios."""
    for n in (8, 12, 16):
        circuits = [random_clifford(n, seed=seed).to_circuit() for seed in range(10)]
        dense, sparse = (
            np.array([mbqc.compile(c, objective).stats.edges for c in circuits]) for objective in ("vertices", "edges")
        )
        worst = (sparse / dense).max()
        yield {
            "n": n,
            "Default": dense.mean(),
            "`edges`": sparse.mean(),
            "Ratio": f"{sparse.sum() / dense.sum():.2f}",
            "Worst": f"{worst:.2f}",
            "Target": at_most(worst, 0.8),
        }


@benchmark("Non-Pauli measurements", Question.PATTERN_SIZE)
def non_pauli() -> Rows:
    """Against the non-Clifford phases that PyZX's `full_reduce` leaves."""
    import pyzx

    for path in sorted((corpus() / "feynman").glob("*.qasm")):
        circuit = mbqc.load(path)
        if not circuit.num_clbits:
            graph, stats = peers.pyzx_graph(circuit), mbqc.compile(circuit).stats
            before = pyzx.tcount(graph)
            pyzx.full_reduce(graph)
            yield {
                "Circuit": f"`{path.stem}`",
                "T gates": before,
                "Ours": stats.non_pauli,
                "Rounds": stats.rounds,
                "PyZX": pyzx.tcount(graph),
                "Target": at_most(stats.non_pauli, pyzx.tcount(graph)),
            }
