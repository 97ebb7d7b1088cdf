import cirq
import numpy as np
import pytest
import sympy
from oracles import proportional, random_state

import mbqc_compile as mbqc
from mbqc_compile.algebra.dense import isometry
from mbqc_compile.algebra.gates import gate_array
from mbqc_compile.frontend.cirq.gates import CirqGates
from mbqc_compile.frontend.dense_gates import preparation

A, B = cirq.LineQubit.range(2)
T = sympy.Symbol("t")


def applied(template, state):
    """A template on a state, by Cirq's simulator, with t = 0.3."""
    qubits, operations = cirq.LineQubit.range(template.wires), []
    for op, a, b, w in template.rows:
        turns = [angle.bind({"t": 0.3}).half_turns for angle in template.angles[w : w + 1]]
        gate = {0: cirq.H, 1: cirq.S**w, 2: cirq.X, 3: cirq.Z, 5: cirq.Y, 6: cirq.X ** (w / 2), 7: cirq.CZ, 8: cirq.CX}
        operations.append(
            (gate[op] if op in gate else cirq.Z ** turns[0]).on(*(qubits[q] for q in dict.fromkeys((a, b))))
        )
    final = cirq.Circuit(operations).final_state_vector(initial_state=state, qubit_order=qubits, dtype=np.complex128)
    return final * np.exp(1j * np.pi * template.global_phase.bind({"t": 0.3}).half_turns)


@pytest.mark.parametrize(
    "operation",
    [
        cirq.X(B).controlled_by(A, control_values=[False]),
        cirq.UniformSuperpositionGate(3, 2).on(A, B),
        cirq.ry(T).on(B).controlled_by(A),
        cirq.PhasedFSimGate(T, chi=2 * T).on(A, B),
        cirq.PauliSumExponential(cirq.X(A) * cirq.Y(B) - 2 * cirq.Z(A) * cirq.Z(B), T),
    ],
    ids=range(5),
)
def test_gates_whose_shortcuts_in_cirq_mislead(operation):
    source = cirq.Circuit(operation)
    pattern = mbqc.compile(source)
    bound = pattern.bind(dict.fromkeys(pattern.parameters, 0.3))
    assert proportional(bound.to_matrix(), cirq.resolve_parameters(source, {"t": 0.3}).unitary())


@pytest.mark.parametrize("controls", [3, pytest.param(9, marks=pytest.mark.slow)])
def test_many_controls_keep_the_phase(controls):
    *others, target = qubits = cirq.LineQubit.range(controls + 1)
    operation, state = (cirq.Y(target) ** T).controlled_by(*others), random_state(2 ** len(qubits), 1)
    bound = cirq.Circuit(cirq.resolve_parameters(operation, {"t": 0.3}))
    expected = bound.final_state_vector(initial_state=state, dtype=np.complex128)
    assert np.allclose(applied(CirqGates(2, 1e-11).template(operation), state), expected)


class Careless(cirq.testing.SingleQubitGate):
    def __init__(self, part):
        self.part = part

    def _unitary_(self):
        return 1j * cirq.unitary(cirq.T)

    def _decompose_(self, qubits):
        return self.part.on(*qubits)


@pytest.mark.parametrize("part", [cirq.T, cirq.X**0.3])
def test_a_decomposition_that_loses_the_phase_or_is_wrong(part):
    source = cirq.Circuit(Careless(part).on(B).controlled_by(A))
    assert proportional(mbqc.compile(source).to_matrix(), np.diag([1, 1, 1j, 1j**1.5]))


def test_a_subclass_is_its_base_only_while_it_acts_so():
    class Same(cirq.XPowGate):
        pass

    class Other(cirq.XPowGate):
        def _eigen_components(self):
            return cirq.Z._eigen_components()

        def _apply_unitary_(self, args):
            return NotImplemented

    assert mbqc.compile(cirq.Circuit(Same(exponent=T).on(A))).parameters
    assert proportional(mbqc.compile(cirq.Circuit(Other(exponent=0.3).on(A))).to_matrix(), cirq.unitary(cirq.Z**0.3))


@pytest.mark.parametrize("drop_noise", [False, True])
def test_a_state_preparation_is_no_noise(drop_noise):
    prepare = cirq.StatePreparationChannel(np.array([0, 1, 1j, 0]))
    source = cirq.Circuit(cirq.H(A), prepare.on(A, B), cirq.measure(A, B, key="m"))
    assert set(mbqc.run(source, "stim", 50, drop_noise=drop_noise).counts) == {1, 2}


