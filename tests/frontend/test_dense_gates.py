import numpy as np
import pytest
from oracles import proportional, unitary
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_clifford, random_hermitian, random_unitary
from scipy.linalg import expm

import mbqc_compile as mbqc
from mbqc_compile.algebra.dense import isometry
from mbqc_compile.algebra.gates import gate_array
from mbqc_compile.frontend.dense_gates import shannon_decomposition


@pytest.mark.parametrize(
    "matrix", [*(random_unitary(size, seed=1).data for size in (2, 4, 8)), np.eye(8)[[0, 1, 2, 3, 4, 5, 7, 6]]]
)
def test_a_matrix_with_its_phase(matrix):
    template = shannon_decomposition(matrix, 1e-11)
    radians = [np.pi * angle.half_turns for angle in template.angles]
    product = isometry(gate_array(template.rows), template.wires, template.wires, 2, radians)
    assert np.allclose(product * np.exp(1j * template.phase + 0.5j * sum(radians)), matrix)


@pytest.mark.parametrize(("qubits", "distance"), [(2, 1e-5), (3, 1e-7)])
def test_a_matrix_that_qiskit_decomposes_wrongly(qubits, distance):
    nudge = expm(1j * distance * random_hermitian(2**qubits, seed=2).data)
    source = QuantumCircuit(qubits)
    source.unitary(random_clifford(qubits, seed=1).to_matrix() @ nudge, source.qubits)
    assert proportional(mbqc.compile(source).to_matrix(), unitary(source))
