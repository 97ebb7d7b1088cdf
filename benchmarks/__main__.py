"""Run the benchmarks and print their tables. The exit status is 1 if a target is missed."""

import argparse
import importlib
import sys
from pathlib import Path

from benchmarks import page
from benchmarks.harness import BENCHMARKS, seconds, timed

MODULES = [f"benchmarks.{path.stem}" for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))]


def main() -> int:
    for module in MODULES:
        importlib.import_module(module)
    everything = sorted(BENCHMARKS, key=lambda name: MODULES.index(BENCHMARKS[name].function.__module__))
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(everything)}; default all")
    parser.add_argument("--skip", nargs="+", default=[], metavar="NAME", help="leave these out")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/benchmarks.md")
    parser.add_argument("--arrange", action="store_true", help="run nothing; lay that page out anew from its figures")
    arguments = parser.parse_args()
    if unknown := {*arguments.names, *arguments.skip} - set(BENCHMARKS):
        parser.error(f"unknown benchmarks: {', '.join(sorted(unknown))}")
    in_order = [BENCHMARKS[name] for name in everything]
    if arguments.arrange:
        page.write(in_order, {})
        return 0
    is_missed = False
    for name in (name for name in arguments.names or everything if name not in arguments.skip):
        benchmark = BENCHMARKS[name]
        (with_targets, section), duration = timed(benchmark.run)
        print(f"## {benchmark.title}\n\n{with_targets}\n\n`{name}` took {seconds(duration)}.\n", flush=True)
        is_missed |= "MISSED" in with_targets
        if arguments.write and section:
            page.write(in_order, {benchmark.title: section})
    return int(is_missed)


sys.exit(main())
