"""What a picture says about each vertex: its colour, its name, and its basis or gates."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from mbqc_compile.algebra.local import LocalGate
from mbqc_compile.model.bases import PlaneBasis, basis_list
from mbqc_compile.model.gate_names import named_word
from mbqc_compile.model.scheme import Z_BASIS, Scheme
from mbqc_compile.support.arrays import Array

if TYPE_CHECKING:
    import sympy

# Colours that stay apart for colour-blind readers, and are light enough to write on.
COLOURS = {
    "X": "#8ccbf0",
    "Y": "#f0b94d",
    "Z": "#e0e0e0",
    "angle": "#e3a9c9",
    "record": "#f5ee80",
    "output, with its gates": "#66c5ab",
}
IN_Z, AT_ANGLE, RECORD, OUTPUT = 2, 3, 4, 5

INCHES_PER_UNIT = 0.45
FONT_SIZE = 7
RADIUS = 0.27

_MOST_LETTERS = 18
_QUBIT_BASES = {"Y2": "−X", "Y3": "−Y"}


class Label(NamedTuple):
    title: str
    caption: str

    @property
    def half_size(self) -> tuple[float, float]:
        """Half the width and half the height of the box that holds both lines."""
        return max(
            RADIUS, _width(self.title) / 2 + 0.07, _width(self.caption) / 2 + 0.14
        ), 0.34 if self.caption else RADIUS


@lru_cache(maxsize=1024)
def _width(text: str) -> float:
    points = text_to_path.get_text_width_height_descent(text, FontProperties(size=FONT_SIZE), ismath=False)[0]
    return 1.06 * points / 72 / INCHES_PER_UNIT


def roles(scheme: Scheme) -> Array:
    """For each vertex, the index of its colour."""
    kinds = np.where(scheme.bases == Z_BASIS, IN_Z, scheme.bases % 2 if scheme.d == 2 else np.minimum(scheme.bases, 1))
    kinds[scheme.rotated], kinds[scheme.recorded], kinds[scheme.outputs] = AT_ANGLE, RECORD, OUTPUT
    return kinds


def _shortened(text: str) -> str:
    return text if len(text) <= _MOST_LETTERS else f"{text[: _MOST_LETTERS - 1]}…"


def angle_text(angle: float | sympy.Expr) -> str:
    """A simple fraction of π, or else radians to three digits."""
    if not isinstance(angle, float | int):
        rounded = re.sub(r"\b\d+\.\d+(e[-+]?\d+)?", lambda number: angle_text(float(number[0])), str(angle))
        return re.sub(r"(?<![\w.*/])1\*", "", rounded).replace("-", "−")
    turns = Fraction(angle / math.pi).limit_denominator(64)
    if not math.isclose(turns * math.pi, angle, rel_tol=1e-9):
        return f"{angle:.3g}".replace("-", "−")
    top = {0: "0", 1: "π"}.get(abs(turns.numerator), f"{abs(turns.numerator)}π")
    return "−" * (turns < 0) + top + f"/{turns.denominator}" * (turns.denominator > 1)


def _angles(basis: PlaneBasis) -> str:
    angles = [basis.angle] if basis.otherwise is None else [basis.angle, basis.otherwise]
    return " or ".join(angle_text(math.remainder(a, math.tau) if isinstance(a, float) else a) for a in angles)


def _gates(gate: LocalGate, d: int) -> str:
    inverses = {("F", 3): "F†", ("S", 3 if d == 2 else d - 1): "S†"}
    word = named_word(gate, d)
    return " ".join(name if power == 1 else inverses.get((name, power), f"{name}{power}") for name, power in word)


def labels_of(scheme: Scheme) -> list[Label]:
    """A vertex's name, with its gates or any basis but X below. A lattice's sites go without names."""
    gate_of = dict(zip(scheme.outputs.tolist(), scheme.gates))
    labels = []
    for v, (name, basis) in enumerate(zip(scheme.names(range(scheme.size)), basis_list(scheme))):
        if basis is None:
            kind, detail = "", _gates(gate_of[v], scheme.d)
        elif isinstance(basis, str):
            kind, detail = _QUBIT_BASES.get(basis, basis) if scheme.d == 2 else basis, ""
        else:
            kind, detail = basis.plane, _shortened(_angles(basis))
        if scheme.lattice_rows:
            labels.append(Label(kind, detail) if kind else Label(detail, ""))
        else:
            labels.append(Label(_shortened(str(name)), "" if kind == "X" else f"{kind} {detail}".strip()))
    return labels
