"""`verify` and `compare` under a device's graph and noise, and their commands."""

import json
from pathlib import Path

import networkx as nx
import pytest
import stim
from qiskit import QuantumCircuit
from typer.testing import CliRunner

import mbqc_compile as mbqc
from mbqc_compile.checking.comparison import Comparison
from mbqc_compile.checking.judge import Row
from mbqc_compile.cli.commands import app

CHAIN = stim.Circuit("H 0\nCX 0 1 1 2")


def grid(readout=0.0, coupler=0.0):
    device = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4))
    nx.set_node_attributes(device, readout, "error")
    nx.set_edge_attributes(device, coupler, "error")
    return device


def test_the_fidelity_falls_with_the_noise_and_the_form_is_named():
    clean, noisy, bad = (mbqc.verify(CHAIN, "stim", noise=grid(coupler=p), seed=1) for p in (0, 0.02, 0.4))
    assert clean.fidelity == 1 > noisy.fidelity > 0.7 > 0.3 > bad.fidelity
    assert clean.passed and noisy.passed and not bad.passed
    assert noisy.form == "space" and "form: space" in str(noisy)


@pytest.mark.slow
def test_rotations_and_a_measurement_midway_on_a_device():
    source = QuantumCircuit(2, 1)
    source.t(0)
    source.cx(0, 1)
    source.measure(1, 0)
    source.h(1)
    result = mbqc.verify(source, "aer", 400, noise=grid(coupler=1e-4), seed=1, settings=4)
    assert result.passed and result.fidelity > 0.8 and result.form != "pattern"


def test_the_exact_check_takes_no_noise():
    with pytest.raises(mbqc.MBQCError, match="no noise"):
        mbqc.verify(CHAIN, None, noise=grid())


def test_the_circuit_does_better_where_readout_is_poor():
    comparison = mbqc.compare(CHAIN, shots=2000, seed=1, noise=grid(readout=0.04))
    placed = next(row for row in comparison.rows if row.form == "placed pattern")
    assert placed.ran_as == "space" and placed.agrees and list(comparison.better.values()) == ["circuit"]
    assert "the plain circuit does better" in str(comparison)


@pytest.mark.parametrize(("score", "better"), [(0.9, "pattern"), (0.71, "neither"), (0.5, "circuit")])
def test_the_winner_must_lead_by_more_than_chance(score, better):
    scores = {"source": 0.7, "reduced circuit": 0.6, "lattice": 0.1, "placed pattern": score}
    rows = tuple(Row(form, "chip", shots=1000, agreement=value) for form, value in scores.items())
    assert Comparison(rows, ("chip",)).better == {"chip": better}


def test_a_graph_is_one_backend_and_not_a_list_of_its_nodes():
    assert {row.backend for row in mbqc.compare(CHAIN, grid(), 32, seed=1).rows} == {"stim as the graph"}


def command(line, status=0):
    shown = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert shown.exit_code == status
    return shown.stdout


def test_the_commands_take_a_devices_noise():
    Path("chain.stim").write_text("H 0\nCX 0 1")
    noise = "--noise ibm:fake_guadalupe --seed 1"
    assert 0.5 < json.loads(command(f"verify chain.stim {noise} --json"))["fidelity"] < 1
    assert "jobs: 1, circuits: 32, shots: 1,024" in command(f"verify chain.stim {noise} --dry-run")
    assert len(json.loads(command(f"compare chain.stim {noise} --threshold 0 --json"))["better"]) == 1


def test_the_command_checks_a_whole_chip():
    report = json.loads(command("verify --cluster -b ibm:fake_manila --shots 200 --seed 1 --json --plot chip.svg"))
    assert [row["qubit"] for row in report["qubits"]] == [0, 1, 2, 3, 4] and report["settings"] == 2
    assert "<svg" in Path("chip.svg").read_text()
    with pytest.raises(mbqc.MBQCError, match="Give the file"):
        command("verify -b ibm:fake_manila")
