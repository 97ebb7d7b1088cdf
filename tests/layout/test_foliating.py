"""A foliated pattern does what its circuit does, and has no fault that the circuit lacks. Stim is the judge."""

import pickle
import re
from functools import reduce
from itertools import combinations
from operator import xor

import cirq
import numpy as np
import pytest
import stim
from dynamic_circuits import random_adaptive, random_feedback, support_of
from oracles import acts_as, aer_acts_as, aer_counts, random_qiskit, random_stim, same_distribution, unitary
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

import mbqc_compile as mbqc

NOISE = 0.001
MODES = [(corrections, reuse) for corrections in ("feedforward", "postprocess") for reuse in (False, True)]
ROTATED = "surface_code:rotated_memory_z"
CODES = [
    "repetition_code:memory",
    *(f"surface_code:{shape}_memory_{basis}" for shape in ("rotated", "unrotated") for basis in "xz"),
    "color_code:memory_xyz",
]
FIVE_QUBIT_CODE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]


def memory(code, distance, rounds=None):
    return stim.Circuit.generated(code, distance=distance, rounds=rounds or distance)


def with_noise(circuit):
    """The noise that `emit` documents, on a circuit of plain gates."""
    lines = []
    for item in circuit.flattened():
        data, flip = stim.gate_data(item.name), "Z_ERROR" if item.name.endswith("X") else "X_ERROR"
        if not (data.is_unitary or data.is_reset or data.produces_measurements):
            lines.append(str(item))
            continue
        words, size = str(item).split()[1:], 1 + data.is_two_qubit_gate
        for group in (" ".join(words[k : k + size]) for k in range(0, len(words), size)):
            lines += [f"{flip}({NOISE}) {group.strip('!')}"] * data.produces_measurements + [f"{item.name} {group}"]
            lines += [f"{flip}({NOISE}) {group}"] * data.is_reset
            lines += [f"DEPOLARIZE{size}({NOISE}) {group}"] * (data.is_unitary and "rec" not in group)
    return stim.Circuit("\n".join(lines))


def symptoms(circuit):
    """For each single fault, a mask of what it flips: the observable in bit 0, and then the detectors."""
    lines = re.findall(r"error\S* (.*)", str(circuit.detector_error_model().flattened()))
    return {sum(1 if name == "L0" else 2 << int(name[1:]) for name in line.split()) for line in lines}


def exact_distance(circuit):
    """The fewest faults that flip the observable and no detector, by trying every set of up to three."""
    faults = symptoms(circuit)
    for others in range(3):
        if any(reduce(xor, chosen, 1) in faults for chosen in combinations(faults, others)):
            return others + 1
    return None


def emitted(circuit, corrections="feedforward", reuse=False):
    return mbqc.emit(mbqc.compile(circuit, "foliated"), "stim", corrections, reuse, noise=NOISE).circuit


def check_memory(code, distance, modes):
    source = memory(code, distance)
    noisy = with_noise(source)
    for mode in modes:
        circuit = emitted(source, *mode)
        assert symptoms(circuit) <= symptoms(noisy)
        assert len(circuit.shortest_graphlike_error()) >= len(noisy.shortest_graphlike_error())
        assert circuit.get_detector_coordinates() == source.get_detector_coordinates()


@pytest.mark.parametrize("code", CODES)
def test_each_fault_of_a_memory_is_one_of_its_source(code):
    check_memory(code, 3, MODES)


@pytest.mark.slow
@pytest.mark.parametrize("distance", range(4, 10))
@pytest.mark.parametrize("code", CODES)
def test_larger_memories_keep_their_distance(code, distance):
    if distance % 2 or not code.startswith("color"):
        check_memory(code, distance, [MODES[distance % 4]])


@pytest.mark.parametrize("code", CODES)
def test_an_exhaustive_search_finds_the_distance_of_the_source(code):
    source = memory(code, 3)
    assert exact_distance(emitted(source)) == exact_distance(with_noise(source)) == (2 if "color" in code else 3)


