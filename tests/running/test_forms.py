import json
import sys
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest
import stim
from devices import depth_of, fan_out, ghz, grid, named, pairs_of, random_device
from dynamic_circuits import random_adaptive, random_feedback, support_of
from oracles import (
    acts_as,
    aer_acts_as,
    aer_counts,
    random_qiskit,
    random_stim,
    same_distribution,
    stim_counts,
    unitary,
)
from public_circuits import CORPUS
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

import mbqc_compile as mbqc
from mbqc_compile.backend.program import write_program
from mbqc_compile.cli.main import main
from mbqc_compile.devices.reading import read_device
from mbqc_compile.running.forms import best_form, runnable
from mbqc_compile.running.placing.contest import Wishes


def open_program(source, device, target, **wishes):
    """The form with feed-forward and open outputs, once it is seen to lie on working couplers."""
    chip = read_device(device)
    plan = best_form(runnable(source), chip, Wishes("feedforward", measure=False, **wishes)).plan(measure=False)
    assert all(plan.sites[b] in chip.neighbours[plan.sites[a]] for _, a, b, _ in plan.steps if a != b)
    return write_program(plan, target)


def check_clifford_form(seed, reuse):
    source = random_stim(3 + seed % 4, 40, seed)
    assert acts_as(open_program(source, random_device(seed), "stim", reuse=reuse), source.to_tableau())


@pytest.mark.parametrize(("seed", "reuse"), [(1, True), (2, True), (3, False)])
def test_each_form_keeps_a_cliffords_map(seed, reuse):
    check_clifford_form(seed, reuse)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4, 16))
def test_each_form_on_many_random_devices(seed):
    check_clifford_form(seed, [True, False, None][seed % 3])


@pytest.mark.parametrize("device", [nx.path_graph(4), nx.star_graph(3), grid(2, 3)], ids=["line", "star", "grid"])
def test_rotations_go_along_wires_with_one_spare_qubit(device):
    source = random_qiskit(3, 24, len(device.edges), ("t", "rx"))
    program = open_program(source, device, "qiskit")
    assert aer_acts_as(program.circuit, program.inputs, program.outputs, unitary(source))


@pytest.mark.parametrize("corrections", ["feedforward", "postprocess"])
@pytest.mark.parametrize("reuse", [True, False])
def test_measurements_and_feedback_give_the_sources_counts(corrections, reuse):
    feedback = "CX rec[-1] 2\n" * (corrections == "feedforward")
    source = random_stim(4, 15, 1) + stim.Circuit(f"MR 0\nMX 1\n{feedback}") + random_stim(4, 15, 2)
    source += stim.Circuit("M 0 !1 2 2")
    result = mbqc.run(source, grid(4, 4), 1000, 1, corrections=corrections, reuse=reuse)
    assert (result.corrections, result.reuse) == (corrections, reuse)
    assert same_distribution(result.counts, stim_counts(source))


def test_a_conditioned_rotation_gives_the_sources_counts():
    source = QuantumCircuit(2, 3)
    source.ry(1.0, 0)
    source.cx(0, 1)
    source.rx(0.7, 0)
    source.measure(0, 0)
    with source.if_test((0, 1)):
        source.ry(2.0, 1)
    source.measure([0, 1], [1, 2])
    result = mbqc.run(source, "aer", 1000, 1, reuse=True, noise=nx.path_graph(4))
    assert same_distribution(result.counts, aer_counts(source))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ibm:fake_pittsburgh", "ibm:fake_nighthawk", "google:virtual_willow_pink"])
@pytest.mark.parametrize("source", [ghz(20), fan_out(12)], ids=["ghz", "fan-out"])
def test_chains_and_fan_outs_run_at_constant_depth(name, source):
    result, n = mbqc.run(source, named(name), 400, 1), source.num_qubits
    pairs = pairs_of(result.circuit)
    assert result.form == "space" and depth_of(pairs) <= 4 and len(pairs) <= 2 * n
    assert min(result.counts["0" * n], result.counts["1" * n]) > 150 * (1 - result.predicted_error)


def test_space_comes_first_then_wires_and_routing_last():
    line = read_device(nx.path_graph(12))
    assert mbqc.run(ghz(6), line, dry_run=True).form == "space"
    long = mbqc.Pattern(mbqc.Graph.from_networkx(nx.path_graph(31), inputs=[0], outputs=[30]))
    assert best_form(long._scheme, line, Wishes(), rewrite=False).name == "wires"
    star = mbqc.Pattern(mbqc.Graph.from_networkx(nx.star_graph(3), inputs=[], outputs=[0, 1, 2, 3]))
    assert best_form(star._scheme, replace(line, reset=False), Wishes(), rewrite=False).name == "routed"


