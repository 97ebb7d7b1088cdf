"""Run the benchmarks and print their tables. The exit status is 1 if a target is missed."""

import argparse
import importlib
import re
import sys
from pathlib import Path

from benchmarks.harness import BENCHMARKS, machine

PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
ORDER = [f"benchmarks.{path.stem}" for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))]
INTRODUCTION = """# Benchmarks

This page is the output of:

```sh
pip install ".[bench]" && pip install --no-deps quizx    # QuiZX pins an older PyZX that it does not need here
MBQC_CORPUS=path/to/corpus python -m benchmarks --write
```

Each peer runs in the same process as the package. Times are warm: the best of several calls, or one call for
a peer that takes seconds. Counts repeat exactly, but on this virtual machine a time can vary by a factor of two
between runs. The corpus is a folder of other people's circuits, and is not part of this project:

| Folder | From |
| --- | --- |
| `feynman/` | Clifford+T arithmetic from meamy/feynman |
| `hamiltonians/uccsd/` | UCCSD ansätze from iqubit-org/phoenix, as JSON with `paulis` and `coeffs` |
| `hamiltonians/hamlib/`, `large/hamlib/` | HamLib (Sawaya et al.), in the same form |
| `qasmbench/` | pnnl/QASMBench |
| `benchpress/`, `large/benchpress/` | Qiskit/benchpress |

"""


def _write(section: str, titles: list[str]) -> None:
    """Put one section into the page."""
    parts = [*re.split(r"^(?=## )", PAGE.read_text(), flags=re.MULTILINE)[1:], section]
    by_title = {part[3:].partition("\n")[0]: part.strip() for part in parts}
    sections = "\n\n".join(by_title[title] for title in titles if title in by_title)
    PAGE.write_text(f"{INTRODUCTION}{machine()}\n\n{sections}\n")


def main() -> int:
    for module in ORDER:
        importlib.import_module(module)
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(BENCHMARKS)}; default all")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/benchmarks.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"unknown benchmarks: {', '.join(sorted(unknown))}")
    everything = sorted(BENCHMARKS, key=lambda name: ORDER.index(BENCHMARKS[name].function.__module__))
    is_missed = False
    for name in arguments.names or everything:
        with_targets, section = BENCHMARKS[name].run()
        print(with_targets, flush=True)
        is_missed |= "MISSED" in with_targets
        if arguments.write:
            _write(section, [BENCHMARKS[other].title for other in everything])
    return int(is_missed)


sys.exit(main())
