import numpy as np
import pytest
from oracles import aer_acts_as, aer_counts, random_qiskit, same_distribution, unitary
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import efficient_su2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap, PassManager, generate_preset_pass_manager
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import EstimatorV2

import mbqc_compile as mbqc

BASIS = ["cz", "rz", "sx", "x"]
GRID = CouplingMap.from_grid(3, 3)


def device(coupling=GRID):
    return GenericBackendV2(coupling.size(), BASIS, coupling_map=coupling, control_flow=True, seed=1)


def as_pattern(circuit, backend=None, **options):
    return transpile(circuit, backend, init_method="mbqc_pattern", seed_transpiler=1, **options)


def does_the_same(result, source):
    inputs, outputs = result.layout.initial_index_layout(filter_ancillas=True), result.layout.final_index_layout()
    return aer_acts_as(result, inputs, outputs, unitary(source), seeds=range(2))


def used_qubits(circuit):
    return {circuit.find_bit(qubit).index for item in circuit.data for qubit in item.qubits}


@pytest.mark.parametrize(
    "options",
    [
        {"optimization_level": 0},
        {"optimization_level": 1, "layout_method": "trivial"},
        {"optimization_level": 2, "layout_method": "sabre"},
        {"optimization_level": 3},
    ],
    ids=str,
)
def test_the_inputs_start_on_the_initial_layout(options):
    source = random_qiskit(2, 8, 1, ("t",))
    result = as_pattern(source, device(), initial_layout=[8, 1], **options)
    assert result.layout.initial_index_layout(filter_ancillas=True) == [8, 1] and does_the_same(result, source)


def test_a_layout_object_is_kept_and_a_pass_manager_serves_twice():
    source = random_qiskit(2, 8, 2)
    layout = {source.qubits[0]: 2, source.qubits[1]: 5}
    manager = generate_preset_pass_manager(1, device(), init_method="mbqc_pattern", initial_layout=layout)
    for result in (manager.run(source), manager.run(source)):
        assert result.layout.initial_index_layout(filter_ancillas=True) == [2, 5] and does_the_same(result, source)


@pytest.mark.parametrize(
    "target",
    [
        {"backend": device()},
        {"backend": AerSimulator()},
        {"coupling_map": GRID},
        {"coupling_map": GRID, "basis_gates": [*BASIS, "if_else"]},
        {"initial_layout": [2, 0, 1]},
        {},
    ],
    ids=lambda target: "-".join(target),
)
def test_an_observable_follows_the_layout(target):
    source = QuantumCircuit(3)
    source.ry(0.7, 2)
    source.cx(2, 0)
    observable = SparsePauliOp(["XIX", "IIZ", "IZI"], [1, 2, 4])
    result = as_pattern(source, **target)
    value = EstimatorV2(options={"run_options": {"shots": 1}}).run([(result, observable.apply_layout(result.layout))])
    assert value.result()[0].data.evs == pytest.approx(Statevector(source).expectation_value(observable).real)


@pytest.mark.parametrize("backend", [None, device()], ids=["no device", "device"])
@pytest.mark.parametrize("level", [0, 3])
def test_values_bind_by_position_when_a_parameter_cancels(backend, level):
    a, b = Parameter("a"), Parameter("b")
    source = QuantumCircuit(2)
    source.rz(a, 0)
    source.cx(0, 1)
    source.rz(-a, 0)
    source.rx(b, 1)
    result = as_pattern(source, backend, optimization_level=level)
    assert does_the_same(result.assign_parameters([0.3, 1.1]), source.assign_parameters([0.3, 1.1]))


@pytest.mark.parametrize("options", [{}, {"backend": device()}, {"backend": device(), "initial_layout": [4, 0, 8, 2]}])
def test_idle_qubits_stay_idle(options):
    source = QuantumCircuit(4)
    source.h(1)
    source.barrier()
    source.cx(1, 3)
    result = as_pattern(source, **options)
    first, last = result.layout.initial_index_layout(filter_ancillas=True), result.layout.final_index_layout()
    assert first[::2] == last[::2] and used_qubits(result).isdisjoint(first[::2]) and does_the_same(result, source)


def test_an_idle_qubit_in_the_way_is_moved_and_keeps_its_state():
    source = QuantumCircuit(3)
    source.cx(0, 2)
    assert does_the_same(as_pattern(source, device(CouplingMap.from_line(5)), initial_layout=[0, 1, 2]), source)


def test_on_a_simulator_the_pattern_is_narrow():
    source = efficient_su2(3, reps=2).assign_parameters(np.linspace(0.1, 2, 18))
    result = as_pattern(source, AerSimulator())
    assert result.num_qubits == 4 and does_the_same(result, source)


def test_on_a_device_the_form_is_reported_and_needs_no_routing():
    source = QuantumCircuit(3, metadata={"mine": 1})
    source.h(0)
    source.cx([0, 1], [1, 2])
    result = as_pattern(source, device(), routing_method="none")
    assert result.metadata["mbqc"]["form"] == "space" and 0 < result.metadata["mbqc"]["predicted_error"] < 0.2
    assert result.metadata["mine"] == 1 and source.metadata == {"mine": 1} and result.count_ops()["cz"] <= 8


def test_registers_that_share_bits_and_a_stored_constant():
    whole = ClassicalRegister(3, "outcomes")
    source = QuantumCircuit(QuantumRegister(2), whole, ClassicalRegister(name="top", bits=whole[1:]))
    source.ry(1.0, 0)
    source.cx(0, 1)
    source.x(1)
    source.measure([0, 1], whole[:2])
    source.store(whole[2], True)

    def low_bits(circuit):
        memory = AerSimulator(seed_simulator=1).run(circuit, shots=300, memory=True).result().data()["memory"]
        return dict(zip(*np.unique([int(key, 16) % 8 for key in memory], return_counts=True)))

    assert same_distribution(low_bits(as_pattern(source, AerSimulator())), low_bits(source))


def test_the_pass_alone_takes_an_objective():
    source = random_qiskit(2, 10, 3, ("t",))
    source.measure_all()
    result = PassManager([mbqc.ToPattern("width", reuse=True)]).run(source)
    counts = {}
    for key, count in aer_counts(result, 400).items():
        counts[key.split()[-1]] = counts.get(key.split()[-1], 0) + count
    assert result.num_qubits == 3 and same_distribution(counts, aer_counts(source))
