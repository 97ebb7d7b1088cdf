import json
import re
import shlex
import sys
from pathlib import Path

import cirq
import networkx as nx
import pytest
import typer.main
from qiskit import QuantumCircuit, qasm2, transpile

import mbqc_compile as mbqc
from mbqc_compile.algebra import gates
from mbqc_compile.cli.commands import app
from mbqc_compile.cli.main import main
from mbqc_compile.cli.plain_routing import routed
from mbqc_compile.devices.reading import read_device
from mbqc_compile.frontend.reading import read_unmerged
from mbqc_compile.running.spelling import nearest_name

ROOT = Path(__file__).parents[2]
ADDER = ROOT / "examples" / "adder.qasm"


@pytest.mark.parametrize("page", ["README.md", "docs/command-line.md"])
def test_the_docs_show_the_real_output(page, monkeypatch, capsys):
    pytest.importorskip("qiskit_ibm_runtime")
    shown = re.findall(r"```console\n\$ (.*?)\n(.*?)```", (ROOT / page).read_text(), re.S)
    assert shown
    for line, output in shown:
        monkeypatch.setattr(sys, "argv", shlex.split(line.replace("examples/", f"{ROOT}/examples/")))
        with pytest.raises(SystemExit):
            main()
        assert capsys.readouterr().out == output, f"Paste the output of `{line}` into {page}."


def test_the_table_counts_both_sides_as_cx_gates_and_the_json_keeps_its_keys(cli):
    sizes, source = json.loads(cli(f"optimize {ADDER} --json")), qasm2.load(ADDER)
    keys = ["operations", "depth", "two_qubit_gates", "two_qubit_depth", "rotations"]
    assert {side: list(figures) for side, figures in sizes.items()} == {"before": keys, "after": keys}
    before, after = transpile(source, basis_gates=["u", "cx"], optimization_level=0).count_ops()["cx"], sizes["after"]
    change = f"{after['two_qubit_gates'] / before - 1:+.0%}"
    rows = [line.split() for line in cli(f"optimize {ADDER}").splitlines()]
    assert rows[:2] == [["before", "after", "change"], ["two-qubit", "gates", "49", str(after[keys[2]]), change]]
    assert sizes["before"]["operations"] == source.size() == 7


def test_on_a_device_before_is_routed_too(cli):
    pytest.importorskip("qiskit_ibm_runtime")
    Path("in.qasm").write_text("qubit[3] q; cx q[0], q[1]; cx q[1], q[2]; t q[2]; cx q[2], q[0];")
    sizes = json.loads(cli("optimize in.qasm --device ibm:fake_manila --json"))
    assert (sizes["before"]["two_qubit_gates"], sizes["before_on_device"]["two_qubit_gates"]) == (3, 6)
    printed = cli("optimize in.qasm --device ibm:fake_manila")
    assert printed.splitlines()[1].split()[2] == "6" and "on ibm:fake_manila, with 1 SWAP of" in printed
    for name, text in ("in.qasm", "cx $0, $4;"), ("in.stim", "CX 0 4"):
        Path(name).write_text(text)
        assert "with 3 SWAPs" in cli(f"optimize {name} --device ibm:fake_manila")
    cirq.to_json(cirq.Circuit(cirq.CZ(cirq.LineQubit(1), cirq.LineQubit(4))), "in.json")
    assert "with 2 SWAPs" in cli("optimize in.json --device ibm:fake_manila")


def test_the_routed_source_keeps_its_gates_and_results_and_avoids_dead_qubits():
    source, chip = QuantumCircuit(4, 2), read_device(nx.cycle_graph(6)).without([2])
    source.measure(0, 0)
    with source.if_test((0, 1)):
        source.measure(1, 1)
    source.cx([0, 0, 0, 1, 1, 2], [1, 2, 3, 2, 3, 3])
    before = read_unmerged(source)
    after = routed(before, None, chip, 0)
    own = after.gates[after.gates[:, 0] != gates.SWAP]
    assert sorted(own[:, [0, 3]].tolist()) == sorted(before.gates[:, [0, 3]].tolist()) and len(own) < len(after.gates)
    pairs = {(min(a, b), max(a, b)) for _, a, b, _ in after.gates.tolist() if a != b and max(a, b) < chip.size}
    assert pairs <= set(chip.edges)
    assert routed(before, None, chip.without([5]), 0) is None


def test_a_change_of_version_is_mentioned(monkeypatch, capsys):
    def said(line):
        monkeypatch.setattr(sys, "argv", ["mbqc-compile", *line.split()])
        with pytest.raises(SystemExit):
            main()
        return "is OpenQASM 3. For 2, add --format qasm2" in capsys.readouterr().err

    Path("in.qasm").write_text("OPENQASM 2.0; qreg q[1]; h q;")
    assert said("optimize in.qasm -o three.qasm") and said("compile in.qasm -o out.qasm")
    assert not any(map(said, ["optimize in.qasm -o out.qasm --format qasm2", "optimize three.qasm -o out.qasm"]))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((name, "ibm:fake_torino") for name in ("fake_torino", "FakeTorino", "ibm:fake_torin", "IBM:fake_torino")),
        ("FakeManilaV2", "ibm:fake_manila"),
        ("ibm_torino", "ibm:ibm_torino"),
        ("willow_pink", "google:virtual_willow_pink"),
        ("gogle:my_processor", "google:my_processor"),
        ("qpu.forte-1", "ionq:qpu.forte-1"),
        ("Aer", "aer"),
        *((name, None) for name in ("stim", "ibm:fake_torino", "ibm:ibm_torino", "braket:SV1", "quantum", "")),
    ],
)
def test_the_nearest_name(typed, meant):
    pytest.importorskip("qiskit_ibm_runtime"), pytest.importorskip("cirq_google")
    assert nearest_name(typed) == meant


def test_a_near_miss_gets_the_right_spelling_wherever_a_device_is_named(cli):
    pytest.importorskip("qiskit_ibm_runtime")
    for flags in ("optimize --device fake_torino", "run -b ibm:fake_torin", "run -b stim --noise FakeTorino"):
        assert cli(f"{flags} {ADDER}", 1).count("Did you mean 'ibm:fake_torino'?") == 1
    with pytest.raises(mbqc.MBQCError, match="Did you mean 'ibm:fake_torino'"):
        mbqc.optimize(QuantumCircuit(1), device="fake_torino")


def test_no_line_of_any_help_is_cut_off(cli):
    commands, overview = typer.main.get_command(app).commands, " ".join(cli("--help").split())
    assert "..." not in overview.replace("[ARGS]...", "")
    for name, command in commands.items():
        assert " ".join(command.help.split()).split(". ")[0] in overview
        printed = "".join(cli(f"{name} --help").split())
        assert all("".join(text.split()) in printed for text in [command.help, *(p.help or "" for p in command.params)])
