import networkx as nx
import numpy as np
import pytest
import sympy
from open_graphs import random_open_graph, runnable_open_graphs
from oracles import basis_vectors, graph_map, proportional, random_matrix, random_qiskit, random_state, unitary
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import mbqc_compile as mbqc
from mbqc_compile.reduction import simulation

WIRE = mbqc.Pattern(mbqc.Graph(nx.path_graph("abc"), 2, ["a"], ["c"]))


@pytest.fixture(params=["live qudits", "circuit"])
def either_method(request, monkeypatch):
    """Small patterns are measured one vertex at a time, unless they are made to look wide."""
    if request.param == "circuit":
        monkeypatch.setattr(simulation, "most_alive", lambda scheme, order: scheme.slots + 2)
        monkeypatch.setattr(simulation, "_FEW_AMPLITUDES", 0)


def test_open_graphs_agree_with_the_matrix_and_with_graphix(either_method):
    for seed, sample in enumerate(runnable_open_graphs(25)):
        pattern, state = sample.pattern(), random_state(2 ** len(sample.inputs), seed)
        result = pattern.simulate(state, seed=seed)
        assert proportional(result, sample.matrix() @ state) and proportional(result, pattern.to_matrix() @ state)
        assert proportional(result, pattern.simulate(state, dict.fromkeys(sample.measurements, 1)))
        start = {"input_state": state} if sample.inputs else {}
        theirs = sample.in_graphix().to_pattern().simulate(rng=np.random.default_rng(seed), **start)
        assert proportional(result, theirs.flatten())


def test_without_corrections_each_branch_is_the_projected_state_even_with_no_flow():
    for seed, sample in enumerate(map(random_open_graph, range(120))):
        rng, state = np.random.default_rng(seed), random_state(2 ** len(sample.inputs), seed)
        outcomes = {v: int(rng.integers(2)) for v in sample.measurements}
        expected = sample.matrix(outcomes) @ state
        if np.linalg.norm(expected) < 1e-9:
            with pytest.raises(mbqc.MBQCError, match="probability 0"):
                sample.pattern().simulate(state, outcomes, correct=False)
        else:
            result = sample.pattern().simulate(state, outcomes, correct=False)
            assert proportional(result, expected / np.linalg.norm(expected))


@pytest.mark.parametrize("d", [2, 3, 5, 7])
def test_every_prime_dimension(d, either_method):
    rng, found = np.random.default_rng(d), 0
    while found < 8:
        matrix, outputs = random_matrix(5, d, rng), [4, int(rng.integers(4))]
        bases = {v: str(rng.choice(["X", "X", "Y", "Y2", "Z"])) for v in range(5) if v not in outputs}
        pattern = mbqc.Pattern(mbqc.Graph(matrix, d, [0], outputs), bases)
        outcomes, state = rng.integers(d, size=3), random_state(d, found)
        try:
            result = pattern.simulate(state, outcomes)
        except mbqc.NotBasicError:
            continue
        found += 1
        expected = pattern.to_matrix() @ state
        assert proportional(result, expected)
        raw = pattern.simulate(state, outcomes, correct=False)
        assert proportional(raw, pattern.byproducts(outcomes).to_matrix() @ expected)
        if 0 not in outputs:
            vectors = {v: basis_vectors(name, d)[:, k] for (v, name), k in zip(bases.items(), outcomes)}
            assert proportional(raw, graph_map(matrix, d, [0], outputs, vectors) @ state)


@pytest.mark.parametrize("form", ["vertices", "width", "edges", "lattice"])
@pytest.mark.parametrize("inputs", ["open", "zero"])
def test_compiled_circuits_with_far_more_vertices_than_could_be_held(form, inputs):
    circuit = random_qiskit(4, 120, 3, ["rz", "rx", "t"])
    build, choice = (mbqc.to_lattice, "direct") if form == "lattice" else (mbqc.compile, form)
    pattern, state = build(circuit, choice, inputs=inputs), random_state(16, 0) if inputs == "open" else None
    with mbqc.limits(amplitudes=2**12):
        result = pattern.simulate(state, seed=1)
    assert pattern.stats.vertices > 25
    assert proportional(result, unitary(circuit) @ (np.eye(16)[0] if state is None else state))


@pytest.mark.parametrize("objective", ["vertices", "width"])
@pytest.mark.slow
def test_a_mid_circuit_measurement_follows_the_born_rule_and_decides_later_gates(objective, either_method):
    before, circuit = QuantumCircuit(2), QuantumCircuit(2, 1)
    before.ry(1.0, 0)
    before.rx(0.7, 1)
    before.cx(0, 1)
    circuit.compose(before, inplace=True)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.ry(0.4, 1)
    circuit.h(0)
    pattern, branches = mbqc.compile(circuit, objective), []
    (record,) = pattern.bases.keys() - set(pattern.byproducts.vertices)
    for outcome in (0, 1):
        after = QuantumCircuit(2)
        after.ry(0.4 * outcome, 1)
        after.h(0)
        kept = Statevector(before).reverse_qargs().data * np.repeat(np.eye(2)[outcome], 2)
        branches.append(unitary(after) @ kept / np.linalg.norm(kept))
        assert proportional(pattern.simulate(outcomes={record: outcome}), branches[-1])
    drawn = [[proportional(pattern.simulate(seed=seed), branch) for branch in branches] for seed in range(60)]
    assert all(map(any, drawn)) and abs(np.mean(drawn, axis=0)[1] - np.sin(0.5) ** 2) < 0.17


def test_many_resets_need_few_live_qubits():
    circuit = QuantumCircuit(2)
    for _ in range(40):
        circuit.h(0)
        circuit.cz(0, 1)
        circuit.reset(0)
    assert proportional(mbqc.compile(circuit, "width").simulate(seed=0), np.eye(4)[0])


def test_the_state_is_not_changed_and_a_seed_repeats():
    state = np.array([3, 4j])
    first, second = (WIRE.simulate(state, seed=5, correct=False) for _ in range(2))
    assert state.tolist() == [3, 4j] and np.array_equal(first, second) and np.isclose(np.linalg.norm(first), 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"state": [1, 0, 0]}, "Give 2 amplitudes"),
        ({"state": [0, 0]}, "norm 0"),
        ({"state": "plus"}, "vector of 2 amplitudes"),
        ({"outcomes": {"c": 0}}, "'c' is an output"),
        ({"outcomes": {"d": 0}}, "no vertex 'd'"),
        ({"outcomes": {"a": 2}}, "'a' has the outcome 2"),
        ({"outcomes": [0]}, "Give 2 outcomes"),
        ({"seed": -1}, "seed"),
    ],
)
def test_errors(arguments, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        WIRE.simulate(**arguments)


def test_unbound_and_oversized_patterns_are_refused():
    with pytest.raises(mbqc.MBQCError, match="unbound parameters 't'"):
        mbqc.Pattern(WIRE.graph, {"a": mbqc.PlaneBasis("XY", sympy.Symbol("t"))}).simulate()
    with pytest.raises(mbqc.LimitError, match="40 outputs"):
        mbqc.Pattern(mbqc.Graph(nx.path_graph(40), outputs=range(40))).simulate()