@pytest.mark.parametrize(
    "state", [random_state(2, 0), random_state(8, 1), np.array([1, 0, 0, 1 + 1e-5j])], ids=range(3)
)
def test_prepared_states(state):
    state = state / np.linalg.norm(state)
    template = preparation(state, 1e-11)
    radians = [np.pi * angle.half_turns for angle in template.angles]
    assert proportional(isometry(gate_array(template.rows), template.wires, 0, 2, radians).ravel(), state)


def test_qudit_gates_pass_through_json():
    source = cirq.Circuit(mbqc.SumGate(3, 2).on(*cirq.LineQid.range(2, dimension=3)))
    resolvers = [mbqc.json_resolver, *cirq.DEFAULT_RESOLVERS]
    assert cirq.read_json(json_text=cirq.to_json(source), resolvers=resolvers) == source


@pytest.mark.parametrize("with_ids", [False, True])
def test_each_turn_of_a_block_reads_its_own_result(with_ids):
    body = cirq.FrozenCircuit(cirq.X(A), cirq.measure(A, key="k"), cirq.X(B).with_classical_controls("k"))
    block = cirq.CircuitOperation(body, repetitions=3, use_repetition_ids=with_ids)
    counts = mbqc.run(cirq.Circuit(block, cirq.measure(B, key="z")), "stim", 5).counts
    assert counts == {(1, 0, 1, 0) if with_ids else (0b101, 0): 5}


@pytest.mark.parametrize(
    "gate",
    [cirq.DensePauliString("X", coefficient=2), cirq.MatrixGate(np.diag([1, 0.5]), unitary_check=False)],
    ids=["scaled", "matrix"],
)
def test_what_is_not_unitary_is_neither_a_gate_nor_noise(gate):
    with pytest.raises(mbqc.MBQCError, match="unitary"):
        mbqc.compile(cirq.Circuit(gate.on(cirq.q(0))), drop_noise=True)


def test_noise_with_a_symbolic_rate_can_be_dropped():
    clean = cirq.Circuit(cirq.H(cirq.q(0)))
    noisy = clean + cirq.X.with_probability(sympy.Symbol("p")).on(cirq.q(0))
    assert mbqc.compile(noisy, drop_noise=True) == mbqc.compile(clean)


def test_nearly_equal_gates_keep_their_own_angles():
    a, b = cirq.LineQubit.range(2)
    for kind in (lambda x: cirq.FSimGate(x, 0.2).on(a, b), lambda x: cirq.PhasedXPowGate(phase_exponent=x).on(a)):
        source = cirq.Circuit(kind(0.3), cirq.inverse(kind(0.3 + 1e-9)))
        assert mbqc.compile(source).stats.non_pauli


def test_the_exponential_of_a_sum_takes_one_rotation_for_each_term():
    a, b, c = cirq.LineQubit.range(3)
    terms = 2 * cirq.X(a) * cirq.X(b) - 0.3 * cirq.Z(a) * cirq.Z(b) * cirq.Y(c)
    source = cirq.Circuit(cirq.PauliSumExponential(terms, sympy.Symbol("time")))
    pattern = mbqc.compile(source).bind({"time": 0.4})
    assert pattern.stats.non_pauli == 2
    assert proportional(pattern.to_matrix(), cirq.resolve_parameters(source, {"time": 0.4}).unitary())


@pytest.mark.parametrize(
    "build",
    [
        lambda m, n, k: sympy.Xor(*(m[j] for j in range(1, 14)), k),
        lambda m, n, k: sympy.Xor(m[-1], n),
        lambda m, n, k: (k & (n > 1)) | ~k & sympy.Eq(n, 1),
    ],
    ids=["wide parity", "whole key", "comparisons"],
)
def test_logic_on_keys_holds_where_cirq_says(build):
    *coins, target = cirq.LineQubit.range(18)
    control = cirq.SympyCondition(build(sympy.IndexedBase("m"), *sympy.symbols("n k")))
    keys = {"m": coins[:14], "n": coins[14:16], "k": coins[16:]}
    for values in np.random.default_rng(0).integers(2, size=(8, 17)).tolist():
        source = cirq.Circuit(cirq.X(coin) ** value for coin, value in zip(coins, values))
        source += [cirq.measure(qubits, key=key) for key, qubits in keys.items()]
        source += [cirq.X(target).with_classical_controls(control), cirq.measure(target, key="t")]
        expected = cirq.Simulator().run(source).multi_measurement_histogram(keys=sorted([*keys, "t"]))
        assert mbqc.run(mbqc.compile(source), shots=1).counts == expected
