"""One pattern on one set of axes. Each label lies in an opaque box above the edges, so that none is hidden."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch, Patch
from matplotlib.path import Path

from mbqc_compile.drawing.columns import Band, arrange
from mbqc_compile.drawing.curves import Boxes, clearest_point, curve_between, outside
from mbqc_compile.drawing.labels import COLOURS, FONT_SIZE, IN_Z, labels_of, roles
from mbqc_compile.model.flows import Flow
from mbqc_compile.model.scheme import Scheme
from mbqc_compile.support.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ACCENT = "#d55e00"
_INK = "#333333"


class Panel:
    """The places of a pattern's boxes, edges and arrows. `known` fixes each vertex where an earlier step had it."""

    def __init__(
        self, scheme: Scheme, flow: Flow | None, timed: bool, known: Mapping[Hashable, Array] | None = None
    ) -> None:
        self.scheme, self.labels, self.names = scheme, labels_of(scheme), scheme.names(range(scheme.size))
        halves = np.reshape([label.half_size for label in self.labels], (-1, 2))
        self.bands: list[Band] = []
        if known is None:
            centres, self.bands = arrange(scheme, halves[:, 0], flow, timed)
        else:
            centres = np.reshape([known[name] for name in self.names], (-1, 2))
        self.boxes = Boxes(centres, halves)
        self.curves = {(u, v): curve_between(self.boxes, u, v) for u, v in scheme.network.edges.tolist()}
        sets = flow.correction_sets.items() if flow else ()
        pairs = sorted((scheme.number(u), scheme.number(v)) for u, members in sets for v in members if u != v)
        self.arrows = {(u, v): self._directed(u, v) for u, v in pairs}

    def _directed(self, u: int, v: int) -> Array:
        curve = self.curves.get((min(u, v), max(u, v)))
        whole = curve_between(self.boxes, u, v) if curve is None else curve[:: 1 if u < v else -1]
        return outside(whole, self.boxes.only([u, v]))

    @property
    def corners(self) -> Array:
        """The lower left and the upper right corner of all that is drawn."""
        centres, halves = self.boxes
        points = [centres - halves, centres + halves, *self.curves.values(), *self.arrows.values()]
        points += [np.array([side, centres[0, 1]]) for band in self.bands for side in (band.left, band.right)]
        drawn = np.vstack(points) if len(centres) else np.zeros((1, 2))
        return np.array([drawn.min(axis=0) - (0.2 if self.bands else 0.6, 0.45), drawn.max(axis=0) + 0.45])

    def draw(self, axes: Axes, corners: Array, marked: tuple[Hashable, ...]) -> None:
        """Draw within `corners`, with a ring about each of the `marked` vertices."""
        self._draw_edges(axes)
        for (u, v), curve in self.arrows.items():
            style = {"color": ACCENT, "linewidth": 1.3 if (min(u, v), max(u, v)) in self.curves else 0.6}
            axes.add_patch(FancyArrowPatch(path=Path(curve), arrowstyle="-|>", mutation_scale=9, zorder=2, **style))
        colours = list(COLOURS.values())
        for v, role in enumerate(roles(self.scheme).tolist()):
            if self.names[v] in marked:
                axes.add_patch(self._outline(v, 0.11, fill=False, edgecolor=ACCENT, linewidth=1.5, zorder=2))
            rim = 2 if v in self.scheme.inputs else 0.5
            axes.add_patch(self._outline(v, 0, facecolor=colours[role], edgecolor="black", linewidth=rim, zorder=3))
            self._draw_label(axes, v)
        for band in self.bands[::2]:
            axes.axvspan(band.left, band.right, color="#f3f3f3", linewidth=0, zorder=0)
        axes.set_xticks([band.middle for band in self.bands], [band.title for band in self.bands])
        axes.tick_params(length=0, labeltop=True, labelbottom=False, labelsize=FONT_SIZE)
        axes.set(xlim=corners[:, 0], ylim=corners[:, 1], yticks=[], aspect="equal", frame_on=False)

    def _outline(self, v: int, margin: float, **style: Any) -> Patch:
        centre, half = self.boxes.centres[v], self.boxes.halves[v] + margin
        if half[0] == half[1]:
            return Circle(centre, half[0], **style)
        return FancyBboxPatch(centre - half, *2 * half, f"round,pad=0,rounding_size={0.2 + margin}", **style)

    def _draw_edges(self, axes: Axes) -> None:
        network, curves = self.scheme.network, list(self.curves.values())
        is_dense = len(curves) > max(30, 2 * network.size)
        # An edge to a vertex that is measured in Z has no effect.
        is_cut = (roles(self.scheme)[network.edges] == IN_Z).any(axis=1)
        colours = np.where(is_cut, "#cccccc", "#777777" if is_dense else _INK).tolist()
        axes.add_collection(LineCollection(curves, colors=colours, linewidths=0.5 if is_dense else 1, zorder=1))
        written: list[Array] = []
        for k in np.flatnonzero(network.weights != 1).tolist():
            # The other edges matter only while there are few enough to leave a gap.
            others = [] if is_dense else [curve[::2] for curve in curves if curve is not curves[k]]
            written.append(clearest_point(curves[k], self.boxes, np.vstack([np.zeros((0, 2)), *written, *others])))
            _text(axes, written[-1], str(network.weights[k]), bbox={"fc": "white", "ec": "none", "pad": 0.6})

    def _draw_label(self, axes: Axes, v: int) -> None:
        centre, half, (title, caption) = self.boxes.centres[v], self.boxes.halves[v], self.labels[v]
        lift = np.array([0, 0.14 if caption else 0])
        _text(axes, centre + lift, title)
        _text(axes, centre - lift, caption)
        if weight := self.scheme.network.loops[v]:
            corner = centre + half + (0.02 if half[0] == half[1] else 0.05)
            axes.add_patch(Circle(corner, 0.15, facecolor="white", edgecolor=_INK, linewidth=0.7, zorder=2.5))
            _text(axes, corner, str(weight), fontsize=FONT_SIZE - 1.5)


def _text(axes: Axes, place: Array, text: str, **style: Any) -> None:
    if text:
        plain = {"ha": "center", "va": "center_baseline", "fontsize": FONT_SIZE}
        axes.text(*place, text, parse_math=False, zorder=4, **plain | style)
