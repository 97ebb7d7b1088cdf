import math

import numpy as np
import pytest
import stim
from dynamic_circuits import random_adaptive, random_feedback, support_of
from oracles import aer_counts, same_distribution
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector
from qiskit_aer import AerSimulator

import mbqc_compile as mbqc
from mbqc_compile.backend.plan import FEED
from mbqc_compile.backend.planning import plan_pattern
from mbqc_compile.layout.wire_graph import wire_graph
from mbqc_compile.model import compensation
from mbqc_compile.model.pattern import pattern_of
from mbqc_compile.pipeline import stages


@pytest.fixture(autouse=True)
def without_synthesis(monkeypatch):
    monkeypatch.setattr(stages, "smaller_circuit", lambda circuit: circuit)


@pytest.fixture
def always_local(monkeypatch):
    return lambda: monkeypatch.setattr(compensation, "MOST_LATER_ENDS_FOR_TABLE", 0)


def forms(source, **options):
    compiled = [mbqc.compile(source, objective, **options) for objective in ("vertices", "width")]
    return [*compiled, mbqc.to_lattice(source, "direct", **options)]


def layered(n, layers, seed):
    rng, angles = np.random.default_rng(seed), ParameterVector("a", n * layers)
    circuit = QuantumCircuit(n)
    for k, angle in enumerate(angles):
        (circuit.rx, circuit.rz)[rng.integers(2)](angle, k % n)
        circuit.h(k % n)
        circuit.cx(*rng.permutation(n)[:2].tolist())
    return circuit


@pytest.mark.parametrize("seed", range(6))
def test_rounds_byproducts_and_dependencies_are_those_of_the_table(seed, always_local):
    def facts():
        return [(p.rounds, p.byproducts.matrix.tolist(), dict(p.dependencies)) for p in forms(source)]

    source = random_adaptive(2 + seed % 3, 60, seed, measuring=False)
    expected = facts()
    always_local()
    assert facts() == expected


@pytest.mark.parametrize("inputs", ["open", "zero"])
@pytest.mark.parametrize("seed", range(4))
def test_results_with_measurements_and_feedback(seed, inputs, always_local):
    always_local()
    source = random_feedback(3, 60, seed)
    expected = support_of(source.compile_sampler(seed=0).sample(150))
    for pattern in forms(source, inputs=inputs):
        for corrections in ("feedforward", "postprocess"):
            for reuse in (False, True):
                program = mbqc.emit(pattern, "stim", corrections, reuse)
                assert support_of(program.samples(program.circuit.compile_sampler(seed=1).sample(150))) == expected


@pytest.mark.parametrize("seed", range(3))
def test_results_with_controlled_rotations(seed, always_local, monkeypatch):
    always_local()
    monkeypatch.setattr(compensation.Compensation, "has_more_terms", lambda *_: True)
    source = random_adaptive(2, 22, seed)
    source.measure_all()
    pattern = mbqc.compile(source, inputs="zero")
    program = mbqc.emit(pattern, reuse=True)
    assert program.circuit.num_qubits == pattern.stats.live_qubits
    assert same_distribution(program.decode(aer_counts(program.circuit, 400)), aer_counts(source))


@pytest.mark.parametrize(
    ("objective", "inputs", "reuse"),
    [("vertices", "open", False), ("vertices", "zero", True), ("width", "open", False)],
)
@pytest.mark.slow
def test_hundreds_of_adaptive_measurements_give_the_right_state(objective, inputs, reuse):
    """At Clifford angles the emitted circuit can be simulated, and its signs must still adapt."""
    source = layered(4, 80, 0)
    values = dict(zip(source.parameters, np.random.default_rng(0).integers(4, size=320) * math.pi / 2))
    whole = source.compose(source.assign_parameters(values).inverse())
    whole.measure_all()
    pattern = mbqc.compile(whole, objective, inputs=inputs)
    assert pattern.stats.non_pauli > 256
    program = mbqc.emit(pattern, reuse=reuse)
    result = AerSimulator(method="stabilizer").run(program.circuit.assign_parameters(values), shots=3).result()
    assert program.decode(result) == {"0000": 3}


def test_emitted_corrections_are_linear_in_the_edges():
    circuit = stages.read_circuit(layered(4, 250, 1))
    for pattern in (pattern_of(wire_graph(circuit)), pattern_of(stages.reduced_scheme(circuit, 0))):
        steps = plan_pattern(pattern._scheme, True, False, False).steps
        assert sum(len(feed.terms) for op, _, _, feed in steps if op == FEED) < 3 * pattern.stats.edges


def test_commuting_rotations_on_known_qubits_are_post_processed(always_local):
    always_local()
    source = QuantumCircuit(5)
    source.h(range(5))
    for a in range(5):
        for b in range(a):
            source.rzz(0.1 + a + b, a, b)
    source.h(range(5))
    source.measure_all()
    pattern = mbqc.compile(source, inputs="zero")
    program = mbqc.emit(pattern, corrections="postprocess")
    assert pattern.stats.rounds == 1
    assert same_distribution(program.decode(aer_counts(program.circuit)), aer_counts(source))


@pytest.mark.parametrize("corrections", ["feedforward", "postprocess"])
def test_no_detector_of_a_long_memory_fires(corrections):
    for pattern in forms(stim.Circuit.generated("surface_code:rotated_memory_x", distance=3, rounds=34))[:2]:
        circuit = mbqc.emit(pattern, "stim", corrections).circuit
        assert circuit.num_detectors == 272
        assert not circuit.compile_detector_sampler(seed=0).sample(20, append_observables=True).any()
