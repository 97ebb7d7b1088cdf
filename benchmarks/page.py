"""The manual's page of benchmarks: a summary, and then each table under the question that it answers."""

import re
import sys
from pathlib import Path

from benchmarks.harness import Benchmark, Question, machine

PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"
OPENING = """# Benchmarks

Every measured figure, with its method. Counts repeat exactly, but on this virtual machine a time can vary by a factor
of two between runs. [The last section](#how-were-these-measured) has the machine, the versions and the command."""
METHOD = """## How were these measured?

This page is the output of:

```sh
pip install ".[bench]" && pip install --no-deps quizx    # QuiZX pins an older PyZX that it does not need here
MBQC_CORPUS=path/to/corpus python -m benchmarks --write
```

Each peer runs in the same process as the package. Times are warm: the best of several calls, or one call for
a peer that takes seconds. The corpus is a folder of other people's circuits, and is not part of this project:

| Folder | From |
| --- | --- |
| `feynman/` | Clifford+T arithmetic from meamy/feynman |
| `hamiltonians/uccsd/` | UCCSD ansätze from iqubit-org/phoenix, as JSON with `paulis` and `coeffs` |
| `hamiltonians/hamlib/`, `large/hamlib/` | HamLib (Sawaya et al.), in the same form |
| `qasmbench/` | pnnl/QASMBench |
| `benchpress/`, `large/benchpress/` | Qiskit/benchpress |"""


def sections_of(page: str) -> dict[str, str]:
    """Each benchmark's method and table, by its title."""
    found = re.findall(r"^### ([^\n]*)\n(.*?)(?=^##|\Z)", page, re.MULTILINE | re.DOTALL)
    return {title: text.strip() for title, text in found}


def _rows(section: str) -> list[dict[str, str]]:
    lines = [[cell.strip() for cell in line[1:-1].split(" | ")] for line in section.split("\n") if line[:1] == "|"]
    return [dict(zip(lines[0], line)) for line in lines[2:]]


def _size(cell: str) -> float:
    number = float(re.findall(r"\d[\d,.]*", cell)[0].replace(",", ""))
    return number / 1000 if cell.endswith(" ms") else number


def headline(template: str, section: str) -> str:
    """The template with each {Column} or {Column; Other column=value; ...} replaced by the range of those cells."""

    def span(field: re.Match[str]) -> str:
        column, *filters = field[1].split("; ")
        wanted = [text.split("=", 1) for text in filters]
        cells = [row[column] for row in _rows(section) if all(row[name] == value for name, value in wanted)]
        cells = sorted(filter(None, cells), key=_size)
        return cells[0] if cells[0] == cells[-1] else f"{cells[0]} to {cells[-1]}"

    return re.sub(r"\{(.*?)\}", span, template)


def _link(title: str) -> str:
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title}](#{anchor})"


def _summary(benchmarks: list[Benchmark], sections: dict[str, str]) -> str:
    lines, asked = ["| Question | Answer | Table |", "| --- | --- | --- |"], None
    for benchmark in (benchmark for benchmark in benchmarks if benchmark.headline):
        try:
            answer = headline(benchmark.headline, sections[benchmark.title])
        except LookupError:
            # The figures of a long run are worth more than its summary.
            print(f'The table "{benchmark.title}" lacks a figure of its headline, which is left out.', file=sys.stderr)
            continue
        question = _link(benchmark.question) if benchmark.question != asked else ""
        lines.append(f"| {question} | {answer} | {_link(benchmark.title)} |")
        asked = benchmark.question
    return "\n".join(lines)


def arranged(benchmarks: list[Benchmark], sections: dict[str, str], measured_on: str) -> str:
    """The page for these sections. Under one question they keep the order of `benchmarks`."""
    shown = [
        each for question in Question for each in benchmarks if each.question == question and each.title in sections
    ]
    parts = [OPENING, "## Summary", _summary(shown, sections)]
    for question in dict.fromkeys(each.question for each in shown):
        parts.append(f"## {question}")
        parts += [f"### {each.title}\n\n{sections[each.title]}" for each in shown if each.question == question]
    return "\n\n".join([*parts, METHOD, measured_on]) + "\n"


def write(benchmarks: list[Benchmark], new: dict[str, str]) -> None:
    """Put new sections into the page, and keep the figures of the others."""
    page = PAGE.read_text(encoding="utf-8")
    measured_on = machine() if new else page.rpartition("\n\n")[2].strip()
    PAGE.write_text(arranged(benchmarks, sections_of(page) | new, measured_on), encoding="utf-8")
