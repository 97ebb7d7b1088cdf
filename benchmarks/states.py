"""What it saves to know that the inputs are |0>: in states, in measured circuits and in codes."""

from collections.abc import Callable
from functools import partial, reduce

import networkx as nx
import numpy as np
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_clifford
from qiskit.synthesis import multiplier_cumulative_h18
from qiskit.transpiler.passes import HLSConfig

import mbqc_compile as mbqc
from benchmarks.applications import uccsd
from benchmarks.errors import level_3, loss, target_of
from benchmarks.harness import Question, Rows, at_most, benchmark, best_time, geometric_mean, seconds, timed


def _size(circuit: QuantumCircuit) -> tuple[int, int]:
    """The count and the depth of the two-qubit gates."""
    return circuit.num_nonlocal_gates(), circuit.depth(lambda item: len(item.qubits) == 2 and not item.is_directive())


def _shown(circuit: QuantumCircuit) -> str:
    return "{} / {}".format(*_size(circuit))


def _proof(result: QuantumCircuit | stim.Circuit, source: QuantumCircuit | stim.Circuit) -> str:
    verdict = mbqc.verify(result, None, against=source, inputs="zero").verdict
    return "met" if verdict == "proved" else f"MISSED ({verdict})"


def _staged(source: QuantumCircuit, device: str, inputs: str) -> QuantumCircuit:
    return level_3(source, target=target_of(device), init_method="mbqc", hls_config=HLSConfig(mbqc={"inputs": inputs}))


def ghz(tree: nx.Graph) -> QuantumCircuit:
    circuit = QuantumCircuit(len(tree))
    circuit.h(0)
    circuit.cx(*zip(*nx.bfs_edges(tree, 0)))
    return circuit.measure_all(inplace=False)


def graph_state(graph: nx.Graph) -> QuantumCircuit:
    circuit = QuantumCircuit(len(graph))
    circuit.h(circuit.qubits)
    colours = nx.greedy_color(nx.line_graph(graph))
    circuit.cz(*zip(*sorted(colours, key=colours.get)))
    return circuit.measure_all(inplace=False)


