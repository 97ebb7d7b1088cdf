import sys
import time

import pytest

from mbqc_compile.cli import progress
from mbqc_compile.support.progress import report


def test_quick_work_shows_nothing(capsys, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 1000)
    with progress.showing_progress():
        report(1, 4, "Searching")
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("is_terminal", [False, True])
def test_long_work_is_named_on_standard_error_with_its_share(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(progress, "_SECONDS_PER_LINE", 0.01)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    with progress.showing_progress():
        report(1, 4, "Searching")
        for _ in range(600):
            time.sleep(0.05)
            if b"25%" in sys.stderr.buffer.getvalue():
                break
        print("the result")
    printed = capsys.readouterr()
    assert printed.out == "the result\n" and "Searching" in printed.err and "25%" in printed.err
