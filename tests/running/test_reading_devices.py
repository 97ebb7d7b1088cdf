import cirq
import networkx as nx
import pytest
from qiskit.circuit.library import CXGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from mbqc_compile import MBQCError
from mbqc_compile.devices.reading import read_cirq_device
from mbqc_compile.running.registry import chip_of

LINE = [(0, 1), (1, 2), (2, 3)]


def test_every_description_of_a_line_gives_its_couplers():
    backend = GenericBackendV2(4, coupling_map=[list(pair) for pair in LINE], seed=1)
    for device in (backend, backend.target, CouplingMap.from_line(4), nx.Graph([(3, 2), (1, 0), (1, 2)])):
        chip = chip_of(device)
        assert (chip.labels, chip.edges) == ((0, 1, 2, 3), LINE)
    assert chip_of(backend).is_calibrated and not chip_of(nx.path_graph(4)).is_calibrated


def test_dead_parts_are_left_out_and_infidelities_become_pauli_errors():
    target = GenericBackendV2(4, coupling_map=[list(pair) for pair in LINE], seed=1).target
    target.update_instruction_properties("cx", (0, 1), InstructionProperties(1e-7, 1.0))
    target.update_instruction_properties("cx", (1, 2), InstructionProperties(1e-7, 0.008))
    target.update_instruction_properties("sx", (3,), InstructionProperties(1e-8, 1.0))
    chip = chip_of(target)
    assert (chip.edges, chip.alive) == ([(1, 2)], (0, 1, 2))
    assert chip.coupler(2, 1) == pytest.approx((0.01, 1e-7))


def test_a_gate_on_any_pair_couples_all_qubits():
    target = Target(num_qubits=4)
    target.add_instruction(CXGate())
    assert chip_of(target).is_complete


def test_a_google_device_has_its_labels_and_calibration():
    factory = pytest.importorskip("cirq_google").engine.virtual_engine_factory
    device, calibration = (
        factory.create_device_from_processor_id("weber"),
        factory.load_median_device_calibration("weber"),
    )
    chip = read_cirq_device(device, calibration)
    assert {frozenset(chip.labels[q] for q in pair) for pair in chip.all_couplers} == device.metadata.qubit_pairs
    assert chip.qubits[7].t1 == pytest.approx(calibration["single_qubit_idle_t1_micros"][chip.labels[7],][0] * 1e-6)
    assert not chip.feedforward and not chip.reset and all(gate.error > 0 for gate in chip.all_couplers.values())


def test_a_name_is_read_through_its_driver():
    pytest.importorskip("qiskit_ibm_runtime")
    chip = chip_of("ibm:fake_manila")
    assert (chip.name, chip.edges) == ("ibm:fake_manila", [*LINE, (3, 4)])


@pytest.mark.parametrize("device", [3, "stim", nx.Graph(), cirq.UNCONSTRAINED_DEVICE, nx.Graph([(0, 1, {"error": 2})])])
def test_what_is_no_device_is_refused(device):
    with pytest.raises(MBQCError, match="Give a"):
        chip_of(device)


def test_a_wide_simulator_is_no_device():
    from qiskit_aer import AerSimulator

    with pytest.raises(MBQCError, match="no coupling graph"):
        chip_of(AerSimulator(method="stabilizer"))
