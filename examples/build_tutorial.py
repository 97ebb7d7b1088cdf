"""Run docs/tutorial.md, bring its printed results and pictures up to date, and write the notebook from it."""

import ast
import base64
import contextlib
import io
import json
import re
from pathlib import Path
from typing import Any, NamedTuple

# A block of code, and then the text that it printed or the picture that it drew.
_BLOCK = re.compile(r"```python\n(.*?)\n```\n(?:\n```text\n.*?```\n)?(\n!\[[^\n]*\]\(([^\n]*)\)\n)?", re.S)


class Result(NamedTuple):
    text: str
    picture: bytes | None


def cells_of(page: str) -> list[tuple[str, str]]:
    """The type and the source of each cell of the notebook, whose links start from examples/."""
    pieces = _BLOCK.split(page)
    cells = []
    for prose, code in zip(pieces[::4], [*pieces[1::4], ""]):
        cells += [("markdown", re.sub(r"\]\((?=[\w-]+\.md)", "](../docs/", prose).strip()), ("code", code)]
    return [cell for cell in cells if cell[1]]


def run_cell(code: str, namespace: dict[str, Any]) -> Result:
    """As in a notebook, the value of a last expression is shown."""
    statements, printed = ast.parse(code).body, io.StringIO()
    last = statements.pop() if isinstance(statements[-1], ast.Expr) else None
    with contextlib.redirect_stdout(printed):
        exec(compile(ast.Module(statements, []), "tutorial", "exec"), namespace)
        value = eval(ast.unparse(last), namespace) if last else None
    if hasattr(value, "_repr_png_"):
        return Result(printed.getvalue(), value._repr_png_())
    return Result(printed.getvalue() + ("" if value is None else f"{value!r}\n"), None)


def _notebook(page: str, results: dict[str, Result]) -> dict[str, Any]:
    cells, count = [], 0
    for number, (kind, source) in enumerate(cells_of(page)):
        cell = {"cell_type": kind, "id": f"cell-{number}", "metadata": {}, "source": source.splitlines(True)}
        if kind == "code":
            (text, picture), outputs, count = results[source], [], count + 1
            if text:
                outputs.append({"output_type": "stream", "name": "stdout", "text": text.splitlines(True)})
            if picture:
                data = {"image/png": base64.b64encode(picture).decode()}
                outputs.append({"output_type": "display_data", "metadata": {}, "data": data})
            cell |= {"execution_count": count, "outputs": outputs}
        cells.append(cell)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}


def build(source: Path, notebook: Path) -> None:
    namespace: dict[str, Any] = {}
    results: dict[str, Result] = {}

    def refreshed(block: re.Match[str]) -> str:
        code, link, target = block.groups()
        text, picture = results[code] = run_cell(code, namespace)
        if bool(picture) != bool(link):
            raise SystemExit(f"A block needs a link to a picture after it exactly if it draws one:\n{code}")
        if picture:
            (source.parent / target).write_bytes(picture)
        return f"```python\n{code}\n```\n" + (f"\n```text\n{text}```\n" if text else "") + (link or "")

    page = _BLOCK.sub(refreshed, source.read_text("utf-8"))
    source.write_text(page, "utf-8")
    notebook.write_text(json.dumps(_notebook(page, results), indent=1, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    here = Path(__file__).parent
    build(here.parent / "docs" / "tutorial.md", here / "tutorial.ipynb")
