import cirq
import numpy as np
import pytest
import stim
from oracles import proportional, random_qiskit, unitary
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import AnnotatedOperation, Gate, InverseModifier, library
from qiskit.quantum_info import Operator, random_clifford, random_unitary

import mbqc_compile as mbqc

STANDARD = {name: gate for name, gate in library.get_standard_gate_name_mapping().items() if isinstance(gate, Gate)}


def alone(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits[::-1])
    return circuit


@pytest.mark.parametrize("name", STANDARD)
def test_every_standard_gate_at_clifford_and_other_angles(name):
    rng, count = np.random.default_rng(0), len(STANDARD[name].params)
    for angles in (rng.uniform(-4, 4, count), np.pi * rng.integers(-3, 4, count), np.full(count, np.pi / 2)):
        circuit = alone(STANDARD[name].base_class(*angles))
        assert proportional(mbqc.compile(circuit).to_matrix(), unitary(circuit))


def cancelling_rotations():
    circuit = QuantumCircuit(2, name="cancels")
    for _ in range(2):
        circuit.ch(0, 1)
    circuit.cx(1, 0)
    return circuit.to_gate()


class OnlyAMatrix(Gate):
    def to_matrix(self):
        return np.diag([1, 1j])


CLIFFORDS = [
    OnlyAMatrix("h", 1, []),
    library.UnitaryGate(Operator(random_clifford(6, seed=2))),
    random_clifford(3, seed=1),
    library.UnitaryGate(Operator(random_clifford(3, seed=2))),
    library.CXGate(ctrl_state=0),
    library.PermutationGate([2, 0, 1]),
    library.PauliGate("XYZ"),
    library.LinearFunction([[1, 1], [0, 1]]),
    library.UGate(0, 0.3, -0.3),
    library.CRYGate(np.pi),
    library.RZXGate(np.pi / 2),
    AnnotatedOperation(library.iSwapGate(), InverseModifier()),
    alone(random_qiskit(2, 9, 0).to_gate()).to_instruction(),
    cancelling_rotations(),
]


@pytest.mark.parametrize("operation", CLIFFORDS, ids=lambda operation: operation.name[:7])
def test_cliffords_in_disguise(operation):
    pattern = mbqc.compile(alone(operation))
    assert len(pattern.graph.vertices) == 2 * operation.num_qubits
    assert proportional(pattern.to_matrix(), unitary(alone(operation)))


@pytest.mark.parametrize(
    "operation", [library.UnitaryGate(random_unitary(4, seed=1)), library.MCXGate(3), library.QFTGate(3)]
)
def test_gates_that_qiskit_decomposes(operation):
    assert proportional(mbqc.compile(alone(operation)).to_matrix(), unitary(alone(operation)))


def test_a_gate_is_what_it_does_and_not_what_it_is_called():
    inner = QuantumCircuit(1, name="h")
    inner.s(0)
    assert proportional(mbqc.compile(alone(inner.to_gate())).to_matrix(), np.diag([1, 1j]))
    for angle in (1e-3, 1e-9):
        assert mbqc.compile(alone(library.RXGate(angle))).stats.non_pauli == 1
        assert mbqc.compile(alone(library.RXGate(angle)), tolerance=2 * angle).stats.non_pauli == 0
        assert mbqc.compile(alone(library.UnitaryGate(Operator(library.RZGate(angle))))).stats.non_pauli == 1
        assert mbqc.compile(cirq.Circuit(cirq.rx(angle).on(cirq.q(0)))).stats.non_pauli == 1


def test_registers_barriers_and_idle_qubits():
    first, second = QuantumRegister(2, "b"), QuantumRegister(2, "a")
    circuit = QuantumCircuit(first, second)
    circuit.h(second[1])
    circuit.barrier()
    circuit.delay(10, 0)
    circuit.cy(second[1], first[0])
    assert proportional(mbqc.compile(circuit).to_matrix(), unitary(circuit))


CIRQ_GATES = [
    *(
        gate**t
        for gate in (cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.CZ, cirq.CNOT, cirq.SWAP, cirq.ISWAP, cirq.YY)
        for t in (1, -0.5, 0.3)
    ),
    cirq.CCX,
    cirq.CSWAP,
    cirq.FSimGate(0.4, 0.2),
    cirq.PhasedXZGate(x_exponent=0.5, z_exponent=0.25, axis_phase_exponent=0.1),
    cirq.MatrixGate(cirq.testing.random_unitary(2, random_state=1)),
    cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1)),
    cirq.SingleQubitCliffordGate.Y_sqrt,
    cirq.DensePauliString("XYZ"),
    cirq.Y.controlled(control_values=[0]),
]


@pytest.mark.parametrize("gate", CIRQ_GATES, ids=lambda gate: str(gate)[:16])
def test_cirq_gates(gate):
    inner = cirq.FrozenCircuit(gate.on(*cirq.GridQubit.rect(1, cirq.num_qubits(gate))[::-1]))
    circuit = cirq.Circuit(cirq.CircuitOperation(inner, repetitions=-3).with_tags("tag"))
    assert proportional(mbqc.compile(circuit).to_matrix(), cirq.unitary(circuit))


@pytest.mark.parametrize(
    "gate", [cirq.HPowGate(exponent=np.inf), cirq.HPowGate(exponent=None), cirq.XPowGate(exponent=None)], ids=range(3)
)
def test_a_cirq_gate_with_a_broken_parameter_is_named(gate):
    with pytest.raises(mbqc.MBQCError, match="PowGate"):
        mbqc.compile(cirq.Circuit(gate.on(cirq.q(0))))


def test_stim_blocks_tags_and_pauli_products():
    source = stim.Circuit(
        "H[tag] 0\nREPEAT 3 {\nSPP X0*!Y1*Z2\nTICK\nC_XYZ 1\n}\nSPP_DAG Y0*Y2 X1\nSQRT_YY" + " 0 1 2 0" * 41
    )
    assert mbqc.extract(source, "stim").to_tableau() == source.to_tableau()


def test_what_no_pattern_expresses_is_refused_by_name():
    looping = QuantumCircuit(1, 1)
    with looping.while_loop((0, 0)):
        looping.measure(0, 0)
    q = cirq.q(0)
    noisy = [
        stim.Circuit("X 0\nDEPOLARIZE1(0.5) 0\nM(0.5) 0"),
        cirq.Circuit(cirq.X(q), cirq.bit_flip(0.5)(q), cirq.measure(q)),
    ]
    cases = [
        (looping, "while_loop"),
        (alone(Gate("mystery", 1, [])), "mystery"),
        (alone(library.RZGate(np.nan)), "'rz'"),
    ]
    for circuit, name in [
        *cases,
        *zip(noisy, ("DEPOLARIZE1", "bit_flip")),
        (stim.Circuit("CX sweep[0] 0"), "sweep"),
    ]:
        with pytest.raises(mbqc.MBQCError, match=name):
            mbqc.compile(circuit)
    assert [mbqc.run(circuit, "stim", 9, drop_noise=True).counts for circuit in noisy] == [{"1": 9}, {1: 9}]
