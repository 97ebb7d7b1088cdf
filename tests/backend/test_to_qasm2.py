import numpy as np
import pytest
from oracles import aer_counts, proportional, unitary
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2
from qiskit.circuit import Gate, Parameter, library
from qiskit.quantum_info import random_unitary

import mbqc_compile as mbqc
from mbqc_compile.backend.to_qasm2 import write_qasm2

tket = pytest.importorskip("pytket.qasm")


def test_every_gate_loads_in_qiskit_and_tket_with_no_options():
    source, rng = QuantumCircuit(4), np.random.default_rng(0)
    for gate in library.get_standard_gate_name_mapping().values():
        if isinstance(gate, Gate):
            angles = rng.choice([1e-5, -np.pi, 3 * np.pi / 4, 0.7], len(gate.params))
            source.append(gate.base_class(*angles), rng.permutation(4)[: gate.num_qubits].tolist())
    source.unitary(random_unitary(4, seed=0), [2, 0])
    source.append(QuantumCircuit(1, name="h").to_gate(), [0])
    text = write_qasm2(source)
    assert proportional(unitary(qasm2.loads(text, strict=True)), unitary(source))
    assert proportional(tket.circuit_from_qasm_str(text).get_unitary(), unitary(source))


def test_awkward_registers_and_conditions():
    registers = [ClassicalRegister(size, name) for name, size in (("Big one", 40), ("q", 1), ("x", 2))]
    source = QuantumCircuit(QuantumRegister(2, "Data"), *registers)
    source.x(0)
    source.measure(0, registers[1][0])
    with source.if_test((registers[1][0], True)):
        source.swap(0, 1)
    source.measure([1, 1], [39, 42])
    text = write_qasm2(source)
    assert list(aer_counts(qasm2.loads(text), 2)) == [f"10 1 1{'0' * 7} {'0' * 32}"]
    assert tket.circuit_from_qasm_str(text).n_bits == 43


def test_what_the_language_lacks_is_refused():
    source = QuantumCircuit(1, 2)
    with source.if_test((0, True)):
        source.x(0)
    with pytest.raises(mbqc.MBQCError, match="feed-forward"):
        write_qasm2(source)
    source.rx(Parameter("a"), 0)
    with pytest.raises(mbqc.MBQCError, match="parameters"):
        write_qasm2(source)
