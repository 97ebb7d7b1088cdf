import pytest

from mbqc_compile.cli.advice import for_command_line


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
