import math
from itertools import combinations

import numpy as np
import pytest
from devices import pairs_of
from optimizing_cases import entangling, equals, is_on, mixed_qiskit
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Measure, Parameter, library
from qiskit.providers import QubitProperties
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import SparsePauliOp, Statevector, random_statevector
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap, InstructionProperties, PassManager, Target, generate_preset_pass_manager
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDelay, SabreLayout
from qiskit_aer import AerSimulator

import mbqc_compile as mbqc
from mbqc_compile.devices.errors import predicted_loss
from mbqc_compile.devices.qiskit_events import QiskitEvents
from mbqc_compile.devices.reading import read_device

SEEDS = [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 30))]
BASIS = ["cz", "rz", "sx", "x"]


def device(coupling, seed=0, basis=BASIS):
    return GenericBackendV2(coupling.size(), basis, coupling_map=coupling, seed=seed, control_flow=True)


def both(source, target, **options):
    options = {"target": target, "optimization_level": 3, "seed_transpiler": 1, **options}
    return transpile(source, **options), transpile(source, init_method="mbqc", **options)


def predicted(circuit, target):
    reader = QiskitEvents(read_device(target), target, circuit.num_qubits)
    return predicted_loss(reader.of(circuit), reader.qubits)


def line_target(gate_errors, lifetimes):
    target, sites = Target(qubit_properties=[QubitProperties(t, t) for t in lifetimes]), range(len(lifetimes))
    links = {
        pair: InstructionProperties(1e-7, e) for q, e in enumerate(gate_errors) for pair in ((q, q + 1), (q + 1, q))
    }
    target.add_instruction(library.CZGate(), links)
    for gate, figures in (
        (library.SXGate(), (3e-8, 1e-4)),
        (library.RZGate(Parameter("a")), (0, 0)),
        (Measure(), (1e-6, 0.01)),
    ):
        target.add_instruction(gate, {(q,): InstructionProperties(*figures) for q in sites})
    return target


