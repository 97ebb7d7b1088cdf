import cirq
import numpy as np
import pytest
import stim
import sympy
from oracles import aer_acts_as, aer_counts, random_qiskit, random_stim, same_distribution, stim_counts
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

import mbqc_compile as mbqc


def swapped_and_permuted():
    a, b = ClassicalRegister(3, "a"), ClassicalRegister(2, "outcomes")
    circuit = QuantumCircuit(QuantumRegister(4), a, b)
    circuit.x(0)
    circuit.h(1)
    circuit.cx(1, 2)
    circuit.swap(0, 3)
    circuit.measure([3, 1, 2, 3], [a[2], b[0], a[0], b[1]])
    return circuit


@pytest.mark.parametrize("backend", ["aer", "cirq", "stim"])
@pytest.mark.parametrize("corrections", ["feedforward", "postprocess"])
@pytest.mark.parametrize("reuse", [False, True])
def test_a_swap_before_measurements_into_permuted_bits(backend, corrections, reuse):
    result = mbqc.run(swapped_and_permuted(), backend, 40, seed=1, corrections=corrections, reuse=reuse)
    assert set(result.counts) == set(aer_counts(swapped_and_permuted())) == {"10 100", "11 101"}
    assert (result.corrections, result.reuse, sum(result.counts.values())) == (corrections, reuse, 40)


@pytest.mark.parametrize("corrections", ["feedforward", "postprocess"])
def test_decode_takes_each_sdks_own_results(corrections):
    pattern, keys = mbqc.compile(swapped_and_permuted()), {"10 100", "11 101"}
    program = mbqc.emit(pattern, "qiskit", corrections)
    job = AerSimulator(seed_simulator=1).run(program.circuit, shots=50)
    sampled = SamplerV2(seed=1).run([program.circuit], shots=50).result()
    for result in (job, job.result(), job.result().get_counts(), sampled, sampled[0]):
        assert set(program.decode(result)) == keys
    program = mbqc.emit(pattern, "cirq", corrections)
    assert set(program.decode(cirq.Simulator(seed=1).run(program.circuit, repetitions=30))) == keys
    assert program.circuit.are_all_measurements_terminal() or corrections == "feedforward"
    program = mbqc.emit(pattern, "stim", corrections)
    assert set(program.decode(program.circuit.compile_sampler(seed=1).sample(50))) == keys
    with pytest.raises(mbqc.MBQCError, match="this program's"):
        program.decode(np.zeros((3, 1), bool))


def test_keys_for_each_sdk_and_for_circuits_that_measure_nothing():
    a, b, c = cirq.LineQubit.range(3)
    source = cirq.Circuit(cirq.X(a), cirq.measure(a, b, key="m"), cirq.measure(c, key="k", invert_mask=[True]))
    for backend in ("aer", "cirq", "stim"):
        assert mbqc.run(source, backend, 5).counts == {(1, 2): 5}
    emitted = mbqc.emit(mbqc.compile(source), "cirq").circuit
    assert cirq.Simulator().run(emitted, repetitions=5).multi_measurement_histogram(keys="km") == {(1, 2): 5}
    unmeasured = QuantumCircuit(3)
    unmeasured.x(0)
    assert mbqc.run(unmeasured, shots=5).counts == {"001": 5}
    assert mbqc.run(stim.Circuit("X 0\nI 2"), shots=5).counts == {"100": 5}
    assert mbqc.run(QuantumCircuit(), shots=5).counts == {"": 5}
    unmeasured.add_bits([Clbit(), Clbit()])
    unmeasured.measure(0, 1)
    assert mbqc.run(unmeasured, shots=5).counts == {"10": 5}


@pytest.mark.slow
def test_a_non_clifford_circuit_too_wide_for_a_state_vector():
    source = QuantumCircuit(40)
    source.ry(1.0, 0)
    source.cx(range(39), range(1, 40))
    ones = 10000 * np.sin(0.5) ** 2
    counts = mbqc.run(source, shots=200, seed=1).counts
    assert len(counts) == 2 and same_distribution(counts, {"0" * 40: 10000 - ones, "1" * 40: ones})


def test_wide_cliffords_on_cirq():
    source = random_stim(14, 25, 3) + stim.Circuit("M !0 " + " ".join(map(str, range(1, 14))))
    counts = mbqc.run(source, "cirq", 2000, seed=1).counts
    assert set(counts) <= set(stim_counts(source, 50000)) and same_distribution(counts, stim_counts(source))


def random_dynamic(seed, rotations):
    rng, register = np.random.default_rng(seed), ClassicalRegister(3, "c")
    circuit = QuantumCircuit(QuantumRegister(3), register)
    conditions = [
        (register[0], 1),
        (register[1], 0),
        (register, 2),
        expr.bit_xor(register[0], register[1]),
        expr.less(register, 2),
    ]
    for step in range(3):
        circuit.compose(random_qiskit(3, 5, 10 * seed + step, rotations), inplace=True)
        circuit.measure(q := int(rng.integers(3)), step % 2)
        if rng.random() < 0.4:
            circuit.reset(q)
        with circuit.if_test(conditions[rng.integers(len(conditions))]) as otherwise:
            circuit.compose(
                random_qiskit(2, 1, 20 * seed + step, rotations),
                rng.permutation(3)[:2].tolist(),
                inplace=True,
            )
        with otherwise:
            circuit.y(int(rng.integers(3)))
    circuit.add_register(ClassicalRegister(3, "end"))
    circuit.measure(range(3), range(3, 6))
    return circuit


