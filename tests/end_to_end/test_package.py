import doctest
import importlib
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from oracles import basis_vectors, graph_map, proportional

import mbqc_compile as mbqc
from mbqc_compile.cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def modules_after(statements):
    script = f"import sys\n{statements}\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_importing_the_package_imports_no_sdk_and_no_numba():
    assert not modules_after("import mbqc_compile") & {
        "numba",
        "numpy",
        "qiskit",
        "cirq",
        "stim",
        "matplotlib",
    }


@pytest.mark.slow
def test_an_ordinary_transpile_loads_only_the_entry_points():
    loaded = modules_after("import qiskit; qiskit.transpile(qiskit.QuantumCircuit(2), basis_gates=['cz', 'u'])")
    assert "mbqc_compile.plugins.qiskit_entry_points" in loaded and not loaded & {"numba", "cirq", "stim"}


@pytest.mark.slow
def test_the_kernel_cache_from_an_installation_that_cannot_be_written():
    """A file in the place of each cache folder blocks writing, even for root."""
    shutil.copytree(Path(mbqc.__file__).parent, "mbqc_compile", ignore=shutil.ignore_patterns("__pycache__"))
    for blocked in ("mbqc_compile/algebra/__pycache__", "blocked"):
        Path(blocked).touch()
    script = "from mbqc_compile.algebra.field import reciprocal as f\n"
    script += "print(f(2, 5), len(f._entry_point.stats.cache_hits))"

    def run_with_home(home):
        environment = {"HOME": str(Path(home).resolve()), "PYTHONPATH": "."}
        return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).split()

    assert [run_with_home(home) for home in ("home", "home", "blocked")] == [["3", "0"], ["3", "1"], ["3", "0"]]


def test_every_public_name_resolves_and_is_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text()
    assert {*mbqc._HOME} < {*mbqc.__all__}
    assert all(getattr(mbqc, name) and re.search(rf"`{name}\b", reference) for name in mbqc.__all__)


def test_docstring_examples():
    package = Path(mbqc.__file__).parent
    paths = [path.relative_to(package.parent) for path in package.rglob("*.py") if ">>>" in path.read_text()]
    results = [doctest.testmod(importlib.import_module(".".join(path.with_suffix("").parts))) for path in paths]
    assert results and not any(result.failed for result in results)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_docs_snippets_run_and_links_lead_somewhere(page, monkeypatch):
    """Python blocks and mbqc-compile commands run in order. A line that needs an account runs on a stand-in."""
    text, namespace = page.read_text(), {}
    stand_ins = {
        "ibm:ibm_torino": "ibm:fake_manila",
        "google:my_processor": "google:virtual_weber",
        "ionq:qpu.forte-1": "stim",
        "braket:SV1": "braket:local",
    }
    for real, offline in stand_ins.items():
        text = text.replace(real, offline)
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text, re.S):
        if language == "python":
            exec(block, namespace)
        for line in re.findall(r"^mbqc-compile .*", block, re.M):
            monkeypatch.setattr(sys, "argv", shlex.split(line.replace("examples/", f"{ROOT}/examples/"), comments=True))
            with pytest.raises(SystemExit) as stop:
                main()
            assert stop.value.code == 0, line
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", text, flags=re.S)
    assert all((page.parent / link).exists() for link in re.findall(r"\]\((?!http)([^)#]+)", prose))


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


@pytest.mark.slow
def test_the_examples():
    assert set(example("three_stages")["counts"]) == {"000", "111"}
    assert example("paper_example_one")["steps"][-1].graph.edges == ((1, 7, 1), (2, 8, 1), (7, 8, 1))
    found = example("persistency")["found"]
    assert (found.lower, found.upper, found.measurements[0][1]) == (1, 1, "Y")
    example("pictures")
    assert Path("lattice-to-graph.png").exists() and Path("steps.png").exists()


def test_example_two():
    steps = example("paper_example_two")
    graph, first, second, last = (steps[name] for name in ("graph", "gamma_1", "gamma_2", "gamma_3"))
    assert set(first.edges) == {edge for edge in graph.edges if 2 not in edge[:2]} | {(3, 3, 3)}
    assert (1, 1, 1) in second.edges and not last.measuring
    vectors = {graph.vertices.index(v): basis_vectors(name, 2)[:, 0] for v, name in ((2, "Z"), (3, "Y"))}
    measured = graph_map(graph.matrix, 2, [], np.flatnonzero([v in last.outputs for v in graph.vertices]), vectors)
    assert proportional(measured, graph_map(last.matrix, 2, [], range(6)))
