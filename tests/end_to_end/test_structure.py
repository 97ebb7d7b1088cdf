"""Rules of the house that no linter checks."""

import ast
from pathlib import Path

import pytest

import mbqc_compile

PACKAGE = Path(mbqc_compile.__file__).parent


@pytest.fixture(scope="module")
def nodes():
    """The package's definitions and imports, each with its file."""
    kinds = ast.FunctionDef | ast.ClassDef | ast.Import | ast.ImportFrom
    found = ((path, node) for path in PACKAGE.rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes())))
    return [(path.relative_to(PACKAGE), node) for path, node in found if isinstance(node, kinds)]


def test_only_one_folder_imports_numba(nodes):
    imports = [(path, alias.name) for path, node in nodes if isinstance(node, ast.Import) for alias in node.names]
    imports += [(path, node.module or "") for path, node in nodes if isinstance(node, ast.ImportFrom)]
    assert {path.parts[0] for path, name in imports if name.split(".")[0] in ("numba", "llvmlite")} == {"kernels"}
