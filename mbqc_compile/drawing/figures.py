"""Figures of one or several patterns."""

from __future__ import annotations

import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D

from mbqc_compile.drawing.images import draw_image, image_size, is_image
from mbqc_compile.drawing.labels import COLOURS, INCHES_PER_UNIT, labels_of, roles
from mbqc_compile.drawing.panels import ACCENT, Panel
from mbqc_compile.model.flows import Flow, find_flow
from mbqc_compile.model.graph import Graph
from mbqc_compile.model.pattern import Pattern, pattern_of
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.reduction.rules import Step
from mbqc_compile.support.arrays import Array
from mbqc_compile.support.errors import MBQCError, check_choice, listing
from mbqc_compile.support.files import PathLike, write_atomically

Drawable = Pattern | Graph | Step

_MOST_PANELS = 24
_ROW_WIDTH = 36
_MOST_ARROWS = 2000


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


def draw(subject: Drawable | Iterable[Drawable], path: PathLike | None = None, *, flow: bool | Flow = False) -> Figure:
    """A Matplotlib figure of a pattern or a graph, or of several side by side.

    Each round is a column, and each vertex shows its basis or its plane and angle. A lattice keeps its own grid,
    and a foliated pattern has its layers in time.

    Args:
        subject: A pattern, a graph, or a list of those or of the steps of a reduction. Of more than 24, evenly
            spaced ones are shown.
        path: A file to save the figure to, as PNG, SVG or PDF.
        flow: True, or a result of `find_flow`, draws an arrow from each vertex to each member of its correction
            set. The columns are then the flow's layers.

    >>> wire = Graph.from_edges([(0, 1), (1, 2)], inputs=[0], outputs=[2])
    >>> draw(wire, flow=True).axes[0].get_title()
    '3 vertices, 2 edges, causal flow'
    """
    items = list(subject) if isinstance(subject, Iterable) else [subject]
    if not items or not all(isinstance(item, Drawable) for item in items):
        raise MBQCError("draw takes a Pattern, a Graph, or a list of those or of steps. Compile a circuit first.")
    shown = np.unique(np.linspace(0, len(items) - 1, _MOST_PANELS).round().astype(int)).tolist()
    schemes = [_scheme(items[k]) for k in shown]
    flows = [_flow_to_draw(scheme, flow) for scheme in schemes]
    if is_reduction := _is_reduction(items):
        panels: list[Panel | None] = [*_steps_in_place(schemes, flows)]
    else:
        timed = [isinstance(items[k], Pattern) for k in shown]
        panels = [None if is_image(s) else Panel(s, f, t) for s, f, t in zip(schemes, flows, timed)]
    frames = [panel.corners if panel else np.array([(0, 0), image_size(s)]) for panel, s in zip(panels, schemes)]
    if is_reduction:
        frames = [np.array([np.min(frames, axis=(0, 1)), np.max(frames, axis=(0, 1))])] * len(frames)
    figure = _figure_for(*np.ptp(frames, axis=1).T)
    for axes, k, scheme, found, panel, frame in zip(figure.axes, shown, schemes, flows, panels, frames):
        axes.set_title(_title(items[k]) + (f", {found.name}" if found else ""), fontsize=9, parse_math=False)
        following = items[k + 1] if is_reduction and k + 1 < len(items) else None
        if panel is None:
            draw_image(axes, scheme)
        else:
            panel.draw(axes, frame, following.vertices if isinstance(following, Step) else ())
    _add_legend(figure, schemes, panels)
    return save_figure(figure, path)


def _scheme(item: Drawable) -> Scheme:
    return (item.pattern if isinstance(item, Step) else item)._scheme


def _title(item: Drawable) -> str:
    if isinstance(item, Step):
        return {"start": "start", "bases": "all in X"}.get(item.rule, f"rule ({item.rule}) on {listing(item.vertices)}")
    scheme = item._scheme
    if scheme.lattice_rows:
        return f"{scheme.lattice_rows} × {scheme.size // scheme.lattice_rows} lattice"
    return f"{scheme.size} vertices, {len(scheme.network.edges)} edges"


