"""What the commands print."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int, str], None]]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda done, total, name: print(f"[{done + 1}/{total}] {name}", file=sys.stderr, flush=True)
        return
    with Progress(console=console, transient=True) as progress:
        task = progress.add_task("starting")
        yield lambda done, total, name: progress.update(task, completed=done, total=total, description=name)


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, default=str))


def print_sizes(stages: dict[str, dict[str, Any]]) -> None:
    for stage, sizes in stages.items():
        print(f"{stage:<9}" + ", ".join(f"{name.replace('_', ' ')}: {value}" for name, value in sizes.items()))


def print_dry_run(result: Any, as_json: bool) -> None:
    from mbqc_compile.support.sdks import sdk_of

    if sdk_of(result.circuit) == "qiskit":
        from qiskit import qasm3

        text = qasm3.dumps(result.circuit)
    else:
        text = str(result.circuit)
    fields = {name: getattr(result, name) for name in ("backend", "shots", "corrections", "reuse", "qubits")}
    if as_json:
        print_json({**fields, "circuit": text})
    else:
        print(text, *(f"{name}: {value}" for name, value in fields.items()), "Nothing was sent.", sep="\n")


def result_fields(result: Any) -> dict[str, Any]:
    counts = {" ".join(map(str, key)) if isinstance(key, tuple) else str(key): n for key, n in result.counts.items()}
    fields = {"backend": result.backend, "shots": result.shots, "counts": counts}
    if result.detectors.shape[1] or result.observables.shape[1]:
        fields |= {name: getattr(result, name).sum(axis=0).tolist() for name in ("detectors", "observables")}
    return fields


def print_result(result: Any) -> None:
    fields = result_fields(result)
    for key, count in sorted(fields["counts"].items(), key=lambda item: -item[1]):
        print(f"{key}  {count}")
    for name in fields.keys() & {"detectors", "observables"}:
        print(f"shots with odd parity, for each of the {name}: {fields[name]}")