def test_the_model_adds_gates_readout_and_waiting():
    target, circuit = line_target([0.008, 0.004], [1e-5] * 3), QuantumCircuit(3, 1)
    circuit.cz(0, 1)
    circuit.cz(1, 2)
    circuit.cz(0, 1)
    circuit.measure(2, 0)
    # Qubit 1 waits from the second gate until its last one, which ends with the measurement; qubit 0 a gate longer.
    waits = [(1 + 3 * math.exp(-seconds / 1e-5)) / 4 for seconds in (9e-7, 1e-6)]
    assert math.exp(-predicted(circuit, target)) == pytest.approx(0.99**2 * 0.995 * 0.99 * math.prod(waits))


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_with_no_more_gates_and_no_more_errors(seed):
    coupling = [CouplingMap.from_grid(2, 3), CouplingMap.from_line(6, bidirectional=False)][seed % 2]
    target = device(coupling, seed, [["cz", "ecr", "cx"][seed % 3], *BASIS[1:]]).target
    source = mixed_qiskit(5, 20, seed, symbols=seed % 3, barriers=0.1 * (seed % 4 == 3))
    plain, ours = both(source, target, optimization_level=3 - seed % 5 // 4)
    assert equals(ours, source) and set(entangling(ours)) <= set(target.build_coupling_map())
    assert len(pairs_of(ours)) <= len(pairs_of(plain)) and predicted(ours, target) <= predicted(plain, target)


def test_qubits_that_wait_badly_are_avoided_though_their_gates_are_the_best():
    target, source = line_target([0.001] * 3 + [0.0012] * 4, [2e-6] * 3 + [3e-4] * 5), synth_qft_full(4)
    plain, ours = both(source, target)
    assert min(plain.layout.initial_index_layout(True)) < 3 <= min(ours.layout.initial_index_layout(True))
    assert equals(ours, source)


def test_more_gates_are_allowed_only_to_leave_a_dead_part():
    coupling, source = CouplingMap.from_ring(5), QuantumCircuit(5)
    for q in range(5):
        source.rzz(0.3, q, (q + 1) % 5)
    for error, is_dead in ((0.3, False), (1.0, True)):
        target = device(coupling).target
        for pair in ((0, 1), (1, 0)):
            target.update_instruction_properties("cz", pair, InstructionProperties(1e-7, error))
        plain, ours = both(source, target)
        assert len(pairs_of(plain)) == 10 and equals(ours, source)
        assert (len(pairs_of(ours)) > 10) == is_dead == ([0, 1] not in map(sorted, pairs_of(ours)))


def test_a_layout_stage_of_the_users_own_still_decides():
    backend, source = device(CouplingMap.from_grid(2, 3)), synth_qft_full(5)
    pipeline = generate_preset_pass_manager(3, backend, init_method="mbqc", seed_transpiler=1)
    pipeline.layout = PassManager([SabreLayout(backend.coupling_map, seed=4)])
    assert equals(pipeline.run(source), source)
    named = transpile(source, backend, init_method="mbqc", initial_layout=[5, 4, 3, 0, 1], optimization_level=3)
    assert named.layout.initial_index_layout(True) == [5, 4, 3, 0, 1] and equals(named, source)


def controlled_gates():
    phase = QuantumCircuit(6, global_phase=0.3)
    phase.append(library.ZGate().control(5, ctrl_state=9, annotated=False), [5, 0, 1, 2, 4, 3])
    rotation = library.RYGate(0.7).control(5, ctrl_state=6, annotated=False)
    return [library.MCXGate(5, ctrl_state=13), phase.to_gate(), rotation, library.MCPhaseGate(0.9, 5)]


def acts_as(result, source, is_clean):
    """On a random state of the source's qubits and, if they are only borrowed, of the others too."""
    n, size = source.num_qubits, result.num_qubits
    state = random_statevector(2 ** (n if is_clean else size), 0)
    state = state.expand(Statevector.from_int(0, 2 ** (size - n))) if is_clean else state
    start, end = result.layout.initial_index_layout(), result.layout.final_index_layout(False)
    placed = state.evolve(QuantumCircuit(size).compose(library.PermutationGate(np.argsort(start)))).evolve(result)
    found = placed.evolve(QuantumCircuit(size).compose(library.PermutationGate(end)))
    return np.allclose(found.data, state.evolve(source, range(n)).data, atol=1e-5)


@pytest.mark.parametrize(
    ("kind", "is_clean", "columns"),
    [(0, True, 5), (1, False, 5), (2, True, 5)]
    + [
        pytest.param(kind, is_clean, columns, marks=pytest.mark.slow)
        for kind in range(4)
        for is_clean in (True, False)
        for columns in (4, 6)
    ],
)
def test_spare_qubits_serve_as_ancillas_and_are_given_back(kind, is_clean, columns):
    source, target = QuantumCircuit(6), device(CouplingMap.from_grid(2, columns)).target
    source.u(0.3, 0.5, 0.7, range(6))
    source.swap(0, 4)
    source.append(controlled_gates()[kind], [2, 0, 1, 5, 4, 3])
    plain, ours = both(source, target, qubits_initially_zero=is_clean)
    assert acts_as(ours, source, is_clean) and is_on(ours, target.build_coupling_map())
    assert SparsePauliOp("ZIIIIX").apply_layout(ours.layout).num_qubits == 2 * columns
    assert len(ours.layout.final_index_layout()) == 6
    if columns > 4 and (is_clean or kind < 2):
        assert len({q for pair in pairs_of(ours) for q in pair}) > 6 and len(pairs_of(ours)) < 0.8 * len(
            pairs_of(plain)
        )


def test_optimize_only_borrows_them():
    source = QuantumCircuit(7)
    source.mcx(list(range(6)), 6)
    result = mbqc.optimize(source, rotations=True, device=CouplingMap.from_grid(3, 4), cost="error")
    assert acts_as(result, source, False) and len({q for pair in pairs_of(result) for q in pair}) > 7


def test_no_unbound_rzz_for_a_target_that_bounds_its_angle():
    provider = pytest.importorskip("qiskit_ibm_runtime.fake_provider")
    target, source = provider.FakeFractionalBackend().target, QuantumCircuit(3)
    for a, b in combinations(range(3), 2):
        source.cx(a, b)
        source.rz(Parameter(f"t{a}{b}"), b)
        source.cx(a, b)
    symbolic, numeric = (both(each, target)[1] for each in (source, source.assign_parameters([-0.8, 2.5, 0.3])))
    assert "rzz" not in symbolic.count_ops() and equals(symbolic, source)
    angles = [item.params[0] for item in numeric.data if item.name == "rzz"]
    assert angles and all(0 <= angle <= math.pi / 2 for angle in angles)


def mirrored(kind):
    """A circuit with one right result, which is all zeros."""
    circuit = QuantumCircuit(6)
    if kind == "fourier":
        circuit.h(range(6))
        circuit.compose(synth_qft_full(6), inplace=True)
    elif kind == "controls":
        circuit.x(range(5))
        circuit.mcx(list(range(5)), 5)
        circuit.x(range(6))
    else:
        circuit.h(range(6))
        for sign in (1, -1):
            for a, b in combinations(range(6), 2):
                circuit.rzz(sign * (0.2 + 0.1 * a + 0.05 * b), a, b)
            circuit.barrier()
        circuit.h(range(6))
    return circuit.measure_all(inplace=False)


@pytest.mark.parametrize("kind", ["fourier", *(pytest.param(k, marks=pytest.mark.slow) for k in ("pairs", "controls"))])
def test_aers_noise_model_orders_ours_and_qiskits_as_predicted(kind):
    backend = device(CouplingMap.from_grid(3, 3) if kind == "controls" else CouplingMap.from_line(6))
    results, simulator = (
        both(mirrored(kind), backend.target),
        AerSimulator.from_backend(backend, method="density_matrix"),
    )
    padding = PassManager([ALAPScheduleAnalysis(target=backend.target), PadDelay(target=backend.target)])
    losses = [predicted(result, backend.target) for result in results]
    good = [
        simulator.run(padding.run(r), shots=20_000, seed_simulator=0).result().get_counts()["0" * 6] for r in results
    ]
    assert losses[1] < losses[0] and good[1] > good[0] + 4 * math.sqrt(sum(good))
