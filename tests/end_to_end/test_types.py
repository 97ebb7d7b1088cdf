import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import mbqc_compile as mbqc

SCRIPT = """
import cirq
import stim
from qiskit import QuantumCircuit

import mbqc_compile as mbqc

reveal_type(mbqc.optimize(QuantumCircuit(2), rotations=True))
reveal_type(mbqc.optimize(cirq.Circuit()))
reveal_type(mbqc.optimize(stim.Circuit()))
reveal_type(mbqc.compile(QuantumCircuit(2)))
reveal_type(mbqc.run(stim.Circuit()))
reveal_type(mbqc.extract(stim.Circuit(), "cirq"))
mbqc.compile(QuantumCircuit(2), "speed")
"""


@pytest.mark.slow
@pytest.mark.parametrize("reads_untyped_sdks", [False, True])
def test_mypy_sees_result_types_from_a_users_script(reads_untyped_sdks):
    """Qiskit and Stim do not declare themselves typed, so by default mypy takes their classes for Any."""
    pytest.importorskip("mypy")
    Path("script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "script.py"]
    command += ["--follow-untyped-imports" if reads_untyped_sdks else "--ignore-missing-imports"]
    environment = {**os.environ, "MYPYPATH": str(Path(mbqc.__file__).parents[1])}
    printed = subprocess.run(command, capture_output=True, text=True, env=environment).stdout
    revealed = [name.split(".") for name in re.findall(r'Revealed type is "(.*)"', printed)]
    assert [(name[0], name[-1]) for name in revealed] == [
        ("qiskit", "QuantumCircuit") if reads_untyped_sdks else ("Any", "Any"),
        ("cirq", "Circuit"),
        ("stim", "Circuit") if reads_untyped_sdks else ("Any", "Any"),
        ("mbqc_compile", "Pattern"),
        ("mbqc_compile", "Result"),
        ("cirq", "Circuit"),
    ]
    assert re.findall(r"script.py:(\d+): error", printed) == ["14"]
