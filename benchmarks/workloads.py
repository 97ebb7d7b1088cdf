"""The chemistry, Hamiltonian and arithmetic circuits of the corpus."""

import json
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from benchmarks.harness import corpus

FAMILIES = {"arithmetic": "feynman", "UCCSD": "hamiltonians/uccsd", "HamLib": "hamiltonians/hamlib"}


def hamiltonian(path: Path) -> SparsePauliOp:
    terms = json.loads(path.read_text())
    return SparsePauliOp(terms["paulis"], terms["coeffs"])


def circuit_in(path: Path) -> QuantumCircuit:
    """An OpenQASM 2 file, or one evolution gate with a Hamiltonian's terms in the order of the file."""
    if path.suffix == ".qasm":
        return QuantumCircuit.from_qasm_file(str(path))
    operator = hamiltonian(path)
    circuit = QuantumCircuit(operator.num_qubits)
    circuit.append(PauliEvolutionGate(operator), circuit.qubits)
    return circuit


def large_file(name: str) -> Path:
    """The large Benchpress circuit whose file name starts so."""
    return next((corpus() / "large" / "benchpress").glob(f"{name}*.qasm"))


def files_in(folder: str) -> list[Path]:
    return sorted(path for path in (corpus() / folder).iterdir() if path.suffix in (".qasm", ".json"))
