"""`inputs="zero"` in the passes, the transformers and the Qiskit stage."""

import cirq
import numpy as np
import pytest
from devices import depth_of, pairs_of
from instruments import of_qiskit
from optimizing_cases import bound, is_on, mixed_qiskit
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Statevector
from qiskit.transpiler import CouplingMap, PassManager
from qiskit.transpiler.passes import HLSConfig

import mbqc_compile as mbqc

BASIS, RING = ["cz", "rz", "sx", "x"], CouplingMap.from_ring(6)


def staged(circuit, level, **options):
    config = HLSConfig(mbqc={"inputs": "zero"})
    return transpile(
        circuit, optimization_level=level, init_method="mbqc", hls_config=config, seed_transpiler=1, **options
    )


def ghz(n):
    circuit = QuantumCircuit(n)
    circuit.h(0)
    for q in range(1, n):
        circuit.cx(q - 1, q)
    return circuit


@pytest.mark.parametrize("level", [1, 3, *(pytest.param(level, marks=pytest.mark.slow) for level in (0, 2))])
@pytest.mark.parametrize("coupling", [None, RING])
def test_the_stage_keeps_the_results(level, coupling):
    source = bound(mixed_qiskit(5, 10, level))
    source.measure_all()
    result = staged(source, level, basis_gates=BASIS, coupling_map=coupling)
    ends = result.layout.final_index_layout() if result.layout else range(5)
    assert of_qiskit(result).equals(of_qiskit(source), ends)


@pytest.mark.parametrize("level", [1, 3])
def test_the_stage_takes_the_shallower_of_two_states_with_as_many_gates(level):
    pairs = pairs_of(staged(ghz(16), level, basis_gates=BASIS, coupling_map=CouplingMap.from_grid(5, 5)))
    assert len(pairs) == 15 and depth_of(pairs) <= 7


def test_the_stage_refuses_other_inputs():
    with pytest.raises(mbqc.MBQCError, match="'zero'"):
        transpile(ghz(2), init_method="mbqc", hls_config=HLSConfig(mbqc={"inputs": "plus"}))


@pytest.mark.parametrize("reduce", [mbqc.ReduceCliffords, mbqc.ReduceCircuit])
def test_the_passes(reduce):
    assert reduce()(ghz(6)) == ghz(6)
    free = reduce(inputs="zero")(ghz(6))
    assert Statevector(free) == Statevector(ghz(6)) and depth_of(pairs_of(free)) == 3
    placed = PassManager([reduce(inputs="zero", device=RING)]).run(ghz(6))
    assert Statevector(placed) == Statevector(ghz(6)) and depth_of(pairs_of(placed)) == 3 and is_on(placed, RING)


@pytest.mark.parametrize("reduce", [mbqc.reduce_cliffords, mbqc.reduce_circuit])
def test_the_transformers(reduce):
    qubits = cirq.LineQubit.range(8)
    source = cirq.Circuit(cirq.H(qubits[0]), (cirq.CNOT(qubits[0], qubit) for qubit in qubits[1:]))
    result = reduce(source, inputs="zero")
    assert np.allclose(result.final_state_vector(), source.final_state_vector(), atol=1e-6)
    assert depth_of(pairs_of(result)) == 3 and depth_of(pairs_of(reduce(source))) == 7
