"""Whether the columns of a check matrix are grouped, as (x|z), or alternate, as x0 z0 x1 z1 ..."""

from __future__ import annotations

import re
import warnings

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.algebra.frame import Paulis
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError

_COMMENT = re.compile(r"(?:#|%|//).*")
_ALTERNATING_NAMES = re.compile(r"(?i)\b([xz])_?([01])[ ,;\t]+(?!\1)[xz]_?\2[ ,;\t]+\1_?[12]\b")
_ALTERNATING_WORDS = re.compile(r"(?i)(?<!not )(?<!non-)\binter(?:calated|leaved) (?:col|order)|\bpair *= *1\b")
_GROUPED = re.compile(r"(?i)\( *x *\| *z *\)|\bgrouped col|\bpair *= *2\b")
_BY_QDISTRND = re.compile(r"%\s*(?:Field:|Values Z\()")
_REMEDY = "State the order of the columns in a comment: '% columns: x0 z0 x1 z1 ...' or '% columns: (x|z)'."


def _grouped(matrix: Array, first: str = "x") -> Array:
    halves = [matrix[:, 0::2], matrix[:, 1::2]]
    return np.hstack(halves if first == "x" else halves[::-1])


def _rows_commute(matrix: Array, d: int) -> bool:
    x, z = np.hsplit(field.mod(matrix, d), 2)
    rows = Paulis(d, x, z, np.zeros(len(matrix), np.int64))
    return not rows.commutators(rows).any()


def with_grouped_columns(matrix: Array, text: str, name: str, d: int) -> Array:
    """The matrix as (x|z), given the text that it was read from."""
    is_complex = re.match(r"(?i)\s*%%MatrixMarket.*\bcomplex\b", text)
    # A header or a bar between the halves has settled the order already.
    if is_complex or matrix.shape[1] <= 2 or re.search(r"(?i)\||\b[xz][_ .]?[0-9]", _COMMENT.sub("", text)):
        return matrix
    comments = "\n".join(_COMMENT.findall(text))
    if names := _ALTERNATING_NAMES.search(comments):
        return _grouped(matrix, names[1].lower())
    if _GROUPED.search(comments):
        return matrix
    if _ALTERNATING_WORDS.search(comments):
        return _grouped(matrix)
    if _rows_commute(_grouped(matrix), d):
        if not _rows_commute(matrix, d):
            raise MBQCError(f"{name}: the rows do not commute as (x|z), but do if x and z alternate. {_REMEDY}")
        if _BY_QDISTRND.search(comments):
            warnings.warn(f"{name} is read as (x|z), but QDistRnd alternates x and z. {_REMEDY}", stacklevel=1)
    return matrix
