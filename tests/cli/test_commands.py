import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import mbqc_compile as mbqc

SOURCE = "qreg q[3]; creg c[3]; x q[0]; h q[1]; cx q[1],q[2]; cx q[1],q[0]; cx q[2],q[0]; measure q -> c;"


@pytest.fixture(autouse=True)
def source_file(scratch_folder_and_loopback_only):
    Path("in.qasm").write_text(SOURCE)


def test_compile_prints_each_stage(cli):
    sizes = json.loads(cli("compile in.qasm --json"))
    assert list(sizes) == ["source", "lattice", "pattern", "circuit"] and sizes["pattern"]["vertices"] == 6
    assert "vertices: 6" in cli("compile in.qasm")


@pytest.mark.parametrize("stage", ["lattice", "pattern", "circuit"])
@pytest.mark.parametrize("ending", ["json", "qasm", "qpy", "stim", "cirq.json"])
def test_any_stage_in_any_format_runs_again(cli, stage, ending):
    cli(f"compile in.qasm --stage {stage} -o out.{ending}")
    samples = mbqc.run(mbqc.load(f"out.{ending}"), "stim", 40, seed=1).samples
    results = samples[:, :3] if ending in ("qasm", "qpy") else samples[:, -3:]
    assert set(map(tuple, results.tolist())) == {(1, 0, 0), (1, 1, 1)}


@pytest.mark.parametrize("backend", ["aer", "cirq", "stim"])
def test_run(cli, backend):
    assert set(json.loads(cli(f"run in.qasm --backend {backend} --shots 50 --seed 1 --json"))["counts"]) == {
        "001",
        "111",
    }
    assert "Nothing was sent" in cli(f"run in.qasm --backend {backend} --dry-run")


def test_a_saved_job_gives_its_counts_again(cli):
    assert cli("run in.qasm --job-file job.json") == cli("result job.json")


def test_verify_and_compare_set_the_exit_status(cli):
    Path("other.qasm").write_text(SOURCE.replace("x q[0];", "z q[0];"))
    cli("compile in.qasm -o pattern.json")
    assert "passed" in cli("verify pattern.json --against in.qasm --exact")
    assert json.loads(cli("verify pattern.json --against other.qasm --json", 1))["witness"] == "+ZIZ"
    assert "+1.000" in cli("verify pattern.json --cluster --backend stim")
    assert len(json.loads(cli("compare in.qasm -b aer -b stim --json --plot chart.svg"))["rows"]) == 8
    assert "DISAGREES" in cli("compare pattern.json --against other.qasm -b stim", 1)


@pytest.mark.slow
def test_draw_and_code(cli):
    cli("draw in.qasm -o both.png")
    cli("draw in.qasm -o steps.svg --stage steps")
    assert Path("both.png").read_bytes().startswith(b"\x89PNG") and "<svg" in Path("steps.svg").read_text()
    Path("five.txt").write_text("XZZXI\nIXZZX\nXIXZZ\nZXIXZ\n")
    assert "n: 5, k: 1, dimension: 2, distance: 3" in cli("code five.txt --distance -o encoder.json")
    cli("code five.txt --stage circuit -o encoder.stim")
    assert mbqc.verify(mbqc.load("encoder.json"), None, against=mbqc.GraphCode.five_qudit().encoder()).passed
    assert mbqc.load("encoder.stim").num_qubits == 5


@pytest.mark.parametrize(
    "line",
    [
        "compile missing.qasm",
        "compile in.qasm -o in.qasm",
        "compile in.qasm -o out.xyz",
        "compile in.qasm -o out.qasm2",
        "compile in.qasm --layout round",
        "run in.qasm --backend nowhere",
        "run in.qasm --shots 0",
        "result in.qasm",
        "code in.qasm",
    ],
)
def test_an_error_is_one_message(cli, line):
    lines = [text for text in cli(line, 1).strip().split("\n") if not text.startswith("Compiling kernels")]
    assert len(lines) == 1 and lines[0].startswith("error: ") and "unexpected" not in lines[0]
    assert os.listdir() == ["in.qasm"] and Path("in.qasm").read_text() == SOURCE


def test_the_first_use_says_that_it_compiles_and_ctrl_c_stops_it():
    Path("in.stim").write_text("H 0\nCX 0 1")
    command = [sys.executable, "-m", "mbqc_compile", "compile", "in.stim", "-o", "out.json"]
    environment = {**os.environ, "NUMBA_CACHE_DIR": "cache"}
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "Compiling kernels on first use" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read().strip(), process.wait()) == ("Interrupted.", 130)
    assert set(os.listdir()) <= {"in.qasm", "in.stim", "cache"}


def test_draw_shows_a_flow_on_request(cli):
    cli("draw in.qasm -o plain.svg --stage pattern")
    cli("draw in.qasm -o arrows.svg --stage pattern --flow")
    assert ["flow" in Path(name).read_text() for name in ("plain.svg", "arrows.svg")] == [False, True]
