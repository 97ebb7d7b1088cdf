"""Random open graphs with measurements in every plane, and their maps in dense NumPy."""

from typing import NamedTuple

import networkx as nx
import numpy as np

import mbqc_compile as mbqc


class Sample(NamedTuple):
    """`measurements` has (plane, angle in half turns) for each vertex but the outputs."""

    graph: nx.Graph
    inputs: list
    outputs: list
    measurements: dict

    def pattern(self, name=lambda v: v):
        graph = nx.relabel_nodes(self.graph, name)
        bases = {name(v): mbqc.PlaneBasis(plane, np.pi * turns) for v, (plane, turns) in self.measurements.items()}
        return mbqc.Pattern(mbqc.Graph(graph, 2, map(name, self.inputs), map(name, self.outputs)), bases)

    def in_graphix(self):
        import graphix

        bases = {v: getattr(graphix.Measurement, plane)(turns) for v, (plane, turns) in self.measurements.items()}
        return graphix.OpenGraph(self.graph, self.inputs, self.outputs, bases).infer_pauli_measurements()

    def matrix(self, outcomes=None):
        """The branch of these outcomes (0 by default), scaled so that a pattern with a flow gives an isometry."""
        size = len(self.graph)
        bits = np.arange(2**size)[:, None] >> np.arange(size) & 1
        amplitudes = np.ones(2**size, complex) / np.sqrt(2) ** (size - len(self.inputs))
        for u, v in self.graph.edges:
            amplitudes *= 1 - 2 * bits[:, u] * bits[:, v]
        for v, (plane, turns) in self.measurements.items():
            vector = plane_vector(plane, np.pi * (turns + (outcomes or {}).get(v, 0)))
            amplitudes *= np.sqrt(2) * vector.conj()[bits[:, v]]
        matrix = np.zeros((2 ** len(self.outputs), 2 ** len(self.inputs)), complex)
        rows, columns = (bits[:, side] @ 2 ** np.arange(len(side))[::-1] for side in (self.outputs, self.inputs))
        np.add.at(matrix, (rows, columns), amplitudes)
        return matrix


def plane_vector(plane, angle):
    half = np.array([np.cos(angle / 2), np.sin(angle / 2)])
    return {"XY": np.array([1, np.exp(1j * angle)]) / np.sqrt(2), "XZ": half, "YZ": half * [1, 1j]}[plane]


def random_open_graph(seed, most=8):
    """Inputs and outputs may overlap. The shares of Pauli angles and of the planes vary from seed to seed."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, most + 1))
    outputs = rng.permutation(size)[: rng.integers(1, size // 2 + 2)].tolist()
    inputs = rng.permutation(size)[: rng.integers(len(outputs) + 1)].tolist()
    pauli, planar = rng.choice([0, 0.4, 0.8]), rng.choice([0, 0.6])
    measurements = {
        v: (
            str(rng.choice(["XZ", "YZ"])) if rng.random() < planar / (1 + 4 * (v in inputs)) else "XY",
            int(rng.integers(4)) / 2 if rng.random() < pauli else rng.uniform(-1, 1),
        )
        for v in range(size)
        if v not in outputs
    }
    return Sample(nx.gnp_random_graph(size, rng.uniform(0.3, 0.7), seed), inputs, outputs, measurements)


def runnable_open_graphs(count, most=7):
    """The first samples that have a flow, and at least one measurement."""
    samples = (random_open_graph(seed, most) for seed in range(100 * count))
    runnable = (sample for sample in samples if sample.measurements and mbqc.find_flow(sample.pattern()))
    return [next(runnable) for _ in range(count)]
