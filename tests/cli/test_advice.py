import re

import pytest
import typer.main

import mbqc_compile.cli.commands  # noqa: F401
from mbqc_compile.cli import advice
from mbqc_compile.cli.advice import for_command_line
from mbqc_compile.cli.app import app


@pytest.mark.parametrize(
    ("python", "flags"),
    [
        ("Use layout='direct'.", "Use --layout direct."),
        ("It cannot reset a qubit. Use reuse=False.", "It cannot reset a qubit. Use --no-reuse."),
        ("Set MBQC_MAX_GATES or use mbqc_compile.limits(gates=...).", "Set MBQC_MAX_GATES."),
        ("Use pattern.bind first.", "Give values with --bind NAME=VALUE."),
        ("The qubits have d = 3 and c=='1'.", "The qubits have d = 3 and c=='1'."),
    ],
)
def test_python_advice_becomes_flags(python, flags):
    assert for_command_line(python) == flags


def test_every_advised_flag_exists():
    commands = typer.main.get_command(app).commands.values()
    real = {flag for command in commands for option in command.params for flag in option.opts + option.secondary_opts}
    advised = {flag for _, text in advice._REWORDINGS for flag in re.findall(r"--[a-z-]+", text)}
    assert advised and advised | {f"--{name}" for name in advice._FLAGS.split("|")} <= real
