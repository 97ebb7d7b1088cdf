import sys
from pathlib import Path

import cirq
import pytest
from oracles import random_qiskit
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from vendor_cases import lopsided, pair, share

import mbqc_compile as mbqc


@pytest.mark.parametrize(
    ("backend", "options"),
    [
        pytest.param("ibm:fake_nighthawk", {"corrections": "feedforward", "reuse": True}, marks=pytest.mark.slow),
        pytest.param("ibm:fake_miami", {}, marks=pytest.mark.slow),
        pytest.param("ibm:fake_torino", {"corrections": "feedforward"}, marks=pytest.mark.slow),
        ("google:virtual_willow_pink", {"reuse": True}),
        ("google:virtual_weber", {}),
        ("ibm:fake_manila", {}),
        ("braket:local", {}),
        (GenericBackendV2(7, seed=1), {}),
        (cirq.DensityMatrixSimulator(seed=1), {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_patterns_go_through_the_real_clients(backend, options):
    assert share(mbqc.run(lopsided(), backend, 40, seed=1, **options), "011") > 0.6
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "backend", [pytest.param("ibm:fake_miami", marks=pytest.mark.slow), "google:virtual_willow_pink"]
)
def test_a_lattice_is_placed_site_for_site(backend):
    lattice = mbqc.to_lattice(pair(), "direct")
    view = lattice.to_networkx()
    view.remove_nodes_from([v for v, basis in lattice.bases.items() if basis == "Z"])
    dry = mbqc.run(lattice, backend, 30, dry_run=True)
    assert dry.counts == {} and len(dry.qubits) == len(view) < lattice.stats.vertices
    if "ibm" in backend:
        pairs = [[dry.circuit.find_bit(q).index for q in item.qubits] for item in dry.circuit.data]
    else:
        pairs = [operation.qubits for operation in dry.circuit.all_operations()]
    qubit = dict(zip(sorted(view), dry.qubits))
    assert sorted(sorted(p) for p in pairs if len(p) == 2) == sorted(
        sorted((qubit[u], qubit[v])) for u, v in view.edges
    )
    assert share(mbqc.run(lattice, backend, 30, seed=1), "01") > 0.5


def test_rotations_that_need_no_feed_forward_run_on_a_device_without_it():
    circuit = QuantumCircuit(4)
    for mask in range(1, 16):
        target, *controls = (q for q in range(4) if mask >> q & 1)
        for control in controls:
            circuit.cx(control, target)
        circuit.rz(0.1 * mask, target)
        for control in controls:
            circuit.cx(control, target)
    assert len(mbqc.run(circuit, "braket:local", dry_run=True).qubits) == 8 + 15


def test_placement_avoids_bad_qubits():
    from qiskit.transpiler import CouplingMap

    device = GenericBackendV2(25, ["cz", "rz", "sx", "x"], coupling_map=CouplingMap.from_grid(5, 5), seed=1)
    lattice = mbqc.to_lattice(pair(), "direct")
    bad = mbqc.run(lattice, device, dry_run=True).qubits[0]
    device.target["measure"][(bad,)].error = 0.9
    assert bad not in mbqc.run(lattice, device, dry_run=True).qubits


@pytest.mark.parametrize(
    ("circuit", "backend", "options", "message"),
    [
        (random_qiskit(1, 30, 0, ("t", "rx")), "ibm:fake_miami", {}, "needs feed-forward.*has none"),
        (pair(), "ibm:fake_manila", {"shots": 10**7 + 1}, "at most 10,000,000"),
        pytest.param(
            random_qiskit(1, 11000, 0, ("rx", "rz")), "ibm:fake_nighthawk", {}, "broadcast", marks=pytest.mark.slow
        ),
        (QuantumCircuit(27), "braket:local", {}, "qudits.*holds 26"),
        (QuantumCircuit(26), "ionq:qpu.aria-1", {}, "26 qudits.*holds 25"),
        (random_qiskit(1, 30, 0, ("t", "rx")), "ionq:qpu.forte-1", {}, "needs feed-forward.*has none"),
        (pair(), "google:virtual_weber", {"reuse": True}, "cannot reset"),
        (pair(), "ibm:fake_nowhere", {}, "no offline backend"),
        (pair(), "quantum", {}, "Unknown backend"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits_are_checked_before_anything_is_sent(circuit, backend, options, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.run(circuit, backend, dry_run=True, **options)


def test_a_missing_extra_gets_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_braket_provider", None)
    with pytest.raises(mbqc.MBQCError, match=r'pip install ".\[braket\]"'):
        mbqc.run(pair(), "braket:local")
