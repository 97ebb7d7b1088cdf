"""What `run` sends to a device, and how well Stim predicts the device's noise."""

import warnings
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit, transpile

import mbqc_compile as mbqc
from benchmarks.harness import Question, Rows, at_most, benchmark, geometric_mean
from benchmarks.workloads import files_in


def _ibm(name: str) -> Any:
    from qiskit_ibm_runtime import fake_provider

    with warnings.catch_warnings(action="ignore"):
        return getattr(fake_provider, name)()


def _two_qubit_size(circuit: Any) -> tuple[int, int]:
    """The count and the depth."""
    items = circuit.data if isinstance(circuit, QuantumCircuit) else circuit.all_operations()
    pairs = [item.qubits for item in items if len(item.qubits) == 2 and getattr(item, "name", "") != "barrier"]
    level: dict[Any, int] = {}
    for a, b in pairs:
        level[a] = level[b] = max(level.get(a, 0), level.get(b, 0)) + 1
    return len(pairs), max(level.values(), default=0)


def _cnots(controls: list[int]) -> QuantumCircuit:
    circuit = QuantumCircuit(len(controls) + 1)
    circuit.h(0)
    circuit.cx(controls, range(1, circuit.num_qubits))
    return circuit


def _constant_depth_cases(device: Any, corners: list[Any]) -> Iterator[tuple[str, Any, int]]:
    for name, circuit in (("GHZ chain of 20", _cnots(list(range(19)))), ("Fan-out of 12", _cnots([0] * 11))):
        yield name, circuit, circuit.num_qubits
        yield f"{name}, open inputs", mbqc.embed(circuit, device), circuit.num_qubits
    cnot = QuantumCircuit(2)
    cnot.cx(0, 1)
    placed = mbqc.embed(cnot, device, initial_layout=corners)
    yield "CNOT between far corners", placed, placed.stats.vertices


@benchmark(
    "Constant depth on a device",
    Question.DEVICES,
    "GHZ chains, fan-outs and distant CNOTs run at two-qubit depth {Depth}",
)
def constant_depth() -> Rows:
    """The two-qubit gates that `run` sends. A circuit's inputs are in |0>; the other rows are patterns from `embed`.
    The qubits are the logical ones, or those on the CNOT's path."""
    import cirq

    for name, device, corners in (
        ("FakePittsburgh", _ibm("FakePittsburgh"), [0, 155]),
        ("FakeNighthawk", _ibm("FakeNighthawk"), [0, 119]),
        ("willow_pink", "google:virtual_willow_pink", [cirq.GridQubit(6, 0), cirq.GridQubit(6, 14)]),
    ):
        for case, source, qubits in _constant_depth_cases(device, corners):
            result = mbqc.run(source, device, dry_run=True)
            count, depth = _two_qubit_size(result.circuit)
            yield {
                "Device": f"`{name}`",
                "Map": case,
                "Gates": count,
                "Per qubit": f"{count / qubits:.1f}",
                "Depth": depth,
                "Predicted error": f"{result.predicted_error:.2f}",
                "Target for gates": at_most(count / qubits, 6),
                "Target for depth": at_most(depth, 4),
            }


@benchmark("Gates sent to a device", Question.DEVICES)
def gates_sent() -> Rows:
    """The two-qubit gates that `run` sends to `FakePittsburgh`, for the QASMBench circuits of up to 20 qubits. Each
    count is divided by the two-qubit gates of `transpile`'s default, plus the qubits, plus the pattern's non-Pauli
    measurements, and a count of 0 is taken as 1. On inputs in |0>, many of these circuits entangle nothing."""
    device, found = _ibm("FakePittsburgh"), []
    for path in files_in("qasmbench"):
        try:
            circuit = mbqc.load(path)
        except mbqc.MBQCError:
            continue  # one file is malformed
        if circuit.num_qubits <= 20:
            plain = _two_qubit_size(transpile(circuit, device, seed_transpiler=0))[0]
            result = mbqc.run(circuit, device, dry_run=True)
            count, budget = _two_qubit_size(result.circuit)[0], plain + circuit.num_qubits
            found.append((result.form, count, max(count, 1) / (budget + mbqc.compile(circuit).stats.non_pauli)))
    groups = {"All": found, "With any two-qubit gate": [row for row in found if row[1]]}
    groups |= {f"Form `{form}`": [row for row in found if row[0] == form] for form in ("space", "wires", "routed")}
    for name, rows in groups.items():
        if ratios := [ratio for _, _, ratio in rows]:
            mean = geometric_mean(ratios)
            row = {
                "Circuits": name,
                "Count": len(ratios),
                "Geometric mean": f"{mean:.2f}",
                "Worst": f"{max(ratios):.2f}",
            }
            yield {**row, "Target": at_most(mean, 1.2) if name == "All" else ""}


@benchmark("Stim's noise beside Aer's", Question.DEVICES)
def noise_models() -> Rows:
    """The share of wrong results when a wire of vertices carries |0>, in 4000 shots. Aer has its own model of the
    device, on the circuit that `run` sends, with a delay wherever a qubit waits. Stim has `noise=device`."""
    from qiskit_aer import AerSimulator

    for name in ("FakeManilaV2", "FakeGuadalupeV2"):
        device = _ibm(name)
        for length in (3, 5) if name == "FakeManilaV2" else (3, 5, 7):
            wire = mbqc.Graph.from_networkx(nx.path_graph(length), inputs=[0], outputs=[length - 1])
            placed = mbqc.embed(mbqc.Pattern(wire), device)
            sent = mbqc.run(placed, device, dry_run=True).circuit
            layout = {"initial_layout": list(range(device.num_qubits)), "optimization_level": 0}
            timed = transpile(sent, device, scheduling_method="alap", **layout)
            result = AerSimulator.from_backend(device).run(timed, shots=4000, seed_simulator=1).result()
            by_aer = np.mean(mbqc.emit(placed, "qiskit", "postprocess").samples(result))
            by_stim = np.mean(mbqc.run(placed, "stim", 4000, 1, noise=device).samples)
            yield {
                "Device": f"`{name}`",
                "Vertices": length,
                "Aer": f"{by_aer:.3f}",
                "Stim": f"{by_stim:.3f}",
                "Target": at_most(abs(by_aer - by_stim), 0.02),
            }
