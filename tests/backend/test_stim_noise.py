from itertools import pairwise

import pytest
import stim
from dynamic_circuits import random_feedback
from qiskit import QuantumCircuit

import mbqc_compile as mbqc


def operations(circuit):
    return [(item.name, *group, *item.gate_args_copy()) for item in circuit for group in item.target_groups()]


def test_the_noise_of_a_wire():
    wire = mbqc.Pattern(mbqc.Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2]))
    step = "H {1}\nDEPOLARIZE1(.1) {1}\nCZ {0} {1}\nDEPOLARIZE2(.1) {0} {1}\nH {0}\nDEPOLARIZE1(.1) {0}\n"
    step = "X_ERROR(.1) {1}\n" + step + "X_ERROR(.1) {0}\nM {0}\nCX rec[-1] {1}\n"
    expected = stim.Circuit(f"{step.format(0, 1)}R 0\n{step.format(1, 0)}")
    assert mbqc.emit(wire, "stim", reuse=True, noise=0.1).circuit == expected


@pytest.mark.parametrize("reuse", [False, True])
@pytest.mark.parametrize("corrections", ["feedforward", "postprocess"])
@pytest.mark.parametrize("form", ["vertices", "edges", "width", "foliated", "lattice"])
def test_every_gate_of_any_pattern_gets_its_noise_and_nothing_else_changes(form, corrections, reuse):
    source = random_feedback(3, 20, 1)
    pattern = mbqc.to_lattice(source) if form == "lattice" else mbqc.compile(source, form)
    plain, noisy = (mbqc.emit(pattern, "stim", corrections, reuse, noise=p).circuit for p in (None, 0.01))
    assert noisy.without_noise() == plain == mbqc.emit(pattern, "stim", corrections, reuse, noise=0).circuit
    measured, follows_feedback = set(), False
    for (name, *targets), following in pairwise(operations(noisy)):
        if name == "R":
            measured.remove(targets[0].value)
            assert following == ("X_ERROR", *targets, 0.01)
        elif name == "M" or targets[0].value in measured:
            measured.add(targets[0].value)
        elif stim.gate_data(name).is_unitary and targets[0].is_qubit_target:
            # Feedback on a result of 0 is written as feedback on 1, and then Z.
            assert following == (f"DEPOLARIZE{len(targets)}", *targets, 0.01) or (name == "Z" and follows_feedback)
        follows_feedback = targets[0].is_measurement_record_target
        if following[0] == "M" and following[1].value not in measured:
            assert (name, *targets) == ("X_ERROR", following[1], 0.01)


@pytest.mark.parametrize("noise", [-0.1, 0.8, float("nan"), True, "0.1", "ibm:fake_manila", 1j])
def test_noise_must_be_a_probability(noise):
    with pytest.raises(mbqc.MBQCError, match="must be a probability"):
        mbqc.emit(stim.Circuit("H 0"), "stim", noise=noise)


def test_noise_is_for_stabilizer_patterns_in_stim():
    circuit = QuantumCircuit(1)
    circuit.t(0)
    with pytest.raises(mbqc.MBQCError, match="for Stim only"):
        mbqc.emit(circuit, "qiskit", noise=0.1)
    with pytest.raises(mbqc.MBQCError, match="Clifford circuits only"):
        mbqc.emit(circuit, "stim", noise=0.1)