def test_the_other_objectives_lose_distance_and_say_so():
    with pytest.warns(UserWarning, match="lower distance.*foliated"):
        circuit = mbqc.emit(mbqc.compile(memory(ROTATED, 3), "width"), "stim", noise=NOISE).circuit
    assert exact_distance(circuit) < 3


def five_qubit_memory(has_flags):
    """The [[5, 1, 3]] code, between perfect measurements of its stabilizers and of the logical Z."""
    products = ["*".join(f"{letter}{q}" for q, letter in enumerate(row) if letter != "I") for row in FIVE_QUBIT_CODE]
    perfect = f"MPP {' '.join(products)} Z0*Z1*Z2*Z3*Z4\n"
    noisy = ""
    for row in FIVE_QUBIT_CODE:
        first, *middle, last = (f"C{letter} 5 {q}\n" for q, letter in enumerate(row) if letter != "I")
        flag = "CX 5 6\n" * has_flags
        noisy += f"RX 5\nR 6\n{first}{flag}{''.join(middle)}{flag}{last}MX 5\nM 6\n"
    checks = "".join(
        f"DETECTOR rec[{2 * k - 13}] rec[{k - 18}]\nDETECTOR rec[{2 * k - 12}]\nDETECTOR rec[{k - 5}] rec[{k - 18}]\n"
        for k in range(4)
    )
    return (
        stim.Circuit(perfect),
        stim.Circuit(noisy),
        stim.Circuit(f"{perfect}{checks}OBSERVABLE_INCLUDE(0) rec[-1] rec[-14]"),
    )


@pytest.mark.parametrize(("has_flags", "distance"), [(True, 3), (False, 2)])
def test_the_five_qubit_code_keeps_the_distance_that_its_flags_give(has_flags, distance):
    """A flag's two gates join the same two vertices, and must not cancel."""
    before, middle, after = five_qubit_memory(has_flags)
    program = mbqc.emit(mbqc.compile(middle, "foliated"), "stim", noise=NOISE)
    # The perfect measurements move to the qubits on which the pattern takes and leaves the code.
    results = program.samples(np.eye(program.circuit.num_measurements, dtype=bool)) ^ program.samples(
        np.zeros(program.circuit.num_measurements, bool)
    )
    recorded = [*range(5), *(5 + results.argmax(axis=0)), *range(5 + len(results), 10 + len(results))]
    whole = stim.Circuit()
    for part, qubits in ((before, program.inputs), (program.circuit, None), (after, program.outputs)):
        for item in part:
            targets = item.targets_copy()
            if qubits is not None and item.name == "MPP":
                targets = [t if t.is_combiner else stim.target_pauli(qubits[t.value], t.pauli_type) for t in targets]
            elif qubits is not None:
                targets = [stim.target_rec(int(recorded[t.value]) - whole.num_measurements) for t in targets]
            whole.append(item.name, targets, item.gate_args_copy())
    assert exact_distance(whole) == exact_distance(before + with_noise(middle) + after) == distance


def with_all_detectors(circuit):
    """A detector for each of a basis of the parities that no sample changes."""
    samples, basis = circuit.compile_sampler(seed=0).sample(100), []
    for k, column in enumerate((samples ^ samples[0]).T):
        values, members = int("".join(map(str, column.astype(int))), 2), {k - samples.shape[1]}
        for other, others in basis:
            if values ^ other < values:
                values, members = values ^ other, members ^ others
        if values:
            basis.append((values, members))
        else:
            circuit.append("DETECTOR", list(map(stim.target_rec, members)))
    return circuit


@pytest.mark.parametrize("seed", range(12))
def test_no_new_fault_with_measurements_resets_and_feedback(seed):
    source = with_all_detectors(stim.Circuit("R 0 1 2") + random_feedback(3, 40, seed))
    # A flip between a measurement and the next gate is one fault too.
    lines = str(with_noise(source)).split("\n")
    noisy = stim.Circuit("\n".join(f"{line}\nDEPOLARIZE1({NOISE}) 0 1 2" for line in lines))
    for mode in MODES:
        assert set() < symptoms(emitted(source, *mode)) <= symptoms(noisy)


