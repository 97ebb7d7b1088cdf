"""Stabilizers that are written in letters: XZZXI, X Z Z X I, or X0 Z1 Z2 X3."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from mbqc_compile.codes.lines import Line
from mbqc_compile.support.limits import enforce

_DENSE = re.compile(r"[+-]?(?:[IXYZ_]+|[ixyz_]+)")
_FACTOR = re.compile(r"([IXYZ])_?\[?([0-9]{1,9})\]?(?:\^\[?(-?[0-9]{1,9})\]?)?", re.I)
_HEADER = re.compile(r"(?i)(?:[\W0-9]|(?:stabili[sz]er|generator|pauli|string|operator|name|label|index)s?|_)+")
_ROW_NAME = re.compile(r"""["']?[A-HJ-Wa-hj-w][a-z]*_?[0-9]+["']?[\s,;]+""")
_ROW_NUMBER = re.compile(r"""["']?[0-9]+["']?[\s,;]+""")


def _dense(line: Line) -> Iterator[str]:
    words = re.sub(r"""[][,;|"'⊗*]""", " ", line.text).split()
    # Letters may stand apart, as in "- X Z Z X"; otherwise each word is a stabilizer.
    is_spaced = all(len(word.lstrip("+-")) <= 1 for word in words)
    for word in ["".join(words)] if is_spaced else re.sub(r"([+-]) ", r"\1", " ".join(words)).split():
        if not _DENSE.fullmatch(word):
            raise line.error(f"{word[:60]!r} is no Pauli string such as -XZZXI or X0 Z3. Comments start with #.")
        yield word


def _dense_rows(lines: list[Line]) -> list[str]:
    rows: list[str] = []
    for line in lines:
        for word in _dense(line):
            rows.append(word)
            if (length := len(word.lstrip("+-"))) != (first := len(rows[0].lstrip("+-"))):
                raise line.error(f"this stabilizer has {length} letters, but the first has {first}. Make them alike.")
    return rows


def _products(line: Line) -> Iterator[tuple[str, list[tuple[str, int, int]]]]:
    """The sign of each product on the line, and its factors as (letter, qudit, power)."""
    pieces = [piece for piece in re.split(r"""[,;"']""", line.text) if re.search(r"[^][\s]", piece)]
    if len(pieces) > 1 and not re.search("[\"']", line.text) and all(len(_FACTOR.findall(p)) == 1 for p in pieces):
        raise line.error("these may be one stabilizer or several. Put each on its own line, with spaces as in X0 Z3.")
    for piece in pieces:
        sign = re.sub(r"[][\s*⊗·]", "", _FACTOR.sub("", piece))
        factors = [(letter.upper(), int(qudit), int(power or 1)) for letter, qudit, power in _FACTOR.findall(piece)]
        if not factors or sign not in ("", "+", "-") or not piece.lstrip("[ \t").startswith(sign):
            raise line.error(f"{piece.strip()[:60]!r} is no product such as -X0 Z3. Write all stabilizers in one form.")
        yield sign, factors


def _sparse_rows(lines: list[Line], d: int) -> Any:
    products = [(line, *product) for line in lines for product in _products(line)]
    qudits = {qudit for *_, factors in products for _, qudit, _ in factors}
    first = min(1, *qudits)
    enforce("qubits", n := max(qudits) + 1 - first, f"{lines[0].where}: the code")
    enforce("entries", 16 * n * len(products), f"{lines[0].where}: the code")
    if first:
        message = "no stabilizer names qudit 0, so the qudits are counted from 1. Add I0 to one if they start at 0."
        warnings.warn(f"{lines[0].where}: {message}", stacklevel=1)
    rows = np.zeros((len(products), 2, n), np.int64)
    for row, (line, sign, factors) in zip(rows, products):
        if d != 2 and (sign == "-" or any(letter == "Y" for letter, *_ in factors)):
            raise line.error("Y and signs are for qubits. Write powers of X and Z, as in X0 Z1^2.")
        for letter, qudit, power in factors:
            x, z = row[:, qudit - first]
            if abs(power) >= d:
                raise line.error(f"the power {power} is past the dimension {d}. Reduce it, or give another dimension.")
            if letter != "I" and (z or (x and (d == 2 or letter != "Z"))):
                raise line.error(f"qudit {qudit} appears twice, so the phase is unclear. Give it one factor.")
            row[:, qudit - first] += power * (letter in "XY"), power * (letter in "YZ")
    if d != 2:
        return rows.reshape(len(rows), -1)
    letters = np.array(list("IXZY"))[rows[:, 0] % 2 + rows[:, 1] % 2 * 2]
    return [sign + "".join(row) for (_, sign, _), row in zip(products, letters)]


def read_paulis(lines: list[Line], d: int) -> Any:
    """Pauli strings or, for products of qudit operators, a check matrix."""
    first = lines[0].text
    has_header = len(lines) > 1 and re.search(r"[^\W_]", first) and _HEADER.fullmatch(first)
    if has_header and not re.search("[A-Za-z]", first) and not re.fullmatch(r"[,;\t]?0", first):
        raise lines[0].error("this row is in numbers, but later ones are in letters. Write all in one form.")
    # A table's first column may name or number its rows.
    labels = [_ROW_NAME, _ROW_NUMBER] if has_header and re.search(r"[,;\t]", first) else [_ROW_NAME]
    lines = [line for line in lines[bool(has_header) :] if re.search(r"[^][\s,;]", line.text)]
    for label in labels:
        if all(label.match(line.text) for line in lines):
            lines = [line._replace(text=label.sub("", line.text, count=1)) for line in lines]
    return _sparse_rows(lines, d) if lines and _FACTOR.search(lines[0].text) else _dense_rows(lines)