@pytest.mark.parametrize("seed", range(10))
def test_dynamic_circuits_give_the_sources_distribution(seed):
    source = random_dynamic(seed, ("t", "ry")[: seed % 3])
    expected, narrow = aer_counts(source), mbqc.compile(source, "width")
    assert narrow.stats.live_qubits <= 4
    other = [
        mbqc.compile(source),
        mbqc.to_lattice(source, "direct"),
        mbqc.reduce(narrow),
        mbqc.compile(source, "edges"),
    ]
    for form in (narrow, other[seed % 4]):
        assert same_distribution(mbqc.run(form, "aer", 250, seed).counts, expected)


@pytest.mark.slow
def test_conditions_on_cirq_and_in_openqasm_3():
    source = random_dynamic(2, ("t",))
    pattern, expected = mbqc.compile(source, "width"), aer_counts(source)
    assert same_distribution(mbqc.run(pattern, "cirq", 80, seed=1).counts, expected)
    program = mbqc.emit(pattern, "qasm3", reuse=True)
    assert same_distribution(program.decode(aer_counts(qasm3.loads(program.circuit), 300)), expected)


@pytest.mark.parametrize("objective", ["vertices", "edges", "width"])
@pytest.mark.parametrize("reuse", [False, True])
def test_a_state_survives_teleportation_with_a_controlled_rotation(objective, reuse):
    source = QuantumCircuit(2, 1)
    source.reset(1)
    source.h(1)
    source.t(1)
    source.cx(0, 1)
    source.measure(1, 0)
    with source.if_test((0, 1)):
        source.s(0)
    program = mbqc.emit(mbqc.compile(source, objective), "qiskit", reuse=reuse)
    t_gate = np.diag([1, np.exp(0.25j * np.pi)])
    assert aer_acts_as(program.circuit, program.inputs[:1], program.outputs[:1], t_gate, range(8))


def test_loops_and_switches():
    source = QuantumCircuit(3, 3)
    with source.for_loop(range(1, 4)) as k:
        source.ry(k * 0.3, 0)
    source.h(1)
    source.measure([0, 1], [0, 1])
    with source.switch(source.cregs[0]) as case:
        with case(1, 2):
            source.x(2)
        with case(case.DEFAULT):
            source.z(2)
    source.measure(2, 2)
    ones = np.sin(0.9) ** 2 * 1000
    expected = {"000": 1000 - ones, "110": 1000 - ones, "101": ones, "011": ones}
    assert same_distribution(mbqc.run(source, seed=1).counts, expected)


@pytest.mark.parametrize(
    ("control", "fires"),
    [
        ("m", {1, 2, 3}),
        (cirq.BitMaskKeyCondition("m", bitmask=2), {2, 3}),
        (cirq.BitMaskKeyCondition("m", target_value=1, equal_target=True), {1}),
        (sympy.Symbol("m") > 2, {3}),
    ],
)
def test_cirqs_classical_controls(control, fires):
    a, b, c = cirq.LineQubit.range(3)
    source = cirq.Circuit(cirq.H(a), cirq.H(b), cirq.measure(a, b, key="m", invert_mask=[True]))
    source += [cirq.X(c).with_classical_controls(control), cirq.measure(c, key="x")]
    assert set(mbqc.run(source, "aer", 80, seed=1).counts) == {(m, int(m in fires)) for m in range(4)}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_stims_measurements_resets_and_feedback(seed):
    rng = np.random.default_rng(seed)
    lines = ["MR !0", "MX 1", "MRY !2", "RX 0", "RY 1", "MPP X0*!Y1 Z2*Z2", "MYY 0 2", "MPAD 1", "MR 1 1"]
    feedback = ["CX rec[-1] 2", "CY rec[-1] 0", "CZ 1 rec[-1]", "YCZ 1 rec[-1]"]
    source = stim.Circuit("M 0")
    for step in range(4):
        source += random_stim(3, 3, seed + step) + stim.Circuit(f"{rng.choice(lines)}\n{rng.choice(feedback)}")
    source.append("M", [0, 1, 2])
    forms = [mbqc.compile(source, name) for name in ("vertices", "width", "edges")]
    forms += [
        mbqc.to_lattice(source, "direct"),
        mbqc.to_lattice(source, "compact"),
        mbqc.to_lattice(forms[0], "direct"),
    ]
    for form in forms:
        counts = mbqc.run(form, "stim", 2000, seed).counts
        assert set(counts) <= set(stim_counts(source, 20000)) and same_distribution(counts, stim_counts(source))


@pytest.mark.parametrize("basis", ["x", "z"])
def test_the_surface_code_memory_has_quiet_detectors(basis):
    source = stim.Circuit.generated(f"surface_code:rotated_memory_{basis}", distance=3, rounds=3)
    pattern = mbqc.compile(source)
    for backend in ("stim", "aer"):
        result = mbqc.run(pattern, backend, 30, seed=1)
        assert result.detectors.shape == (30, 24) and result.samples.any()
        assert not result.detectors.any() and not result.observables.any()
        assert (
            not source.compile_m2d_converter().convert(measurements=result.samples > 0, append_observables=True).any()
        )
    for corrections in ("feedforward", "postprocess"):
        emitted = mbqc.emit(pattern, "stim", corrections).circuit
        assert emitted.detector_error_model().num_detectors == 24
