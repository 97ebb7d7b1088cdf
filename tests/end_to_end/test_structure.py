"""Rules of the house that no linter checks."""

import ast
from collections import defaultdict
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


def test_no_kernel_takes_eight_arguments(nodes):
    kernels = {
        f"{path}: {node.name}": len(node.args.args)
        for path, node in nodes
        if isinstance(node, ast.FunctionDef)
        and {"kernel", "scalar_kernel", "inlined"} & {*map(ast.unparse, node.decorator_list)}
    }
    assert kernels and {name: count for name, count in kernels.items() if count >= 8} == {}


def test_no_class_name_has_two_meanings(nodes):
    homes = defaultdict(list)
    for path, node in nodes:
        if isinstance(node, ast.ClassDef):
            homes[node.name].append(str(path))
    assert homes and {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_only_one_folder_imports_numba(nodes):
    imports = [(path, alias.name) for path, node in nodes if isinstance(node, ast.Import) for alias in node.names]
    imports += [(path, node.module or "") for path, node in nodes if isinstance(node, ast.ImportFrom)]
    assert {path.parts[0] for path, name in imports if name.split(".")[0] in ("numba", "llvmlite")} == {"kernels"}
