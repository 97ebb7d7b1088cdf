"""What equal means: named results, qubits by identity, layouts that compose, and bounds that hold."""

import cirq
import networkx as nx
import numpy as np
import pytest
import stim
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc

BASIS = ["cz", "rz", "sx", "x"]


def verdict(subject, reference, **options):
    return mbqc.verify(subject, None, against=reference, **options).verdict


def measured_ladder(n, last):
    circuit = QuantumCircuit(n)
    circuit.ry(0.4, range(n))
    circuit.cx(range(n - 1), range(1, n))
    getattr(circuit, last)(0.3, range(n))
    circuit.measure_all()
    return circuit


@pytest.mark.parametrize("n", [2, 60])
def test_a_phase_before_a_measurement_is_no_difference_but_another_rotation_is(n):
    source = measured_ladder(n, "rz")
    result = transpile(source, basis_gates=BASIS, coupling_map=CouplingMap.from_ring(n + 2), seed_transpiler=1)
    assert verdict(result, source) == "proved" and verdict(result, measured_ladder(n, "rx")) == "refuted"


def test_a_phase_before_a_measurement_passes_on_a_backend_too():
    plain, phased = stim.Circuit("H 0\nCX 0 1\nM 0 1"), stim.Circuit("H 0\nCX 0 1\nZ 0\nM 0 1")
    assert mbqc.verify(phased, "stim", against=plain, seed=1).verdict == "consistent"


def test_a_phase_before_a_measurement_of_a_qutrit():
    q = cirq.LineQid(0, 3)
    fourier, phase, read = mbqc.FourierGate(d=3)(q), mbqc.PhaseGate(d=3)(q), cirq.measure(q, key="m")
    assert verdict(cirq.Circuit(fourier, phase, read), cirq.Circuit(fourier, read)) == "proved"
    assert verdict(cirq.Circuit(phase, fourier, read), cirq.Circuit(fourier, read)) == "refuted"


def test_the_state_after_a_measurement_counts():
    assert verdict(stim.Circuit("M 0"), stim.Circuit("MR 0")) == "refuted"
    assert verdict(stim.Circuit("M 0"), stim.Circuit("X 0\nM !0")) == "refuted"
    assert verdict(stim.Circuit("MR 0"), stim.Circuit("M 0\nCX rec[-1] 0")) == "proved"


def test_cirq_keys_are_matched_by_name():
    a, b = cirq.LineQubit.range(2)

    def circuit(*reads):
        return cirq.Circuit.from_moments(cirq.X(a), *(cirq.measure(q, key=key) for q, key in reads))

    source, reordered = circuit((a, "a"), (b, "b")), circuit((b, "b"), (a, "a"))
    assert verdict(reordered, source) == "proved" and mbqc.verify(reordered, "stim", against=source, seed=1).passed
    assert verdict(circuit((a, "b"), (b, "a")), source) == verdict(circuit((a, "a"), (b, "c")), source) == "refuted"


def test_qiskit_bits_and_qubits_are_matched_by_identity():
    registers = QuantumRegister(1, "p"), QuantumRegister(1, "q"), ClassicalRegister(1, "a"), ClassicalRegister(1, "b")
    p, q, a, b = registers
    source, reordered, crossed = QuantumCircuit(*registers), QuantumCircuit(q, p, b, a), QuantumCircuit(p, q, b, a)
    for circuit, bits in ((source, (a, b)), (reordered, (a, b)), (crossed, (b, a))):
        circuit.x(p)
        circuit.measure([*p, *q], [*bits[0], *bits[1]])
    assert verdict(reordered, source) == "proved" and verdict(crossed, source) == "refuted"


@pytest.mark.parametrize("line", ["DETECTOR", "OBSERVABLE_INCLUDE(0)"])
def test_detectors_and_observables_are_results(line):
    def circuit(start, offset):
        return stim.Circuit(f"{start}\n{line} rec[{offset}]")

    assert verdict(circuit("M 0 1", -1), circuit("M 0 1", -2)) == "refuted"
    assert verdict(circuit("M 0 1", -1), stim.Circuit("M 0 1")) == "refuted"
    assert verdict(circuit("R 1\nCX 0 1\nM 0 1", -1), circuit("R 1\nCX 0 1\nM 0 1", -2)) == "proved"


def test_only_a_hand_built_pattern_borrows_a_readout():
    measured, unmeasured = QuantumCircuit(1), QuantumCircuit(1)
    measured.measure_all()
    assert verdict(measured, unmeasured) == verdict(unmeasured, measured) == "refuted"
    assert verdict(mbqc.compile(unmeasured), measured) == verdict(mbqc.compile(measured), unmeasured) == "refuted"
    wire = mbqc.Pattern(mbqc.Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2]))
    assert verdict(wire, measured) == verdict(measured, wire) == "proved"


