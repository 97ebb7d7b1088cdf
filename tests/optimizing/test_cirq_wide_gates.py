"""Cirq operations that the optimiser cannot synthesise as they stand: wide ones on a device, and symbolic loops."""

import cirq
import networkx as nx
import numpy as np
import pytest
import sympy
from oracles import proportional, random_state

import mbqc_compile as mbqc

A, B, C, D = QUBITS = cirq.LineQubit.range(4)
T, N = sympy.symbols("t n")
LINE = nx.path_graph(4)


class Careless(cirq.testing.ThreeQubitGate):
    """A phase on |011>, whose decomposition puts it on |111>."""

    def __init__(self, exponent):
        self.exponent = exponent

    def _parameter_names_(self):
        return cirq.parameter_names(self.exponent)

    def _is_parameterized_(self):
        return cirq.is_parameterized(self.exponent)

    def _resolve_parameters_(self, resolver, recursive):
        return Careless(resolver.value_of(self.exponent))

    def _has_unitary_(self):
        return not self._is_parameterized_()

    def _unitary_(self):
        return np.diag([1, 1, 1, (-1 + 0j) ** self.exponent, 1, 1, 1, 1]) if self._has_unitary_() else None

    def _decompose_(self, qubits):
        return cirq.CCZ(*qubits) ** self.exponent


class Waiting(cirq.testing.ThreeQubitGate):
    def _decompose_(self, qubits):
        return [cirq.CCX(*qubits), cirq.wait(qubits[0], nanos=5)]


def final_state(circuit, **values):
    start = np.kron(random_state(8, 1), [1, 0])
    bound = cirq.resolve_parameters(circuit, values)
    return cirq.Simulator(dtype=np.complex128).simulate(bound, None, QUBITS, start).final_state_vector


def diagonal(first, second):
    return cirq.ThreeQubitDiagonalGate([first, second, 0, 0.4, 0, 0, 0, 0])


@pytest.mark.parametrize("holds", [None, 0, 1], ids=["always", "skipped", "applied"])
@pytest.mark.parametrize(
    "gate", [diagonal(0, 2.0), diagonal(T, 2 * T), cirq.CSWAP, cirq.CCX**T, Careless(0.3), Waiting()], ids=range(6)
)
def test_a_wide_gate_keeps_its_action_on_a_device(gate, holds):
    wide = gate.on(A, C, B) if holds is None else gate.on(A, C, B).with_classical_controls("m")
    source = cirq.Circuit(cirq.X(D) ** (holds or 0), cirq.measure(D, key="m"), wide)
    result = mbqc.reduce_circuit(source, device=LINE)
    assert all(max(op.qubits).x - min(op.qubits).x < 2 for op in result.all_operations() if op.qubits)
    assert np.allclose(final_state(result, t=0.7), final_state(source, t=0.7))
    assert ("WaitGate" in repr(result)) == isinstance(gate, Waiting)


@pytest.mark.parametrize("controls", [(), ("m",)])
def test_a_wrong_symbolic_decomposition_is_refused_by_name(controls):
    source = cirq.Circuit(cirq.measure(D, key="m"), Careless(T).on(A, B, C).with_classical_controls(*controls))
    for convert in (mbqc.compile, lambda circuit: mbqc.reduce_circuit(circuit, device=LINE)):
        with pytest.raises(mbqc.MBQCError, match="decomposition of Careless"):
            convert(source)


def test_a_wrong_decomposition_on_qutrits_is_refused_by_name():
    shift = cirq.XPowGate(dimension=3)

    class Shift(cirq.Gate):
        def _qid_shape_(self):
            return (3,) * 4

        def _unitary_(self):
            return np.kron(cirq.unitary(shift), np.eye(27))

        def _decompose_(self, qubits):
            return shift.on(qubits[1])

    with pytest.raises(mbqc.MBQCError, match="decomposition of Shift"):
        mbqc.compile(cirq.Circuit(Shift().on(*cirq.LineQid.range(4, dimension=3))))


def loops():
    body = cirq.FrozenCircuit(cirq.T(A), cirq.CNOT(A, C), cirq.H(A), cirq.S(A))
    loop = cirq.CircuitOperation(body, repetitions=N)
    return [loop, loop.with_tags("tag"), cirq.CircuitOperation(cirq.FrozenCircuit(loop), repetitions=2)]


@pytest.mark.parametrize("options", [{}, {"rotations": True}, {"rotations": True, "device": LINE}], ids=range(3))
@pytest.mark.parametrize("loop", loops(), ids=["plain", "tagged", "nested"])
def test_a_symbolic_count_of_repetitions_passes_through(loop, options):
    source = cirq.Circuit(cirq.H.on_each(QUBITS), loop)
    result = mbqc.optimize(source, **options)
    for n in (0, 3, -1):
        assert np.allclose(final_state(result, n=n), final_state(source, n=n))


def test_a_classically_controlled_loop_of_wide_gates_on_a_device():
    loop = cirq.CircuitOperation(cirq.FrozenCircuit(diagonal(0, T).on(A, C, B), cirq.H(A)), repetitions=N)
    source = cirq.Circuit(cirq.X(D), cirq.measure(D, key="m"), loop.with_classical_controls("m"))
    result = mbqc.reduce_circuit(source, device=LINE)
    assert np.allclose(final_state(result, n=2, t=0.7), final_state(source, n=2, t=0.7))
    with pytest.raises(mbqc.MBQCError, match="symbolic count"):
        mbqc.compile(source)


def test_the_body_of_a_symbolic_loop_becomes_a_pattern():
    loop = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(A)), repetitions=N, use_repetition_ids=True)
    result = mbqc.to_pattern(cirq.Circuit(loop, cirq.measure(A, key="m")), context=cirq.TransformerContext(deep=True))
    assert [cirq.Simulator().run(result, {"n": n}).records["m"].item() for n in (2, 3)] == [0, 1]


@pytest.mark.parametrize(
    "angle", [T - T - 0.5, sympy.Add(T, -T, -0.5, evaluate=False), (T + 1) * (T - 1) - T**2], ids=str
)
def test_an_angle_whose_symbols_cancel(angle):
    source = cirq.Circuit(cirq.H(A), cirq.rz(angle)(A), cirq.CZ(A, B) ** angle, cirq.FSimGate(angle, 0)(A, B))
    expected = cirq.resolve_parameters(source, {"t": 0.3}).unitary()
    assert np.allclose(cirq.resolve_parameters(mbqc.optimize(source, rotations=True), {"t": 0.3}).unitary(), expected)
    pattern = mbqc.compile(source)
    assert proportional(pattern.bind(dict.fromkeys(pattern.parameters, 0.3)).to_matrix(), expected)
