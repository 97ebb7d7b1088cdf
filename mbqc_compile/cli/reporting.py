"""What the commands print."""

from __future__ import annotations

import json
from typing import Any


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, default=str))


def print_sizes(stages: dict[str, dict[str, Any]]) -> None:
    for stage, sizes in stages.items():
        print(f"{stage:<9}" + ", ".join(f"{name.replace('_', ' ')}: {value}" for name, value in sizes.items()))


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