def test_the_rotated_memory_is_small():
    sizes = [mbqc.compile(memory(ROTATED, distance), "foliated").stats for distance in (3, 5, 7)]
    assert [(stats.vertices, stats.max_degree) for stats in sizes] == [(85, 4), (397, 4), (1081, 4)]


@pytest.mark.parametrize("seed", range(8))
def test_a_clifford_circuit_keeps_its_tableau(seed):
    circuit = random_stim(4, 4 * seed, seed)
    pattern = mbqc.compile(circuit, "foliated")
    for reuse in (False, True):
        assert acts_as(mbqc.emit(pattern, "stim", reuse=reuse), stim.Tableau.from_circuit(circuit))
    assert acts_as(mbqc.emit(mbqc.reduce(pattern), "stim"), stim.Tableau.from_circuit(circuit))


PRODUCTS = "MPP X0*Y1 !Z0*Z1*X2 Y2 X0*Z1*X0\nMXX 0 2\nSWAP 0 1\nM 1 1\nCY rec[-1] 2\nMY 2\nMPAD 1\nISWAP 1 2\n"


@pytest.mark.parametrize("seed", range(16))
def test_results_have_the_distribution_of_the_source(seed):
    opening = stim.Circuit(["", "R 0 1 2", PRODUCTS, f"RX 0 1 2\n{PRODUCTS}"][seed % 4])
    source = opening + random_feedback(3, 30, seed) + stim.Circuit("MX 0\nMR 1" * (seed % 3 == 0))
    pattern = mbqc.compile(source, "foliated", inputs="zero" if seed % 8 == 2 else "open")
    expected = support_of(source.compile_sampler(seed=0).sample(120))
    for corrections, reuse in MODES:
        program = mbqc.emit(pattern, "stim", corrections, reuse)
        assert support_of(program.samples(program.circuit.compile_sampler(seed=0).sample(120))) == expected
        assert program.circuit.num_qubits == (pattern.stats.live_qubits if reuse else pattern.stats.vertices)
    assert support_of(mbqc.run(pattern, "stim", 120, seed=0).samples) == expected
    assert support_of(mbqc.run(mbqc.reduce(pattern), "stim", 120, seed=0).samples) == expected


def test_a_product_is_measured_by_one_vertex_with_its_edges_in_the_written_order():
    pattern = mbqc.compile(stim.Circuit("MPP Z2*Z0*Z1"), "foliated")
    (gate,) = (item for item in mbqc.emit(pattern, "stim").circuit if item.name == "CZ")
    assert pattern.stats.vertices == 4 and [target.value for target in gate.targets_copy()] == [2, 3, 0, 3, 1, 3]


@pytest.mark.parametrize(
    ("text", "inputs", "outputs"),
    [
        ("R 0 2\nH 0\nCX 0 2\nMX 0\nMR 2", 0, 0),
        ("R 0 2\nH 0\nCX 0 2\nM 0", 3, 3),
        ("R 0\nH 0\nCX 0 2\nM 0 2", 3, 3),
        ("R 0 1\nH 0\nM 1", 2, 2),
        ("R 0 1", 2, 2),
        ("", 0, 0),
    ],
)
def test_only_an_experiment_loses_its_inputs_and_outputs(text, inputs, outputs):
    pattern = mbqc.compile(stim.Circuit(text), "foliated")
    assert (len(pattern.inputs), len(pattern.outputs)) == (inputs, outputs)
    assert mbqc.verify(pattern, None, against=stim.Circuit(text)).verdict == "proved"


def test_each_vertex_has_the_coordinates_of_its_qubit_and_then_its_layer():
    source = memory(ROTATED, 3)
    places = [tuple(place) for place in emitted(source).get_final_qubit_coordinates().values()]
    assert len(set(places)) == 85
    assert {place[:2] for place in places} == set(map(tuple, source.get_final_qubit_coordinates().values()))
    reused = emitted(source, reuse=True)
    assert sorted(tuple(item.gate_args_copy()) for item in reused if item.name == "QUBIT_COORDS") == sorted(places)


