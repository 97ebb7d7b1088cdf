"""A file of stabilizers, in any of the forms in which people and programs write them."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.codes.column_order import with_grouped_columns
from mbqc_compile.codes.lines import lines_of
from mbqc_compile.codes.matrix_text import is_numeric, read_matrix
from mbqc_compile.codes.pauli_text import read_paulis
from mbqc_compile.codes.sparse_formats import looks_like_alist, read_alist, read_matrix_market
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike, display_name, read_text

_HALF_OF_A_CSS_CODE = re.compile(r"(?i)(?<![a-z])h_?([xz])(?![a-z])")
_CSS_REMEDY = "For a CSS code, give Hx as the file and Hz with --z-checks."


def _content(text: str, name: str, d: int) -> Any:
    """Pauli strings, a matrix, or the two matrices that the file labels Hx and Hz."""
    if text.lstrip().lower().startswith("%%matrixmarket"):
        return read_matrix_market(text, name, d)
    if name.lower().endswith(".alist") or looks_like_alist(text):
        return read_alist(text, name)
    lines = lines_of(text, name)
    if not (filled := [line for line in lines if re.search(r"\w", line.text)]):
        raise MBQCError(f"{name} has no stabilizers. Write one on each line, such as XZZXI.")
    if not is_numeric(filled[-1]):
        return read_paulis(lines, d)
    parts = {line.part for line in lines}
    if len(parts) == 1:
        return {part: read_matrix(lines, d) for part in parts} if parts != {""} else read_matrix(lines, d)
    if not filled[0].part:
        raise filled[0].error("this row comes before the labels Hx and Hz. Move it below one.")
    return {part: read_matrix([line for line in lines if line.part == part], d) for part in parts - {""}}


def _text(path: PathLike) -> str:
    return read_text(path).replace("\xa0", " ")


def _half(path: PathLike, d: int, part: str) -> Any:
    found = _content(_text(path), display_name(path), d)
    if isinstance(found, dict) and set(found) == {part}:
        return found[part]
    if not isinstance(found, np.ndarray):
        raise MBQCError(f"{display_name(path)} must hold only the matrix H{part}, in numbers. {_CSS_REMEDY}")
    return found


def read_stabilizer_file(path: PathLike, d: int = 2, z_checks: PathLike | None = None) -> Any:
    """What `GraphCode.from_stabilizers` takes. With `z_checks`, the two files hold Hx and Hz."""
    field.check_prime(d)
    if z_checks is not None:
        return _half(path, d, "x"), _half(z_checks, d, "z")
    text, name = _text(path), display_name(path)
    found = _content(text, name, d)
    if isinstance(found, dict):
        if len(found) == 1:
            raise MBQCError(f"{name} holds only H{next(iter(found))}. {_CSS_REMEDY}")
        return tuple(found[part] if found[part].size else [] for part in "xz")
    if isinstance(found, np.ndarray):
        if len({part.lower() for part in _HALF_OF_A_CSS_CODE.findall(Path(name).stem)}) == 1:
            raise MBQCError(f"By its name, {name} may be half of a CSS code and not (x|z). {_CSS_REMEDY} Or rename it.")
        if found.shape[1] % 2:
            raise MBQCError(
                f"{name} has {found.shape[1]} columns, but a row (x|z) has an even number. Remove any column of signs "
                f"or row numbers. {_CSS_REMEDY}"
            )
        return with_grouped_columns(found, text, name, d)
    return found
