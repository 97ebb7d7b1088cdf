"""Flows and state vectors, beside swiflow and graphix."""

import multiprocessing
import pickle
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit

import mbqc_compile as mbqc
from benchmarks.harness import Question, Rows, at_least, benchmark, best_time, seconds, timed

# For each measured vertex, its plane and its angle in half turns.
Measurements = dict[int, tuple[str, float]]

_MOST_SECONDS = 15


def _open_graphs(size: int, wires: int) -> Iterator[tuple[str, nx.Graph, list[int], list[int], Measurements]]:
    """One of each kind. Vertex v lies on wire v % wires, and the last `wires` vertices are the outputs."""
    rng = np.random.default_rng(0)
    inputs, outputs = list(range(wires)), list(range(size - wires, size))

    in_xy = {v: ("XY", rng.uniform(0.1, 0.4)) for v in range(size - wires)}
    graph = nx.empty_graph(size)
    graph.add_edges_from((v, v + wires) for v in in_xy)
    graph.add_edges_from((v, v + 1) for v in range(size - 1) if (v + 1) % wires and rng.random() < 0.5)
    yield "causal", graph, inputs, outputs, in_xy

    # A vertex in the YZ plane that is joined to one column is a rotation about a product of Z.
    columns = 4 * size // 5 // wires
    gadgets, graph = range(columns * wires, size), graph.subgraph(range(columns * wires)).copy()
    for v in gadgets:
        graph.add_edges_from((v, w) for w in (wires * rng.integers(columns) + rng.choice(wires, 4, False)).tolist())
    outputs = list(range((columns - 1) * wires, columns * wires))
    planes = {v: ("YZ" if v in gadgets else "XY", rng.uniform(0.1, 0.4)) for v in graph if v not in outputs}
    yield "gflow", graph, inputs, outputs, planes

    # Measured in Y, the same vertex is a Clifford gate, and has no gflow in the XY plane.
    paulis = {v: ("XY", 0.5) for v in planes if rng.random() < 0.5 and v not in inputs}
    yield "pauli", graph, inputs, outputs, planes | paulis


def _best_time_uncached(call: Callable[[mbqc.Pattern], Any], pattern: mbqc.Pattern, repeats: int) -> float:
    """A pattern keeps what it has worked out, so each call gets a new copy."""
    return min(timed(call, pickle.loads(pickle.dumps(pattern)))[1] for _ in range(repeats))


def _time_or_give_up(call: Callable[..., Any], *arguments: Any) -> float:
    """A peer's time, or the cap. Compiled code cannot be interrupted, so it is first tried in a process of its own."""
    trial = multiprocessing.get_context("fork").Process(target=call, args=arguments)
    trial.start()
    waited = timed(trial.join, _MOST_SECONDS)[1]
    if trial.is_alive():
        trial.kill()
        trial.join()
        return _MOST_SECONDS
    return best_time(call, *arguments, repeats=5 if waited < 1 else 0)


@benchmark("Finding flows", Question.PATTERN_TIME)
def finding_flows() -> Rows:
    """Open graphs of 1000 vertices on 10 wires: with random edges between neighbouring wires; with 200 of the
    vertices as phase gadgets; and that graph with half of its measurements in Y. `find_flow` tries each kind in
    turn. swiflow is told which kind to look for. graphix is timed both when told, and with its general finder,
    `to_pauliflow`. Each starts from its own graph and lists all correction sets. A peer is stopped after 15 s."""
    import graphix
    from swiflow import common, flow, gflow, pflow

    for size in (50, 1000):  # the small graphs load everyone's compiled code
        for kind, graph, inputs, outputs, measurements in _open_graphs(size, 10):
            bases = {v: mbqc.PlaneBasis(plane, np.pi * turns) for v, (plane, turns) in measurements.items()}
            pattern = mbqc.Pattern(mbqc.Graph(graph, 2, inputs, outputs), bases)
            found, ours = mbqc.find_flow(pattern), _best_time_uncached(mbqc.find_flow, pattern, 5)
            blochs = {v: getattr(graphix.Measurement, plane)(turns) for v, (plane, turns) in measurements.items()}
            open_graph = graphix.OpenGraph(graph, inputs, outputs, blochs).infer_pauli_measurements()
            names = {v: "Y" if turns == 0.5 else plane for v, (plane, turns) in measurements.items()}
            finder, method, labels = {
                "causal": (flow, open_graph.to_causalflow, None),
                "gflow": (gflow, open_graph.to_gflow, common.Plane),
                "pauli": (pflow, open_graph.to_pauliflow, common.PPlane),
            }[kind]
            planes = [{v: getattr(labels, name) for v, name in names.items()}] if labels else []
            swiflow = _time_or_give_up(finder.find, graph, set(inputs), set(outputs), *planes)
            told, general = (best_time(call, repeats=2) for call in (method, open_graph.to_pauliflow))
            assert found is not None and found.kind == kind
            if size == 1000:
                over = "over " * (swiflow == _MOST_SECONDS)
                yield {
                    "Flow": kind,
                    "Layers": len(found.layers),
                    "`find_flow`": seconds(ours),
                    "swiflow": over + seconds(swiflow),
                    "graphix, told": seconds(told),
                    "graphix, general": seconds(general),
                    "swiflow / ours": f"{over}{swiflow / ours:.1f}",
                    "told / ours": f"{told / ours:.1f}",
                    "general / ours": f"{general / ours:.1f}",
                    "Target, swiflow": at_least(swiflow / ours, 1),
                    "Target, graphix": at_least(general / ours, 20),
                }


def _rotations(qubits: int, count: int) -> QuantumCircuit:
    rng, circuit = np.random.default_rng(0), QuantumCircuit(qubits)
    for _ in range(count):
        a, b = rng.choice(qubits, 2, replace=False).tolist()
        circuit.h(a)
        circuit.cz(a, b)
        circuit.rz(rng.uniform(0.1, 1.4), a)
    return circuit


@benchmark("Simulating a pattern", Question.PATTERN_TIME, "Simulation is {graphix / ours} times as fast as in graphix")
def simulating() -> Rows:
    """16 qubits and 500 rotations, each after an H and a CZ on random qubits, with random outcomes. graphix's state
    vector runs the `width` pattern, command by command. The `vertices` pattern has too many live qubits for it."""
    import graphix

    def in_graphix(converted: Any) -> Any:
        zero = graphix.states.BasicStates.ZERO
        return converted.simulate(input_state=zero, rng=np.random.default_rng(0), optimized=False).flatten()

    in_graphix(mbqc.to_graphix(mbqc.compile(_rotations(16, 4), "width")))  # loads its compiled code
    circuit = _rotations(16, 500)
    expected, theirs = timed(in_graphix, mbqc.to_graphix(mbqc.compile(circuit, "width")))
    for objective in ("width", "vertices"):
        pattern = mbqc.compile(circuit, objective)
        assert np.isclose(abs(np.vdot(pattern.simulate(), expected)), 1)
        ours = _best_time_uncached(mbqc.Pattern.simulate, pattern, 2)
        yield {
            "Pattern": f"`{objective}`",
            "Vertices": pattern.stats.vertices,
            "`simulate`": seconds(ours),
            "graphix": seconds(theirs),
            "graphix / ours": f"{theirs / ours:.1f}",
            "Target": at_least(theirs / ours, 2),
        }
