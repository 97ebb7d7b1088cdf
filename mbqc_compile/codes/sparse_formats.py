"""Check matrices in the MatrixMarket and alist formats."""

from __future__ import annotations

import io
import re

import numpy as np

from mbqc_compile.algebra import field
from mbqc_compile.codes.matrix_text import past_dimension
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.limits import enforce


def _check_size(rows: int, columns: int, name: str) -> None:
    enforce("qubits", max(rows, columns) // 2, f"{name}: the code")
    enforce("entries", 8 * rows * columns, f"{name}: the matrix")


def read_matrix_market(text: str, name: str, d: int) -> Array:
    """A complex entry is x + iz, as in QDistRnd's files."""
    from scipy.io import mminfo, mmread

    if (declared := re.search(r"(?m)^%\s*Field:\s*GF\(([^)]*)\)", text)) and declared[1] != str(d):
        raise MBQCError(f"{name} is over GF({declared[1][:20]}), but the dimension is {d}. Give a prime one with -d.")
    data = (text.strip() + "\n").encode()
    try:
        rows, columns, entries, _, kind, _ = mminfo(io.BytesIO(data))
        _check_size(rows, columns, name)
        if not rows or not columns or entries > len(data):
            raise ValueError("the entries do not fit the sizes")
        # SciPy's parser stops at what it does not understand, and so would read 1.5 or 1x as 1.
        number = r"[-+]?[0-9]+" + ("" if kind in ("integer", "pattern") else r"(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?")
        for at, line in enumerate(text.split("\n"), 1):
            if not line.lstrip().startswith("%") and not all(re.fullmatch(number, word) for word in line.split()):
                raise ValueError(f"line {at} is not made of numbers of the type '{kind}'")
        found = mmread(io.BytesIO(data))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise MBQCError(f"{name}: not valid MatrixMarket: {str(error).rstrip('.')}.") from None
    dense = found.toarray() if hasattr(found, "toarray") else found
    matrix = field.integers(np.hstack([dense.real, dense.imag]) if kind == "complex" else dense, f"{name}: the matrix")
    if len(past := np.argwhere((matrix >= d) | (matrix <= -d))):
        raise MBQCError(f"{name}, row {past[0, 0] + 1}: {past_dimension(matrix[tuple(past[0])], d)}")
    return matrix


def looks_like_alist(text: str) -> bool:
    """Two sizes, two weights, and a weight for each column: no matrix has such rows."""
    first = [line.split() for line in text.split("\n") if line.strip()][:3]
    is_whole = len(first) == 3 and all(re.fullmatch("[0-9]{1,9}", word) for line in first for word in line)
    return is_whole and len(first[0]) == len(first[1]) == 2 and len(first[2]) == int(first[0][0]) > 2


def read_alist(text: str, name: str) -> Array:
    """MacKay's format: the sizes and weights, the rows of each column's ones, and the columns of each row's."""
    if len(words := text.split()) < 4 or not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
        raise MBQCError(f"{name}: not a valid alist file, which holds only whole numbers and starts with four.")
    columns, rows, _, _, *numbers = map(int, words)
    _check_size(rows, columns, name)
    weights, places = numbers[: columns + rows], np.array([k - 1 for k in numbers[columns + rows :] if k], int)
    if len(weights) < columns + rows or len(places) != sum(weights):
        raise MBQCError(
            f"{name}: the alist file has {len(places)} positions, but its weights add up to {sum(weights)}."
        )
    owners, half = np.repeat([*range(columns), *range(rows)], weights), sum(weights[:columns])
    by_column, by_row = sorted(zip(places[:half], owners[:half])), sorted(zip(owners[half:], places[half:]))
    if by_column != by_row or len(set(by_row)) < len(by_row):
        raise MBQCError(f"{name}: the alist file's columns and rows describe different matrices. Write it again.")
    matrix = np.zeros((rows, columns), np.uint8)
    matrix[owners[half:].astype(int), places[half:]] = 1
    return matrix
