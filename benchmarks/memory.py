"""The memory that a whole process takes."""

import subprocess
import sys

_PROGRAM = """
import re, stim, mbqc_compile as mbqc
{}
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def peak_gigabytes(statement: str) -> float:
    """The peak of a new process that runs the statement, with `stim` and `mbqc` imported. Linux only."""
    return int(subprocess.check_output([sys.executable, "-c", _PROGRAM.format(statement)])) * 1024 / 1e9
