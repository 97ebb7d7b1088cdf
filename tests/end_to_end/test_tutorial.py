"""The page runs with the other docs, in test_package.py."""

import json
import re
import runpy
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BUILDER = runpy.run_path(str(ROOT / "examples" / "build_tutorial.py"))


def cells(notebook):
    return json.loads(notebook.read_text("utf-8"))["cells"]


def test_the_notebook_is_the_page():
    """If this fails, run examples/build_tutorial.py."""
    written = [(cell["cell_type"], "".join(cell["source"])) for cell in cells(ROOT / "examples" / "tutorial.ipynb")]
    assert written == BUILDER["cells_of"]((ROOT / "docs" / "tutorial.md").read_text("utf-8"))


def test_the_notebooks_links_lead_somewhere():
    prose = [cell for cell in cells(ROOT / "examples" / "tutorial.ipynb") if cell["cell_type"] == "markdown"]
    links = re.findall(r"\]\((?!http)([^)#]+)", "".join(line for cell in prose for line in cell["source"]))
    assert links and [link for link in links if not (ROOT / "examples" / link).exists()] == []


@pytest.mark.slow
def test_a_fresh_run_bears_out_the_text():
    Path("pictures").mkdir()
    page = Path(shutil.copy(ROOT / "docs" / "tutorial.md", "."))
    BUILDER["build"](page, Path("tutorial.ipynb"))
    printed = "".join(re.findall(r"```text\n(.*?)```", page.read_text("utf-8"), re.S))
    counts = re.findall(r"gates[a-z ]*: (\d+) [\w ]+, and (\d+)", printed)
    assert len(counts) == 2 and all(int(ours) < int(theirs) for theirs, ours in counts)
    assert re.findall(r"^(True|False|passed|FAILED)", printed, re.M) == ["True", "passed", "passed", "FAILED"]
    shown = [output for cell in cells(Path("tutorial.ipynb")) for output in cell.get("outputs", ()) if "data" in output]
    assert len(shown) == len(list(Path("pictures").iterdir())) == 5
