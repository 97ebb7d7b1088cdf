"""Run the benchmarks and print their tables. The exit status is 1 if a target is missed."""

import argparse
import importlib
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
a peer that takes seconds. The corpus is a folder with `qasmbench/` (from pnnl/QASMBench), `feynman/` (from
meamy/feynman) and `benchpress/` (from Qiskit/benchpress); it is not part of this project.

"""


def main() -> int:
    for module in ORDER:
        importlib.import_module(module)
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(BENCHMARKS)}; default all")
    parser.add_argument("--write", action="store_true", help="run all, and rewrite docs/benchmarks.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"unknown benchmarks: {', '.join(sorted(unknown))}")
    if arguments.write and arguments.names:
        parser.error("--write runs every benchmark")
    everything = sorted(BENCHMARKS, key=lambda name: ORDER.index(BENCHMARKS[name].function.__module__))
    sections = []
    for name in arguments.names or everything:
        sections.append(BENCHMARKS[name].report())
        print(sections[-1], flush=True)
    if arguments.write:
        PAGE.write_text(f"{INTRODUCTION}{machine()}\n\n" + "\n".join(sections))
    return int(any("MISSED" in section for section in sections))


sys.exit(main())