def test_the_calibration_decides_between_space_and_wires():
    """Only the first three qubits of a line may be good."""
    source = QuantumCircuit(1)
    for _ in range(4):
        source.rx(0.3, 0)
        source.rz(0.4, 0)
    forms = []
    for error in (0.01, 0.2):
        device = nx.path_graph(12)
        nx.set_node_attributes(device, {q: 0.01 if q < 3 else error for q in device}, "error")
        forms.append(mbqc.run(source, "aer", noise=device, dry_run=True).form)
    assert forms == ["space", "wires"]


def test_idle_time_counts_in_the_choice_of_form():
    chip, source = read_device(nx.path_graph(8)), runnable(ghz(4))

    def predicted(t2):
        slow = chip.qubits[0]._replace(t1=t2, t2=t2)
        slow = slow._replace(mid_measure=chip.qubits[0].measure._replace(seconds=1e-6))
        return best_form(
            source, replace(chip, qubits=(slow,) * 8), Wishes("feedforward", zero_inputs=True)
        ).predicted_error

    assert predicted(1e-4) == pytest.approx(10 * predicted(1e-3), rel=0.05) and predicted(1e-3) > 0


def test_a_pattern_that_fits_is_sent_edge_for_edge():
    graph = nx.grid_2d_graph(3, 3)
    state = mbqc.Pattern(mbqc.Graph.from_networkx(graph, inputs=[], outputs=list(graph)))
    device = GenericBackendV2(16, ["cz", "rz", "sx", "x"], coupling_map=CouplingMap.from_grid(4, 4), seed=1)
    pairs = pairs_of(mbqc.run(state, device, dry_run=True).circuit)
    assert nx.is_isomorphic(nx.MultiGraph(pairs), nx.MultiGraph(graph)) and depth_of(pairs) == 4


@pytest.mark.slow
def test_the_quick_measurement_is_used_before_the_end():
    source = random_qiskit(1, 12, 0, ("rx", "rz"))
    result = mbqc.run(source, named("ibm:fake_pittsburgh"), 2, 1, corrections="feedforward", reuse=True)
    names = [item.name for item in result.circuit.data]
    assert "measure_2" in names and names[-1] == "measure" and sum(result.counts.values()) == 2


@pytest.mark.slow
def test_a_dry_run_prints_the_quick_measurement(capsys, monkeypatch):
    Path("turns.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; rx(1) q; rz(1) q; rx(1) q;')
    monkeypatch.setattr(sys, "argv", ["mbqc-compile", "run", "turns.qasm", "-b", "ibm:fake_pittsburgh", "--dry-run"])
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == 0 and "= measure_2 $" in capsys.readouterr().out


def test_a_pattern_that_is_too_wide_for_the_device_is_refused():
    with pytest.raises(mbqc.MBQCError, match="holds"):
        mbqc.run(ghz(5), nx.path_graph(4))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_dynamic_circuits_on_random_devices(seed):
    options = {"reuse": [True, None][seed % 2], "noise": random_device(seed // 2, with_errors=False)}
    source = random_feedback(4, 30, seed)
    result = mbqc.run(source, "stim", 200, seed, corrections=["feedforward", "postprocess"][seed % 3 > 0], **options)
    assert support_of(result.samples) == support_of(source.compile_sampler(seed=1).sample(200))
    source = random_adaptive(3, 16, seed)
    source.measure_all()
    assert same_distribution(mbqc.run(source, "aer", 200, seed, **options).counts, aer_counts(source))


def test_a_circuit_as_wide_as_the_device_runs_on_its_busy_qubits():
    source = QuantumCircuit(9, 2)
    source.h(0)
    source.cx(0, 8)
    source.measure([0, 8], [0, 1])
    result = mbqc.run(source, read_device(grid(3, 3)).without([4]), 50, 1)
    assert set(result.counts) == {"00", "11"} and len(result.qubits) == 2


@pytest.mark.slow
def test_the_command_line_reports_the_form(capsys, monkeypatch):
    Path("ghz.stim").write_text(str(ghz(3)))
    for flags in ([], ["--dry-run"]):
        arguments = ["run", "ghz.stim", "-b", "stim", "--noise", "ibm:fake_manila", "--json", *flags]
        monkeypatch.setattr(sys, "argv", ["mbqc-compile", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        report = json.loads(capsys.readouterr().out)
        assert stop.value.code == 0 and report["form"] == "space" and 0 < report["predicted_error"] < 0.3


@pytest.mark.corpus
@pytest.mark.parametrize("name", ["bell_n4", "qaoa_n3", "ipea_n2", "qec_sm_n5", "shor_n5", "wstate_n3", "seca_n11"])
def test_public_circuits_give_their_own_counts_on_heavy_hex(name):
    source = mbqc.load(CORPUS / "qasmbench" / f"{name}.qasm")
    result = mbqc.run(source, "aer", 200, 1, noise=CouplingMap.from_heavy_hex(3))
    assert same_distribution(result.counts, aer_counts(source))
