"""A text file with one stabilizer a line: a Pauli string, or a row (x|z) of a check matrix."""

from __future__ import annotations

import re
from typing import Any

from mbqc_compile.support.errors import MBQCError
from mbqc_compile.support.files import PathLike, display_name, read_text


def read_stabilizer_file(path: PathLike) -> list[Any]:
    rows: list[Any] = []
    shapes: set[tuple[type, int]] = set()
    for number, line in enumerate(read_text(path).split("\n"), 1):
        where = f"{display_name(path)}, line {number}"
        words = re.sub(r"""[\[\]"',;|]""", " ", line.partition("#")[0].replace("\u2212", "-")).split()
        if not words:
            continue
        if all(re.fullmatch(r"-?[0-9]{1,10}", word) for word in words):
            rows.append([int(word) for word in words])
            shapes.add((list, len(words)))
        else:
            # Letters may stand apart, as in "- X Z Z X"; otherwise each word is a stabilizer.
            is_spaced = all(len(word.lstrip("+-")) <= 1 for word in words) or words[0] in ("+", "-")
            for word in ["".join(words)] if is_spaced else words:
                if not re.fullmatch(r"[+-]?(?:[IXYZ_]+|[ixyz_]+)", word):
                    raise MBQCError(f"{where}: {word[:60]!r} is no Pauli string such as -XZZXI. Comments start with #.")
                rows.append(word)
                shapes.add((str, len(word.lstrip("+-"))))
        if len(shapes) > 1:
            raise MBQCError(f"{where}: this stabilizer differs in length or form from the first. Make them alike.")
    if not rows:
        raise MBQCError(f"{display_name(path)} has no stabilizers. Write one on each line, such as XZZXI.")
    return rows
