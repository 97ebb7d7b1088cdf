"""Bring a network onto a device's couplers with SWAP gates, which Qiskit's SABRE chooses."""

from __future__ import annotations

import numpy as np
import rustworkx
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import RZGate, RZZGate
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import SabreLayout, SabreSwap

from mbqc_compile.synthesis.networks.network import GATE, PauliNetwork, X, Z, codes_of

_TRIALS = 4


def _stand_in(network: PauliNetwork) -> QuantumCircuit:
    """A circuit with a gate on the wires of each step, whose angle is the step's index."""
    circuit = QuantumCircuit(network.wires)
    qubits = circuit.qubits
    for index, (a, b) in enumerate((network.steps[:, :2] >> 2).tolist()):
        gate, wires = (RZGate, (qubits[a],)) if a == b else (RZZGate, (qubits[a], qubits[b]))
        circuit._append(CircuitInstruction(gate(index), wires))
    return circuit


def routed(network: PauliNetwork, graph: rustworkx.PyGraph, place: bool, permute: bool, seed: int) -> PauliNetwork:
    """The graph is connected and has a node for each wire. With `place`, the wires are first renamed to suit it."""
    coupling = CouplingMap([pair for a, b in graph.edge_list() for pair in ((a, b), (b, a))])
    dag = circuit_to_dag(_stand_in(network), copy_operations=False)
    if place:
        placing = SabreLayout(coupling, seed=seed, max_iterations=3, swap_trials=_TRIALS, layout_trials=_TRIALS)
        result = placing.run(dag)
        network = network.moved(np.array([placing.property_set["layout"][qubit] for qubit in dag.qubits]))
    else:
        result = SabreSwap(coupling, "decay", seed, trials=_TRIALS).run(dag)
    wire_of, given = {qubit: wire for wire, qubit in enumerate(result.qubits)}, network.steps.tolist()
    at, held = list(range(network.wires)), list(range(network.wires))
    steps: list[tuple[int, int, int]] = []

    def swap(a: int, b: int) -> None:
        steps.extend((4 * a + first, 4 * b + second, GATE) for first, second in ((Z, X), (X, Z), (Z, X)))
        held[a], held[b] = held[b], held[a]
        at[held[a]], at[held[b]] = a, b

    for node in result.topological_op_nodes():
        if node.name == "swap":
            swap(*(wire_of[qubit] for qubit in node.qargs))
        else:
            a, b, number = given[round(node.params[0])]
            steps.append((4 * at[a >> 2] + (a & 3), 4 * at[b >> 2] + (b & 3), number))
    if not permute:
        for pair in rustworkx.graph_token_swapper(graph, dict(enumerate(held)), _TRIALS, seed):
            swap(*pair)
    return PauliNetwork(np.array(steps, np.int64).reshape(-1, 3), network.head, codes_of(np.array(at))[network.tail])
