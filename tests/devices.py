"""Devices to place patterns on, circuits that suit them, and what a sent circuit costs."""

from functools import cache

import networkx as nx
import numpy as np
import stim


def ghz(n):
    return stim.Circuit("H 0\n" + "".join(f"CX {q} {q + 1}\n" for q in range(n - 1)))


def fan_out(n):
    return stim.Circuit("H 0\n" + "".join(f"CX 0 {q}\n" for q in range(1, n)))


def grid(rows, columns):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))


def random_device(seed, with_errors=True):
    """Square, heavy-hex, triangular or irregular, with a few dead parts."""
    from qiskit.transpiler import CouplingMap

    rng = np.random.default_rng(seed)
    graph = [
        lambda: nx.grid_2d_graph(6, 7),
        lambda: nx.Graph(list(CouplingMap.from_heavy_hex(5).get_edges())),
        lambda: nx.Graph(nx.triangular_lattice_graph(6, 10).edges),
        lambda: nx.relabel_nodes(nx.random_regular_graph(3, 44, seed), "q{}".format),
    ][seed % 4]()
    for parts in (graph.nodes, graph.edges) * with_errors:
        for part in parts:
            parts[part]["error"] = 1.0 if rng.random() < 0.02 else rng.uniform(0, 0.02)
    return graph


@cache
def named(name):
    """One of the SDKs' offline devices, opened once."""
    from mbqc_compile.running.registry import resolve

    return resolve(name)


def pairs_of(circuit):
    """The qubits of each two-qubit gate of a Qiskit, Cirq or Stim circuit, in order."""
    if isinstance(circuit, stim.Circuit):
        groups = (group for item in circuit if item.name in ("CZ", "CX") for group in item.target_groups())
        return [[target.value for target in group] for group in groups if all(t.is_qubit_target for t in group)]
    if hasattr(circuit, "all_operations"):
        return [op.qubits for op in circuit.all_operations() if len(op.qubits) == 2]
    return [[circuit.find_bit(q).index for q in item.qubits] for item in circuit.data if len(item.qubits) == 2]


def depth_of(pairs):
    level = {}
    for a, b in pairs:
        level[a] = level[b] = max(level.get(a, 0), level.get(b, 0)) + 1
    return max(level.values(), default=0)
