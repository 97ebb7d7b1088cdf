"""Check matrices that are written in numbers: plain rows, packed rows, CSV, and Python's or MATLAB's lists."""

from __future__ import annotations

import re
from itertools import accumulate

import numpy as np

from mbqc_compile.codes.lines import Line
from mbqc_compile.support.arrays import Array

_NUMBER = re.compile(r"[+-]?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]*)?(?:[eE][+-]?[0-9]{1,2})?")
_TRUTHS = {"true": 1, "false": 0}
_LETTERS_OF_NUMBERS = re.compile(r"(?i)true|false|(?<=[0-9.])e(?=[-+0-9])")
_SEPARATORS = re.compile(r"""[\s,;|"']+""")
_COLUMN = re.compile(r"([A-Za-z]+)[_ .]?([0-9]+)")
_ONE_ROW_A_LINE = "Put each row on a line of its own, with | between x and z."


def is_numeric(line: Line) -> bool:
    return not re.search(r"[^\W0-9]", _LETTERS_OF_NUMBERS.sub("", line.text))


def _cells(text: str) -> list[str]:
    return [cell for cell in _SEPARATORS.split(text) if cell]


def _nested_rows(lines: list[Line]) -> list[Line]:
    """The inner lists of one list of lists. A row may run over several lines."""
    rows: list[Line] = []
    depth, is_closed = 0, False
    for line in lines:
        for piece in re.split(r"([][])", line.text):
            depth += (piece == "[") - (piece == "]")
            if piece == "[" and (is_closed or depth > 2):
                raise line.error("there are several matrices. Give one (x|z), or label two as Hx = and Hz =.")
            if piece == "[" and depth == 2:
                rows.append(line._replace(text=""))
            elif piece == "]":
                is_closed = depth == 0
            elif depth == 2:
                rows[-1] = rows[-1]._replace(text=f"{rows[-1].text} {piece}")
            elif piece != "[" and _cells(piece):
                raise line.error(f"{piece.strip()[:60]!r} is outside the rows' brackets. Move it into one.")
    return rows


def _flat_rows(line: Line, in_brackets: bool, is_alone: bool) -> list[Line]:
    text = re.sub(r"\]\s*\|\s*\[", "|", line.text)
    pieces = [piece for piece in re.split(r"[][]", text) if _cells(piece)]
    if len(pieces) > 1 and not is_alone:
        raise line.error(f"these lists may be rows, or the halves of one. {_ONE_ROW_A_LINE}")
    rows = []
    for piece in pieces:
        parts = [part for part in piece.split(";") if _cells(part)]
        # Between single entries, a semicolon is the delimiter of a CSV file.
        if len(parts) > 1 and any(len(_cells(part.replace("|", " "))) > 1 for part in parts):
            if not in_brackets and (not is_alone or "," in piece):
                raise line.error(f"it is unclear whether ';' separates rows or entries. {_ONE_ROW_A_LINE}")
            rows += parts
        elif piece.count("|") > 1 and "," in piece:
            rows += piece.strip(", ").split(",")
        elif all(len(cell) > 1 and cell.isdigit() for cell in _cells(piece)) and is_alone and re.search("[,;]", piece):
            if len(_cells(piece)) == 2 and not in_brackets:
                raise line.error(f"these may be two rows, or the halves of one. {_ONE_ROW_A_LINE}")
            rows += _cells(piece)
        else:
            rows.append(piece)
    return [line._replace(text=row) for row in rows]


def _rows(lines: list[Line]) -> list[Line]:
    brackets = [(line, bracket) for line in lines for bracket in re.findall(r"[][]", line.text)]
    depths = list(accumulate(1 if bracket == "[" else -1 for _, bracket in brackets))
    if depths and (depths[-1] or min(depths) < 0):
        raise brackets[-1][0].error("the brackets do not match, so the file may be cut short. Close each one.")
    is_one_list = len(depths) > 2 and min(depths[1:-2]) > 1
    if (
        is_one_list
        and max(depths) <= 3
        and (max(depths) == 3 or any(re.search(r";\s*[-0-9]", line.text) for line in lines))
    ):
        # The outermost pair is that of a call, as in array([[1, 0]]).
        text = "\n".join(line.text for line in lines)
        first, last = text.index("["), text.rindex("]")
        inner = (text[:first] + text[first + 1 : last] + text[last + 1 :]).split("\n")
        return _rows([line._replace(text=kept) for line, kept in zip(lines, inner)])
    if max(depths, default=0) > 1:
        return _nested_rows(lines)
    filled = [line for line in lines if re.search(r"\w", line.text)]
    return [row for line in filled for row in _flat_rows(line, bool(depths), len(filled) == 1)]