def _flow_to_draw(scheme: Scheme, wanted: bool | Flow) -> Flow | None:
    if not wanted:
        return None
    pattern = pattern_of(scheme)
    flow = wanted if isinstance(wanted, Flow) else find_flow(pattern)
    if flow is None:
        pattern.check_flow()
    if flow is None or {vertex for layer in flow.layers for vertex in layer} != set(pattern.graph.vertices):
        raise MBQCError("The flow is not this pattern's: its vertices differ. Give flow=True.")
    if is_image(scheme) or sum(map(len, flow.correction_sets.values())) > _MOST_ARROWS:
        raise MBQCError(f"{scheme.size} vertices with their flow are too many for arrows. Draw it without the flow.")
    return flow


def _is_reduction(items: list[Drawable]) -> bool:
    """Whether these are steps whose vertices can stay where the first one has them."""
    if not all(isinstance(item, Step) for item in items) or is_image(first := _scheme(items[0])):
        return False
    names = set(first.names(range(first.size)))
    return all(names.issuperset(scheme.names(range(scheme.size))) for scheme in map(_scheme, items))


def _steps_in_place(schemes: list[Scheme], flows: list[Flow | None]) -> list[Panel]:
    first = Panel(schemes[0], flows[0], timed=False)
    widest = max((label.half_size[0] for scheme in schemes for label in labels_of(scheme)), default=0)
    pitch = np.diff(np.unique(first.boxes.centres[:, 0])).min(initial=np.inf)
    known = dict(zip(first.names, first.boxes.centres * max(1, (2 * widest + 0.3) / pitch)))
    return [Panel(scheme, flow, False, known) for scheme, flow in zip(schemes, flows)]


def _figure_for(widths: Array, heights: Array) -> Figure:
    """A figure with axes for panels of these sizes: in one row if they fit, and else on a grid."""
    count = len(widths)
    columns = count if widths.sum() <= 1.5 * _ROW_WIDTH else max(1, int(_ROW_WIDTH // widths.max()))
    rows = -(-count // columns)
    ratios = list(widths) if rows == 1 else [widths.max()] * columns
    width, height = INCHES_PER_UNIT * sum(ratios) + 0.2 * columns, rows * (INCHES_PER_UNIT * heights.max() + 0.65) + 0.4
    layout = ConstrainedLayoutEngine(h_pad=0.08, rect=(0, 0, 1, 1 - 0.1 / height))
    figure = NotebookFigure(figsize=(max(5.5, width), height), layout=layout)
    grid = figure.add_gridspec(rows, columns, width_ratios=ratios)
    for cell in range(count):
        figure.add_subplot(grid[cell])
    return figure


def _add_legend(figure: Figure, schemes: list[Scheme], panels: list[Panel | None]) -> None:
    coloured = [scheme for scheme, panel in zip(schemes, panels) if panel or scheme.lattice_rows or scheme.foliation]
    used = {role for scheme in coloured for role in np.unique(roles(scheme)).tolist()}
    dot = {"marker": "o", "linestyle": "", "markersize": 8}
    handles = [Line2D([], [], color=c, label=name, **dot) for k, (name, c) in enumerate(COLOURS.items()) if k in used]
    if any(panel and len(panel.scheme.inputs) for panel in panels):
        handles.insert(0, Line2D([], [], color="white", mec="black", mew=2, label="input", **dot))
    if any(panel and panel.arrows for panel in panels):
        handles.append(Line2D([], [], color=ACCENT, label="corrected at", **dot | {"marker": "$→$"}))
    if handles:
        spacing = {"handletextpad": 0, "columnspacing": 0.8}
        figure.legend(handles=handles, loc="outside lower center", ncols=8, frameon=False, fontsize=8, **spacing)
