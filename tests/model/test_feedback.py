import pytest
from dynamic_circuits import random_adaptive, random_feedback, support_of
from oracles import aer_counts, same_distribution
from qiskit import QuantumCircuit

import mbqc_compile as mbqc

FORMS = {
    **{name: lambda c, name=name: mbqc.compile(c, name) for name in ("vertices", "edges", "width", "non_pauli")},
    **{name: lambda c, name=name: mbqc.to_lattice(c, name) for name in ("direct", "compact")},
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(4))
def test_pauli_feedback_is_post_processed_and_reduces_to_one_graph(form, seed):
    source = random_feedback(2 + seed % 2, 18, seed)
    pattern, expected = FORMS[form](source), support_of(source.compile_sampler(seed=0).sample(100))
    # A graph with fewer edges and nothing to remove comes back as it is.
    assert mbqc.reduce(pattern) in (mbqc.compile(source), *[pattern] * (form == "edges"))
    for reuse in (False, True):
        program = mbqc.emit(pattern, "stim", "postprocess", reuse)
        assert "rec" not in str(program.circuit)
        assert support_of(program.samples(program.circuit.compile_sampler(seed=1).sample(100))) == expected


@pytest.mark.parametrize("inputs", ["open", "zero"])
@pytest.mark.parametrize("seed", range(8))
def test_a_lattice_with_rotations_and_conditions_reduces_to_the_compiled_graph(seed, inputs):
    source = random_adaptive(3, 30, seed, measuring=seed > 1)
    for layout in ("direct", "compact"):
        assert mbqc.reduce(mbqc.to_lattice(source, layout, inputs=inputs)) == mbqc.compile(source, inputs=inputs)


def test_a_pattern_with_conditions_is_compiled_again_with_the_same_results():
    source = random_adaptive(2, 30, 3)
    source.measure_all()
    program = mbqc.emit(mbqc.compile(mbqc.compile(source), "width"), reuse=True)
    assert same_distribution(program.decode(aer_counts(program.circuit, 300)), aer_counts(source))


def test_a_rotation_that_a_result_controls_still_needs_feed_forward():
    source = QuantumCircuit(2, 1)
    source.h([0, 1])
    source.measure(0, 0)
    with source.if_test((0, 1)):
        source.t(1)
    with pytest.raises(mbqc.MBQCError, match="depends on a mid-circuit measurement"):
        mbqc.emit(mbqc.compile(source, "width"), corrections="postprocess")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 160))
def test_many_more_circuits_have_one_graph_and_one_distribution(seed):
    inputs, source = ("open", "zero")[seed % 2], random_feedback(2 + seed % 4, 50, seed)
    expected = support_of(source.compile_sampler(seed=0).sample(200))
    for pattern in (mbqc.to_lattice(source, "direct", inputs=inputs), mbqc.compile(source, "width", inputs=inputs)):
        program = mbqc.emit(pattern, "stim", "postprocess", reuse=seed % 3 == 0)
        assert support_of(program.samples(program.circuit.compile_sampler(seed=1).sample(200))) == expected
    for circuit in (source, random_adaptive(2 + seed % 4, 60, seed)):
        assert mbqc.reduce(mbqc.to_lattice(circuit, "direct", inputs=inputs)) == mbqc.compile(circuit, inputs=inputs)
