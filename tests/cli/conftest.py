import sys

import pytest

from mbqc_compile.cli.main import main


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command line, checks its exit status, and gives what it printed."""

    def call(line, status=0):
        monkeypatch.setattr(sys, "argv", ["mbqc-compile", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        return printed.out or printed.err

    return call