def test_cirq_qubits_are_matched_by_identity():
    a, b, c = map(cirq.NamedQubit, "abc")
    source, other = cirq.Circuit(cirq.CNOT(a, b)), cirq.Circuit(cirq.CNOT(a, c))
    placed = mbqc.optimize(other, device=nx.path_graph(3))
    assert verdict(other, source) == verdict(placed, source) == "refuted"
    assert verdict(source + cirq.I(c), source) == verdict(placed, other) == "proved"


def shuffling():
    source = QuantumCircuit(3)
    source.h(0)
    source.cx(0, 1)
    source.t(1)
    source.swap(0, 2)
    source.cx([1, 0], 2)
    return source


@pytest.mark.parametrize("width", [3, 5])
def test_layouts_and_permutations_compose(width):
    source, line = shuffling(), CouplingMap.from_line(width)
    options = {"basis_gates": BASIS, "coupling_map": line, "seed_transpiler": 1}
    permuted = mbqc.optimize(source, rotations=True, permute=True)
    placed = mbqc.optimize(source, rotations=True, permute=True, device=line)
    routed = transpile(source, initial_layout=[2, 0, 1], **options)
    for reference in (permuted, placed, routed):
        for result in (transpile(reference, **options), mbqc.optimize(reference, rotations=True, permute=True)):
            assert verdict(result, reference) == "proved"
            assert reference is routed or verdict(result, source) == "proved"
            result.sx(result.layout.final_index_layout()[0] if result.layout else 0)
            assert verdict(result, reference) == "refuted"
    assert verdict(routed, placed) == "proved"


@pytest.mark.parametrize("metadata", [{"permutation": [1, 2, 0]}, {"placement": "rack 3"}, {"placement": [2, 1, 0]}])
def test_a_users_metadata_is_not_ours(metadata):
    source = shuffling()
    source.metadata = metadata
    result = mbqc.optimize(source, rotations=True, permute=True, device=nx.path_graph(4))
    unmoved = mbqc.optimize(source)
    assert mbqc.output_permutation(unmoved) == mbqc.output_permutation(unmoved, start=True) == [0, 1, 2]
    assert verdict(source, shuffling()) == verdict(result, shuffling()) == "proved"
    assert result.metadata["placement"] == metadata.get("placement", mbqc.output_permutation(result, start=True))


def test_a_stim_report_outlasts_a_second_optimize():
    source = stim.Circuit("H 0\nSWAP 0 1\nCX 1 2\nS 1")
    permuted = mbqc.optimize(source, permute=True)
    again = mbqc.optimize(permuted)
    assert mbqc.output_permutation(again) == mbqc.output_permutation(permuted) != [0, 1, 2]
    assert verdict(again, permuted) == verdict(again, source) == "proved"


def turning(*angles):
    circuit = QuantumCircuit(1)
    for angle in angles:
        circuit.p(angle, 0)
    return circuit


def test_samples_of_a_function_with_branches_prove_nothing():
    x = Parameter("x")
    assert (
        verdict(turning((x - 1).abs()), turning(1 - x)) == verdict(turning(x.sin().arcsin()), turning(x)) == "refuted"
    )
    assert verdict(turning((x + 1000).abs()), turning(x + 1000)) == "undecided"
    assert verdict(turning(x.abs() * x.sin() ** 2, x.abs() * x.cos() ** 2), turning(x.abs())) == "proved"


@pytest.mark.parametrize("angle", [9e-12, 9e-15])
def test_the_distance_includes_what_reading_rounds(angle):
    circuit, true = turning(*[angle] * 2000), np.sin(1000 * angle)
    assert true <= mbqc.verify(circuit, None, against=turning(), tolerance=1e-6).distance * (1 + 1e-9) < 2 * true
    assert verdict(circuit, turning(), tolerance=true / 2) != "proved"


@pytest.mark.parametrize("modifier", ["inverse", "control", "power"])
def test_an_annotated_evolution_is_its_product_formula(modifier):
    step = QuantumCircuit(2)
    step.append(PauliEvolutionGate(SparsePauliOp(["XY", "ZI"], [0.3, -0.7]), 0.9), [0, 1])
    gate = getattr(step.to_gate(), modifier)(*[2] * (modifier == "power"), annotated=True)
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    assert verdict(transpile(circuit, basis_gates=BASIS, qubits_initially_zero=False), circuit) == "proved"