@pytest.mark.parametrize(("corrections", "reuse"), MODES)
def test_the_circuit_of_a_memory_grows_as_its_rounds(corrections, reuse):
    def targets(rounds):
        return sum(len(item.targets_copy()) for item in emitted(memory(ROTATED, 3, rounds), corrections, reuse))

    assert targets(50) < 11 * targets(5)


@pytest.mark.parametrize("seed", range(3))
def test_rotations_and_conditions_stay_in_their_places(seed):
    circuit = random_qiskit(2, 14, seed, rotations=("t", "rx"))
    program = mbqc.emit(mbqc.compile(circuit, "foliated"), reuse=True)
    assert aer_acts_as(program.circuit, program.inputs, program.outputs, unitary(circuit), seeds=[seed])
    adaptive = random_adaptive(2, 16, seed)
    adaptive.measure_all()
    assert same_distribution(
        mbqc.run(mbqc.compile(adaptive, "foliated"), shots=500, seed=1).counts, aer_counts(adaptive)
    )


@pytest.mark.parametrize("angle", [0.3, np.pi / 2])
def test_binding_keeps_the_order(angle):
    circuit = QuantumCircuit(3)
    for a, b in ((1, 2), (0, 2), (0, 1)):
        circuit.cz(a, b)
        circuit.x(a)
    circuit.rz(Parameter("t"), 1)
    pattern = mbqc.compile(circuit, "foliated").bind({"t": angle})
    program = mbqc.emit(pattern)
    pairs = [[qubit._index for qubit in item.qubits] for item in program.circuit.data if item.name == "cz"]
    assert pairs[:3] == [[1, 2], [0, 2], [0, 1]]
    assert aer_acts_as(program.circuit, program.inputs, program.outputs, unitary(circuit.assign_parameters([angle])))


def test_the_order_is_part_of_the_pattern():
    one, other = (mbqc.compile(stim.Circuit(text), "foliated") for text in ("CZ 0 1 1 2", "CZ 1 2 0 1"))
    assert one.graph == other.graph and one != other and mbqc.compile(one, "foliated") == one
    assert pickle.loads(pickle.dumps(one)) == one and len({one, other, pickle.loads(pickle.dumps(one))}) == 2
    assert mbqc.compile(stim.Circuit("CZ 0 1 2 3 1 2 0 3 1 3"), "foliated").stats.entangling_depth == 3


def test_verify_and_run_take_a_foliated_memory():
    source = memory(ROTATED, 3, 2)
    pattern = mbqc.compile(source, "foliated")
    assert mbqc.verify(pattern, None, against=source).verdict == "proved"
    assert mbqc.verify(pattern, "stim", against=source, seed=0).passed
    wrong = stim.Circuit(str(source).replace("TICK", "X 10", 1))
    assert not mbqc.verify(pattern, "stim", against=wrong, seed=0).passed
    result = mbqc.run(pattern, "stim", 20, seed=0, job_file="job.json")
    assert result.detectors.shape == (20, source.num_detectors) and not result.detectors.any()
    assert mbqc.fetch("job.json")[0].counts == result.counts


def test_what_cannot_be_foliated_is_refused():
    with pytest.raises(mbqc.MBQCError, match="for qubits, not d = 3"):
        mbqc.compile(cirq.Circuit(mbqc.FourierGate(3).on(cirq.LineQid(0, 3))), "foliated")
    with pytest.raises(mbqc.MBQCError, match="keeps its inputs"):
        mbqc.compile(mbqc.compile(stim.Circuit("H 0"), "foliated"), "foliated", inputs="zero")
    noisy = with_noise(memory(ROTATED, 3))
    with pytest.raises(mbqc.MBQCError, match="drop_noise"):
        mbqc.compile(noisy, "foliated")
    assert mbqc.compile(noisy, "foliated", drop_noise=True) == mbqc.compile(memory(ROTATED, 3), "foliated")
