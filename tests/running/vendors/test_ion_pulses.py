import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import Target
from qiskit_ionq.ionq_gates import GPI2Gate, GPIGate, MSGate, ZZGate

from mbqc_compile.running.vendors.ion_pulses import with_merged_pulses


@pytest.mark.parametrize("seed", range(20))
def test_merging_changes_only_phases_before_the_measurements(seed):
    random, circuit, target = np.random.default_rng(seed), QuantumCircuit(3), Target(num_qubits=3)
    target.add_instruction(GPIGate(0.0))
    target.add_instruction(GPI2Gate(0.0))
    for _ in range(40):
        # Quarter turns reach the cases with one pulse or none.
        a, b, c = random.integers(4, size=3) / 4 if seed % 2 else random.random(3)
        gate = [GPIGate(a), *[GPI2Gate(a)] * 5, MSGate(a, b, c / 4), ZZGate(c / 4)][random.integers(8)]
        circuit.append(gate, random.permutation(3)[: gate.num_qubits].tolist())
    merged = with_merged_pulses(circuit.measure_all(inplace=False), target).remove_final_measurements(inplace=False)
    difference = Operator(merged).data @ Operator(circuit).data.conj().T
    assert np.allclose(np.abs(difference), np.eye(8))
    assert len(merged) - merged.num_nonlocal_gates() <= 2 * (3 + 2 * circuit.num_nonlocal_gates())
