"""What the tests of the vendors share."""

import json
from pathlib import Path

from qiskit import QuantumCircuit

KEY = "not-a-real-key-123"


def lopsided():
    """Always 011, which no reordering of the bits leaves as it is."""
    circuit = QuantumCircuit(3, 3)
    circuit.x(0)
    circuit.cx(0, 2)
    circuit.measure([0, 1, 2], [1, 2, 0])
    return circuit


def pair():
    circuit = QuantumCircuit(2, 2)
    circuit.x(0)
    circuit.cz(0, 1)
    circuit.measure([0, 1], [0, 1])
    return circuit


def share(result, key):
    return result.counts.get(key, 0) / sum(result.counts.values())


def two_qubit_gates(circuit):
    return sum(len(item.qubits) == 2 for item in circuit.data)


def as_version_1(path):
    """Rewrite a job file as the first release saved a waiting job of a Qiskit backend."""
    saved = json.loads(Path(path).read_text())
    circuits = [{**circuit, "layout": None} for circuit in saved["circuits"]]
    kept = {name: saved[name] for name in ("format", "backend", "job_id", "shots")}
    Path(path).write_text(json.dumps({**kept, "version": 1, "circuits": circuits}))
