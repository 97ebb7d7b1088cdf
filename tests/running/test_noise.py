import math
import runpy
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import stim
from devices import ghz, grid, named
from qiskit import QuantumCircuit, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc
from mbqc_compile.backend.plan import plan_circuit
from mbqc_compile.devices.reading import read_device
from mbqc_compile.frontend.reading import read_circuit
from mbqc_compile.model.chip import Operation, Qubit
from mbqc_compile.running import jobs
from mbqc_compile.running.registry import resolve

MICROSECOND = 1e-6


def line(size, qubit=Qubit(), coupler=Operation()):  # noqa: B008
    chip = read_device(nx.path_graph(size))
    return replace(chip, qubits=(qubit,) * size, all_couplers=dict.fromkeys(chip.all_couplers, coupler))


def ones(text, chip, backend="stim", shots=20_000):
    """How often each result of a plain circuit is 1."""
    return jobs.sample(resolve(backend, chip), plan_circuit(read_circuit(stim.Circuit(text))), shots, 1).mean(axis=0)


def dephased(microseconds):
    """The chance that a qubit with T2 = 10 µs has lost its phase."""
    return (1 - math.exp(-microseconds / 10)) / 2


@pytest.mark.parametrize("backend", ["stim", "aer"])
@pytest.mark.parametrize(
    ("text", "chip", "expected"),
    [
        ("M 0", line(1, Qubit(measure=Operation(0.1))), [0.1]),
        ("M 0\nR 0\nM 0", line(1, Qubit(mid_measure=Operation(0.1), reset=Operation(0.2))), [0.1, 0.2]),
        ("X 0\nS 0\nM 0", line(1, Qubit(gate=Operation(0.3))), [1 - 0.3 * 2 / 3]),
        ("CZ 0 1\nM 0 1", line(2, coupler=Operation(0.3)), [0.3 * 8 / 15] * 2),
    ],
    ids=["readout", "reset", "pulse", "coupler"],
)
def test_each_reported_error_has_its_rate(text, chip, expected, backend):
    assert ones(text, chip, backend, 5000) == pytest.approx(expected, abs=0.02)


def test_a_qubit_decays_while_others_have_gates_measurements_and_feed_forward():
    slow = Qubit(mid_measure=Operation(0, 2 * MICROSECOND), t2=10 * MICROSECOND)
    chip, start, end = line(3, slow, Operation(0, MICROSECOND)), "H 0\nCZ 0 1\n", "H 0\nM 0"
    assert ones(f"{start}CZ 1 2\nCZ 0 1\n{end}", chip)[-1] == pytest.approx(dephased(1), abs=0.006)
    assert ones(f"{start}M 1\nCZ 0 1\n{end}", chip)[-1] == pytest.approx(dephased(2), abs=0.006)
    assert ones(f"{start}M 1\nCZ rec[-1] 0\n{end}", chip)[-1] == pytest.approx(dephased(2.6), abs=0.006)


def test_a_qubit_relaxes_until_the_final_measurements_start():
    chip = line(3, Qubit(t1=10 * MICROSECOND, t2=20 * MICROSECOND), Operation(0, 3 * MICROSECOND))
    assert ones("CZ 0 1\nCZ 1 2\nM 0 1 2", chip) == pytest.approx([dephased(3), 0, 0], abs=0.006)


def test_a_plain_circuit_is_routed_and_keeps_its_results():
    text = "X 0\nCX 0 1 0 2 0 3 1 3 2 3\nSWAP 0 4\nM 3\nCX rec[-1] 1\nM 0 1 2 4"
    assert ones(text, line(5), shots=5).tolist() == stim.Circuit(text).reference_sample().tolist()


@pytest.mark.parametrize("reuse", [False, True])
def test_stim_agrees_with_aers_model_of_the_device(reuse):
    """Aer adds idle noise only to a scheduled circuit. The share of wrong shots agrees to within 0.02."""

    class Scheduled(GenericBackendV2):
        def run(self, circuits, **options):
            timing = {"scheduling_method": "alap", "optimization_level": 0, "initial_layout": list(range(5))}
            return super().run(transpile(circuits, self, **timing), **options)

    device = Scheduled(5, ["cz", "rz", "sx", "x"], coupling_map=CouplingMap.from_line(5), seed=2)
    for name, factor in (("cz", 8), ("measure", 6)):
        for properties in device.target[name].values():
            properties.error *= factor
    for qubit in device.target.qubit_properties:
        qubit.t1, qubit.t2 = 30 * MICROSECOND, 20 * MICROSECOND
    wire = mbqc.Pattern(mbqc.Graph.from_networkx(nx.path_graph(5), inputs=[0], outputs=[4]))
    by_aer, by_stim = (
        mbqc.run(wire, shots=3000, seed=1, reuse=reuse, **options)
        for options in ({"backend": device}, {"backend": "stim", "noise": device})
    )
    assert by_stim.samples.mean() > 0.05 and by_stim.samples.mean() == pytest.approx(by_aer.samples.mean(), abs=0.02)
    assert by_stim.qubits == by_aer.qubits and by_stim.samples.mean() < by_stim.predicted_error


def test_aer_takes_on_the_noise_for_any_rotations():
    source, device = QuantumCircuit(1), nx.path_graph(3)
    source.ry(2 * np.arcsin(0.3**0.5), 0)
    nx.set_node_attributes(device, 0.1, "error")
    clean, noisy = (
        mbqc.run(source, "aer", 3000, 1, noise=noise).samples.mean() for noise in (nx.path_graph(3), device)
    )
    assert clean == pytest.approx(0.3, abs=0.03) and 0.33 < noisy < 0.5
    with pytest.raises(mbqc.MBQCError, match="Clifford circuits only"):
        mbqc.run(source, "stim", noise=device)


def test_verify_sees_the_noise():
    device = grid(4, 4)
    nx.set_edge_attributes(device, 0.02, "error")
    result = mbqc.verify(ghz(3), "stim", 4000, noise=device, seed=1)
    assert result.passed and result.form == "space" and 0.8 < result.fidelity < 0.95


@pytest.mark.slow
def test_a_wide_pattern_runs_under_a_whole_devices_noise():
    result = mbqc.run(ghz(40), "stim", 2000, 1, noise=named("ibm:fake_pittsburgh").chip)
    right = (result.counts["0" * 40] + result.counts["1" * 40]) / 2000
    assert len(result.qubits) > 70 and 1 - result.predicted_error < right < 0.8


@pytest.mark.slow
def test_the_example_plots_fidelities_that_fall_with_length():
    found = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "fidelity_by_length.py"))["fidelities"]
    assert all(len(curve) == 5 and 0.5 < curve[-1] < curve[0] < 1 for curve in found.values())
    assert Path("fidelity-by-length.png").exists()


@pytest.mark.parametrize(
    ("backend", "noise", "message"),
    [("cirq", grid(2, 2), "Only the backends"), ("stim", "aer", "no coupling graph"), ("stim", 0.01, "is no device")],
)
def test_noise_needs_a_simulator_and_a_device(backend, noise, message):
    with pytest.raises(mbqc.MBQCError, match=message):
        mbqc.run(ghz(2), backend, noise=noise)
