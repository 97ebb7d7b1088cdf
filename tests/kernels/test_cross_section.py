"""One small task for each family of kernels, against an oracle.

`.ci/run` repeats these with plain `njit`, with bounds checks and with no JIT, so keep them small enough for Python.
"""

import cirq
import numpy as np
import pytest
import stim
from oracles import acts_as, aer_acts_as, cirq_acts_as, proportional, random_qiskit, random_state, random_stim, unitary
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc
from mbqc_compile.layout import few_edges

TURNING = random_qiskit(3, 30, 0, ("t", "tdg"))


def test_a_clifford_circuit_wider_than_a_word():
    source = random_stim(66, 400, 0)
    assert acts_as(mbqc.emit(mbqc.compile(source), "stim"), stim.Tableau.from_circuit(source), seeds=[0])


@pytest.mark.parametrize("layout", ["direct", "compact"])
def test_a_lattice_and_its_reduction(layout):
    source = random_stim(3, 12, 1)
    lattice = mbqc.to_lattice(source, layout)
    for pattern in (lattice, mbqc.reduce(lattice)):
        assert acts_as(mbqc.emit(pattern, "stim", reuse=True), stim.Tableau.from_circuit(source))


def test_few_edges_and_a_placement(monkeypatch):
    monkeypatch.setattr(few_edges, "_WORK", 1000)
    source = random_stim(3, 20, 2)
    for pattern in (mbqc.compile(source, "edges"), mbqc.embed(source, CouplingMap.from_grid(6, 6))):
        assert acts_as(mbqc.emit(pattern, "stim"), stim.Tableau.from_circuit(source))


@pytest.mark.parametrize("objective", ["vertices", "width", "non_pauli"])
def test_a_pattern_with_rotations(objective):
    pattern, state = mbqc.compile(TURNING, objective), random_state(8, 0)
    program = mbqc.emit(pattern, "qiskit", reuse=True)
    assert aer_acts_as(program.circuit, program.inputs, program.outputs, unitary(TURNING), seeds=[0])
    assert proportional(pattern.simulate(state, seed=0), unitary(TURNING) @ state)
    assert mbqc.find_flow(pattern) is not None


def test_many_rotations():
    chain = QuantumCircuit(1)
    for _ in range(270):
        chain.t(0)
        chain.h(0)
    pattern = mbqc.compile(chain)
    assert pattern.stats.rounds == 270
    assert proportional(unitary(mbqc.extract(pattern)), unitary(chain))


def test_qutrits():
    a, b = cirq.LineQid.range(2, dimension=3)
    source = cirq.Circuit(mbqc.FourierGate(3).on(a), mbqc.SumGate(3).on(a, b), mbqc.PhaseGate(3).on(b))
    program = mbqc.emit(mbqc.reduce(mbqc.to_lattice(source)), "cirq", reuse=True)
    assert cirq_acts_as(program.circuit, program.inputs, program.outputs, cirq.unitary(source))


@pytest.mark.parametrize("options", [{}, {"cost": "t"}, {"device": CouplingMap.from_line(3)}], ids=str)
def test_optimizing_rotations(options):
    result = mbqc.optimize(TURNING, rotations=True, effort=0, **options)
    assert Operator.from_circuit(result) == Operator(TURNING)
    assert mbqc.verify(result, backend=None, against=TURNING).verdict == "proved"


def test_optimizing_a_clifford_circuit():
    source = random_qiskit(5, 120, 0)
    result = mbqc.optimize(source, effort=0)
    assert Operator(result) == Operator(source) and result.num_nonlocal_gates() < source.num_nonlocal_gates()


@pytest.mark.parametrize("build", [mbqc.GraphCode.steane, mbqc.GraphCode.five_qudit])
def test_a_logical_state(build):
    code, simulator = build(), stim.TableauSimulator()
    simulator.do(code.state_circuit("stim", effort=0))
    for operator in code.stabilizers + code.logical_z:
        assert simulator.peek_observable_expectation(stim.PauliString(str(operator))) == 1


def test_no_kernel_disturbs_numpys_own_generator(monkeypatch):
    monkeypatch.setattr(few_edges, "_WORK", 100)
    source = random_stim(2, 10, 0)
    np.random.seed(0)
    mbqc.compile(source, "edges")
    assert np.random.random() == np.random.RandomState(0).random()
