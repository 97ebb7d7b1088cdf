"""The lines of a stabilizer file, without comments, labels and the wrappers of programming languages."""

from __future__ import annotations

import re
from typing import NamedTuple

from mbqc_compile.support.errors import MBQCError

_SPELLINGS = str.maketrans("−–“”‘’({<⟨)}>⟩₀₁₂₃₄₅₆₇₈₉", "--\"\"''[[[[]]]]0123456789")
_COMMENT = re.compile(r"(?:#|%|//).*|^sep=.$|^```\w*$")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?]|#+\s*[,;\t])")
_WRAPPER = re.compile(r"(?:\w+\.)?(?:array|matrix|Matrix|PauliString)(?=\s*[(\[])|,?\s*dtype=[\w.']+")
_LABEL = re.compile(r"""\s*(?:\{?\s*["']?([^\W\d][\w {}]*|[0-9]+)["']?\s*[:=]|[0-9]+[.)]\s+(?=[-+A-Z]))""")
_CSS_LABEL = re.compile(r"(?i)\W*(?:H_?([XZ])|([XZ])[ _](?:checks|stabilizers))\W*")
_LOGICAL_LABEL = re.compile(r"(?i).*logical.*|(?:[XZ]_?(?:L|bar)|L_?[XZ])[\W_0-9]*")


class Line(NamedTuple):
    """`part` is "x" or "z" below a label such as Hx, and otherwise empty. Every kind of bracket is square."""

    where: str
    text: str
    part: str = ""

    def error(self, message: str) -> MBQCError:
        return MBQCError(f"{self.where}: {message}")


def lines_of(text: str, name: str) -> list[Line]:
    lines, part = [], ""
    for number, raw in enumerate(text.split("\n"), 1):
        where, code = f"{name}, line {number}", _WRAPPER.sub("", _COMMENT.sub("", raw))
        if (cell := _SPREADSHEET_ERROR.search(raw)) and cell.start() == raw.index("#"):
            raise MBQCError(f"{where}: {cell[0]} is a spreadsheet's error, and no comment. Fill in the cell.")
        label = ""
        if found := _LABEL.match(code):
            label, code = (found[1] or "").strip(), code[found.end() :]
        elif re.fullmatch(r"(?i)[\s#%]*H_?[XZ]:?\s*", raw):
            label, code = raw, ""
        if _LOGICAL_LABEL.fullmatch(label):
            raise MBQCError(f"{where}: '{label}' looks like a logical operator. List only the stabilizers.")
        if css := _CSS_LABEL.fullmatch(label):
            part = (css[1] or css[2]).lower()
        elif label.lower() in ("x", "z") and not re.search("[IXYZ]", code):
            raise MBQCError(
                f"{where}: '{label}' may be half of each row (x|z), or checks. Join the halves, or write Hx, Hz."
            )
        if code.strip(" \t,;\"'"):
            lines.append(Line(where, code.translate(_SPELLINGS).strip(" "), part))
    return lines
