import cirq
import numpy as np
import pytest
from oracles import cirq_acts_as, dft, omega, proportional, same_distribution

import mbqc_compile as mbqc


def random_qudit_circuit(n, d, length, seed, plain=True):
    rng, qudits = np.random.default_rng(seed), cirq.LineQid.range(n, dimension=d)
    circuit = cirq.Circuit(mbqc.FourierGate(d).on(q) for q in qudits)
    for _ in range(length):
        w = int(rng.integers(1, d))
        choices = [mbqc.FourierGate(d) ** w, mbqc.PhaseGate(d, w), mbqc.MultiplierGate(d, w)]
        choices += [cirq.XPowGate(dimension=d) ** w, cirq.ZPowGate(dimension=d) ** w] * plain
        gate = (choices := choices + [mbqc.CZGate(d, w), mbqc.SumGate(d, w)] * (n > 1))[rng.integers(len(choices))]
        circuit.append(gate.on(*(qudits[k] for k in rng.choice(n, cirq.num_qubits(gate), replace=False))))
    return circuit


def test_the_gates_are_as_defined():
    d, q = 5, np.arange(5)
    assert np.allclose(cirq.unitary(mbqc.FourierGate(d)), dft(d))
    assert np.allclose(cirq.unitary(mbqc.PhaseGate(d, 2)), np.diag(omega(d) ** (q * q)))
    assert np.allclose(cirq.unitary(mbqc.CZGate(d, 2)), np.diag(omega(d) ** (2 * np.outer(q, q)).ravel()))
    assert (cirq.unitary(mbqc.MultiplierGate(d, 3)).argmax(axis=0) == 3 * q % d).all()
    assert cirq.unitary(mbqc.SumGate(d, 2))[3 * d + (4 + 6) % d, 3 * d + 4] == 1
    for gate in (mbqc.FourierGate(d), mbqc.MultiplierGate(d, 2), mbqc.PhaseGate(d), mbqc.SumGate(d)):
        for power in (-1, 2, 3):
            assert np.allclose(cirq.unitary(gate**power), np.linalg.matrix_power(cirq.unitary(gate), power))


@pytest.mark.parametrize(("d", "n"), [(3, 1), (3, 2), (3, 3), (5, 2), (7, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_every_stage_has_the_sources_map(d, n, seed):
    source = random_qudit_circuit(n, d, 14, seed)
    expected, lattice, pattern = cirq.unitary(source), mbqc.to_lattice(source), mbqc.compile(source)
    assert mbqc.reduce(lattice) == pattern
    assert proportional(pattern.to_matrix(), expected)
    assert proportional(cirq.unitary(mbqc.extract(pattern, "cirq")), expected)
    assert proportional(mbqc.compile(source, "edges", inputs="zero").to_matrix(), expected[:, :1])
    forms = [(pattern, False), (pattern, True), (mbqc.compile(source, "width"), True)]
    for form, reuse in forms + [(lattice, True)] * (d == 3 and n < 3):
        program = mbqc.emit(form, "cirq", reuse=reuse)
        assert cirq_acts_as(program.circuit, program.inputs, program.outputs, expected, range(2))


def test_a_large_prime():
    source = random_qudit_circuit(4, 1_000_003, 60, 0, plain=False)
    assert mbqc.reduce(mbqc.to_lattice(source)) == mbqc.compile(source)
    assert mbqc.compile(source + cirq.inverse(source)) == mbqc.compile(
        mbqc.extract(source, "cirq") + cirq.inverse(source)
    )


@pytest.mark.parametrize(("d", "n"), [(3, 1), (3, 2), (5, 2)])
def test_cliffords_are_recognised_from_their_matrices(d, n):
    for seed in range(5):
        matrix = 1j * cirq.unitary(random_qudit_circuit(n, d, 20, seed))
        gate = cirq.MatrixGate(matrix, qid_shape=(d,) * n)
        assert proportional(
            mbqc.compile(cirq.Circuit(gate.on(*cirq.LineQid.range(n, dimension=d)))).to_matrix(), matrix
        )


@pytest.mark.parametrize("corrections", ["feedforward", "postprocess"])
def test_counts_with_a_mid_circuit_measurement(corrections):
    a, b = cirq.LineQid.range(2, dimension=3)
    source = cirq.Circuit(
        mbqc.FourierGate(3).on(a), mbqc.SumGate(3, 2).on(a, b), cirq.measure(a, key="a"), cirq.reset(a),
        cirq.XPowGate(dimension=3).on(b), cirq.measure(b, a, key="b"),
    )  # fmt: skip
    counts = mbqc.run(source, "cirq", 90, seed=1, corrections=corrections).counts
    assert same_distribution(counts, {(0, 3): 30, (1, 0): 30, (2, 6): 30}) and len(counts) == 3
    assert mbqc.verify(mbqc.to_lattice(source), "cirq", 12, against=source, seed=1).passed


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mbqc.emit(random_qudit_circuit(1, 3, 3, 0), "qiskit"), "qubits only"),
        (lambda: mbqc.extract(random_qudit_circuit(1, 3, 3, 0), "stim"), "qubits only"),
        (lambda: mbqc.run(random_qudit_circuit(1, 3, 3, 0), "aer"), "qubits only"),
        (lambda: mbqc.compile(cirq.Circuit(cirq.XPowGate(dimension=4).on(cirq.LineQid(0, 4)))), "prime"),
        (
            lambda: mbqc.compile(random_qudit_circuit(1, 3, 3, 0) + cirq.H(cirq.LineQubit(5))),
            "mixed dimensions",
        ),
        (
            lambda: mbqc.compile(cirq.Circuit(cirq.ZPowGate(dimension=3).on(cirq.LineQid(0, 3)) ** 0.5)),
            "no Clifford",
        ),
    ],
)
def test_errors(call, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        call()
