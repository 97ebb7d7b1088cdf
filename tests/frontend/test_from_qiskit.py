import io
import pickle

import numpy as np
import pytest
from oracles import aer_counts, proportional, same_distribution, unitary
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qpy
from qiskit.circuit import AnnotatedOperation, ControlModifier, Parameter, library
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import SparseObservable, SparsePauliOp, random_unitary
from qiskit.synthesis import LieTrotter, QDrift, SuzukiTrotter

import mbqc_compile as mbqc
from mbqc_compile.frontend.qiskit.gates import QiskitGates
from mbqc_compile.frontend.qiskit.scan import distinct_instructions

TERMS = SparsePauliOp(["XYI", "IZZ", "III", "YIX", "ZII"], [0.3, -0.8, 0.5, 1.1, 0.2])


def holding(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    return circuit


def outcomes(circuit):
    return set(mbqc.run(mbqc.compile(circuit), shots=60, seed=1).counts)


@pytest.mark.parametrize(
    ("operator", "formula"),
    [
        (TERMS, LieTrotter()),
        (TERMS, LieTrotter(reps=2, preserve_order=False)),
        (TERMS, LieTrotter(insert_barriers=True, wrap=True)),
        ([TERMS[:2], TERMS[2:]], SuzukiTrotter(2)),
        (TERMS[:2], SuzukiTrotter(4)),
        (SparseObservable.from_list([("X1+", 0.4), ("ZIY", 0.9)]), LieTrotter()),
        (SparseObservable(TERMS), SuzukiTrotter(2)),
    ],
    ids=range(7),
)
def test_an_evolution_is_its_product_formula(operator, formula):
    time = Parameter("time")
    expected = unitary(library.PauliEvolutionGate(operator, 7.7, synthesis=formula).definition)
    for value, values in ((7.7, {}), (2 * time + 7, {time: 0.35})):
        source = holding(library.PauliEvolutionGate(operator, value, synthesis=formula))
        assert proportional(mbqc.compile(source).bind(values).to_matrix(), expected)


def test_a_random_formula_is_read_as_it_will_be_drawn():
    source = holding(library.PauliEvolutionGate(TERMS, 0.4, synthesis=QDrift(seed=1)))
    assert proportional(mbqc.compile(source).to_matrix(), unitary(source.data[0].operation.definition))


def test_an_endless_formula_is_refused_before_it_is_listed():
    with pytest.raises(mbqc.LimitError):
        mbqc.compile(holding(library.PauliEvolutionGate(TERMS, synthesis=LieTrotter(reps=10**12))))


@pytest.mark.parametrize("wrap", [lambda gate: gate, lambda gate: holding(holding(gate).to_gate()).to_gate()])
def test_a_loop_binds_its_index_in_copies(wrap):
    looped, unrolled = QuantumCircuit(1), QuantumCircuit(1)
    with looped.for_loop(range(1, 3)) as i, looped.for_loop(range(2)) as j, looped.box():
        looped.append(wrap(library.PauliEvolutionGate(SparsePauliOp("X"), 0.25 * i + j)), [0])
        looped.t(0)
    for time in (0.25, 1.25, 0.5, 1.5):
        unrolled.rx(2 * time, 0)
        unrolled.t(0)
    before = pickle.dumps(looped)
    for _ in range(2):
        assert proportional(mbqc.compile(looped).to_matrix(), unitary(unrolled))
    assert pickle.dumps(looped) == before


def test_a_variable_counts_a_loop_and_indexes_a_register():
    circuit = QuantumCircuit(QuantumRegister(2), seen := ClassicalRegister(3), out := ClassicalRegister(1))
    circuit.x(0)
    circuit.measure(0, seen[2])
    with circuit.for_loop(range(2), expr.Var.new("i", types.Uint(8))) as i:  # noqa: SIM117
        with circuit.if_test(expr.index(seen, expr.add(i, 1))):
            circuit.x(1)
    circuit.measure(1, out)
    assert outcomes(circuit) == {"1 100"}


def test_stores_reach_conditions_and_counts():
    circuit = QuantumCircuit(3, 6)
    circuit.h([0, 1])
    circuit.measure([0, 1], [0, 1])
    a, b, *rest = circuit.clbits
    both = circuit.add_var("both", False)
    with circuit.if_test((a, 1)):
        circuit.store(both, b)
    with circuit.if_test(both):
        circuit.x(2)
    circuit.measure(2, rest[0])
    for bit, value in zip(rest[1:], (expr.logic_not(a), expr.bit_xor(a, b), True)):
        circuit.store(bit, value)
    assert outcomes(circuit) == {f"1{x ^ y}{1 - x}{x & y}{y}{x}" for x in (0, 1) for y in (0, 1)}


@pytest.mark.parametrize("build", [mbqc.compile, lambda c: mbqc.compile(c, "width"), mbqc.to_lattice], ids=range(3))
def test_a_measurement_or_reset_inside_an_if(build):
    circuit = QuantumCircuit(2, 3)
    circuit.h([0, 1])
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.measure(1, 1)
        circuit.reset(0)
    circuit.h(1)
    circuit.cx(0, 1)
    circuit.measure(1, 2)
    assert same_distribution(mbqc.run(mbqc.reduce(build(circuit)), shots=400, seed=1).counts, aer_counts(circuit))


def test_what_no_condition_expresses_is_named():
    circuit = QuantumCircuit(1, 2)
    circuit.measure(0, 0)
    with circuit.if_test(expr.equal(expr.add(circuit.cregs[0], 1), 2)):
        circuit.x(0)
    unknown = QuantumCircuit(1)
    with unknown.if_test(unknown.add_input("flag", types.Bool())):
        unknown.x(0)
    for source, name in ((circuit, "ADD"), (unknown, "flag")):
        with pytest.raises(mbqc.MBQCError, match=name):
            mbqc.compile(source)


def test_ibms_mid_circuit_instructions_even_after_saving():
    ibm = pytest.importorskip("qiskit_ibm_runtime.circuit")
    circuit = QuantumCircuit(2, 4)
    circuit.x([0, 1])
    circuit.append(ibm.MidCircuitMeasure(), [0], [0])
    circuit.append(ibm.MidCircuitReset(), [0])
    circuit.append(ibm.MeasureReset(), [1], [1])
    circuit.measure([0, 1], [2, 3])
    qpy.dump(circuit, saved := io.BytesIO())
    assert outcomes(circuit) == outcomes(qpy.load(io.BytesIO(saved.getvalue()))[0]) == {"0011"}


def test_registers_that_share_bits():
    whole = ClassicalRegister(2, "whole")
    circuit = QuantumCircuit(QuantumRegister(2), whole, top := ClassicalRegister(name="top", bits=[whole[1]]))
    circuit.x(1)
    circuit.measure(1, top[0])
    with circuit.if_test((whole, 2)):
        circuit.x(0)
    circuit.measure(0, whole[0])
    assert outcomes(circuit) == {"1 11"}


def test_uses_of_one_openqasm_gate_keep_their_own_angles():
    header = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; gate g(t) a, b { rx(t) a; cx a, b; }'
    source = qasm2.loads(header + "g(0.1) q[0], q[1]; g(0.7) q[1], q[0]; g(0.1) q[1], q[0];")
    assert proportional(mbqc.compile(source).to_matrix(), unitary(source))


def test_a_modifier_does_not_take_a_gate_by_its_name():
    for name in ("x", "u", "swap", "qft"):
        inner = QuantumCircuit(2, name=name)
        inner.ry(0.3, 0)
        inner.cz(0, 1)
        source = holding(AnnotatedOperation(inner.to_gate(), ControlModifier(1)))
        assert proportional(mbqc.compile(source).to_matrix(), unitary(source))


def test_a_wide_permutation_needs_no_matrix():
    order = np.random.default_rng(0).permutation(40)
    tableau = mbqc.extract(holding(library.PermutationGate(order)), "stim").to_tableau()
    assert [tableau.z_output(int(q)).pauli_indices() for q in order] == [[k] for k in range(40)]


def test_a_dense_gate_can_stay_whole():
    nested = holding(holding(library.UnitaryGate(random_unitary(8, seed=1))).to_gate())
    assert QiskitGates(1e-11, dense=False).template(nested.data[0]) is None
    assert QiskitGates(1e-11).template(nested.data[0]).angles


@pytest.mark.parametrize(
    "angle",
    [lambda x, y: (x + y) * 2 - x / 3 + 9, lambda x, y: x * y, lambda x, y: x.abs() + y, lambda x, y: x.sign() - 1 / y],
    ids=["linear", "product", "abs", "sign"],
)
def test_only_a_linear_angle_is_read_by_its_slopes(angle):
    x, y = Parameter("x"), Parameter("y")
    source, values = holding(library.CRXGate(angle(x, y))), {x: -0.4, y: 1.7}
    assert proportional(mbqc.compile(source).bind(values).to_matrix(), unitary(source.assign_parameters(values)))


def test_only_equal_standard_gates_are_repeats():
    circuit, custom = QuantumCircuit(2), holding(library.XGate()).to_gate()
    for gate in [library.CRXGate(0.1), library.CRXGate(0.1 + 1e-15), library.CRXGate(0.1, label="mine")] * 2:
        circuit.append(gate, [0, 1])
    circuit.crx(0.1, 1, 0)
    circuit.crx(0.1, 0, 1, ctrl_state=0)
    circuit.append(custom, [[0, 0]])
    distinct, order = distinct_instructions(circuit)
    assert order == [0, 1, 2, 0, 1, 2, 3, 4, 5, 6]
    assert [distinct[index] for index in order] == list(circuit.data)
