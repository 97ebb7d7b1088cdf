"""Each peer's way of doing the same job."""

import math
from typing import Any

from qiskit import QuantumCircuit, qasm2, transpile


def graphix_circuit(circuit: QuantumCircuit) -> Any:
    import graphix

    basis = ["h", "s", "x", "y", "z", "rz", "rx", "ry", "cx", "cz", "swap"]
    result = graphix.Circuit(circuit.num_qubits)
    for item in transpile(circuit, basis_gates=basis, optimization_level=0).data:
        qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
        if item.name in basis:
            getattr(result, item.name.replace("cx", "cnot"))(*qubits, *(angle / math.pi for angle in item.params))
    return result


def graphix_reduce(circuit: Any) -> Any:
    pattern = circuit.transpile().pattern.infer_pauli_measurements()
    return pattern.remove_pauli_measurements() or pattern


def pyzx_graph(circuit: QuantumCircuit) -> Any:
    import pyzx

    basis = ["h", "s", "sdg", "x", "z", "t", "tdg", "cx", "cz", "ccx"]
    plain = transpile(circuit, basis_gates=basis, optimization_level=0)
    return pyzx.Circuit.from_qasm(qasm2.dumps(plain)).to_basic_gates().to_graph()


def pyzx_optimise(circuit: QuantumCircuit) -> QuantumCircuit:
    import pyzx

    graph = pyzx_graph(circuit)
    pyzx.full_reduce(graph)
    extracted = pyzx.extract_circuit(graph, up_to_perm=True).to_basic_gates()
    return QuantumCircuit.from_qasm_str(pyzx.basic_optimization(extracted).to_qasm())


def tket_optimise(circuit: QuantumCircuit, name: str) -> QuantumCircuit:
    from pytket import passes, qasm

    converted = qasm.circuit_from_qasm_str(qasm2.dumps(circuit))
    getattr(passes, name)().apply(converted)
    result, index = QuantumCircuit(circuit.num_qubits), {qubit: q for q, qubit in enumerate(converted.qubits)}
    # Only the two-qubit gates are measured, and tket's implicit permutation is free.
    for command in converted.get_commands():
        if len(command.qubits) == 2:
            result.cz(*(index[qubit] for qubit in command.qubits))
    return result