def _entries(row: Line, d: int) -> list[int]:
    if re.search(r"[,;]\s*[,;]", row.text.strip(",; \t")):
        raise row.error("a cell is empty. Write 0 in it.")
    cells = _cells(row.text)
    is_packed = len(cells) <= 2 and all(re.fullmatch("[0-9]{2,}", cell) for cell in cells)
    if is_packed and len(cells) == 2 and all(_NUMBER.fullmatch(cell) and int(cell) < d for cell in cells):
        is_packed = False
    halves = [len("".join(_cells(half))) if is_packed else len(_cells(half)) for half in row.text.split("|")]
    halves = list(map(len, cells)) if is_packed and len(halves) == 1 else [half for half in halves if half]
    if len(halves) > 1 and halves != halves[:1] * 2 and set(halves) != {1}:
        raise row.error(f"the parts have {halves[:9]} entries. Write (x|z) with two equal halves, and no signs.")
    entries = []
    for cell in "".join(cells) if is_packed else cells:
        if cell.lower() in _TRUTHS:
            entries.append(_TRUTHS[cell.lower()])
        elif _NUMBER.fullmatch(cell) and float(cell).is_integer():
            entries.append(int(float(cell)))
        else:
            raise row.error(f"{cell[:60]!r} is no entry of a check matrix. Write whole numbers; comments start with #.")
    return entries


def _is_numbering(line: Line, d: int) -> bool:
    """Whether the line numbers the columns, as pandas does."""
    cells = _cells(line.text)
    if len(cells) < 2 or re.search(r"[][|]", line.text):
        return False
    if not any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1)):
        return False
    if int(cells[-1]) >= d or _has_index(line):
        return True
    if re.search("[,;]", line.text):
        raise line.error(f"{line.text[:60]} may be a header or a stabilizer. Remove it, or put | between its halves.")
    return False


def _has_index(header: Line) -> bool:
    return bool(re.match(r"""(?i)(?:""|"?(?:index|id|row|unnamed: 0)"?)?[,;\t]""", header.text))


def _column_order(header: Line, width: int) -> list[int]:
    """Where the header puts each of x0, x1, ..., z0, z1, ..."""
    names = _cells(re.sub(r"^[^,;\t]*", "", header.text) if _has_index(header) else header.text)
    if [name.lower() for name in names] == ["x", "z"]:
        return list(range(width))
    if len(names) != width:
        raise header.error(f"this is no row, and no header for {width} columns. Start a comment with #.")
    if is_numeric(header):
        return list(range(width))
    columns = [(match[1].lower(), int(match[2])) for name in names if (match := _COLUMN.fullmatch(name))]
    xs, zs = (sorted(number for stem, number in columns if stem == letter) for letter in "xz")
    if len(set(columns)) == width and (len({stem for stem, _ in columns}) == 1 or (xs == zs and 2 * len(xs) == width)):
        return sorted(range(width), key=columns.__getitem__)
    raise header.error("the header does not say which columns are x and which z. Name them x0, x1, ..., z0, z1, ...")


def read_matrix(lines: list[Line], d: int) -> Array:
    header = lines[0] if len(lines) > 1 and (not is_numeric(lines[0]) or _is_numbering(lines[0], d)) else None
    rows = _rows(lines[header is not None :])
    if header and _has_index(header):
        rows = [row._replace(text=re.sub(r"^[^,;\t]*", "", row.text)) for row in rows]
    matrix = [_entries(row, d) for row in rows]
    for row, entries in zip(rows, matrix):
        if len(entries) != len(matrix[0]):
            raise row.error(
                f"this row has {len(entries)} entries, but the first has {len(matrix[0])}. Make them alike."
            )
        if abs(largest := max(entries, key=abs, default=0)) >= d:
            raise row.error(past_dimension(largest, d))
    result = np.array(matrix, np.int64).reshape(len(matrix), len(matrix[0]) if matrix else 0)
    return result[:, _column_order(header, result.shape[1])] if header else result


def past_dimension(entry: int, d: int) -> str:
    return f"the entry {entry} is past the dimension {d}. Reduce it, or give the qudits' dimension with -d."
