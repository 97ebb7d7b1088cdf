"""Figures of one or several patterns."""

from __future__ import annotations

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mbqc_compile.drawing import panels
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.rules import Step
from mbqc_compile.support.errors import MBQCError, check_choice, listing
from mbqc_compile.support.files import PathLike, write_atomically

_INCHES_PER_UNIT = 0.45
_MOST_PANELS = 24
_ROW_WIDTH = 36


class NotebookFigure(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, "png")


def figure_bytes(figure: Figure, kind: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=kind, dpi=130)
    return image.getvalue()


def save_figure(figure: Figure, path: PathLike | None) -> Figure:
    if path is not None:
        kind = Path(path).suffix.lower()
        check_choice("picture format", kind, (".png", ".svg", ".pdf"))
        write_atomically(path, figure_bytes(figure, kind[1:]))
    return figure


def _title(item: Any, scheme: Scheme) -> str:
    if isinstance(item, Step):
        return {"start": "start", "bases": "all in X"}.get(item.rule, f"rule ({item.rule}) on {listing(item.vertices)}")
    if scheme.lattice_rows:
        return f"{scheme.lattice_rows} × {scheme.size // scheme.lattice_rows} lattice"
    return f"{scheme.size} vertices, {len(scheme.network.edges)} edges"


def _legend(figure: Figure, schemes: list[Scheme]) -> None:
    shown = [s for s in schemes if s.lattice_rows or not panels.is_image(s)]
    used = {kind for scheme in shown for kind in np.unique(panels.roles(scheme)).tolist()}
    style = {"marker": "o", "linestyle": "", "markersize": 8}
    handles = [
        Line2D([], [], color=c, label=name, **style) for k, (name, c) in enumerate(panels.COLOURS.items()) if k in used
    ]
    if any(len(scheme.inputs) and not panels.is_image(scheme) for scheme in schemes):
        handles.insert(
            0,
            Line2D([], [], color="white", markeredgecolor="black", markeredgewidth=2, label="input", **style),
        )
    if handles:
        figure.legend(
            handles=handles,
            loc="outside lower center",
            ncols=len(handles),
            frameon=False,
            fontsize=8,
            handletextpad=0,
            columnspacing=0.8,
        )


def draw(subject: Pattern | Graph | Iterable[Pattern | Graph | Step], path: PathLike | None = None) -> Figure:
    """A figure of a pattern or a graph, or of several side by side, such as the steps of a reduction.

    With `path` it is also saved, as PNG, SVG or PDF. Of a long reduction, evenly spaced steps are shown.
    """
    items: list[Any] = list(subject) if isinstance(subject, Iterable) else [subject]
    if not items or not all(isinstance(item, Pattern | Graph | Step) for item in items):
        raise MBQCError("draw takes a Pattern, a Graph, or a list of those or of steps. Compile a circuit first.")
    shown = np.unique(np.linspace(0, len(items) - 1, _MOST_PANELS).round().astype(int)).tolist()
    schemes = [(items[k].pattern if isinstance(items[k], Step) else items[k])._scheme for k in shown]
    known, first = None, schemes[0]
    if all(isinstance(item, Step) for item in items) and not panels.is_image(first):
        known = dict(zip(first.names(range(first.size)), panels.coordinates(first)))
    places = [None if known is None and panels.is_image(s) else panels.coordinates(s, known) for s in schemes]
    frames = [own if known is None else places[0] for own in places]
    widths, heights = zip(*(panels.panel_size(scheme, frame) for scheme, frame in zip(schemes, frames)))
    columns = len(schemes) if sum(widths) <= 1.5 * _ROW_WIDTH else max(1, int(_ROW_WIDTH // max(widths)))
    rows = -(-len(schemes) // columns)
    ratios = list(widths) if rows == 1 else [max(widths)] * columns
    size = max(3.5, _INCHES_PER_UNIT * sum(ratios)), rows * (_INCHES_PER_UNIT * max(heights) + 0.35) + 0.4
    figure = NotebookFigure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(rows, columns, width_ratios=ratios)
    for cell, (k, scheme, own, frame) in enumerate(zip(shown, schemes, places, frames)):
        axes = figure.add_subplot(grid[cell])
        axes.set_title(_title(items[k], scheme), fontsize=9, parse_math=False)
        if own is None or frame is None:
            panels.draw_image(axes, scheme)
        else:
            upcoming = items[k + 1].vertices if known is not None and k + 1 < len(items) else ()
            panels.draw_nodes(axes, scheme, own, frame, upcoming)
    _legend(figure, schemes)
    return save_figure(figure, path)