def hidden_string(bits: int) -> QuantumCircuit:
    """Bernstein and Vazirani's circuit. Its last qubit is not measured."""
    circuit = QuantumCircuit(bits + 1, bits)
    circuit.x(bits)
    circuit.h(circuit.qubits)
    circuit.cx(np.random.default_rng(0).choice(bits, 7 * bits // 10, replace=False).tolist(), bits)
    circuit.h(range(bits))
    circuit.measure(range(bits), circuit.clbits)
    return circuit


def product_of_superpositions(digits: int) -> QuantumCircuit:
    multiplier = multiplier_cumulative_h18(digits)
    circuit = multiplier.copy_empty_like()
    circuit.h(range(2 * digits))
    return circuit.compose(multiplier).measure_all(inplace=False)


MEASURED: dict[str, Callable[[], QuantumCircuit]] = {
    "GHZ chain, 60 qubits": lambda: ghz(nx.path_graph(60)),
    "GHZ star, 40 qubits": lambda: ghz(nx.star_graph(39)),
    "Bernstein-Vazirani, 50 bits": lambda: hidden_string(50),
    "Graph state, degree 3, 40 qubits": lambda: graph_state(nx.random_regular_graph(3, 40, seed=0)),
    "Complete graph state, 20 qubits": lambda: graph_state(nx.complete_graph(20)),
    "Random Clifford, 20 qubits": lambda: random_clifford(20, seed=0).to_circuit().measure_all(inplace=False),
    "Multiplier, 3 digits": lambda: product_of_superpositions(3),
    "UCCSD, 8 qubits": lambda: uccsd(4, 2),
}


@benchmark(
    "Errors with inputs in zero",
    Question.STATES,
    'On eight measured circuits, `inputs="zero"` leaves {Ratio; Circuit=Geometric mean} of the plugin\'s loss',
)
def known_inputs() -> Rows:
    """`transpile` at level 3 with `init_method="mbqc"`, without and with `inputs="zero"`. Cells are two-qubit gates /
    two-qubit depth / the loss that the calibration predicts. A graph state that is measured in Z needs no two-qubit
    gate at all, so its loss is that of the readout. `verify` proves each result."""
    for device in ("FakeBoston", "FakeNighthawk"):
        ratios = []
        for name, build in MEASURED.items():
            source = build()
            results = [_staged(source, device, inputs) for inputs in ("any", "zero")]
            losses = [loss(result, target_of(device)) for result in results]
            cells = [f"{_shown(result)} / {own:.2f}" for result, own in zip(results, losses)]
            ratios.append(losses[1] / losses[0])
            yield {
                "Device": f"`{device}`",
                "Circuit": name,
                **dict(zip(("Any inputs", "Zero"), cells)),
                "Ratio": f"{ratios[-1]:.2f}",
                "Target": at_most(ratios[-1], 1),
                "Target: proved": _proof(results[1], source),
            }
        mean = geometric_mean(ratios)
        yield {
            "Device": f"`{device}`",
            "Circuit": "Geometric mean",
            "Ratio": f"{mean:.2f}",
            "Target": at_most(mean, 0.55),
        }


@benchmark("GHZ states on a device", Question.STATES, "A GHZ state of 60 qubits takes {Depth} layers on `FakeBoston`")
def ghz_states() -> Rows:
    """Two-qubit gates and their depth for 60 qubits on `FakeBoston`, with `inputs="zero"`. Each source has depth 59.
    The search for few errors spends up to two more layers on better qubits."""
    optimize = partial(mbqc.optimize, device=target_of("FakeBoston"), inputs="zero")
    ways = {
        "`optimize`": optimize,
        '`optimize(cost="error")`': partial(optimize, cost="error"),
        "`transpile`, level 3": partial(_staged, device="FakeBoston", inputs="zero"),
    }
    for name, tree in (("Chain", nx.path_graph(60)), ("Star", nx.star_graph(59))):
        for way, call in ways.items():
            gates, depth = _size(result := call(source := ghz(tree)))
            targets = {"Target: gates": at_most(gates, 59), "Target: depth": at_most(depth, 12)}
            yield {
                "Source": name,
                "By": way,
                "Gates": gates,
                "Depth": depth,
                **targets,
                "Target: proved": _proof(result, source),
            }


@benchmark(
    "Random stabilizer states",
    Question.STATES,
    "A random stabilizer state takes {Gate ratio} of the gates of its whole Clifford gate",
)
def stabilizer_states() -> Rows:
    """`optimize` of Qiskit's circuit for `random_clifford`, which is not measured: with `inputs="zero"`, and for any
    inputs with `permute`. Gates are means over three seeds. The last column is gates / depth with `cost="depth"`."""
    for n in (20, 35, 50, 75, 100):
        sources = [random_clifford(n, seed=seed).to_circuit() for seed in range(3)]
        calls = [partial(mbqc.optimize, inputs="zero"), partial(mbqc.optimize, permute=True)]
        state, whole = (np.mean([_size(call(source))[0] for source in sources]) for call in calls)
        ours, theirs = (best_time(call, sources[0], repeats=3) for call in calls)
        yield {
            "n": n,
            "State": f"{state:.0f}",
            "Whole": f"{whole:.0f}",
            "Gate ratio": f"{state / whole:.2f}",
            "Time": seconds(ours),
            "Time ratio": f"{ours / theirs:.2f}",
            "Shallow state": _shown(calls[0](sources[0], cost="depth")),
            "Target: gates": at_most(state / whole, 0.45),
            "Target: time": at_most(ours / theirs, 1),
            "Target: proved": _proof(calls[0](sources[0]), sources[0]),
        }


def _polynomial(sizes: tuple[int, ...], *exponents: tuple[int, ...]) -> np.ndarray:
    """The matrix of a sum of monomials in cyclic shifts of these sizes."""
    shifts = ([np.roll(np.eye(size, dtype=int), k, axis=1) for size, k in zip(sizes, term)] for term in exponents)
    return sum(reduce(np.kron, factors) for factors in shifts)


def golay() -> mbqc.GraphCode:
    checks = _polynomial((23,), *zip((0, 2, 5, 8, 9, 10, 11, 12)))
    return mbqc.GraphCode.from_stabilizers((checks, checks))


def bicycle(*sizes: int) -> mbqc.GraphCode:
    left, right = _polynomial(sizes, (3, 0), (0, 1), (0, 2)), _polynomial(sizes, (0, 3), (1, 0), (2, 0))
    return mbqc.GraphCode.from_stabilizers((np.hstack([left, right]), np.hstack([right.T, left.T])))


@benchmark(
    "Logical states and encoders",
    Question.STATES,
    "The logical zero of the [[144,12,12]] code takes {Zero; Code=[[144,12,12]]} two-qubit gates",
)
def logical_states() -> Rows:
    """Two-qubit gates of `state_circuit` and `encoding_circuit`, and the time of the slower. The peer is Stim's
    `to_circuit("graph_state")` for the same logical zero, against which `verify` proves ours. The last column is
    gates / depth of the logical zero on `FakeNighthawk`, a square lattice of 120 qubits."""
    codes = {
        "Steane": (mbqc.GraphCode.steane(), 8, None),
        "Surface, distance 5": (mbqc.GraphCode.surface(5), 28, None),
        "Golay": (golay(), 47, None),
        "[[72,12,6]]": (bicycle(6, 6), 150, 300),
        "[[144,12,12]]": (bicycle(12, 6), 330, 800),
    }
    device = target_of("FakeNighthawk")
    mbqc.GraphCode.steane().state_circuit()
    for name, (code, most_for_zero, most_for_encoder) in codes.items():
        (zero, first), (encoder, second) = timed(code.state_circuit), timed(code.encoding_circuit)
        fixed = [stim.PauliString(str(operator)) for operator in code.stabilizers + code.logical_z]
        peer = stim.Tableau.from_stabilizers(fixed).to_circuit("graph_state")
        yield {
            "Code": name,
            "Zero": _size(zero)[0],
            "Stim": sum(len(item.targets_copy()) // 2 for item in peer if item.name == "CZ"),
            "Encoder": _size(encoder)[0],
            "Time": seconds(max(first, second)),
            "On a lattice": _shown(code.state_circuit(device=device)) if code.n <= device.num_qubits else "",
            "Target: zero": at_most(_size(zero)[0], most_for_zero),
            "Target: encoder": at_most(_size(encoder)[0], most_for_encoder) if most_for_encoder else "",
            "Target: seconds": at_most(max(first, second), 10),
            "Target: proved": _proof(code.state_circuit("stim"), peer),
        }
